"""95 % intervals that hold in small cohorts. docs/statistics.md explains and checks them.

A plain bootstrap knows only the runners it saw: if all of eight were right, it is certain that
everybody is. So each replicate here admits one more runner, with the weight that any other
gets, who is as bad as can be for the one bound and as good as can be for the other. For
runners who are each wholly right or wrong, that is the exact Clopper-Pearson interval.

1. Weight the runners at random, many times: Rubin's Bayesian bootstrap (1981).
2. Count how many equal runners they are worth: Kish's effective sample size (1965).
3. Admit the extra runner, and take the quantiles: for a mean, this is Gaffke's bound (2005).

Its use for other figures, the doubling of the variance under cross-validation and the two
constants below are our own. `make calibrate` checks them.
"""

from collections import Counter

import numpy as np

from strideflow._core.predictions import PredictionRow
from strideflow._core.types import Array, Span
from strideflow._evaluation import metrics
from strideflow._evaluation.scorers import Scorer, class_counts, owners

#: The share that an interval may miss on each side.
TAIL = 0.025
#: Winning for each of five runners happens by luck once in 32 times, which is more than `TAIL`.
FEWEST_FOR_A_CLAIM = 6
ERRORS = ("rmse", "rmse_bw")
_CLASS_BALANCED = ("balanced_accuracy", "f1", "mcc", "auc")
_SHARES = (
    *("accuracy", "balanced_accuracy", "f1", "auc", "strike_accuracy"),
    *("eer", "false_accept_rate", "false_reject_rate", "rank_1", "rank_2", "rank_3", "rank_5"),
)
#: Each runner sways these in two roles: on either side of a pair, or also in setting a threshold.
_COUNTED_TWICE = ("auc", "false_accept_rate", "false_reject_rate")
WITH_INTERVAL = (*_SHARES, *ERRORS, "mcc", "r")
#: An error has no ceiling. The worst of n runners is taken to fall short of it by a factor of
#: 1 + this / n, which keeps 95 % coverage for normal and for skewed errors.
_HEADROOM_RUNNERS = 20
#: With one label per runner, a small cohort's cross-validated runners often all score alike, and
#: doubling so small a variance widens nothing. Counting them as so many times fewer does.
_RUNNER_LABEL_DISCOUNT = 1.25


def variance_inflation(rows: list[PredictionRow]) -> int:
    """2 under cross-validation by runner, else 1.

    There, each runner trains the model that tests another and the other way round, so a chance
    likeness between two counts twice. For a weak model that doubles the figure's variance.
    """
    places = {(row["runner"], row["fold"]) for row in rows}
    is_by_runner = len(places) == len({runner for runner, _ in places})
    return 2 if is_by_runner and len({fold for _, fold in places}) > 1 else 1


def random_weights(runners: int, count: int, seed: int, inflation: int = 1) -> Array:
    """The Bayesian bootstrap's. None is zero, so no replicate loses a class."""
    concentration = np.full(runners, 1 / inflation)
    return runners * np.random.default_rng(seed).dirichlet(concentration, count)


def _trains_on_runner_labels(rows: list[PredictionRow]) -> bool:
    """Whether it is cross-validation of a label that most runners have only one of."""
    labels = Counter(runner for runner, _ in {(row["runner"], row["truth"]) for row in rows})
    return 2 * list(labels.values()).count(1) > len(labels) and variance_inflation(rows) > 1


def _kish(amounts: Array) -> Array:
    """How many equal contributors are as good as these unequal ones, along the first axis."""
    return amounts.sum(axis=0) ** 2 / np.sum(amounts**2, axis=0)


def effective_runners(rows: list[PredictionRow], metric: str) -> float:
    """Fewer than were tested if some weigh more. The extra runner weighs as one of so many."""
    owner = owners(rows)
    if metric in _CLASS_BALANCED:
        tested, truth = np.unique([row["truth"] for row in rows], return_inverse=True)
        counts = class_counts(owner, truth, len(tested))
        shares = np.sum(counts / counts.sum(axis=0), axis=1)
        # The extra runner may belong to the smallest class, and weigh most there.
        effective = min(float(_kish(shares)), len(tested) * float(_kish(counts).min()))
    else:
        effective = float(_kish(np.bincount(owner)))
    if metric in _COUNTED_TWICE:
        effective /= 2
    if metric in ("accuracy", "rmse", *_CLASS_BALANCED) and _trains_on_runner_labels(rows):
        effective /= _RUNNER_LABEL_DISCOUNT
    return effective


def with_extra_runner(replicates: Array, extremes: Span, effective: float) -> Span:
    """The bounds after admitting a runner who scores the lower, then the higher, extreme."""
    # One runner's weight among the rest is Beta(1, n); its even quantiles add no sampling noise.
    levels = (np.arange(len(replicates)) + 0.5) / len(replicates)
    extra = 1 - levels ** (1 / effective)
    lowest, highest = ((1 - extra) * replicates + extra * extreme for extreme in extremes)
    low = np.quantile(lowest, TAIL, method="hazen")
    return float(low), float(np.quantile(highest, 1 - TAIL, method="hazen"))


def _without_ceiling(replicates: Array, by_runner: Array, effective: float) -> Span:
    ceiling = by_runner.max() * (1 + _HEADROOM_RUNNERS / effective)
    return with_extra_runner(replicates, (0, ceiling), effective)


def interval(rows: list[PredictionRow], metric: str, score: Scorer, replicates: Array) -> Span:
    """`score` is the rows' scorer, and `replicates` its `metric` under `random_weights`."""
    effective = effective_runners(rows, metric)
    if metric in _SHARES:
        return with_extra_runner(replicates, (0, 1), effective)
    if metric == "mcc":
        classes = max(2, len(metrics.encoded(rows)[0]))
        return with_extra_runner(replicates, (-1 / (classes - 1), 1), effective)
    by_runner = score(np.eye(owners(rows).max() + 1))[metric]
    if metric == "r":
        least, most = _without_ceiling(1 - replicates, 1 - by_runner, effective)
        return max(-1, 1 - most), 1 - least
    least, most = _without_ceiling(replicates**2, by_runner**2, effective)
    return least**0.5, most**0.5


def threshold_error_interval(by_runner: Array, count: int, seed: int) -> Span:
    """For the mean of each runner's error rate, at a threshold that the same runners set."""
    runners = len(by_runner)
    replicates = random_weights(runners, count, seed) @ by_runner / runners
    return with_extra_runner(replicates, (0, 1), runners / 2)
