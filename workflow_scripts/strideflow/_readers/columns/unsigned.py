"""Mend negative values that a logger stored as unsigned, at the top of the range.

The rule is our own.
"""

import numpy as np

from strideflow._core.types import Array

#: Each crossing of zero shows as a jump of over this share of the range. So many are needed.
_JUMP_SHARE, _FEWEST_JUMPS = 0.8, 4
#: Mended, an axis must move less than this share of what it did.
_SMOOTHER = 0.5


def _signed(values: Array, span: float) -> Array:
    return np.where(values > span / 2, values - span, values)


def _wraps(axis: Array, span: float) -> bool:
    steps = np.abs(np.diff(axis))
    if np.count_nonzero(steps > _JUMP_SHARE * span) < _FEWEST_JUMPS:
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
    return (
        f"Negative values of {label} were stored as unsigned, and jump to the top of the range. "
        f"{span:.5g} was subtracted from them."
    )
