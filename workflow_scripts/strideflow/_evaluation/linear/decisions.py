"""From estimates to what a paper may say: adjusted p-values, equivalence, and the next study's size."""

import math

import numpy as np
from scipy import special
from statsmodels.stats.power import ttest_power

from strideflow._core.types import Array
from strideflow._evaluation.linear import FEWEST_RUNNERS
from strideflow._evaluation.linear.robust import Estimate

POWER = 0.8
#: A pilot's SD is uncertain. The cautious size takes a limit that holds it this often (Browne 1995).
SD_CONFIDENCE = 0.8
MOST_RUNNERS = 10_000


def holm(p: Array, further_tests: int = 0) -> Array:
    """Adjusted p-values (Holm 1979), among themselves and so many further tests. NaN is no test."""
    adjusted, order = np.full(len(p), np.nan), np.argsort(p)[: np.isfinite(p).sum()]
    remaining = len(order) + further_tests - np.arange(len(order))
    adjusted[order] = np.minimum(1, np.maximum.accumulate(remaining * p[order]))
    return adjusted


def equivalence_p(difference: Estimate, smallest: float) -> float:
    """The larger p of two one-sided tests that it lies within ± `smallest` (Schuirmann 1987)."""
    t = (abs(difference.value) - smallest) / difference.error
    return float(special.stdtr(difference.tail_freedom, t))


def runners_needed(
    difference: Estimate,
    runners: int,
    groups: int,
    smallest: float,
    alpha: float,
    is_cautious: bool,
) -> int | None:
    """In all, for a t-test to find `smallest` with `POWER` in the same design. None past `MOST_RUNNERS`.

    The difference rests on so many `runners`, in so many `groups`.
    """
    sd = difference.error * math.sqrt(runners)
    if is_cautious:
        sd *= math.sqrt(difference.freedom / special.chdtri(difference.freedom, SD_CONFIDENCE))
    # The normal distribution asks for a few less than Student's t, so the search starts there.
    by_normal = ((special.ndtri(1 - alpha / 2) + special.ndtri(POWER)) * sd / smallest) ** 2
    first = groups * max(FEWEST_RUNNERS, int(min(by_normal, MOST_RUNNERS) / groups) - 1)
    for total in range(first, MOST_RUNNERS + 1, groups):
        # SciPy's noncentral t gives NaN far in its tail, where the power is all but 1.
        if not ttest_power(smallest / sd, total, alpha, total - groups) < POWER:
            return total
    return None
