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


def _design(features: Array, scaler: Row) -> Array:
    return np.column_stack([estimators.scaled(features, scaler), np.ones(len(features))])


def apply(features: Array, fitted: Row) -> Array:
    return _design(features, fitted) @ fitted["weights"]


@dataclass
class Ridge:
    """All of a regression that does not depend on its targets."""

    scaler: Row
    design: Array
    inverse: Array
    #: Per group: its rows, and the matrix that turns its residuals into held-out residuals.
    corrections: list[tuple[Array, Array]]

    @classmethod
    def of(cls, features: Array, penalty: float, parts: list[Array]) -> "Ridge":
        """`penalty` is per sample and feature, on standardised features."""
        scaler = estimators.fit_scaler(features)
        design = _design(features, scaler)
        gram = design.T @ design + np.diag(
            np.append(np.full(features.shape[1], penalty * features.size), 1e-6)
        )
        inverse, corrections = np.linalg.inv(gram), []
        for own in parts:
            rows = design[own]
            if len(own) <= rows.shape[1]:
                reach = rows @ inverse
                corrections.append((own, np.linalg.solve(np.eye(len(own)) - reach @ rows.T, reach)))
            else:
                corrections.append((own, np.linalg.solve(gram - rows.T @ rows, rows.T).T))
        return cls(scaler, design, inverse, corrections)

    def solve(self, targets: Array) -> tuple[Row, Array]:
        """What `apply` needs, and what refitting without each group would predict for it."""
        weights = self.inverse @ (self.design.T @ targets)
        residuals = targets - self.design @ weights
        for own, correction in self.corrections:
            residuals[own] += correction @ (self.design[own].T @ residuals[own])
        return self.scaler | {"weights": weights}, targets - residuals
