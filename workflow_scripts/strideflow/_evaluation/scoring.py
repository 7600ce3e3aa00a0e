"""The rows of metrics.csv and per_runner.csv."""

from collections import Counter

import numpy as np

from strideflow._evaluation import intervals
from strideflow._evaluation.outcome import KEY, grouped
from strideflow._evaluation.scorers import DECIMALS, names_runners, owners, scorer_for, values_of
from strideflow._types import Row

METRIC_COLUMNS = (*KEY, "metric", "value", "ci_low", "ci_high", "chance", "fold_mean", "fold_sd")
PREDICTION_COLUMNS = (
    *KEY,
    "fold",
    "runner",
    "recording",
    "start_s",
    "end_s",
    "truth",
    "prediction",
)
_FIXED_CHANCE = {"auc": 0.5, "eer": 0.5, "mcc": 0.0}


def _commonest_share(rows: list[Row], name: str) -> float:
    return max(Counter(row[name] for row in rows).values()) / len(rows)


def _choices(rows: list[Row]) -> float:
    """How many runners a model had to choose among, on average over the folds."""
    prefix = "score_" if "threshold" in rows[0] else "p_"
    firsts = [fold[0] for fold in grouped(rows, ("fold",)).values()]
    return float(np.mean([sum(key.startswith(prefix) for key in row) for row in firsts]))


def _chance(metric: str, rows: list[Row]) -> float | None:
    """What the best guess scores without any signal."""
    if metric == "strike_accuracy":
        return _commonest_share(rows, "has_impact_peak_true")
    if metric.startswith("rank_"):
        return min(1.0, int(metric.removeprefix("rank_")) / _choices(rows))
    if metric not in ("accuracy", "balanced_accuracy"):
        return _FIXED_CHANCE.get(metric)
    if names_runners(rows):
        return 1 / _choices(rows)
    if metric == "accuracy":
        return _commonest_share(rows, "truth")
    return 1 / len({row["truth"] for row in rows})


def _intervals(rows: list[Row], values: Row, bootstraps: int, seed: int) -> dict[str, Row]:
    runners = owners(rows).max() + 1
    if runners < 2 or not bootstraps:
        return {}
    score = scorer_for(rows)
    weights = intervals.random_weights(
        runners, bootstraps, seed, intervals.variance_inflation(rows)
    )
    found = {}
    for name, replicates in score(weights).items():
        if name in intervals.WITH_INTERVAL:
            bounds = intervals.interval(rows, name, score, replicates)
            low, high = (round(float(bound), DECIMALS) for bound in bounds)
            # An error of exactly zero in every runner gives no scale for an interval.
            if low < high:
                found[name] = {"ci_low": min(low, values[name]), "ci_high": max(high, values[name])}
    return found


def _fold_values(rows: list[Row]) -> list[dict[str, float]]:
    """A fold that lacks a class has only an accuracy: it could make no false call of the others."""
    by_fold = list(grouped(rows, ("fold",)).values())
    if len(by_fold) < 2:
        return []
    folds = [values_of(fold) for fold in by_fold]
    if "accuracy" not in folds[0] or names_runners(rows):
        return folds
    classes = {row["truth"] for row in rows}
    return [
        values if {row["truth"] for row in fold} == classes else {"accuracy": values["accuracy"]}
        for fold, values in zip(by_fold, folds, strict=True)
    ]


def _over_folds(name: str, folds: list[dict[str, float]]) -> Row:
    values = [fold[name] for fold in folds if np.isfinite(fold.get(name, np.nan))]
    if len(values) < 2:
        return {}
    return {"fold_mean": float(np.mean(values)), "fold_sd": float(np.std(values, ddof=1))}


def figures_of(rows: list[Row], bootstraps: int, seed: int) -> list[Row]:
    """Pooled over folds, with a 95 % interval that takes the runner as the unit."""
    values = values_of(rows)
    bounds = _intervals(rows, values, bootstraps, seed)
    folds = _fold_values(rows)
    sizes = {"runners": int(owners(rows).max()) + 1, "samples": len(rows)}
    return [
        {"metric": name, "value": value, "chance": _chance(name, rows)}
        | bounds.get(name, {})
        | _over_folds(name, folds)
        | sizes
        for name, value in values.items()
        if np.isfinite(value)
    ]


def _by_condition(rows: list[Row]) -> list[Row]:
    if not rows[0].get("condition"):
        return []
    return [
        figure | {"metric": f"{figure['metric']}@{condition}"}
        for (condition,), condition_rows in grouped(rows, ("condition",)).items()
        for figure in figures_of(condition_rows, bootstraps=0, seed=0)
        if figure["metric"] in ("accuracy", "balanced_accuracy")
    ]


def metric_rows(predictions: list[Row], bootstraps: int, seed: int, simulated: bool) -> list[Row]:
    result = []
    for key, rows in grouped(predictions).items():
        figures = figures_of(rows, bootstraps, seed) + _by_condition(rows)
        marks = {"optimistic": key[2] == "random_window", "simulated": simulated}
        result += [dict(zip(KEY, key, strict=True)) | figure | marks for figure in figures]
    return result


def runner_rows(predictions: list[Row], simulated: bool) -> list[Row]:
    result = []
    for key, rows in grouped(predictions, (*KEY, "runner")).items():
        if isinstance(rows[0]["truth"], str):
            metric, value = "accuracy", np.mean([row["truth"] == row["prediction"] for row in rows])
        else:
            metric, value = next(iter(values_of(rows).items()))
        figure = {
            "metric": metric,
            "value": float(value),
            "samples": len(rows),
            "simulated": simulated,
        }
        result.append(dict(zip((*KEY, "runner"), key, strict=True)) | figure)
    return result
