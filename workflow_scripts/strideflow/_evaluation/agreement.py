"""Limits that hold 95 % of a new runner's errors, from the errors of a few runners.

They are Bland and Altman's limits for repeated measurements (2007): the variance of the runners'
means, plus that within a runner. Taking Student's t for the first part alone is our own.
"""

import numpy as np
from scipy.special import ndtri, stdtrit

from strideflow._core.types import Array

_INSIDE = 0.95
_UPPER_QUANTILE = (1 + _INSIDE) / 2


def _half_width(errors: Array, runners: list[Array], centre_is_fitted: bool) -> Array:
    """Many steps pin down the spread within runners, but that between them needs Student's t."""
    means = np.array([errors[rows].mean(axis=0) for rows in runners])
    within = np.mean([errors[rows].var(axis=0) for rows in runners], axis=0)
    count = len(runners)
    if centre_is_fitted:
        freedom, between = count - 1, means.var(axis=0, ddof=1) * (1 + 1 / count)
    else:
        freedom, between = count, np.mean(means**2, axis=0)
    student, normal = stdtrit(freedom, _UPPER_QUANTILE), ndtri(_UPPER_QUANTILE)
    return np.sqrt(student**2 * between + normal**2 * within)


def limits_of_agreement(errors: Array, runners: list[Array]) -> tuple[float, float]:
    """Bias, and the limits' distance from it. `runners` has each one's positions; two at least."""
    bias = np.mean([errors[rows].mean() for rows in runners])
    return float(bias), float(_half_width(errors, runners, centre_is_fitted=True))


def prediction_band(errors: Array, runners: list[Array]) -> Array:
    """Half its width at each point, from held-out errors as (step, point).

    The errors' own quantile is the floor, for when their tails are heavier than normal.
    """
    observed = np.quantile(np.abs(errors), _INSIDE, axis=0)
    return np.maximum(observed, _half_width(errors, runners, centre_is_fitted=False))
