"""The figures of metrics.csv, and the rows of per_runner.csv."""

from collections import Counter
from collections.abc import Callable, Collection, Hashable
from typing import cast

import numpy as np

from strideflow._core import by_class
from strideflow._core.by_class import BY_CLASS, ByClass
from strideflow._core.grouping import group_by
from strideflow._core.predictions import PredictionRow, column, key_of
from strideflow._core.types import Array, Label, Span
from strideflow._evaluation import intervals, metrics
from strideflow._evaluation.rows import Estimate, RunnerRow
from strideflow._evaluation.runner_test import p_against_chance
from strideflow._evaluation.scorers import (
    DECIMALS,
    Scorer,
    main_metric,
    names_runners,
    owners,
    scorer_for,
    values_of,
)

_FIXED_CHANCE = {"auc": 0.5, "eer": 0.5, "mcc": 0.0}
_ACCURACIES = ("accuracy", "balanced_accuracy")


def _decided(rows: list[PredictionRow]) -> PredictionRow:
    """By the mean of the scores, or else by the most votes."""
    first = rows[0]
    kept: dict[str, object] = {name: first[name] for name in ("fold", "runner", "truth")}
    if "group" in first:
        kept["group"] = first["group"]
    if by_class.of_row(first).names:
        scores = by_class.of_rows(rows)
        means = kept[BY_CLASS] = ByClass(scores.names, scores.values.mean(axis=0))
        prediction = means.classes[means.values.argmax()]
    else:
        prediction = Counter(sorted(str(row["prediction"]) for row in rows)).most_common(1)[0][0]
    return cast(PredictionRow, kept | {"prediction": prediction})


def _per(
    rows: list[PredictionRow], unit: Callable[[PredictionRow], Hashable]
) -> list[PredictionRow]:
    """Nothing, if a unit has several true classes. Each fold decides by itself."""
    units = group_by(rows, lambda row: (row["fold"], unit(row))).values()
    if any(len({row["truth"] for row in members}) > 1 for members in units):
        return []
    return list(map(_decided, units))


def decisions(rows: list[PredictionRow]) -> dict[str, list[PredictionRow]]:
    """By unit, for classes."""
    if not isinstance(rows[0]["truth"], str):
        return {}
    by_unit = {"recording": _per(rows, lambda row: row["recording"])}
    by_unit["runner"] = _per(rows, lambda row: row["runner"])
    return {unit: decided for unit, decided in by_unit.items() if decided}


def _by_fold(rows: list[PredictionRow]) -> list[list[PredictionRow]]:
    return list(group_by(rows, lambda row: row["fold"]).values())


def _commonest_share(cells: list[Label]) -> float:
    return max(Counter(cells).values()) / len(cells)


def _choices(rows: list[PredictionRow]) -> float:
    """How many runners a model had to choose among, on average over the folds."""
    counts = [len(by_class.of_row(fold[0]).names) for fold in _by_fold(rows)]
    # Without scores, only the runners who were tested or named are known.
    return float(np.mean(counts)) or len(metrics.encoded(rows)[0])


def _chance(metric: str, rows: list[PredictionRow]) -> float | None:
    """What the best guess scores without any signal."""
    if metric == "strike_accuracy":
        return _commonest_share(column(rows, "has_impact_peak_true").tolist())
    if metric.startswith("rank_"):
        return min(1.0, int(metric.removeprefix("rank_")) / _choices(rows))
    if metric not in ("accuracy", "balanced_accuracy"):
        return _FIXED_CHANCE.get(metric)
    if names_runners(rows):
        return 1 / _choices(rows)
    truths = [row["truth"] for row in rows]
    return _commonest_share(truths) if metric == "accuracy" else 1 / len(set(truths))


def _intervals(
    rows: list[PredictionRow], score: Scorer, bootstraps: int, seed: int, wanted: Collection[str]
) -> dict[str, Span]:
    runners = owners(rows).max() + 1
    if runners < 2 or not bootstraps:
        return {}
    inflation = intervals.variance_inflation(rows)
    weights = intervals.random_weights(runners, bootstraps, seed, inflation)
    found = {}
    for name, replicates in score(weights).items():
        if name in intervals.WITH_INTERVAL and name in wanted:
            bounds = intervals.interval(rows, name, score, replicates)
            low, high = (round(float(bound), DECIMALS) for bound in bounds)
            # An error of exactly zero in every runner gives no scale for an interval.
            if low < high:
                found[name] = low, high
    return found


def _fold_values(rows: list[PredictionRow]) -> list[dict[str, float]]:
    """A fold that lacks a class has only an accuracy: it could make no false call of the others."""
    by_fold = _by_fold(rows)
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


def _remembering(score: Scorer) -> Scorer:
    """A scorer gives all metrics at once, and the test of each asks it with the same weights."""
    known: dict[bytes, dict[str, Array]] = {}

    def remembered(weights: Array) -> dict[str, Array]:
        if (key := weights.tobytes()) not in known:
            known[key] = score(weights)
        return known[key]

    return remembered


def figures_of(
    rows: list[PredictionRow], bootstraps: int, seed: int, only: Collection[str] = ()
) -> list[Estimate]:
    """Pooled over folds, with a 95 % interval that takes the runner as the unit."""
    runners, score = int(owners(rows).max()) + 1, _remembering(scorer_for(rows))
    every = values_of(rows, score)
    values = {name: value for name, value in every.items() if name in only or not only}
    bounds, folds = _intervals(rows, score, bootstraps, seed, values), _fold_values(rows)
    estimates = []
    for name, value in values.items():
        if not np.isfinite(value):
            continue
        estimate: Estimate = {
            "metric": name,
            "value": value,
            "chance": _chance(name, rows),
            "runners": runners,
            "samples": len(rows),
        }
        if (chance := estimate["chance"]) is not None:
            estimate["runners_p"] = p_against_chance(rows, score, name, value, chance)
        if name in bounds:
            low, high = bounds[name]
            estimate["ci_low"], estimate["ci_high"] = min(low, value), max(high, value)
        per_fold = [fold[name] for fold in folds if np.isfinite(fold.get(name, np.nan))]
        if len(per_fold) > 1:
            estimate["fold_mean"] = float(np.mean(per_fold))
            estimate["fold_sd"] = float(np.std(per_fold, ddof=1))
        estimates.append(estimate)
    return estimates


def _by_condition(rows: list[PredictionRow]) -> list[Estimate]:
    if not rows[0].get("condition"):
        return []
    return [
        {**estimate, "metric": f"{estimate['metric']}@{condition}"}
        for condition, condition_rows in group_by(rows, lambda row: row["condition"]).items()
        for estimate in figures_of(condition_rows, bootstraps=0, seed=0, only=_ACCURACIES)
    ]


def decision_figures(rows: list[PredictionRow], bootstraps: int, seed: int) -> list[Estimate]:
    """Accuracy when a whole recording, or all of a runner's samples, give one answer."""
    return [
        {**estimate, "metric": f"{estimate['metric']}_per_{unit}"}
        for unit, decided in decisions(rows).items()
        for estimate in figures_of(decided, bootstraps, seed, only=_ACCURACIES)
    ]


def estimates_of(rows: list[PredictionRow], bootstraps: int, seed: int) -> list[Estimate]:
    """All figures of one model, sensor set and protocol."""
    pooled = figures_of(rows, bootstraps, seed)
    return [*pooled, *_by_condition(rows), *decision_figures(rows, bootstraps, seed)]


def runner_rows(predictions: list[PredictionRow], simulated: bool) -> list[RunnerRow]:
    result: list[RunnerRow] = []
    by_runner = group_by(predictions, lambda row: (key_of(row), row["runner"]))
    for (key, runner), rows in by_runner.items():
        if isinstance(rows[0]["truth"], str):
            metric = "accuracy"
            value = float(np.mean([row["truth"] == row["prediction"] for row in rows]))
        else:
            metric = main_metric(rows)
            value = values_of(rows)[metric]
        result.append(
            {
                **key.cells(),
                "runner": runner,
                "metric": metric,
                "value": value,
                "samples": len(rows),
                "simulated": simulated,
            }
        )
    return result
