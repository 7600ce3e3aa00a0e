"""Describe a window of running by its mean stride, without detecting any event.

Running repeats, so a window is close to a Fourier series at the stride frequency. That
holds at any site, so this serves a wrist or a pocket as well as a foot.
"""

from functools import lru_cache

import numpy as np

from strideflow._core.types import Array

#: Stride frequencies of 130 to 222 steps a minute. The range is too narrow to hold both a
#: frequency and its double.
_CANDIDATES_HZ = np.arange(1.08, 1.85, 0.004)
HARMONICS = 16


def _tapered(windows: Array) -> Array:
    taper = np.hanning(windows.shape[-1] + 2)[1:-1].astype(np.float32)
    taper /= taper.sum()
    return (windows - (windows @ taper)[..., None]) * taper


@lru_cache(maxsize=4)
def _cosines(length: int, rate_hz: float) -> Array:
    """(lag, frequency) for the first six harmonics of each candidate, where the rate holds them."""
    hertz, lags = np.outer(np.arange(1, 7), _CANDIDATES_HZ).ravel(), np.arange(length)[:, None]
    weights = np.where(lags > 0, 2, 1) * (hertz < rate_hz / 2)
    return (weights * np.cos(2 * np.pi * lags * hertz / rate_hz)).astype(np.float32)


def stride_frequency(windows: Array, rate_hz: float) -> Array:
    """Per window, the frequency whose first harmonics hold the most of each channel's power."""
    length = windows.shape[-1]
    spectrum = np.fft.rfft(_tapered(windows), 2 * length)
    power = spectrum.real**2 + spectrum.imag**2
    shared = (power / (power.sum(axis=-1, keepdims=True) + 1e-20)).sum(axis=1)
    # The autocorrelation gives the power at any frequency, without a long padded transform.
    at_harmonics = np.fft.irfft(shared)[:, :length] @ _cosines(length, rate_hz)
    heights = np.sqrt(np.abs(at_harmonics)).reshape(len(windows), -1, len(_CANDIDATES_HZ))
    return _CANDIDATES_HZ[heights.sum(axis=1).argmax(axis=1)]


def harmonics(windows: Array, rate_hz: float) -> tuple[Array, Array]:
    """Stride frequencies, and complex amplitudes as (window, channel, harmonic from 0)."""
    frequency = stride_frequency(windows, rate_hz)
    time = (np.arange(windows.shape[-1]) - windows.shape[-1] / 2) / rate_hz
    hertz = frequency[:, None] * np.arange(HARMONICS + 1)
    angle = (2 * np.pi * time[:, None] * hertz[:, None, :]).astype(np.float32)
    tapered = _tapered(windows)
    series = 2 * (tapered @ np.cos(angle) - 1j * (tapered @ np.sin(angle)))
    series *= (hertz < rate_hz / 2)[:, None, :]
    series[..., 0] = np.average(windows, axis=-1, weights=np.hanning(len(time) + 2)[1:-1])
    return frequency, series


def waveforms(series: Array, points: int) -> Array:
    """The mean stride at evenly spaced phases."""
    phases = np.outer(np.arange(series.shape[-1]), np.arange(points) / points)
    flat = series.reshape(-1, series.shape[-1])
    values = flat.real.copy() @ np.cos(2 * np.pi * phases) - flat.imag.copy() @ np.sin(
        2 * np.pi * phases
    )
    return values.reshape(*series.shape[:-1], points)
