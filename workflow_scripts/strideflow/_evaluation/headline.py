"""The one figure to quote for a model, and whether it beats guessing.

The rule is our own: the interval must exclude chance, and any permutation test must agree.
"""

from collections.abc import Sequence

from strideflow._core.predictions import NO_SENSORS, PredictionRow, ResultKey, key_of, sensors_name
from strideflow._evaluation import comparison, intervals
from strideflow._evaluation.rows import Estimate, Headline, MetricRow, PermutationRow, Verdict
from strideflow._evaluation.scorers import main_metric, values_of
from strideflow._evaluation.scoring import figures_of
from strideflow._evaluation.settings import HeadlineChoice, Resampling

_SIGNIFICANCE = 0.05


def against_chance(rows: list[PredictionRow], estimate: Estimate) -> Verdict:
    """For a share with an interval. Runners are too few if even a flawless model would fail."""
    metric, chance = estimate["metric"], estimate["chance"]
    assert chance is not None
    flawless = intervals.flawless_low(intervals.effective_runners(rows, metric))
    if estimate["runners"] < intervals.FEWEST_FOR_A_CLAIM or flawless <= chance:
        return {"beats_chance": False, "too_few_runners": True}
    beats = estimate["ci_high"] < chance if metric == "eer" else estimate["ci_low"] > chance
    return {"beats_chance": bool(beats), "too_few_runners": False}


def _against_baseline(
    rows: list[PredictionRow], baseline: list[PredictionRow], metric: str, resampling: Resampling
) -> Verdict:
    if not baseline:
        return {"beats_chance": None, "too_few_runners": False}
    difference = comparison.paired_difference(
        rows, baseline, metric, resampling["bootstraps"], resampling["seed"]
    )
    found = difference["verdict"]
    return {
        "beats_chance": found == comparison.BETTER,
        "too_few_runners": found == comparison.TOO_FEW,
    }


def _bounds(estimate: Estimate) -> list[float] | None:
    return [estimate["ci_low"], estimate["ci_high"]] if "ci_low" in estimate else None


def rows_of(
    predictions: list[PredictionRow], model: str, sites: Sequence[str], protocol: str
) -> list[PredictionRow]:
    """A model's predictions from those sites, or from none if it reads no sensor."""
    keys = [ResultKey(model, sensors, protocol) for sensors in (sensors_name(sites), NO_SENSORS)]
    return [row for row in predictions if key_of(row) in keys]


def headline(
    predictions: list[PredictionRow],
    choice: HeadlineChoice,
    sites: Sequence[str],
    permutations: list[PermutationRow],
    resampling: Resampling,
    scored: Sequence[MetricRow] = (),
) -> Headline | None:
    """None if the model did not run that protocol. Figures already `scored` are not redone."""
    rows = rows_of(predictions, choice["model"], sites, choice["protocol"])
    if not rows:
        return None
    key, metric = key_of(rows[0]), main_metric(rows)
    found: Sequence[Estimate] = [row for row in scored if key_of(row) == key]
    found = found or figures_of(rows, resampling["bootstraps"], resampling["seed"])
    estimates = {estimate["metric"]: estimate for estimate in found}
    main = estimates[metric].copy()
    if metric in intervals.ERRORS:
        rival = choice["baseline"] or ""
        baseline = rows_of(predictions, rival, sites, choice["baseline_protocol"])
        main["chance"] = values_of(baseline)[metric] if baseline else None
        verdict = _against_baseline(rows, baseline, metric, resampling)
    else:
        verdict = against_chance(rows, main)
    p = next((test["p"] for test in permutations if key_of(test) == key), None)
    if verdict["beats_chance"] and p is not None:
        verdict["beats_chance"] = bool(p <= _SIGNIFICANCE)
    result: Headline = {**key.cells(), **main, **verdict, "permutation_p": p}
    if metric == "eer":
        accepts, rejects = estimates["false_accept_rate"], estimates["false_reject_rate"]
        result |= {
            "false_accept_rate": accepts["value"],
            "false_accept_rate_interval": _bounds(accepts),
            "false_reject_rate": rejects["value"],
            "false_reject_rate_interval": _bounds(rejects),
        }
    return result
