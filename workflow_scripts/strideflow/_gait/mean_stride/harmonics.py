"""Describe a window of running by its mean stride, without detecting any event.

Running repeats, so a window is close to a Fourier series at the stride frequency. That
holds at any site, so this serves a wrist or a pocket as well as a foot. The method is our own.
"""

from functools import lru_cache

import numpy as np
from scipy import fft

from strideflow._core.types import Array, Span

_STEP_HZ = 0.004
_RANGE_HZ = (0.6, 2.8)
#: The harmonics settle the frequency within this share of the one at which the window repeats.
_LEEWAY = 0.06
#: So many harmonics judge a frequency, and so many describe the stride.
_JUDGED_HARMONICS, HARMONICS = 6, 16


def _tapered(windows: Array) -> Array:
    taper = np.hanning(windows.shape[-1] + 2)[1:-1].astype(np.float32)
    taper /= taper.sum()
    return (windows - (windows @ taper)[..., None]) * taper


@lru_cache(maxsize=4)
def _cosines(length: int, rate_hz: float, range_hz: Span) -> Array:
    """(lag, frequency) for the first harmonics of each candidate, where the rate holds them."""
    hertz = np.outer(np.arange(1, _JUDGED_HARMONICS + 1), np.arange(*range_hz, _STEP_HZ)).ravel()
    lags = np.arange(length)[:, None]
    weights = np.where(lags > 0, 2, 1) * (hertz < rate_hz / 2)
    return (weights * np.cos(2 * np.pi * lags * hertz / rate_hz)).astype(np.float32)


def harmonic_heights(windows: Array, rate_hz: float, range_hz: Span) -> tuple[Array, Array]:
    """Frequencies, and per window how much of each channel's power their first harmonics hold."""
    length, hertz = windows.shape[-1], np.arange(*range_hz, _STEP_HZ)
    spectrum = fft.rfft(_tapered(windows), 2 * length)
    power = spectrum.real**2 + spectrum.imag**2
    shared = (power / (power.sum(axis=-1, keepdims=True) + 1e-20)).sum(axis=1)
    # The autocorrelation gives the power at any frequency, without a long padded transform.
    at_harmonics = fft.irfft(shared)[:, :length] @ _cosines(length, rate_hz, range_hz)
    heights = np.sqrt(np.abs(at_harmonics)).reshape(len(windows), -1, len(hertz))
    return hertz, heights.sum(axis=1)


def stride_frequency(windows: Array, rate_hz: float, repeats_after_s: Array) -> Array:
    """Per window. Harmonics alone would not tell a frequency from its half or its double."""
    hertz, heights = harmonic_heights(windows, rate_hz, _RANGE_HZ)
    is_near = np.abs(repeats_after_s[:, None] * hertz - 1) <= _LEEWAY
    return hertz[np.where(is_near, heights, -1).argmax(axis=1)]


def harmonics(windows: Array, rate_hz: float, frequency: Array) -> Array:
    """Complex amplitudes as (window, channel, harmonic from 0)."""
    time = (np.arange(windows.shape[-1]) - windows.shape[-1] / 2) / rate_hz
    hertz = frequency[:, None] * np.arange(HARMONICS + 1)
    angle = (2 * np.pi * time[:, None] * hertz[:, None, :]).astype(np.float32)
    tapered = _tapered(windows)
    series = 2 * (tapered @ np.cos(angle) - 1j * (tapered @ np.sin(angle)))
    series *= (hertz < rate_hz / 2)[:, None, :]
    series[..., 0] = np.average(windows, axis=-1, weights=np.hanning(len(time) + 2)[1:-1])
    return series


@lru_cache(maxsize=16)
def _waves(harmonics: int, points: int) -> Array:
    """(part, point): for each harmonic's real part, and then for its imaginary part."""
    angles = 2 * np.pi * np.outer(np.arange(harmonics), np.arange(points) / points)
    return np.stack([np.cos(angles), -np.sin(angles)], axis=1).reshape(-1, points)


def waveforms(series: Array, points: int) -> Array:
    """The mean stride at evenly spaced phases."""
    parts = np.ascontiguousarray(series, complex).reshape(-1, series.shape[-1]).view(float)
    return (parts @ _waves(series.shape[-1], points)).reshape(*series.shape[:-1], points)
