"""Standard errors that rest on how the runners differ, and not on a model of that.

They are Bell and McCaffrey's (2002), known as CR2, which statsmodels lacks. Groups of runners are
combined as in Welch's test (1947). So two conditions of the same runners give the paired t-test,
and two groups of runners give Welch's, exactly.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from strideflow._core.grouping import groups
from strideflow._core.types import Array
from strideflow._evaluation.intervals import TAIL

#: Groups count as unequal once the larger has this many times the runners.
_UNEQUAL_RATIO = 1.3
_NIL = 1e-9


class Estimate(NamedTuple):
    value: float
    error: float
    freedom: float
    #: For a p that is to be adjusted, and so lies far in the tail.
    tail_freedom: float

    @property
    def reach(self) -> float:
        """From the value to either end of its 95 % interval."""
        return float(special.stdtrit(self.freedom, 1 - TAIL) * self.error)

    @property
    def t(self) -> float:
        return self.value / self.error

    @property
    def p(self) -> float:
        return float(2 * special.stdtr(self.freedom, -abs(self.t)))

    @property
    def tail_p(self) -> float:
        return float(2 * special.stdtr(self.tail_freedom, -abs(self.t)))


def are_unequal(sizes: Array) -> bool:
    return bool(sizes.max() >= _UNEQUAL_RATIO * sizes.min())


def _inverse_root(matrix: Array) -> Array:
    sizes, directions = np.linalg.eigh(matrix)
    roots = np.divide(1, np.sqrt(np.abs(sizes)), out=np.zeros(len(sizes)), where=sizes > _NIL)
    return directions * roots @ directions.T


class RobustFit:
    def __init__(
        self,
        matrix: Array,
        values: Array,
        rows_by_runner: list[Array],
        group: Array,
        covariances: list[Array] | None = None,
    ) -> None:
        """`group` has one entry per runner. `covariances` of their rows only sharpen the estimate."""
        blocks = [np.column_stack([matrix[rows], values[rows]]) for rows in rows_by_runner]
        if covariances:
            pairs = zip(covariances, blocks, strict=True)
            blocks = [_inverse_root(covariance) @ block for covariance, block in pairs]
        whole = np.vstack(blocks)
        self._groups = groups(group)
        #: The coefficients' covariance by the model, up to one factor.
        self._unscaled = np.linalg.inv(whole[:, :-1].T @ whole[:, :-1])
        self.coefficients = np.linalg.lstsq(whole[:, :-1], whole[:, -1])[0]
        residuals = whole[:, -1] - whole[:, :-1] @ self.coefficients
        self.residual_freedom = len(whole) - matrix.shape[1]
        self._scale = residuals @ residuals / max(1, self.residual_freedom)
        pulls, own, shared = [], [], []
        for block in blocks:
            rows, misses = block[:, :-1], block[:, -1] - block[:, :-1] @ self.coefficients
            influence = rows @ self._unscaled
            # A runner draws the fit towards them, which shrinks their residuals. This undoes it.
            restored = _inverse_root(np.eye(len(rows)) - influence @ rows.T) @ influence
            pulls.append(misses @ restored)
            own.append(restored.T @ restored)
            shared.append(rows.T @ restored)
        self._pulls, self._own, self._shared = np.array(pulls), np.array(own), np.array(shared)

    def covariance_ratio(self, hypothesis: Array) -> Array:
        """The contrasts' robust covariance over the model's. It is the identity if the model holds."""
        pulls = self._pulls @ hypothesis.T
        by_model = self._scale * hypothesis @ self._unscaled @ hypothesis.T
        return np.linalg.solve(by_model, pulls.T @ pulls)

    def estimate(self, weights: Array) -> Estimate:
        """Of a weighted sum of the coefficients.

        A small group whose variance happens to look small gets the large group's degrees of freedom.
        That matters far in the tail, so there unequal groups take the smallest's. That rule is our own.
        """
        shared = self._shared @ weights
        # How the runners' pulls would covary under the model.
        expected = np.diag(self._own @ weights @ weights) - shared @ self._unscaled @ shared.T
        least = _NIL * expected.trace()
        parts = []
        for members in self._groups:
            block = expected[np.ix_(members, members)]
            if block.trace() > least:
                variance = np.sum((self._pulls[members] @ weights) ** 2)
                parts.append((variance, block.trace() ** 2 / np.sum(block**2), len(members)))
        value = float(weights @ self.coefficients)
        if not any(variance for variance, *_ in parts):
            return Estimate(value, 0.0, 1.0, 1.0)
        variances, freedoms, sizes = np.array(parts).T
        freedom = float(1 / np.sum((variances / variances.sum()) ** 2 / freedoms))
        tail_freedom = min(freedom, float(freedoms.min())) if are_unequal(sizes) else freedom
        return Estimate(value, float(np.sqrt(variances.sum())), freedom, tail_freedom)
