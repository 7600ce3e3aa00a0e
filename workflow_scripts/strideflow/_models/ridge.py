"""Ridge regression with exact leave-one-group-out predictions."""

from dataclasses import dataclass

import numpy as np

from strideflow._evaluation.splits import by_time, groups
from strideflow._models import estimators
from strideflow._prepare.samples import Table
from strideflow._types import Array, Row


def held_out_groups(table: Table) -> list[Array]:
    """Runners, or blocks of time when there are too few."""
    runners = groups(table["runner"])
    return runners if len(runners) > 2 else groups(by_time(table, 4))


def apply(features: Array, fitted: Row) -> Array:
    return estimators.scaled(features, fitted) @ fitted["weights"][:-1] + fitted["weights"][-1]


def _inverse_gram(z: Array, ridge: float) -> Array:
    """(z'z + ridge)⁻¹ z', through whichever Gram matrix is smaller."""
    if z.shape[1] > len(z):
        return z.T @ np.linalg.inv(z @ z.T + ridge * np.eye(len(z)))
    return np.linalg.inv(z.T @ z + ridge * np.eye(z.shape[1])) @ z.T


@dataclass
class Ridge:
    """All of a regression that does not depend on its targets."""

    scaler: Row
    #: Standardised features, then a column of ones.
    design: Array
    solver: Array
    #: Per group: its rows, and the small matrix that turns residuals into held-out residuals.
    corrections: list[tuple[Array, Array]]

    @classmethod
    def of(cls, features: Array, penalty: float, parts: list[Array]) -> "Ridge":
        """`penalty` is per sample and feature. The intercept is not penalised."""
        scaler, ones = estimators.fit_scaler(features), np.ones(len(features))
        z = estimators.scaled(features, scaler)
        design = np.column_stack([z, ones])
        solver = np.vstack([_inverse_gram(z, penalty * features.size), ones / len(z)])
        corrections = []
        for own in parts:
            left, right = design[own], solver[:, own]
            hat = left @ right if len(own) <= left.shape[1] else right @ left
            corrections.append((own, np.linalg.inv(np.eye(len(hat)) - hat)))
        return cls(scaler, design, solver, corrections)

    def solve(self, targets: Array) -> tuple[Row, Array]:
        """What `apply` needs, and what refitting without each group would predict for it."""
        weights = self.solver @ targets
        residuals = targets - self.design @ weights
        for own, inverse in self.corrections:
            if len(inverse) == len(own) <= self.design.shape[1]:
                residuals[own] = inverse @ residuals[own]
            else:
                residuals[own] += self.design[own] @ (
                    inverse @ (self.solver[:, own] @ residuals[own])
                )
        return self.scaler | {"weights": weights}, targets - residuals
