"""Ridge regression with exact leave-one-group-out predictions.

The held-out residuals follow from the hat matrix, as in Allen's PRESS (1974), for a group of rows
at a time. So no group needs a fit of its own.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from strideflow._core.grouping import groups
from strideflow._core.samples import SampleTable
from strideflow._core.types import Array, State
from strideflow._evaluation.splits import by_time
from strideflow._models.scaling import Scaler, fit_scaler, scaled

#: What `apply` needs, and what refitting without each group would predict for it.
Solution: TypeAlias = tuple[State, Array]


def held_out_groups(table: SampleTable) -> list[Array]:
    """Runners, or blocks of time when there are too few."""
    runners = groups(table.runner)
    return runners if len(runners) > 2 else groups(by_time(table, 4))


def apply(features: Array, fitted: State) -> Array:
    """Scaling the weights is less work than scaling the features."""
    weights = fitted["weights"][:-1] / fitted["scale"][:, None]
    return features @ weights + (fitted["weights"][-1] - fitted["mean"] @ weights)


def _inverse_gram(z: Array, ridge: float) -> Array:
    """(z'z + ridge)⁻¹ z', through whichever Gram matrix is smaller."""
    if z.shape[1] > len(z):
        return z.T @ np.linalg.inv(z @ z.T + ridge * np.eye(len(z)))
    return np.linalg.inv(z.T @ z + ridge * np.eye(z.shape[1])) @ z.T


@dataclass
class Ridge:
    """All of a regression that does not depend on its targets."""

    scaler: Scaler
    #: Standardised features, then a column of ones.
    design: Array
    solver: Array
    #: Per group: its rows, and the small matrix that turns residuals into held-out residuals.
    corrections: list[tuple[Array, Array]]

    @classmethod
    def of(cls, features: Array, penalty: float, parts: list[Array]) -> "Ridge":
        """`penalty` is per sample and feature. The intercept is not penalised."""
        scaler, ones = fit_scaler(features), np.ones(len(features))
        z = scaled(features, scaler)
        design = np.column_stack([z, ones])
        solver = np.vstack([_inverse_gram(z, penalty * features.size), ones / len(z)])
        corrections = []
        for rows in parts:
            left, right = design[rows], solver[:, rows]
            hat = left @ right if len(rows) <= left.shape[1] else right @ left
            corrections.append((rows, np.linalg.inv(np.eye(len(hat)) - hat)))
        return cls(scaler, design, solver, corrections)

    def solve(self, targets: Array) -> Solution:
        weights = self.solver @ targets
        residuals = targets - self.design @ weights
        for rows, inverse in self.corrections:
            if len(inverse) == len(rows) <= self.design.shape[1]:
                residuals[rows] = inverse @ residuals[rows]
            else:
                pull = self.solver[:, rows] @ residuals[rows]
                residuals[rows] += self.design[rows] @ (inverse @ pull)
        return {**self.scaler, "weights": weights}, targets - residuals

    def solve_each(self, targets: list[Array]) -> list[Solution]:
        """As `solve`, for several sets of as many columns."""
        fitted, held_out = self.solve(np.hstack(targets))
        parts = (np.hsplit(whole, len(targets)) for whole in (fitted["weights"], held_out))
        return [(fitted | {"weights": own}, scores) for own, scores in zip(*parts, strict=True)]

    def solve_classes(self, targets: list[Array]) -> list[Solution]:
        """As `solve_each`, where each row sums to 1. The last column then follows from the others."""
        solutions = []
        for fitted, held_out in self.solve_each([classes[:, :-1] for classes in targets]):
            last_weights = -fitted["weights"].sum(axis=1)
            last_weights[-1] += 1
            fitted["weights"] = np.column_stack([fitted["weights"], last_weights])
            solutions.append((fitted, np.column_stack([held_out, 1 - held_out.sum(axis=1)])))
        return solutions
