"""Short spectra and distributions, which keep the impacts that a mean stride blurs.

A signal is (window, channel, sample), with its channels in threes: one sensor's x, y and z.
Products of its axes are (window, sensor, kind, axis, axis). Those of a turned sensor follow from
them, so a window is transformed only once.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from strideflow._core.types import Array

_QUANTILES = np.array([0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98])
_POWER_SEGMENT_S, _POWER_BANDS = 0.5, 13
AXES = 3


def quantiles(values: Array) -> Array:
    return np.sort(values)[..., (_QUANTILES * values.shape[-1]).astype(int)]


@lru_cache(maxsize=4)
def _band_filters(size: int, bands: range) -> Array:
    """(band and part, sample): each band's real and imaginary part, of a centred, tapered segment."""
    taper = np.hanning(size + 1)[:-1]
    spectra = np.fft.rfft((np.eye(size) - 1 / size) * taper)[:, bands.start : bands.stop] / size
    return np.stack([spectra.real.T, spectra.imag.T], axis=1).reshape(-1, size).astype("f4")


def _spectra(
    signal: Array, rate_hz: float, segment_s: float, hops_per_segment: int, bands: range
) -> tuple[Array, Array]:
    """Real and imaginary parts, as (band, window, sensor, axis, segment).

    For so few bands, a matrix product beats a transform.
    """
    size = round(segment_s * rate_hz)
    segments = sliding_window_view(signal, size, axis=-1)[:, :, :: max(1, size // hops_per_segment)]
    windows, channels, count, _ = segments.shape
    parts = _band_filters(size, bands) @ segments.reshape(-1, size).T
    parts = parts.reshape(-1, 2, windows, channels // AXES, AXES, count)
    return parts[:, 0], parts[:, 1]


def _mean_products(first: Array, second: Array) -> Array:
    """Averaged over the segments, as in Welch's method."""
    return np.einsum("bwsik,bwsjk->wsbij", first, second) / first.shape[-1]


def _in_phase(real: Array, imaginary: Array) -> Array:
    return _mean_products(real, real) + _mean_products(imaginary, imaginary)


def cross_spectra(
    signal: Array, rate_hz: float, segment_s: float, hops_per_segment: int, bands: range
) -> Array:
    """Complex products, one for each band."""
    real, imaginary = _spectra(signal, rate_hz, segment_s, hops_per_segment, bands)
    mixed = _mean_products(imaginary, real)
    return _in_phase(real, imaginary) + 1j * (mixed - mixed.swapaxes(-1, -2))


def power_bands(rate_hz: float) -> int:
    """From 0 to 24 Hz, or as far as the rate allows."""
    return min(_POWER_BANDS, round(_POWER_SEGMENT_S * rate_hz) // 2 + 1)


def band_products(signal: Array, rate_hz: float, hops_per_segment: int) -> Array:
    """What `log_power` needs."""
    bands = range(power_bands(rate_hz))
    return _in_phase(*_spectra(signal, rate_hz, _POWER_SEGMENT_S, hops_per_segment, bands))


def own_power(products: Array) -> Array:
    """Each axis with itself, as (window, sensor, axis, kind). Turning can round one below zero."""
    return np.maximum(np.einsum("wskii->wsik", products), 0)


def log_power(products: Array) -> Array:
    """(window, channel, band), from `band_products`."""
    power = own_power(products)
    return np.log(power.reshape(len(power), -1, power.shape[-1]) + 1e-6)
