"""The one figure to quote for a model, and whether it beats guessing."""

from strideflow._evaluation import comparison, intervals
from strideflow._evaluation.outcome import NO_SENSORS, grouped
from strideflow._evaluation.scorers import main_metric, values_of
from strideflow._evaluation.scoring import figures_of
from strideflow._types import Row

_BASELINES = {"rmse": "training_mean", "rmse_bw": "no_sensor"}
_SIGNIFICANCE = 0.05


def _against_baseline(rows: list[Row], baseline: list[Row], metric: str, settings: Row) -> Row:
    if not baseline:
        return {"chance": None, "beats_chance": None, "too_few_runners": False}
    verdict = comparison.paired_difference(
        rows, baseline, metric, settings["bootstraps"], settings["seed"]
    )["verdict"]
    return {
        "chance": values_of(baseline)[metric],
        "beats_chance": verdict == comparison.BETTER,
        "too_few_runners": verdict == comparison.TOO_FEW,
    }


def against_chance(rows: list[Row], figure: Row) -> Row:
    """For a share with an interval. Runners are too few if even a flawless model would fail."""
    metric, chance = figure["metric"], figure["chance"]
    flawless = intervals.flawless_low(intervals.effective_runners(rows, metric))
    if figure["runners"] < intervals.FEWEST_FOR_A_CLAIM or flawless <= chance:
        return {"beats_chance": False, "too_few_runners": True}
    beats = figure["ci_high"] < chance if metric == "eer" else figure["ci_low"] > chance
    return {"beats_chance": bool(beats), "too_few_runners": False}


def headline(
    predictions: list[Row],
    model: str,
    sites: list[str],
    protocol: str,
    permutations: list[Row],
    settings: Row,
) -> Row | None:
    """`settings` holds `bootstraps` and `seed`. `beats_chance` is None without a baseline."""
    sensors = NO_SENSORS if model == "no_sensor" else "+".join(sites)
    key = {"model": model, "sensors": sensors, "protocol": protocol}
    rows = grouped(predictions).get((model, sensors, protocol))
    if not rows:
        return None
    metric = main_metric(rows)
    figures = {
        figure["metric"]: figure
        for figure in figures_of(rows, settings["bootstraps"], settings["seed"])
    }
    result: Row = key | figures[metric]
    if metric in _BASELINES:
        # The baseline has no sensor to cut steps with.
        wanted = (_BASELINES[metric], protocol.removesuffix("_wearable_cut"))
        baseline = [row for row in predictions if (row["model"], row["protocol"]) == wanted]
        result |= _against_baseline(rows, baseline, metric, settings)
    else:
        result |= against_chance(rows, figures[metric])
    if metric == "eer":
        for name in ("false_accept_rate", "false_reject_rate"):
            result[name] = figures[name]["value"]
            result[f"{name}_interval"] = [figures[name].get(end) for end in ("ci_low", "ci_high")]
    p = next((test["p"] for test in permutations if key.items() <= test.items()), None)
    if result["beats_chance"] and p is not None:
        result["beats_chance"] = bool(p <= _SIGNIFICANCE)
    return result | {"permutation_p": p}
