"""Mend negative values that a logger stored as unsigned, at the top of the range.

The rule is our own.
"""

import numpy as np

from strideflow._core.recording import GRAVITY
from strideflow._core.types import Array

#: Each crossing of zero shows as a jump of over this share of the range. So many are needed.
_JUMP_SHARE, _FEWEST_JUMPS = 0.8, 4
#: Mended, an axis must move less than this share of what it did.
_SMOOTHER = 0.5
#: Fewer jumps count if the range is a power of two, in g, to within this share, and its middle is empty.
_RANGE_ERROR, _MIDDLE = 0.01, (0.25, 0.75)
#: Values are held with 24 bits, of which a wider range than this leaves too few.
_EXACT_BELOW = 2**17


def _signed(values: Array, span: float) -> Array:
    return np.where(values > span / 2, values - span, values)


def _dips_below_zero(axis: Array, span: float) -> bool:
    powers = np.log2([span, span / GRAVITY])
    is_a_range = np.abs(powers - powers.round()).min() < np.log2(1 + _RANGE_ERROR)
    return bool(is_a_range and not np.any((axis > _MIDDLE[0] * span) & (axis < _MIDDLE[1] * span)))


def _wraps(axis: Array, span: float) -> bool:
    steps = np.abs(np.diff(axis))
    jumps = np.count_nonzero(steps > _JUMP_SHARE * span)
    if jumps and _dips_below_zero(axis, span):
        return True
    if jumps < _FEWEST_JUMPS:
        return False
    return bool(np.nansum(np.abs(np.diff(_signed(axis, span)))) < _SMOOTHER * np.nansum(steps))


def mend_unsigned(values: Array, label: str) -> str | None:
    """Change (axis, row) in place, and say what was done."""
    unsigned = np.flatnonzero(np.fmin.reduce(values, axis=1) >= 0)
    if not len(unsigned):
        return None
    # The values nearest to zero lie about equally far to either side of it.
    nonzero = values[unsigned][values[unsigned] > 0]
    span = float(nonzero.max() + nonzero.min()) if len(nonzero) else 0
    wrapping = [axis for axis in unsigned if span and _wraps(values[axis], span)]
    if not wrapping:
        return None
    # An axis that is negative throughout never jumps.
    for axis in unsigned if len(unsigned) == len(values) else wrapping:
        values[axis] = _signed(values[axis], span)
    lost = float(np.spacing(np.float32(span)))
    rounding = f" They are exact only to {lost:.2g}: export them with their sign."
    return (
        f"Negative values of {label} were stored as unsigned, and jump to the top of the range. "
        f"{span:.5g} was subtracted from them.{rounding if span > _EXACT_BELOW else ''}"
    )
