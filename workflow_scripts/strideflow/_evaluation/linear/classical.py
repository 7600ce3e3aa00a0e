"""The classical analysis of variance, for runners who each ran every condition.

Each term within runners is tested on their own contrasts for it, and so against its own error term.
statsmodels' `AnovaRM` takes no groups and no covariates, and so its `OLS` is given those contrasts.
"""

from typing import NamedTuple

import numpy as np
from statsmodels.regression.linear_model import OLS

from strideflow._core.types import Array
from strideflow._evaluation.linear.design import Design, Term


class FTest(NamedTuple):
    f: float
    error_freedom: float
    #: Greenhouse and Geisser's (1959). It is 1 under sphericity.
    epsilon: float


def box_epsilon(covariance: Array) -> float:
    """Of orthonormal contrasts (Box 1954)."""
    return float(covariance.trace() ** 2 / (len(covariance) * np.trace(covariance @ covariance)))


def classical_test(design: Design, term: Term) -> FTest | None:
    """`design` has one observation per runner and cell. None if the term's error is nil."""
    table = np.empty(design.repeats.shape)
    table[design.runner, design.codes(design.within)] = design.values
    scores = table @ design.contrasts(term, design.within).T
    predictors = np.eye(design.count(design.between))[design.group]
    hypothesis = design.contrasts(term, design.between)
    if not set(term) & set(design.within):
        covariates = design.covariates[[rows[0] for rows in design.rows_by_runner]]
        predictors = np.hstack([predictors, covariates])
        hypothesis = np.pad(hypothesis, ((0, 0), (0, covariates.shape[1])))
    each_score = np.eye(scores.shape[1])
    fit = OLS(scores.ravel(), np.kron(predictors, each_score)).fit()
    if fit.df_resid < 1 or design.is_rounding(fit.resid.std()):
        return None
    residuals = fit.resid.reshape(scores.shape)
    f = float(fit.f_test(np.kron(hypothesis, each_score)).fvalue)
    return FTest(f, float(fit.df_resid), box_epsilon(residuals.T @ residuals))
