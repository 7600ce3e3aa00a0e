"""The rows of metrics.csv and per_runner.csv."""

import warnings

import numpy as np

from strideflow._evaluation.metrics import Scorer, scorer_for
from strideflow._evaluation.outcome import KEY, grouped
from strideflow._types import Array, Row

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
_WITH_INTERVAL = (
    "accuracy",
    "balanced_accuracy",
    "f1",
    "mcc",
    "auc",
    "rmse",
    "rmse_bw",
    "r",
    "eer",
    "rank_1",
)


def _scores(score: Scorer, weightings: Array) -> dict[str, Array]:
    replicates = [score(weights) for weights in weightings]
    return {name: np.array([own[name] for own in replicates]) for name in replicates[0]}


def _chance(metric: str, rows: list[Row]) -> float | None:
    """What guessing scores. For accuracy that is the commonest class's share, if higher."""
    if metric in ("auc", "eer", "mcc"):
        return 0.0 if metric == "mcc" else 0.5
    if metric not in ("accuracy", "balanced_accuracy") and not metric.startswith("rank_"):
        return None
    prefix = "score_" if "threshold" in rows[0] else "p_"
    firsts = [own[0] for own in grouped(rows, ("fold",)).values()]
    choices = np.mean([sum(key.startswith(prefix) for key in row) for row in firsts])
    if metric.startswith("rank_"):
        return min(1.0, int(metric[5:]) / choices)
    if metric == "accuracy" and any(row["truth"] != row["runner"] for row in rows):
        return max(map(len, grouped(rows, ("truth",)).values())) / len(rows)
    return 1 / choices


def figures_of(rows: list[Row], bootstraps: int, seed: int) -> list[Row]:
    """Pooled over folds, with a 95 % interval from resampling runners."""
    score = scorer_for(rows)
    runners, owner = np.unique([row["runner"] for row in rows], return_inverse=True)
    draws = np.random.default_rng(seed).multinomial(
        len(runners), np.full(len(runners), 1 / len(runners)), bootstraps
    )
    brief = scorer_for(rows, brief=True)
    # A small cohort has few distinct draws.
    distinct, drawn = np.unique(draws, axis=0, return_inverse=True)
    replicates = (
        _scores(lambda draw: brief(draw[owner]), distinct)
        if len(runners) > 1 and bootstraps
        else {}
    )
    replicates = {name: own[drawn.ravel()] for name, own in replicates.items()}
    folds = np.array([row["fold"] for row in rows])
    per_fold = _scores(score, (np.unique(folds)[:, None] == folds).astype(float))
    figures: list[Row] = []
    for name, value in score(np.ones(len(rows))).items():
        figure = {"metric": name, "value": float(value), "chance": _chance(name, rows)}
        if name in replicates and name in _WITH_INTERVAL:
            figure["ci_low"], figure["ci_high"] = (
                np.nanpercentile(replicates[name], [2.5, 97.5]).round(4).tolist()
            )
        if len(per_fold[name]) > 1:
            figure["fold_mean"], figure["fold_sd"] = (
                np.nanmean(per_fold[name]),
                np.nanstd(per_fold[name], ddof=1),
            )
        figures.append(figure | {"runners": len(runners), "samples": len(rows)})
    return [figure for figure in figures if np.isfinite(figure["value"])]


def metric_rows(predictions: list[Row], bootstraps: int, seed: int, simulated: bool) -> list[Row]:
    result = []
    with warnings.catch_warnings():
        # A replicate or a fold may lack a class, which leaves its AUC undefined.
        warnings.simplefilter("ignore", RuntimeWarning)
        for key, rows in grouped(predictions).items():
            figures = figures_of(rows, bootstraps, seed)
            for (condition,), own in (
                grouped(rows, ("condition",)).items() if rows[0].get("condition") else ()
            ):
                figures += [
                    figure | {"metric": f"{figure['metric']}@{condition}"}
                    for figure in figures_of(own, 0, seed)
                    if figure["metric"] in ("accuracy", "balanced_accuracy")
                ]
            marks = {"optimistic": key[2] == "random_window", "simulated": simulated}
            result += [dict(zip(KEY, key, strict=True)) | figure | marks for figure in figures]
    return result


def runner_rows(predictions: list[Row], simulated: bool) -> list[Row]:
    result = []
    for key, rows in grouped(predictions, (*KEY, "runner")).items():
        if isinstance(rows[0]["truth"], str):
            metric, value = "accuracy", np.mean([row["truth"] == row["prediction"] for row in rows])
        else:
            metric, value = next(iter(scorer_for(rows)(np.ones(len(rows))).items()))
        figure = {
            "metric": metric,
            "value": float(value),
            "samples": len(rows),
            "simulated": simulated,
        }
        result.append(dict(zip((*KEY, "runner"), key, strict=True)) | figure)
    return result
