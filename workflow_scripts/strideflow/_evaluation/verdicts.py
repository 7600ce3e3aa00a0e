"""Whether a figure beats guessing, and the one figure to quote for a model.

A permutation test decides where there is one, and else the test over runners. Intervals do not.
An error must pass both: labels can go with the signals, and the model still be no better than its baseline.
"""

from collections.abc import Mapping, Sequence

from strideflow._core.predictions import (
    NO_SENSORS,
    PredictionRow,
    ResultKey,
    by_key,
    key_of,
    runners_of,
    sensors_name,
)
from strideflow._core.samples import UNSEEN_GROUP
from strideflow._evaluation import comparison, intervals, splits
from strideflow._evaluation.rows import Estimate, Headline, MetricRow, PermutationRow, Verdict
from strideflow._evaluation.runner_test import SIGNIFICANCE
from strideflow._evaluation.scorers import main_metric, names_runners, values_of
from strideflow._evaluation.scoring import estimates_of, figures_of
from strideflow._evaluation.settings import HeadlineChoice, Resampling, Statistics

_LOWER_IS_BETTER = ("eer", *intervals.ERRORS)
RowsByKey = Mapping[ResultKey, list[PredictionRow]]


def verdict_of(
    estimate: Estimate, rival: float | None, p: float | None, test: PermutationRow | None = None
) -> Verdict:
    """`p` is that over runners, which is None where they are too few for either test."""
    if rival is None:
        return {"beats_chance": None, "p": None, "p_from": None}
    if p is None:
        return {"beats_chance": False, "p": None, "p_from": None}
    value = estimate["value"]
    is_ahead = value < rival if estimate["metric"] in _LOWER_IS_BETTER else value > rival
    if test and (estimate["metric"] not in intervals.ERRORS or test["p"] > p):
        beats = is_ahead and test["p"] <= SIGNIFICANCE
        return {"beats_chance": bool(beats), "p": test["p"], "p_from": "permutations"}
    return {"beats_chance": bool(is_ahead and p <= SIGNIFICANCE), "p": p, "p_from": "runners"}


def is_at_floor(p: float, permutations: int) -> bool:
    """Whether no shuffle did as well, so that more of them might give a lower p."""
    return round(p * (permutations + 1)) == 1


def _baseline_rows(results: RowsByKey, key: ResultKey, baseline: str | None) -> list[PredictionRow]:
    """A baseline that reads no sensor cannot run a protocol that needs one, and keeps the plain one."""
    if baseline is None:
        return []
    places = [
        (key.sensors, key.protocol),
        (NO_SENSORS, key.protocol),
        (NO_SENSORS, splits.UNSEEN_RUNNER),
    ]
    places += [(other.sensors, key.protocol) for other in results if other.model == baseline]
    keys = (ResultKey(baseline, *place) for place in places)
    return next((results[each] for each in keys if each in results), [])


def _judged(
    estimate: Estimate,
    rows: list[PredictionRow],
    baseline: list[PredictionRow],
    test: PermutationRow | None,
) -> tuple[float | None, Verdict]:
    """What the figure has to beat, and whether it does. `test` is of the rows' main figure."""
    metric, rival, p = estimate["metric"], estimate["chance"], estimate.get("runners_p")
    if metric in intervals.ERRORS and baseline:
        rival, p = values_of(baseline)[metric], comparison.paired_p(rows, baseline, metric)
    return rival, verdict_of(estimate, rival, p, test if metric == main_metric(rows) else None)


def metric_rows(
    predictions: list[PredictionRow],
    baseline: str | None,
    permutations: Sequence[PermutationRow],
    statistics: Statistics,
) -> list[MetricRow]:
    """An error is judged against that of the model `baseline`."""
    results, tests = by_key(predictions), {key_of(test): test for test in permutations}
    return [
        {
            **key.cells(),
            **estimate,
            "optimistic": key.protocol == splits.RANDOM_WINDOW,
            "simulated": statistics["simulated"],
            **_judged(estimate, rows, _baseline_rows(results, key, baseline), tests.get(key))[1],
        }
        for key, rows in results.items()
        for estimate in estimates_of(rows, statistics["bootstraps"], statistics["seed"])
    ]


def _bounds(estimate: Estimate) -> list[float] | None:
    return [estimate["ci_low"], estimate["ci_high"]] if "ci_low" in estimate else None


def headline(
    predictions: list[PredictionRow],
    choice: HeadlineChoice,
    sites: Sequence[str],
    permutations: Sequence[PermutationRow],
    resampling: Resampling,
) -> Headline | None:
    """None if the model did not run that protocol."""
    results = by_key(predictions)
    sensor_sets = (sensors_name(sites), NO_SENSORS)
    keys = (ResultKey(choice["model"], sensors, choice["protocol"]) for sensors in sensor_sets)
    if (key := next((each for each in keys if each in results), None)) is None:
        return None
    rows, metric = results[key], main_metric(results[key])
    wanted = (metric, "false_accept_rate", "false_reject_rate")
    found = figures_of(rows, resampling["bootstraps"], resampling["seed"], only=wanted)
    estimates = {estimate["metric"]: estimate for estimate in found}
    test = next((test for test in permutations if key_of(test) == key), None)
    baseline = _baseline_rows(results, key, choice["baseline"])
    rival, verdict = _judged(estimates[metric], rows, baseline, test)
    result: Headline = {
        **key.cells(),
        **estimates[metric],
        **verdict,
        "chance": rival,
        "too_few_runners": rival is not None and verdict["p"] is None,
        "permutation_p": test["p"] if test else None,
        "permutations": test["permutations"] if test else 0,
    }
    if key.protocol == UNSEEN_GROUP and not names_runners(rows):
        places = {(row["runner"], row["fold"]) for row in rows}
        result["knew_test_runners"] = len(places) > len(runners_of(rows))
    if metric == "eer":
        accepts, rejects = estimates["false_accept_rate"], estimates["false_reject_rate"]
        result |= {
            "false_accept_rate": accepts["value"],
            "false_accept_rate_interval": _bounds(accepts),
            "false_reject_rate": rejects["value"],
            "false_reject_rate_interval": _bounds(rejects),
        }
    return result
