"""Left against right, with an interval that also holds the method's own error."""

import numpy as np
from scipy import special

from strideflow._core.body import Segment
from strideflow._core.types import Array
from strideflow._gait.measures.measure import Measure, Need

#: The standard error of a median over that of a mean, for normal values.
_MEDIAN_ERROR = 1.2533
_UPPER_QUANTILE = 0.975
#: Of the error in left minus right contact time, over a foot's. By the plate of rbds, as theirs is.
_STANCE_ERROR_RATIO = {Segment.SHANK: 1.9, Segment.TRUNK: 1.7, Segment.PLATE: 0.2}


def asymmetry(left: Array, right: Array, side_error: float) -> tuple[float, float]:
    """Left's median minus right's, and half the width of its 95 % interval.

    The interval is our own: Welch's, with each side's variance of the mean scaled to that of a
    median. `side_error` is the SD of an error that all of the strides share.
    """
    counts = np.array([len(left), len(right)])
    variances = _MEDIAN_ERROR**2 * np.array([left.var(ddof=1), right.var(ddof=1)]) / counts
    variance = variances.sum() + side_error**2
    # Welch and Satterthwaite's degrees of freedom.
    freedom = variance**2 / max((variances**2 / (counts - 1)).sum(), 1e-300)
    half_width = special.stdtrit(max(freedom, 1), _UPPER_QUANTILE) * np.sqrt(variance)
    return float(np.median(left) - np.median(right)), float(half_width)


def left_against_right(
    measure: Measure, left: Array, right: Array, segment: Segment, stride_s: float
) -> list[float]:
    """The estimate and its interval, as `measure.asymmetry` has them."""
    side_error = measure.side_error(stride_s)
    if Need.STANCE in measure.needs:
        side_error *= _STANCE_ERROR_RATIO.get(segment, 1)
    difference, half_width = asymmetry(left, right, side_error)
    total = float(np.median(left) + np.median(right))
    factor = 200 / total if measure.asymmetry == "percent" else 1
    return [round(factor * (difference + sign * half_width), 2) for sign in (0, -1, 1)]
