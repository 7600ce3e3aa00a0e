"""The paired difference between two models that were tested on the same runners."""

import numpy as np
from scipy.special import stdtrit

from strideflow._evaluation import intervals
from strideflow._evaluation.outcome import KEY, NO_SENSORS, grouped
from strideflow._evaluation.scorers import Scorer, main_metric, scorer_for
from strideflow._types import Array, Row, Span

COLUMNS = (*KEY, "reference", "metric", "difference", "ci_low", "ci_high", "runners", "verdict")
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


def _reach(rows: list[Row], score: Scorer, metric: str, error: float, weights: Array) -> float:
    """The upper bound of the rows' error, as a multiple of it."""
    upper = intervals.interval(rows, metric, score, score(weights)[metric])[1]
    return upper / error if error else 1


def paired_difference(
    rows: list[Row], reference: list[Row], metric: str, bootstraps: int, seed: int
) -> Row:
    """The model's figure less the reference's, on the runners that both were tested on."""
    shared = {row["runner"] for row in rows} & {row["runner"] for row in reference}
    if not shared:
        return {"runners": 0, "verdict": TOO_FEW}
    sides = [[row for row in side if row["runner"] in shared] for side in (rows, reference)]
    scorers = [scorer_for(side) for side in sides]

    def differences(weights: Array) -> Array:
        return scorers[0](weights)[metric] - scorers[1](weights)[metric]

    runners = len(shared)
    values = [float(score(np.ones((1, runners)))[metric][0]) for score in scorers]
    difference = values[0] - values[1]
    result: Row = {"difference": difference, "runners": runners}
    if runners < intervals.FEWEST_FOR_A_CLAIM:
        return result | {"verdict": TOO_FEW}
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


def comparison_rows(
    predictions: list[Row],
    final_model: str,
    sites: list[str],
    bootstraps: int,
    seed: int,
    simulated: bool,
) -> list[Row]:
    """Each model against the final one, with the same sensors and protocol.

    A model that reads no sensor meets the final one on `sites`, those of the headline.
    """
    by_key = grouped(predictions)
    result = []
    for (model, sensors, protocol), rows in by_key.items():
        compared_sensors = "+".join(sites) if sensors == NO_SENSORS else sensors
        reference = by_key.get((final_model, compared_sensors, protocol))
        reference = reference or by_key.get((final_model, NO_SENSORS, protocol))
        if model == final_model or not reference:
            continue
        metric = main_metric(rows)
        result.append(
            {"model": model, "sensors": sensors, "protocol": protocol}
            | {"reference": final_model, "metric": metric}
            | paired_difference(rows, reference, metric, bootstraps, seed)
            | {"optimistic": protocol == "random_window", "simulated": simulated}
        )
    return result
