"""How a sensor's values differ from a reference's, where each runner gives several recordings.

1. The bias is the mean of the runners' mean differences, with Student's t over runners.
2. The limits are Bland and Altman's for a true value that varies (2007): 1.96 times an SD that
   joins the variance between runners with that within them. Zou (2013) gives their intervals.
3. Proportional bias is the slope of the difference on the size, with runners as clusters.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from strideflow._core.grouping import groups
from strideflow._core.types import Array, Span
from strideflow._evaluation.intervals import TAIL
from strideflow._evaluation.linear import FEWEST_RUNNERS
from strideflow._evaluation.linear.design import NO_VARIATION
from strideflow._evaluation.linear.effect_sizes import EffectSize, cohens_d
from strideflow._evaluation.linear.robust import Estimate, RobustFit

_SDS_TO_A_LIMIT = 1.96


class Limit(NamedTuple):
    value: float
    bounds: Span


class Agreement(NamedTuple):
    bias: Estimate
    size: EffectSize
    lower: Limit
    upper: Limit
    rmse: float
    #: None if the size does not vary.
    slope: Estimate | None
    intercept: float


def _sd_with_bounds(differences: Array, runners: list[Array]) -> tuple[float, float, float]:
    """Of one recording's difference, by the method of variance estimates recovery."""
    counts = np.array([len(rows) for rows in runners])
    means = np.array([differences[rows].mean() for rows in runners])
    parts = [(means.var(ddof=1), len(runners) - 1)]
    if freedom := counts.sum() - len(runners):
        within = sum(len(rows) * differences[rows].var() for rows in runners) / freedom
        parts.append(((1 - np.mean(1 / counts)) * within, freedom))
    variances, freedoms = np.array(parts).T
    below, above = (
        np.linalg.norm(variances * (freedoms / special.chdtri(freedoms, share) - 1))
        for share in (TAIL, 1 - TAIL)
    )
    total = variances.sum()
    return math.sqrt(total), math.sqrt(total - below), math.sqrt(total + above)


def _limits(bias: Estimate, sd: float, least_sd: float, most_sd: float) -> tuple[Limit, Limit]:
    of_bias = _SDS_TO_A_LIMIT * bias.error
    inwards = math.hypot(of_bias, _SDS_TO_A_LIMIT * (sd - least_sd))
    outwards = math.hypot(of_bias, _SDS_TO_A_LIMIT * (most_sd - sd))
    lower, upper = bias.value - _SDS_TO_A_LIMIT * sd, bias.value + _SDS_TO_A_LIMIT * sd
    return (
        Limit(lower, (lower - outwards, lower + inwards)),
        Limit(upper, (upper - inwards, upper + outwards)),
    )


def _trend(differences: Array, sizes: Array, runners: list[Array]) -> tuple[Estimate | None, float]:
    """The slope, and the difference at a size of zero."""
    if sizes.std() <= NO_VARIATION * np.abs(sizes).max():
        return None, math.nan
    matrix = np.column_stack([np.ones(len(sizes)), sizes - sizes.mean()])
    fit = RobustFit(matrix, differences, runners, np.zeros(len(runners)))
    slope = fit.estimate(np.array([0, 1]))
    return slope if slope.error else None, differences.mean() - slope.value * sizes.mean()


def agreement(sensor: Array, reference: Array, runner: Array, is_exact: bool) -> Agreement | None:
    """The arrays have one entry per recording. None if the runners are too few, or nothing differs.

    The size is the mean of the two, unless the reference `is_exact`. Then it is the reference, as
    the sensor's own error would tilt the slope (Krouwer 2008).
    """
    runners, differences = groups(runner), sensor - reference
    if len(runners) < FEWEST_RUNNERS:
        return None
    means = np.array([(reference[rows].mean(), sensor[rows].mean()) for rows in runners])
    own, freedom = means[:, 1] - means[:, 0], len(runners) - 1
    if own.std() <= NO_VARIATION * np.abs(means).max():
        return None
    bias = Estimate(float(own.mean()), float(own.std() / math.sqrt(freedom)), freedom, freedom)
    limits = _limits(bias, *_sd_with_bounds(differences, runners))
    rmse = math.sqrt(np.mean([np.mean(differences[rows] ** 2) for rows in runners]))
    sizes = reference if is_exact else (sensor + reference) / 2
    trend = _trend(differences, sizes, runners)
    return Agreement(bias, cohens_d(bias, means), *limits, rmse, *trend)
