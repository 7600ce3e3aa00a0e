"""Deal a cohort's labels anew, runner by runner, as a permutation test needs them.

Runners are the exchangeable blocks. Keeping each deal within its folds is our own.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from strideflow._core.grouping import groups
from strideflow._core.samples import ROLES, Fold, SampleTable
from strideflow._core.types import Array


def _log_orders(items: Iterable[Hashable]) -> float:
    """The logarithm of the number of distinct orders of the items."""
    counts = Counter(items).values()
    return math.lgamma(sum(counts) + 1) - sum(math.lgamma(count + 1) for count in counts)


class Dealer:
    """Runners exchange labels only if they have the same place in all of `folds`.

    Folds are balanced on the true labels. Labels dealt across them would leave training and test
    sets unbalanced in opposite ways, score below chance, and so flatter the true ones. For the
    same reason, a recording's label moves only to one with the same role and condition.
    """

    def __init__(self, table: SampleTable, folds: Sequence[Fold] = ()) -> None:
        is_mixed = len(groups(table.runner, table.label)) > len(groups(table.runner))
        # A holder has one label: a runner, or a recording if some runner's recordings differ.
        holders = table.recording if is_mixed else table.runner
        _, first_rows, holder_of_row = np.unique(holders, return_index=True, return_inverse=True)
        self._holder_of_row = holder_of_row
        self._labels = table.label[first_rows]
        self._kinds = np.zeros(len(first_rows), int)
        columns = [vars(table)[name][first_rows] for name in ("role", "condition") if name in table]
        for kind, alike in enumerate(groups(*columns) if is_mixed and columns else []):
            self._kinds[alike] = kind
        runners = np.unique(table.runner)
        sets = [getattr(fold, role) for fold in folds for role in ROLES]
        places = [np.isin(runners, table.runner[rows]) for rows in sets]
        pools: dict[Hashable, list[Array]] = {}
        for at, held in enumerate(groups(table.runner[first_rows])):
            held = held[np.argsort(self._kinds[held])]
            key = tuple(self._kinds[held]), tuple(place[at] for place in places)
            pools.setdefault(key, []).append(held)
        #: Each as (runner, holder), with a runner's holders in order of kind.
        self._pools = [np.array(pool) for pool in pools.values()]

    def log_deals(self) -> float:
        """The logarithm of the number of distinct deals."""
        total = 0.0
        for pool in self._pools:
            kinds = groups(self._kinds[pool[0]])
            held = self._labels[pool]
            hands = [tuple(tuple(sorted(labels[alike])) for alike in kinds) for labels in held]
            total += _log_orders(hands) + sum(_log_orders(part) for hand in hands for part in hand)
        return total

    def deal(self, rng: np.random.Generator) -> Array:
        """Each runner takes another's labels, spread over the recordings in random order."""
        dealt = self._labels.copy()
        for pool in self._pools:
            order_within_kinds = np.argsort(self._kinds[pool] + rng.random(pool.shape), axis=1)
            donors = np.take_along_axis(rng.permutation(pool), order_within_kinds, axis=1)
            dealt[pool] = self._labels[donors]
        return dealt[self._holder_of_row]
