"""Effect sizes, with their 95 % intervals."""

from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.optimize import brentq

from strideflow._core.types import Array
from strideflow._evaluation.intervals import TAIL
from strideflow._evaluation.linear.robust import Estimate

#: Past this, SciPy's noncentral F is slow or fails, and the error's own chi-square is as exact.
_LARGE_NONCENTRALITY = 1e5


class EffectSize(NamedTuple):
    value: float
    low: float
    high: float


def _noncentrality(f: float, freedom: float, error_freedom: float, share_below: float) -> float:
    """That at which this share of F's distribution lies below `f`."""
    if f * freedom > _LARGE_NONCENTRALITY:
        return f * freedom * special.chdtri(error_freedom, share_below) / error_freedom
    if special.fdtr(freedom, error_freedom, f) <= share_below:
        return 0.0

    def excess(noncentrality: float) -> float:
        return np.nan_to_num(special.ncfdtr(freedom, error_freedom, noncentrality, f)) - share_below

    return brentq(excess, 0, 20 * (f * freedom + 5))


def partial_eta_squared(
    f: float, freedom: float, error_freedom: float, epsilon: float = 1
) -> EffectSize:
    """The interval is from the noncentral F (Steiger 2004), scaled as in Muller and Barton 1989.

    Their scale is `epsilon`, which is too large for an effect along the contrast that varies most
    between runners, as speed's is. Ours allows for the largest variance that `epsilon` admits.
    """
    scale = 1 / (1 + np.sqrt((freedom - 1) * max(1 / epsilon - 1, 0)))
    corrected = scale * freedom, scale * error_freedom
    bounds = [_noncentrality(f, *corrected, share) / scale for share in (1 - TAIL, TAIL)]
    value, low, high = (each / (each + error_freedom) for each in (f * freedom, *bounds))
    return EffectSize(value, min(low, value), max(high, value))


def cohens_d(difference: Estimate, table: Array) -> EffectSize:
    """Over the root of the conditions' mean variance, with Bonett's interval (2008) on Student's t.

    `table` is (runner, condition), with NaN where a runner lacks one.
    """
    is_given = np.isfinite(table).astype(float)
    centred = np.nan_to_num(table - np.nanmean(table, axis=0))
    shared_freedom = np.maximum(is_given.T @ is_given - 1, 0)
    covariances = centred.T @ centred / np.maximum(shared_freedom, 1)
    freedoms, variance = shared_freedom.diagonal(), covariances.diagonal().mean()
    if not variance:
        return EffectSize(np.nan, np.nan, np.nan)
    variance_error = np.mean(2 * covariances**2 * shared_freedom / np.outer(freedoms, freedoms))
    d = difference.value / np.sqrt(variance)
    error = np.sqrt(difference.error**2 / variance + d**2 * variance_error / (4 * variance**2))
    reach = difference._replace(error=error).reach
    return EffectSize(float(d), float(d - reach), float(d + reach))
