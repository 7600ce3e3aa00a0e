"""The paired difference between two models that were tested on the same runners.

The test over runners gives the verdict. A share's interval takes the bootstrap of `intervals.py`,
with the same weights for both models. An error's takes the test's own Student's t, and lengthening
one side of that is our own.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from strideflow._core.predictions import (
    NO_SENSORS,
    PredictionRow,
    ResultKey,
    by_key,
    key_of,
    runners_of,
    sensors_name,
)
from strideflow._core.types import Array, Span
from strideflow._evaluation import intervals, runner_test, splits
from strideflow._evaluation.rows import ComparisonRow, Difference
from strideflow._evaluation.scorers import DECIMALS, main_metric, scorer_for
from strideflow._evaluation.settings import Statistics

BETTER, WORSE, UNCLEAR, TOO_FEW = "better", "worse", "unclear", "too_few_runners"


class _Pair:
    """A model's rows and its reference's, of the runners that both were tested on."""

    def __init__(
        self, rows: list[PredictionRow], reference: list[PredictionRow], metric: str
    ) -> None:
        shared = runners_of(rows) & runners_of(reference)
        self.runners, self._metric = len(shared), metric
        self._sides = [
            [row for row in side if row["runner"] in shared] for side in (rows, reference)
        ]
        self._scorers = [scorer_for(side) for side in self._sides if side]
        ones = np.ones((1, self.runners))
        self._values = [float(score(ones)[metric][0]) for score in self._scorers]

    @property
    def difference(self) -> float:
        return round(self._values[0] - self._values[1], DECIMALS)

    @cached_property
    def _effective(self) -> float:
        return min(intervals.effective_runners(side, self._metric) for side in self._sides)

    @cached_property
    def _inflation(self) -> int:
        return max(map(intervals.variance_inflation, self._sides))

    def _differences(self, weights: Array) -> Array:
        own, reference = (score(weights)[self._metric] for score in self._scorers)
        return own - reference

    @cached_property
    def _by_runner(self) -> Array:
        return runner_test.pseudo_values(self._differences, self.runners)

    @property
    def _variance(self) -> float:
        return runner_test.variance_of(self._by_runner, self._inflation)

    def p(self) -> float | None:
        if not self.runners or runner_test.are_too_few(self.runners, self._effective):
            return None
        margins = self._by_runner
        if self._metric == "balanced_accuracy":
            hits = ((side, runner_test.hits_of(side)) for side in self._sides)
            own, reference = (runner_test.balanced_parts(*each) for each in hits)
            margins = own - reference
        return runner_test.p_over_runners(self.difference, self._variance, self._effective, margins)

    def _reach(self, weights: Array) -> float:
        """The upper bound of the larger error, as a multiple of it."""
        larger = int(np.argmax(self._values))
        rows, score, error = self._sides[larger], self._scorers[larger], self._values[larger]
        upper = intervals.interval(rows, self._metric, score, score(weights)[self._metric])[1]
        return upper / error if error else 1

    def interval(self, bootstraps: int, seed: int) -> Span:
        weights = intervals.random_weights(self.runners, bootstraps, seed, self._inflation)
        if self._metric not in intervals.ERRORS:
            return intervals.with_extra_runner(self._differences(weights), (-1, 1), self._effective)
        half = runner_test.half_width(self._variance, self._effective)
        # A cohort that happens to lack hard runners understates both the difference and its spread.
        far = self._reach(weights) * half
        below, above = (far, half) if self.difference < 0 else (half, far)
        return self.difference - below, self.difference + above


def paired_p(
    rows: list[PredictionRow], reference: list[PredictionRow], metric: str
) -> float | None:
    """None if the two share too few runners."""
    return _Pair(rows, reference, metric).p()


def paired_difference(
    rows: list[PredictionRow],
    reference: list[PredictionRow],
    metric: str,
    bootstraps: int,
    seed: int,
) -> Difference:
    """The model's figure less the reference's."""
    pair = _Pair(rows, reference, metric)
    result: Difference = {"runners": pair.runners, "verdict": TOO_FEW}
    if pair.runners:
        result["difference"] = difference = pair.difference
    if pair.runners >= intervals.FEWEST_FOR_A_CLAIM:
        low, high = pair.interval(bootstraps, seed)
        if low < high:
            result |= {"ci_low": min(low, difference), "ci_high": max(high, difference)}
    if (p := pair.p()) is None:
        return result
    if p > runner_test.SIGNIFICANCE:
        return result | {"p": p, "verdict": UNCLEAR}
    higher_is_better = metric == "balanced_accuracy"
    return result | {"p": p, "verdict": BETTER if (difference > 0) == higher_is_better else WORSE}


def compared_keys(row: ComparisonRow) -> tuple[ResultKey, ResultKey]:
    return key_of(row), key_of(row)._replace(model=row["reference"])


def comparison_rows(
    predictions: list[PredictionRow], against: str, sites: Sequence[str], statistics: Statistics
) -> list[ComparisonRow]:
    """Each model against that one, with the same sensors and protocol.

    A model that reads no sensor meets it on `sites`, those of the headline.
    """
    rows_by_key = by_key(predictions)
    result: list[ComparisonRow] = []
    for key, rows in rows_by_key.items():
        sensors = sensors_name(sites) if key.sensors == NO_SENSORS else key.sensors
        reference = rows_by_key.get(ResultKey(against, sensors, key.protocol))
        reference = reference or rows_by_key.get(ResultKey(against, NO_SENSORS, key.protocol))
        if key.model == against or not reference:
            continue
        metric = main_metric(rows)
        bootstraps, seed = statistics["bootstraps"], statistics["seed"]
        difference = paired_difference(rows, reference, metric, bootstraps, seed)
        result.append(
            {
                **key.cells(),
                "reference": against,
                "metric": metric,
                **difference,
                "optimistic": key.protocol == splits.RANDOM_WINDOW,
                "simulated": statistics["simulated"],
            }
        )
    return result
