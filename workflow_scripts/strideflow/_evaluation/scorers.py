"""Every figure in metrics.csv, computed from the rows of predictions.csv and nothing else.

A scorer takes weights as (weighting, runner), with the runners in sorted order, and gives each
metric once per weighting. Ones give the figure itself; random weights give bootstrap replicates.

The metrics have their usual definitions. `mcc` is Matthews's coefficient, for any number of classes
as Gorodkin (2004) gives it, and `auc` the mean over classes of one against the rest.
"""

from collections.abc import Callable

import numpy as np

from strideflow._core import by_class
from strideflow._core.predictions import PredictionRow, column
from strideflow._core.types import Array
from strideflow._evaluation import metrics
from strideflow._evaluation.claims import Claims

Scorer = Callable[[Array], dict[str, Array]]
#: Figures are rounded to this, so that a sum of shares is never 1.0000000000000002.
DECIMALS = 12
_RANKS = (1, 2, 3, 5)
#: Beyond this many classes, per-class figures only bury the rest.
_MOST_CLASSES_LISTED = 12


def owners(rows: list[PredictionRow]) -> Array:
    """Each row's runner, as a position among the sorted runners."""
    return np.unique([row["runner"] for row in rows], return_inverse=True)[1]


def names_runners(rows: list[PredictionRow]) -> bool:
    """Whether the classes are the runners themselves."""
    return all(row["truth"] == row["runner"] for row in rows)


def class_counts(owner: Array, codes: Array, classes: int, counted: Array | bool = True) -> Array:
    """How many of the `counted` rows have each class, as (runner, class)."""
    counts = np.zeros((owner.max() + 1, classes))
    np.add.at(counts, (owner, codes), counted)
    return counts


def _ratio(part: Array, whole: Array) -> Array:
    return np.divide(part, whole, out=np.zeros(np.shape(part)), where=whole > 0)


def _means(rows: list[PredictionRow], values: dict[str, Array]) -> Scorer:
    """Means over rows, each row with its runner's weight."""
    owner = owners(rows)
    counts = np.bincount(owner)
    sums = {name: np.bincount(owner, per_row) for name, per_row in values.items()}
    return lambda weights: {name: weights @ sums[name] / (weights @ counts) for name in sums}


def _auc(owner: Array, positive: Array, scores: Array) -> Callable[[Array], Array]:
    """The share of (positive, negative) pairs in the right order. Ties count half."""
    runners = owner.max() + 1
    ordered = np.zeros((runners, runners))
    for runner in np.unique(owner[~positive]):
        negatives = np.sort(scores[~positive & (owner == runner)])
        below = np.searchsorted(negatives, scores[positive], "left")
        not_above = np.searchsorted(negatives, scores[positive], "right")
        ordered[:, runner] = np.bincount(owner[positive], (below + not_above) / 2, runners)
    sides = class_counts(owner, positive.astype(int), 2)

    def auc(weights: Array) -> Array:
        pairs = np.prod(weights @ sides, axis=1)
        return np.sum(weights @ ordered * weights, axis=1) / pairs

    return auc


def _per_class(hits: Array, true: Array, said: Array) -> dict[str, Array]:
    f1 = _ratio(2 * hits, true + said)
    return {"precision": _ratio(hits, said), "recall": _ratio(hits, true), "f1": f1}


def _matthews(hits: Array, true: Array, said: Array) -> Array:
    total = true.sum(axis=1)
    agreement = hits.sum(axis=1) * total - np.sum(true * said, axis=1)
    spreads = [side.sum(axis=1) ** 2 - np.sum(side**2, axis=1) for side in (true, said)]
    return _ratio(agreement, np.sqrt(spreads[0] * spreads[1]))


def classification(rows: list[PredictionRow]) -> Scorer:
    """Means over classes take those that were tested; any other has no recall to count."""
    classes, truth, prediction = metrics.encoded(rows)
    owner, tested, is_identity = owners(rows), np.unique(truth), names_runners(rows)
    counts = [class_counts(owner, truth, len(classes), truth == prediction)]
    counts += [class_counts(owner, codes, len(classes)) for codes in (truth, prediction)]
    listed = tested if len(classes) <= _MOST_CLASSES_LISTED and not is_identity else tested[:0]
    aucs = []
    if len(listed) > 1 and by_class.of_row(rows[0]).names:
        shares = by_class.of_rows(rows)
        aucs = [_auc(owner, truth == code, shares.column(f"p_{classes[code]}")) for code in listed]
    totals = [by_runner.sum(axis=0, keepdims=True) for by_runner in counts]
    unweighted = _per_class(*totals)

    def score(weights: Array) -> dict[str, Array]:
        hits, true, said = (weights @ by_runner for by_runner in counts)
        per_class = _per_class(hits, true, said)
        figures = {"accuracy": hits.sum(axis=1) / true.sum(axis=1)}
        for name, kind in (("balanced_accuracy", "recall"), ("f1", "f1")):
            if is_identity:
                # A runner's weight would cancel within their own class, so it weights the class.
                figures[name] = weights @ unweighted[kind][0, tested] / weights.sum(axis=1)
            else:
                figures[name] = per_class[kind][:, tested].mean(axis=1)
        figures["mcc"] = _matthews(hits, true, said)
        if aucs:
            figures["auc"] = np.mean([auc(weights) for auc in aucs], axis=0)
        for kind, values in per_class.items():
            figures |= {f"{kind}_{classes[code]}": values[:, code] for code in listed}
        return figures

    return score


def regression(rows: list[PredictionRow]) -> Scorer:
    errors = column(rows, "prediction") - column(rows, "truth")
    means = _means(rows, {"rmse": errors**2, "mae": np.abs(errors)})
    return _with_root(means, "rmse")


def _with_root(means: Scorer, name: str) -> Scorer:
    def score(weights: Array) -> dict[str, Array]:
        figures = means(weights)
        return figures | {name: np.sqrt(figures[name])}

    return score


def verification(rows: list[PredictionRow]) -> Scorer:
    claims, closed_set = Claims(rows, owners(rows)), classification(rows)
    ranked = _means(rows, {f"rank_{k}": claims.place <= k for k in _RANKS})
    return lambda weights: closed_set(weights) | claims.error_rates(weights) | ranked(weights)


def force_curves(rows: list[PredictionRow]) -> Scorer:
    rmse = column(rows, "rmse_bw")
    same_strike = column(rows, "has_impact_peak_true") == column(rows, "has_impact_peak_predicted")
    values = {
        "rmse_bw": rmse**2,
        "rmse_bw_step_mean": rmse,
        "r": column(rows, "r"),
        "relative_rmse_percent": column(rows, "relative_rmse_percent"),
        "strike_accuracy": same_strike,
        "band_coverage": column(rows, "band_coverage"),
    }
    for name in ("contact_error_ms", "toe_off_error_ms"):
        if name in rows[0]:
            values[name] = np.abs(column(rows, name))
    score = _with_root(_means(rows, values), "rmse_bw")
    return _with_false_steps(rows, score) if "false_steps" in rows[0] else score


def _with_false_steps(rows: list[PredictionRow], score: Scorer) -> Scorer:
    false = column(rows, "false_steps")
    squares = column(rows, "rmse_bw") ** 2 + false * column(rows, "false_rmse_bw") ** 2
    means = _means(rows, {"false": false, "squares": squares})

    def score_all(weights: Array) -> dict[str, Array]:
        per_match = means(weights)
        found = 1 + per_match["false"]
        return score(weights) | {
            "false_step_share": per_match["false"] / found,
            "rmse_bw_with_false_steps": np.sqrt(per_match["squares"] / found),
        }

    return score_all


_SCORERS = {
    "rmse_bw": force_curves,
    "eer": verification,
    "balanced_accuracy": classification,
    "rmse": regression,
}


def main_metric(rows: list[PredictionRow]) -> str:
    """The figure to quote for this kind of prediction."""
    if "rmse_bw" in rows[0]:
        return "rmse_bw"
    if "threshold" in rows[0]:
        return "eer"
    return "balanced_accuracy" if isinstance(rows[0]["truth"], str) else "rmse"


def scorer_for(rows: list[PredictionRow]) -> Scorer:
    """For rows of one model, sensor set and protocol."""
    return _SCORERS[main_metric(rows)](rows)


def values_of(rows: list[PredictionRow], score: Scorer | None = None) -> dict[str, float]:
    """Each metric with all runners weighted alike. `score` is the rows' scorer, if it is at hand."""
    figures = (score or scorer_for(rows))(np.ones((1, owners(rows).max() + 1)))
    return {name: round(float(values[0]), DECIMALS) for name, values in figures.items()}
