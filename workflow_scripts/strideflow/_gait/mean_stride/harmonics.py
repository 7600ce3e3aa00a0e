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
#: Candidates are judged so many at a time, and only where some window could have one of them.
_BLOCK = 40


def _tapered(windows: Array) -> Array:
    taper = np.hanning(windows.shape[-1] + 2)[1:-1].astype(np.float32)
    taper /= taper.sum()
    return (windows - (windows @ taper)[..., None]) * taper


@lru_cache(maxsize=32)
def _cosines(length: int, rate_hz: float, range_hz: Span, first: int) -> Array:
    """(lag, harmonic and candidate) for a block of candidates, where the rate holds them."""
    candidates = np.arange(*range_hz, _STEP_HZ)[first : first + _BLOCK]
    hertz = np.outer(np.arange(1, _JUDGED_HARMONICS + 1), candidates).ravel()
    lags = np.arange(length)[:, None]
    weights = np.where(lags > 0, 2, 1) * (hertz < rate_hz / 2)
    return (weights * np.cos(2 * np.pi * lags * hertz / rate_hz)).astype(np.float32)


def best_frequency(
    windows: Array, rate_hz: float, range_hz: Span, repeats_after_s: Array | None = None
) -> Array:
    """Per window, the one whose first harmonics hold most of each channel's power."""
    length, hertz = windows.shape[-1], np.arange(*range_hz, _STEP_HZ)
    is_near = np.ones((len(windows), len(hertz)), bool)
    if repeats_after_s is not None:
        is_near = np.abs(repeats_after_s[:, None] * hertz - 1) <= _LEEWAY
    spectrum = fft.rfft(_tapered(windows), 2 * length)
    power = spectrum.real**2 + spectrum.imag**2
    shared = (power / (power.sum(axis=-1, keepdims=True) + 1e-20)).sum(axis=1)
    # The autocorrelation gives the power at any frequency, without a long padded transform.
    correlations, heights = fft.irfft(shared)[:, :length], np.zeros(is_near.shape, shared.dtype)
    for first in range(0, len(hertz), _BLOCK):
        block = slice(first, first + _BLOCK)
        if is_near[:, block].any():
            at_harmonics = correlations @ _cosines(length, rate_hz, range_hz, first)
            amplitudes = np.sqrt(np.abs(at_harmonics)).reshape(len(windows), _JUDGED_HARMONICS, -1)
            heights[:, block] = amplitudes.sum(axis=1)
    return hertz[np.where(is_near, heights, -1).argmax(axis=1)]


def stride_frequency(windows: Array, rate_hz: float, repeats_after_s: Array) -> Array:
    """Per window. Harmonics alone would not tell a frequency from its half or its double."""
    return best_frequency(windows, rate_hz, _RANGE_HZ, repeats_after_s)


def harmonics(windows: Array, rate_hz: float, frequency: Array) -> Array:
    """Complex amplitudes as (window, channel, harmonic from 0)."""
    time = (np.arange(windows.shape[-1]) - windows.shape[-1] / 2) / rate_hz
    distinct, place = np.unique(frequency, return_inverse=True)
    hertz = distinct[:, None] * np.arange(HARMONICS + 1)
    angle = (2 * np.pi * time[:, None] * hertz[:, None, :]).astype(np.float32)
    tapered = _tapered(windows)
    series = 2 * (tapered @ np.cos(angle)[place] - 1j * (tapered @ np.sin(angle)[place]))
    series *= (hertz < rate_hz / 2)[place, None, :]
    weights = np.hanning(len(time) + 2)[1:-1]
    series[..., 0] = windows @ (weights / weights.sum())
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
