"""Short spectra and distributions, which keep the impacts that a mean stride blurs."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from strideflow._core.types import Array

_QUANTILES = np.array([0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98])
_POWER_SEGMENT_S, _POWER_BANDS = 0.5, 13


def quantiles(values: Array) -> Array:
    return np.sort(values)[..., (_QUANTILES * values.shape[-1]).astype(int)]


def _segments(signal: Array, segment_s: float, rate_hz: float, hops_per_segment: int) -> Array:
    size = round(segment_s * rate_hz)
    hop = max(1, size // hops_per_segment)
    return sliding_window_view(signal, size, axis=-1)[:, :, ::hop]


def short_spectra(signal: Array, segment_s: float, rate_hz: float, hops_per_segment: int) -> Array:
    """(window, channel, segment, frequency)."""
    segments = _segments(signal, segment_s, rate_hz, hops_per_segment)
    size = segments.shape[-1]
    taper = np.hanning(size + 1)[:-1].astype("f4")
    return np.fft.rfft((segments - segments.mean(axis=-1, keepdims=True)) * taper) / size


@lru_cache(maxsize=4)
def _band_filters(size: int) -> Array:
    """(sample, part): the real and then the imaginary parts that `short_spectra` gives, per band."""
    bands = short_spectra(np.eye(size)[:, None], 1, size, 1)[:, 0, 0, :_POWER_BANDS]
    return np.hstack([bands.real, bands.imag]).astype("f4")


def log_power(signal: Array, rate_hz: float, hops_per_segment: int) -> Array:
    """(window, channel, band), from 0 to 24 Hz. For so few, a matrix product beats a transform."""
    segments = _segments(signal, _POWER_SEGMENT_S, rate_hz, hops_per_segment)
    size = segments.shape[-1]
    parts = (segments.reshape(-1, size) @ _band_filters(size)).reshape(*segments.shape[:-1], 2, -1)
    power = np.einsum("wcspb,wcspb->wcb", parts, parts) / segments.shape[2]
    return np.log(power + 1e-6)
