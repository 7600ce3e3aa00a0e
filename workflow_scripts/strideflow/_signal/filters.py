"""Zero-lag Butterworth filters along the last axis."""

from functools import lru_cache

import numpy as np

from strideflow._core.types import Array


def lowpass(values: Array, rate_hz: float, cutoff_hz: float, order: int = 4) -> Array:
    """Forward and backward. A cutoff at or above the Nyquist rate leaves the signal as it is."""
    if cutoff_hz >= rate_hz / 2:
        return values
    return _filtered(values, rate_hz, cutoff_hz, order, "lowpass")


def highpass(values: Array, rate_hz: float, cutoff_hz: float, order: int) -> Array:
    return _filtered(values, rate_hz, cutoff_hz, order, "highpass")


@lru_cache(maxsize=64)
def _sections(rate_hz: float, cutoff_hz: float, order: int, kind: str) -> Array:
    """Designing a filter takes longer than running it over a short recording."""
    from scipy import signal

    return signal.butter(order, cutoff_hz, kind, fs=rate_hz, output="sos")


def _filtered(values: Array, rate_hz: float, cutoff_hz: float, order: int, kind: str) -> Array:
    from scipy import signal

    sections = _sections(rate_hz, cutoff_hz, order, kind)
    padding = min(values.shape[-1] - 1, round(3 * rate_hz / cutoff_hz))
    # SciPy's result runs backward through memory, which slows all that follows.
    return np.ascontiguousarray(
        signal.sosfiltfilt(sections, values, padtype="even", padlen=padding)
    )


def moving_mean(values: Array, count: int) -> Array:
    """Centred, with the edges held. Importing scipy.ndimage takes 0.2 s, longer than most jobs."""
    count = max(1, count)
    before = values[..., :1].repeat(count // 2 + 1, axis=-1)
    after = values[..., -1:].repeat((count - 1) // 2, axis=-1)
    total = np.concatenate([before, values, after], axis=-1, dtype=float).cumsum(axis=-1)
    return (total[..., count:] - total[..., :-count]) / count
