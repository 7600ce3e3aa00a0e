"""Deal a cohort's labels anew, runner by runner, as a permutation test needs them."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from strideflow._evaluation.splits import ROLES, Fold, groups
from strideflow._prepare.samples import Table
from strideflow._types import Array


def _log_orders(items: Iterable[Hashable]) -> float:
    """The logarithm of the number of distinct orders of the items."""
    counts = Counter(items).values()
    return math.lgamma(sum(counts) + 1) - sum(math.lgamma(count + 1) for count in counts)


class Dealer:
    """Runners exchange labels only if they have the same place in all of `folds`.

    Folds are balanced on the true labels. Labels dealt across them would leave training and test
    sets unbalanced in opposite ways, score below chance, and so flatter the true ones.
    """

    def __init__(self, table: Table, folds: Sequence[Fold] = ()) -> None:
        is_mixed = len(groups(table["runner"], table["label"])) > len(groups(table["runner"]))
        # A holder has one label: a runner, or a recording if some runner's recordings differ.
        holders = table["recording" if is_mixed else "runner"]
        _, first_rows, self._holder_of_row = np.unique(
            holders, return_index=True, return_inverse=True
        )
        self._labels = table["label"][first_rows]
        runners = np.unique(table["runner"])
        places = [
            np.isin(runners, table["runner"][getattr(fold, role)])
            for fold in folds
            for role in ROLES
        ]
        pools: dict[Hashable, list[Array]] = {}
        for at, held in enumerate(groups(table["runner"][first_rows])):
            pools.setdefault((len(held), *(place[at] for place in places)), []).append(held)
        #: Each as (runner, holder).
        self._pools = [np.array(pool) for pool in pools.values()]

    def log_deals(self) -> float:
        """The logarithm of the number of distinct deals."""
        total = 0.0
        for pool in self._pools:
            hands = [tuple(sorted(hand)) for hand in self._labels[pool].tolist()]
            total += _log_orders(hands) + sum(map(_log_orders, hands))
        return total

    def deal(self, rng: np.random.Generator) -> Array:
        """Each runner takes another's labels, spread over the recordings in random order."""
        dealt = self._labels.copy()
        for pool in self._pools:
            dealt[pool] = rng.permuted(self._labels[rng.permutation(pool)], axis=1)
        return dealt[self._holder_of_row]
