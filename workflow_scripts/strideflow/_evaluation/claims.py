"""The error rates of verification, under many weightings of the runners at once.

A false claim takes two runners, the claimant and the reference, and so both their weights. Hundreds
of runners make millions of such claims. So they are counted per pair of runners, and only those near
the equal error rate are gone through for each weighting. That shortcut is our own, and is exact.
"""

from bisect import bisect_left

import numpy as np

from strideflow._core import by_class
from strideflow._core.predictions import PredictionRow, column
from strideflow._core.types import Array
from strideflow._evaluation import metrics


def _scores_of(rows: list[PredictionRow]) -> tuple[list[str], Array, Array]:
    """The references. As (claim, reference): the scores, NaN across folds, and which are true."""
    scores = by_class.of_rows(rows)
    truths = np.array([row["truth"] for row in rows])
    return scores.classes, scores.values, truths[:, None] == np.array(scores.classes)


def corners(rows: list[PredictionRow]) -> tuple[Array, Array]:
    """False and true accept rates from the strictest threshold down, wherever their curve turns."""
    _, scores, is_true = _scores_of(rows)
    true, false = np.sort(scores[is_true]), np.sort(scores[~is_true & np.isfinite(scores)])
    thresholds = np.unique(true)[::-1]

    def accepted(ordered: Array) -> Array:
        """Just above each threshold, and at it."""
        below = [np.searchsorted(ordered, thresholds, side) for side in ("right", "left")]
        return np.concatenate([[0], 1 - np.ravel(below, "F") / len(ordered), [1]])

    return accepted(false), accepted(true)


class Claims:
    def __init__(self, rows: list[PredictionRow], owner: Array) -> None:
        """`owner` is each row's runner, as a position among the weights."""
        references, scores, is_true = _scores_of(rows)
        self._owner, self._true = owner, scores[is_true]
        #: Of each row's true reference, among all from the best match down.
        self.place = np.sum(scores >= self._true[:, None], axis=1)
        # A reference who claims nothing takes the place after the runners', whose weight is 1.
        self._runners = owner.max() + 1
        positions = {row["runner"]: at for row, at in zip(rows, owner, strict=True)}
        partner = np.array([positions.get(name, self._runners) for name in references])
        pair = (owner[:, None] * (self._runners + 1)).astype(np.int32) + partner.astype(np.int32)
        is_false = ~is_true & np.isfinite(scores)
        thresholds = column(rows, "threshold")
        self._is_rejected = self._true < thresholds
        self._tried = self._per_pair(pair[is_false])
        self._accepted = self._per_pair(pair[is_false & (scores >= thresholds[:, None])])
        # The rates meet no lower than at the lowest true claim.
        matters = is_false & (scores >= self._true.min())
        self._false, self._pair = scores[matters], pair[matters]

    def _per_pair(self, pairs: Array) -> Array:
        """How many claims each pair has, as (claimant, reference)."""
        counts = np.bincount(pairs, minlength=self._runners * (self._runners + 1))
        return counts.reshape(self._runners, -1).astype(float)

    def _false_weight(self, weights: Array, per_pair: Array) -> Array:
        by_reference = weights @ per_pair
        return np.sum(by_reference[:, :-1] * weights, axis=1) + by_reference[:, -1]

    def _true_share(self, weights: Array, is_counted: Array) -> Array:
        return weights @ np.bincount(self._owner, is_counted) / (weights @ np.bincount(self._owner))

    def _equal_error_rates(self, weights: Array, all_false: Array) -> Array:
        def rates_at(threshold: float) -> Array:
            """The shares of false and of true claims that reach it."""
            accepted = self._per_pair(self._pair[self._false >= threshold])
            false_accept = self._false_weight(weights, accepted) / all_false
            return np.array([false_accept, self._true_share(weights, self._true >= threshold)])

        def met(threshold: float) -> int:
            """Under how many of the weightings false accepts have reached false rejects."""
            return int(np.sum(rates_at(threshold).sum(axis=0) >= 1))

        # 1. Find the thresholds between which the two kinds of error meet under every weighting.
        falling = np.append(np.inf, np.unique(self._true)[::-1])
        first = bisect_left(falling[:-1], 1, key=met)
        last = bisect_left(falling[:-1], len(weights), first, key=met)
        high, low = falling[first - 1], falling[last]
        # 2. Follow each weighting's rates through the claims in between.
        is_false_near = (low <= self._false) & (self._false < high)
        is_true_near = (low <= self._true) & (self._true < high)
        ranks = metrics.ranks_of(-np.append(self._false[is_false_near], self._true[is_true_near]))
        false_ranks, true_ranks = np.split(ranks + 1, [is_false_near.sum()])
        claimant, partner = np.divmod(self._pair[is_false_near], self._runners + 1)
        all_true, steps = weights @ np.bincount(self._owner), ranks.max() + 2
        found = []
        for at, (false_accept, true_accept) in enumerate(rates_at(high).T):
            own = np.append(weights[at], 1)
            false = np.bincount(false_ranks, own[claimant] * own[partner], steps) / all_false[at]
            true = np.bincount(true_ranks, own[self._owner[is_true_near]], steps) / all_true[at]
            found.append(
                metrics.crossing(false_accept + false.cumsum(), true_accept + true.cumsum())
            )
        return np.array(found)

    def error_rates(self, weights: Array) -> dict[str, Array]:
        """`weights` are (weighting, runner)."""
        all_false = self._false_weight(weights, self._tried)
        with np.errstate(invalid="ignore"):
            return {
                "eer": self._equal_error_rates(weights, all_false),
                "false_accept_rate": self._false_weight(weights, self._accepted) / all_false,
                "false_reject_rate": self._true_share(weights, self._is_rejected),
            }
