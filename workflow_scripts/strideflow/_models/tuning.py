"""Choose hyperparameters inside a training set."""

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any, TypeAlias

import numpy as np

from strideflow._core.samples import Fold
from strideflow._core.types import Array
from strideflow._models.base import Choice

#: Gives a fold's test probabilities at a point of the grid.
Predictor: TypeAlias = Callable[[Choice], Array]


def grid(values: Mapping[str, Any], irrelevant: Callable[[Choice], str | None]) -> list[Choice]:
    """Every combination, once: `irrelevant` names a key that has no effect in a combination.

    scikit-learn's ParameterGrid takes 1.4 s to import, and sorts the keys, where a tie must go to
    the point that comes first in the config.
    """
    points: list[Choice] = []
    for combination in product(*values.values()):
        point = dict(zip(values, combination, strict=True))
        point.pop(irrelevant(point) or "", None)
        if point not in points:
            points.append(point)
    return points


def best_point(
    points: list[Choice],
    folds: list[Fold],
    labels: Array,
    predictor_for: Callable[[Fold], Predictor],
) -> Choice:
    """The first point with the best accuracy over the inner folds.

    `predictor_for(fold)` does the work that all points share.
    """
    if len(points) == 1:
        return points[0]
    correct = np.zeros(len(points))
    for fold in folds:
        predict = predictor_for(fold)
        correct += [np.sum(predict(point).argmax(axis=1) == labels[fold.test]) for point in points]
    return points[int(correct.argmax())]
