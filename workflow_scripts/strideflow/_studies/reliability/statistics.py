"""How well one value of a runner repeats.

1. Part the variance into runners, repeats and error, by a two-way analysis of variance. Each is
   adjusted for the other, so a runner who missed a visit still counts (Henderson 1953, method III).
2. ICC(2,1) is the runners' share of it, with the interval of Shrout and Fleiss (1979).
3. The SEM is the root of the rest, which includes any shift between repeats (de Vet et al. 2006).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special
from statsmodels.regression.linear_model import OLS

from strideflow._core.types import Array, Span
from strideflow._evaluation.intervals import TAIL
from strideflow._evaluation.linear import FEWEST_RUNNERS
from strideflow._evaluation.linear.design import Design, Observation
from strideflow._gait.measures.summary import FEWEST_STRIDES

#: Times the SEM: what the difference of two values stays within, in 95 % of unchanged runners.
MDC_PER_SEM = 1.96 * math.sqrt(2)
#: The share of a value's variance that should be the recording's own, and not its strides' scatter.
STABLE_SHARE = 0.95
#: The variance of a median over that of a mean, for normal values.
_OF_A_MEDIAN = math.pi / 2


class _MeanSquare(NamedTuple):
    value: float
    freedom: float


class Repeatability(NamedTuple):
    icc: float
    icc_bounds: Span
    #: Of runners against error, which tests that the ICC is over 0.
    f: float
    freedoms: tuple[int, int]
    p: float
    sem: float
    sem_bounds: Span
    #: Of a shift that all runners share between repeats.
    shift_p: float


def _mean_squares(design: Design) -> tuple[_MeanSquare, _MeanSquare, _MeanSquare]:
    """Of runners, of repeats, and of error."""
    of_repeats = OLS(design.values, design.matrix).fit()
    # Taking each runner's mean away spares a column for every runner.
    centred = np.column_stack([design.matrix[:, 1:], design.values])
    for rows in design.rows_by_runner:
        centred[rows] -= centred[rows].mean(axis=0)
    of_both = OLS(centred[:, -1], centred[:, :-1], hasconst=False).fit()
    repeats = round(of_both.df_model)
    error = len(centred) - len(design.rows_by_runner) - repeats
    runners = round(of_repeats.df_resid) - error
    return (
        _MeanSquare((of_repeats.ssr - of_both.ssr) / runners, runners),
        _MeanSquare(of_both.ess / repeats, repeats),
        _MeanSquare(of_both.ssr / max(1, error), error),
    )


def _freedom_of_sum(*parts: tuple[float, _MeanSquare]) -> float:
    """Satterthwaite's, of mean squares that each have a weight."""
    total = sum(weight * square.value for weight, square in parts)
    return total**2 / sum((weight * square.value) ** 2 / square.freedom for weight, square in parts)


def repeatability(observations: Sequence[Observation]) -> Repeatability | None:
    """From one value per runner and repeat. None if too few were repeated, or nothing varies."""
    design = Design(["repeat"], observations)
    if sum(len(rows) > 1 for rows in design.rows_by_runner) < FEWEST_RUNNERS:
        return None
    runners, repeats, error = _mean_squares(design)
    if error.freedom < 1 or design.is_rounding(math.sqrt(error.value)):
        return None
    # Without gaps, these are the numbers of repeats and of runners.
    per_runner = (len(observations) - len(design.cells)) / runners.freedom
    per_repeat = (len(observations) - len(design.rows_by_runner)) / repeats.freedom
    within = error.value + (repeats.value - error.value) / per_repeat

    def icc_of(runners_square: float) -> float:
        between = (runners_square - error.value) / per_runner
        return between / (between + within)

    icc = icc_of(runners.value)
    of_repeats = per_runner * max(0, icc) / (per_repeat * (1 - max(0, icc)))
    freedom = _freedom_of_sum((of_repeats, repeats), (1 + of_repeats * (per_repeat - 1), error))
    highest, lowest = special.fdtri(runners.freedom, freedom, [1 - TAIL, TAIL])
    icc_bounds = max(-1, icc_of(runners.value / highest)), icc_of(runners.value / lowest)
    sem_freedom = _freedom_of_sum((1, repeats), (per_repeat - 1, error))
    low, high = np.sqrt(within * sem_freedom / special.chdtri(sem_freedom, [TAIL, 1 - TAIL]))
    f = runners.value / error.value
    return Repeatability(
        icc=icc,
        icc_bounds=icc_bounds,
        f=f,
        freedoms=(int(runners.freedom), int(error.freedom)),
        p=float(special.fdtrc(runners.freedom, error.freedom, f)),
        sem=math.sqrt(within),
        sem_bounds=(float(low), float(high)),
        shift_p=float(special.fdtrc(repeats.freedom, error.freedom, repeats.value / error.value)),
    )


def strides_needed(stride_variances: Array, variance: float) -> int:
    """Of one leg, by the Spearman-Brown formula. Its use on a median, and the share, are our own.

    `stride_variances` are those within recordings, and `variance` is that among runners at one repeat.
    """
    scatter = _OF_A_MEDIAN * float(np.mean(stride_variances))
    return max(FEWEST_STRIDES, math.ceil(STABLE_SHARE / (1 - STABLE_SHARE) * scatter / variance))
