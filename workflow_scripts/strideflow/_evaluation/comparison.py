"""The paired difference between two models that were tested on the same runners.

A share's difference takes the bootstrap of `intervals.py`, with the same weights for both models.
An error's takes Student's t on Tukey's jackknife over runners. Lengthening one side is our own.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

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
from strideflow._evaluation import intervals, splits
from strideflow._evaluation.rows import ComparisonRow, Difference
from strideflow._evaluation.scorers import Scorer, main_metric, scorer_for
from strideflow._evaluation.settings import Statistics

BETTER, WORSE, UNCLEAR, TOO_FEW = "better", "worse", "unclear", "too_few_runners"


def _error_interval(difference: float, variance: float, effective: float, reach: float) -> Span:
    """Student's interval, from the jackknife's variance over runners.

    A cohort that happens to lack hard runners understates both the difference and its spread.
    So the side away from zero is longer by `reach`, the factor by which errors may be larger.
    """
    half = float(stdtrit(max(1, effective - 1), 1 - intervals.TAIL) * np.sqrt(variance))
    if difference < 0:
        return difference - reach * half, difference + half
    return difference - half, difference + reach * half


def _reach(
    rows: list[PredictionRow], score: Scorer, metric: str, error: float, weights: Array
) -> float:
    """The upper bound of the rows' error, as a multiple of it."""
    upper = intervals.interval(rows, metric, score, score(weights)[metric])[1]
    return upper / error if error else 1


def paired_difference(
    rows: list[PredictionRow],
    reference: list[PredictionRow],
    metric: str,
    bootstraps: int,
    seed: int,
) -> Difference:
    """The model's figure less the reference's, on the runners that both were tested on."""
    shared = runners_of(rows) & runners_of(reference)
    if not shared:
        return {"runners": 0, "verdict": TOO_FEW}
    sides = [[row for row in side if row["runner"] in shared] for side in (rows, reference)]
    scorers = [scorer_for(side) for side in sides]

    def differences(weights: Array) -> Array:
        return scorers[0](weights)[metric] - scorers[1](weights)[metric]

    runners = len(shared)
    values = [float(score(np.ones((1, runners)))[metric][0]) for score in scorers]
    difference = values[0] - values[1]
    result: Difference = {"difference": difference, "runners": runners, "verdict": TOO_FEW}
    if runners < intervals.FEWEST_FOR_A_CLAIM:
        return result
    effective = min(intervals.effective_runners(side, metric) for side in sides)
    inflation = intervals.variance_inflation(sides[0])
    weights = intervals.random_weights(runners, bootstraps, seed, inflation)
    if metric in intervals.ERRORS:
        variance = inflation * (runners - 1) * differences(1 - np.eye(runners)).var()
        larger = int(np.argmax(values))
        reach = _reach(sides[larger], scorers[larger], metric, values[larger], weights)
        low, high = _error_interval(difference, variance, effective, reach)
    else:
        low, high = intervals.with_extra_runner(differences(weights), (-1, 1), effective)
    if low == high:
        return result | {"verdict": UNCLEAR}
    result |= {"ci_low": min(low, difference), "ci_high": max(high, difference)}
    if low <= 0 <= high:
        return result | {"verdict": UNCLEAR}
    higher_is_better = metric == "balanced_accuracy"
    return result | {"verdict": BETTER if (low > 0) == higher_is_better else WORSE}


def compared_keys(row: ComparisonRow) -> tuple[ResultKey, ResultKey]:
    return key_of(row), key_of(row)._replace(model=row["reference"])


def comparison_rows(
    predictions: list[PredictionRow], final_model: str, sites: Sequence[str], statistics: Statistics
) -> list[ComparisonRow]:
    """Each model against the final one, with the same sensors and protocol.

    A model that reads no sensor meets the final one on `sites`, those of the headline.
    """
    rows_by_key = by_key(predictions)
    result: list[ComparisonRow] = []
    for key, rows in rows_by_key.items():
        sensors = sensors_name(sites) if key.sensors == NO_SENSORS else key.sensors
        reference = rows_by_key.get(ResultKey(final_model, sensors, key.protocol))
        reference = reference or rows_by_key.get(ResultKey(final_model, NO_SENSORS, key.protocol))
        if key.model == final_model or not reference:
            continue
        metric = main_metric(rows)
        bootstraps, seed = statistics["bootstraps"], statistics["seed"]
        difference = paired_difference(rows, reference, metric, bootstraps, seed)
        result.append(
            {
                **key.cells(),
                "reference": final_model,
                "metric": metric,
                **difference,
                "optimistic": key.protocol == splits.RANDOM_WINDOW,
                "simulated": statistics["simulated"],
            }
        )
    return result
