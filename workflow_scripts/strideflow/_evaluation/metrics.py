"""Every figure in metrics.csv, computed from the rows of predictions.csv and nothing else.

A scorer takes a weight per row. Ones give the figure itself; how often each row's runner
was drawn gives a bootstrap replicate; and a 0/1 mask gives one fold's or runner's figure.
"""

from collections.abc import Callable

import numpy as np

from strideflow._types import Array, Row

Scorer = Callable[[Array], dict[str, float]]
_RANKS = (1, 2, 3, 5)
#: Beyond this many classes, as when each runner is one, per-class figures only bury the rest.
_MOST_CLASSES_LISTED = 12


def column(rows: list[Row], name: str) -> Array:
    return np.array([np.nan if row.get(name) in (None, "") else float(row[name]) for row in rows])


def _share(part: Array, whole: Array) -> Array:
    return np.divide(part, whole, out=np.zeros(np.shape(part)), where=whole > 0)


def confusion(
    truth: Array, prediction: Array, classes: int, weights: "Array | None" = None
) -> Array:
    return np.bincount(truth * classes + prediction, weights, classes**2).reshape(classes, classes)


def balanced_accuracy(counts: Array) -> float:
    present = counts.sum(axis=1) > 0
    return float(np.mean(np.diag(counts)[present] / counts.sum(axis=1)[present]))


def roc(positive: Array, ranks: Array, weights: Array) -> tuple[Array, Array]:
    """False and true positive rates, from the strictest threshold down. Ties share a rank."""
    rates = [np.cumsum(np.bincount(ranks, weights * own)[::-1]) for own in (~positive, positive)]
    with np.errstate(invalid="ignore"):
        return np.append(0, rates[0] / rates[0][-1]), np.append(0, rates[1] / rates[1][-1])


def ranks_of(scores: Array) -> Array:
    return np.unique(scores, return_inverse=True)[1]


def _crossing(false_accept: Array, true_accept: Array) -> float:
    """Where false accepts equal false rejects, between the two nearest thresholds."""
    return float(np.interp(0, false_accept - (1 - true_accept), false_accept))


def equal_error(genuine: Array, impostor: Array) -> tuple[float, float]:
    """The equal error rate and its threshold, midway across the gap if the two do not overlap."""
    values, ranks = np.unique(np.append(genuine, impostor), return_inverse=True)
    false_accept, true_accept = roc(
        np.arange(len(ranks)) < len(genuine), ranks, np.ones(len(ranks))
    )
    last = int(np.argmin(np.abs(false_accept - (1 - true_accept))[1:]))
    threshold = values[::-1][last : last + 2].mean()
    return _crossing(false_accept, true_accept), float(threshold)


def encoded(rows: list[Row]) -> tuple[list[str], Array, Array]:
    """The classes that occur, and truth and prediction as positions among them."""
    names, codes = np.unique(
        [[row["truth"], row["prediction"]] for row in rows], return_inverse=True
    )
    return names.tolist(), *codes.reshape(-1, 2).T


def classification(rows: list[Row], brief: bool = False) -> Scorer:
    classes, truth, prediction = encoded(rows)
    listed = len(classes) <= _MOST_CLASSES_LISTED and any(r["truth"] != r["runner"] for r in rows)
    # With two classes both have the same AUC.
    positives = np.unique(truth)[-1:] if len(classes) == 2 else np.unique(truth)
    with_auc = listed and (len(classes) == 2 or not brief)
    ranked = [
        (truth == k, ranks_of(column(rows, f"p_{classes[k]}"))) for k in positives if with_auc
    ]

    def score(weights: Array) -> dict[str, float]:
        counts = confusion(truth, prediction, len(classes), weights)
        hits, true, said, total = (
            np.diag(counts),
            counts.sum(axis=1),
            counts.sum(axis=0),
            counts.sum(),
        )
        f1 = _share(2 * hits, true + said)
        spread = np.sqrt((total**2 - said @ said) * (total**2 - true @ true))
        figures = {
            "accuracy": hits.sum() / total,
            "balanced_accuracy": balanced_accuracy(counts),
            "f1": f1[true + said > 0].mean(),
            "mcc": (hits.sum() * total - true @ said) / spread if spread else 0.0,
        }
        if with_auc:
            curves = (roc(positive, ranks, weights) for positive, ranks in ranked)
            figures["auc"] = sum(np.trapezoid(hit, false) for false, hit in curves) / len(ranked)
        if listed and not brief:
            for kind, own in (
                ("precision", _share(hits, said)),
                ("recall", _share(hits, true)),
                ("f1", f1),
            ):
                figures |= {
                    f"{kind}_{name}": value for name, value in zip(classes, own, strict=True)
                }
        return figures

    return score


def regression(rows: list[Row]) -> Scorer:
    errors = column(rows, "prediction") - column(rows, "truth")
    return lambda weights: {
        "rmse": np.sqrt(np.average(errors**2, weights=weights)),
        "mae": np.average(np.abs(errors), weights=weights),
    }


def trials(rows: list[Row]) -> tuple[Array, Array, Array]:
    """Every claim against every reference of its fold: its row, its score, and whether genuine."""
    names = list(dict.fromkeys(key for row in rows for key in row if key.startswith("score_")))
    scores = np.stack([column(rows, name) for name in names], axis=1)
    genuine = np.array([f"score_{row['truth']}" for row in rows])[:, None] == np.array(names)
    tried = np.isfinite(scores)
    return np.nonzero(tried)[0], scores[tried], genuine[tried]


def verification(rows: list[Row]) -> Scorer:
    owner, scores, genuine = trials(rows)
    ranks, accepted = ranks_of(scores), scores >= column(rows, "threshold")[owner]
    place = np.bincount(owner, scores >= scores[genuine][owner])
    closed_set = classification(rows)

    def score(weights: Array) -> dict[str, float]:
        own = weights[owner]
        return closed_set(weights) | {
            "eer": _crossing(*roc(genuine, ranks, own)),
            "false_accept_rate": np.average(accepted[~genuine], weights=own[~genuine]),
            "false_reject_rate": np.average(~accepted[genuine], weights=own[genuine]),
            **{f"rank_{k}": np.average(place <= k, weights=weights) for k in _RANKS},
        }

    return score


def force(rows: list[Row]) -> Scorer:
    rmse, r, relative = (column(rows, name) for name in ("rmse_bw", "r", "relative_rmse_percent"))
    same_strike = column(rows, "has_impact_peak_true") == column(rows, "has_impact_peak_predicted")
    means = {"rmse_bw_step_mean": rmse, "r": r, "relative_rmse_percent": relative}
    means |= {"strike_accuracy": same_strike, "band_coverage": column(rows, "band_coverage")}
    means |= {
        f"{e}_error_ms": np.abs(column(rows, f"{e}_error_ms"))
        for e in ("contact", "toe_off")
        if f"{e}_error_ms" in rows[0]
    }
    return lambda weights: (
        {"rmse_bw": np.sqrt(np.average(rmse**2, weights=weights))}
        | {name: np.average(values, weights=weights) for name, values in means.items()}
    )


def scorer_for(rows: list[Row], brief: bool = False) -> Scorer:
    """For rows of one model, sensor set and protocol. `brief` skips the costly per-class figures."""
    if "rmse_bw" in rows[0]:
        return force(rows)
    if "threshold" in rows[0]:
        return verification(rows)
    return classification(rows, brief) if isinstance(rows[0]["truth"], str) else regression(rows)
