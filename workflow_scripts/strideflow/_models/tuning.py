"""Choose hyperparameters inside a training set."""

from collections.abc import Callable
from itertools import product

import numpy as np

from strideflow._evaluation.splits import Fold
from strideflow._types import Array, Row


def grid(values: dict[str, list[object]], irrelevant: Callable[[Row], str | None]) -> list[Row]:
    """Every combination, once: `irrelevant` names a key that has no effect in a combination."""
    points = [dict(zip(values, point, strict=True)) for point in product(*values.values())]
    distinct = {tuple((k, v) for k, v in p.items() if k != irrelevant(p)): None for p in points}
    return [dict(point) for point in distinct]


def best_point(
    points: list[Row],
    folds: list[Fold],
    labels: Array,
    predictor_for: Callable[[Fold], Callable[[Row], Array]],
) -> Row:
    """The first point with the best accuracy over the inner folds.

    `predictor_for(fold)` does the work that all points share, and returns a function from
    a point to the fold's test probabilities.
    """
    correct = np.zeros(len(points))
    for fold in folds if len(points) > 1 else []:
        predict = predictor_for(fold)
        correct += [np.sum(predict(point).argmax(axis=1) == labels[fold.test]) for point in points]
    return points[int(correct.argmax())]
