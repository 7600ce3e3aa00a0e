"""Where a sensor's accelerometer clips, take the samples of its high-g accelerometer."""

import numpy as np

from strideflow._core.body import Quantity
from strideflow._core.types import Array
from strideflow._signal.faults import clipped

#: The share of the variance on which the two must agree, where neither clips.
_LEAST_AGREEMENT = 0.8
_FEWEST_SAMPLES = 50
#: Of the clipped samples.
_LEAST_COVER = 0.99
#: A slower high-g channel is interpolated over at most this many rows.
_MOST_ROWS_APART = 2


def _filled(high_g: Array) -> Array:
    rows, known = np.arange(high_g.shape[1]), np.flatnonzero(np.isfinite(high_g).all(axis=0))
    if len(known) in (0, len(rows)):
        return high_g
    following = np.clip(np.searchsorted(known, rows), 1, max(1, len(known) - 1))
    apart = np.diff(known, append=known[-1])[following - 1]
    filled = np.array([np.interp(rows, known, axis[known], np.nan, np.nan) for axis in high_g])
    return np.where(apart <= _MOST_ROWS_APART, filled, high_g)


def mend_clipping(acc: Array, high_g: Array, label: str) -> str | None:
    """Change `acc` in place, and say what was done.

    The two chips may differ in unit, axes and zero, so the samples where neither clips map one
    onto the other.
    """
    is_present = np.isfinite(acc.sum(axis=0))
    is_clipped = np.zeros(len(is_present), bool)
    is_clipped[is_present] = clipped(acc[:, is_present], Quantity.ACC)
    if not is_clipped.any():
        return None
    design = np.vstack([_filled(high_g), np.ones(len(is_present))])
    is_known = np.isfinite(design).all(axis=0)
    in_range = is_known & is_present & ~is_clipped
    unused = f"The high-g channel of {label} does not follow the other, and was not used."
    if in_range.sum() < _FEWEST_SAMPLES:
        return unused
    # Regressing the noisier channel on the quieter one leaves the gain unbiased.
    quiet = np.vstack([acc[:, in_range], np.ones(in_range.sum())]).T
    noisy = design[:3, in_range].T
    fitted = np.linalg.lstsq(quiet, noisy)[0]
    unexplained = (noisy - quiet @ fitted).var(axis=0).sum()
    if unexplained >= (1 - _LEAST_AGREEMENT) * noisy.var(axis=0).sum():
        return unused
    mended = is_clipped & is_known
    # Mending only some would hide the rest, which then no longer lie at the end of the range.
    if mended.sum() < _LEAST_COVER * is_clipped.sum():
        return f"The high-g channel of {label} is too slow or has gaps, and was not used."
    estimate = np.linalg.pinv(fitted[:3].T) @ (design[:3, mended] - fitted[3][:, None])
    acc[:, mended] = estimate
    return f"{mended.sum()} clipped samples of {label} were taken from its high-g channel."
