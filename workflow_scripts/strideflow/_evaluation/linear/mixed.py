"""The mixed model, for missing cells, unequal repeats and covariates that vary within runners.

It has a random effect for the runner, and for the runner with each term within runners. Those are
the error terms of the classical analysis. In R, two such factors would be
`lmer(y ~ a * b + (1 | runner) + (1 | runner:a) + (1 | runner:b))`.

The restricted likelihood is statsmodels'. It has no degrees of freedom for small cohorts, so those
are written here: Satterthwaite's, as lmerTest has them (Kuznetsova et al. 2017; Fai and Cornelius 1996).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from statsmodels.regression.mixed_linear_model import MixedLM, MixedLMParams, VCSpec

from strideflow._core.types import Array
from strideflow._evaluation.linear.design import Design, Term, terms_of

#: The bounds on a random effect's variance, as a multiple of the residual one.
_LEAST_RATIO, _MOST_RATIO = 1e-7, 1e9
#: Under this multiple, an effect counts as absent.
_ABSENT_RATIO = 1e-5
_SEARCH = {"eps": 1e-6, "ftol": 1e-11, "gtol": 1e-4}


def _random_terms(design: Design) -> list[Term]:
    """The empty one is the runner. One with a single observation per runner is the residual."""
    terms = [(), *terms_of(design.within)]
    return terms if design.repeats.max() > 1 else terms[:-1]


def _indicators(design: Design, term: Term) -> list[Array]:
    """For each runner, (observation, level of the random effect)."""
    codes = design.codes(term)
    return [1.0 * (codes[rows, None] == np.unique(codes[rows])) for rows in design.rows_by_runner]


def within_runner_sd(design: Design) -> float:
    """What is left once each runner has a level of their own."""
    columns = np.column_stack([design.matrix, design.values])
    for rows in design.rows_by_runner:
        columns[rows] -= columns[rows].mean(axis=0)
    slopes = np.linalg.lstsq(columns[:, :-1], columns[:, -1], rcond=1e-9)[0]
    return float(np.std(columns[:, -1] - columns[:, :-1] @ slopes))


def _variance_ratios(design: Design, effects: list[list[Array]]) -> Array:
    """Each random effect's variance over the residual one, by REML.

    `MixedLM.fit` stops short of the maximum, or fails, where a variance is zero, as it often is in
    a small cohort. So SciPy searches its likelihood instead, within bounds.
    """
    names = [str(number) for number in range(len(effects))]
    columns = [[list(range(block.shape[1])) for block in blocks] for blocks in effects]
    standardised = (design.values - design.values.mean()) / design.values.std()
    scaled = design.matrix / np.abs(design.matrix).max(axis=0)
    model = MixedLM(standardised, scaled, design.runner, exog_vc=VCSpec(names, columns, effects))
    # `fit` would set this: the likelihood has no penalty.
    model.cov_pen = None

    def misfit(logs: Array) -> float:
        return -model.loglike(MixedLMParams.from_components(vcomp=np.expm1(logs)))

    start = np.full(len(effects), 0.5)
    start[0] = np.log1p(min(design.values.var() / within_runner_sd(design) ** 2, _MOST_RATIO))
    bounds = [np.log1p([_LEAST_RATIO, _MOST_RATIO])] * len(effects)
    return np.expm1(minimize(misfit, start, method="L-BFGS-B", bounds=bounds, options=_SEARCH).x)


@dataclass
class MixedModel:
    """The rows of its arrays are in the order of the runners."""

    design: Design

    @cached_property
    def _patterns(self) -> list[tuple[float, list[Array]]]:
        """Each variance over the residual one, with the covariance that it gives each runner."""
        effects = [_indicators(self.design, term) for term in _random_terms(self.design)]
        ratios = _variance_ratios(self.design, effects)
        found = [
            (ratio, [block @ block.T for block in blocks])
            for ratio, blocks in zip(ratios, effects, strict=True)
            if ratio > _ABSENT_RATIO
        ]
        return [*found, (1.0, [np.eye(len(rows)) for rows in self.design.rows_by_runner])]

    @cached_property
    def covariances(self) -> list[Array]:
        """Of each runner's observations, up to one factor."""
        parts = [[ratio * block for block in blocks] for ratio, blocks in self._patterns]
        return [np.sum(blocks, axis=0) for blocks in zip(*parts, strict=True)]

    @cached_property
    def _fitted(self) -> tuple[Array, Array, list[Array], Array]:
        """The coefficients, their covariance, its slope in each variance, and their covariance."""
        order = np.concatenate(self.design.rows_by_runner)
        matrix, values = self.design.matrix[order], self.design.values[order]
        # 1. Generalised least squares.
        weights = sparse.block_diag(list(map(np.linalg.inv, self.covariances)), "csr")
        unscaled = np.linalg.inv(matrix.T @ (weights @ matrix))
        coefficients = unscaled @ matrix.T @ (weights @ values)
        residuals = values - matrix @ coefficients
        scale = residuals @ (weights @ residuals) / (len(values) - matrix.shape[1])
        weights, covariance = weights / scale, unscaled * scale
        # 2. The observed information about the variances, each taken as a multiple of its estimate.
        weighted, misses = weights @ matrix, weights @ residuals
        parts = [ratio * scale * sparse.block_diag(each, "csr") for ratio, each in self._patterns]
        inner = [covariance @ weighted.T @ (part @ weighted) for part in parts]
        information = np.empty((len(parts), len(parts)))
        for first, second in np.ndindex(information.shape):
            across = parts[first] @ weights @ parts[second]
            trace = (weights @ across).trace() + np.trace(inner[first] @ inner[second])
            trace -= 2 * np.trace(covariance @ weighted.T @ (across @ weighted))
            pulls = [weighted.T @ (parts[each] @ misses) for each in (first, second)]
            of_data = misses @ (across @ misses) - pulls[0] @ covariance @ pulls[1]
            information[first, second] = of_data - trace / 2
        slopes = [each @ covariance for each in inner]
        return coefficients, covariance, slopes, np.linalg.pinv(information, hermitian=True)

    def _freedom(self, weights: Array) -> float:
        """Of one contrast."""
        _, covariance, slopes, of_variances = self._fitted
        gradient = np.array([weights @ slope @ weights for slope in slopes])
        spread = gradient @ of_variances @ gradient
        most = len(self.design.values) - self.design.matrix.shape[1]
        freedom = 2 * (weights @ covariance @ weights) ** 2 / spread if spread > 0 else 1
        return float(np.clip(freedom, 1, most))

    def f_test(self, hypothesis: Array) -> tuple[float, float]:
        """F, and the degrees of freedom of its error."""
        coefficients, covariance, *_ = self._fitted
        variances, directions = np.linalg.eigh(hypothesis @ covariance @ hypothesis.T)
        independent = directions.T @ hypothesis
        f = float(np.mean((independent @ coefficients) ** 2 / variances))
        freedoms = np.array(list(map(self._freedom, independent)))
        if len(freedoms) == 1 or freedoms.min() <= 2:
            return f, float(freedoms.min())
        expected = np.sum(freedoms / (freedoms - 2))
        return f, float(2 * expected / (expected - len(freedoms)))
