"""Short spectra and distributions, which keep the impacts that a mean stride blurs."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from strideflow._core.types import Array

_QUANTILES = np.array([0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98])
_POWER_SEGMENT_S, _POWER_BANDS = 0.5, 13


def quantiles(values: Array) -> Array:
    return np.sort(values)[..., (_QUANTILES * values.shape[-1]).astype(int)]


def short_spectra(signal: Array, segment_s: float, rate_hz: float, hops_per_segment: int) -> Array:
    """(window, channel, segment, frequency)."""
    size = round(segment_s * rate_hz)
    hop = max(1, size // hops_per_segment)
    segments = sliding_window_view(signal, size, axis=-1)[:, :, ::hop]
    taper = np.hanning(size + 1)[:-1].astype("f4")
    return np.fft.rfft((segments - segments.mean(axis=-1, keepdims=True)) * taper) / size


def log_power(signal: Array, rate_hz: float, hops_per_segment: int) -> Array:
    """(window, channel, band), from 0 to 24 Hz."""
    spectra = short_spectra(signal, _POWER_SEGMENT_S, rate_hz, hops_per_segment)
    return np.log(np.mean(np.abs(spectra[..., :_POWER_BANDS]) ** 2, axis=2) + 1e-6)
