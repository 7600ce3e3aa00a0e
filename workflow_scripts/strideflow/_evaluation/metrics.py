"""Columns, confusion counts and ROC curves from the rows of predictions.csv."""

import numpy as np

from strideflow._core.predictions import PredictionRow
from strideflow._core.types import Array


def runner_means(rows: list[PredictionRow], values: Array) -> dict[str, float]:
    """`values` has one entry per row."""
    runners, owner = np.unique([row["runner"] for row in rows], return_inverse=True)
    means = np.bincount(owner, values) / np.bincount(owner)
    return dict(zip(runners.tolist(), means.tolist(), strict=True))


def confusion(truth: Array, prediction: Array, classes: int) -> Array:
    return np.bincount(truth * classes + prediction, minlength=classes**2).reshape(classes, classes)


def balanced_accuracy(counts: Array) -> float:
    present = counts.sum(axis=1) > 0
    return float(np.mean(np.diag(counts)[present] / counts.sum(axis=1)[present]))


def roc(positive: Array, ranks: Array) -> tuple[Array, Array]:
    """False and true positive rates, from the strictest threshold down. Ties share a rank."""
    rates = [np.cumsum(np.bincount(ranks, side)[::-1]) for side in (~positive, positive)]
    with np.errstate(invalid="ignore"):
        return np.append(0, rates[0] / rates[0][-1]), np.append(0, rates[1] / rates[1][-1])


def ranks_of(scores: Array) -> Array:
    return np.unique(scores, return_inverse=True)[1]


def crossing(false_accept: Array, true_accept: Array) -> float:
    """Where false accepts equal false rejects, between the two nearest thresholds."""
    return float(np.interp(0, false_accept - (1 - true_accept), false_accept))


def equal_error(genuine: Array, impostor: Array) -> tuple[float, float]:
    """The equal error rate and its threshold, midway across the gap if the two do not overlap."""
    values, ranks = np.unique(np.append(genuine, impostor), return_inverse=True)
    is_genuine = np.arange(len(ranks)) < len(genuine)
    false_accept, true_accept = roc(is_genuine, ranks)
    last = int(np.argmin(np.abs(false_accept - (1 - true_accept))[1:]))
    threshold = values[::-1][last : last + 2].mean()
    return crossing(false_accept, true_accept), float(threshold)


def encoded(rows: list[PredictionRow]) -> tuple[list[str], Array, Array]:
    """The classes that occur, and truth and prediction as positions among them."""
    pairs = [[row["truth"], row["prediction"]] for row in rows]
    names, codes = np.unique(pairs, return_inverse=True)
    return names.tolist(), *codes.reshape(-1, 2).T
