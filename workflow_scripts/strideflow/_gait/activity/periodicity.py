"""After how long a window's movement repeats, and how closely, for a sensor at any site.

A stride is easily confused with a step, as the trunk moves up and down with each. Only its sway to
the side tells left from right, and that is small. So each sensor's directions are first scaled to
count alike. The method is our own: smooth, scale, and take the first high peak of the autocorrelation.
"""

from typing import NamedTuple

import numpy as np

# On float32, it is over twice as fast as NumPy's.
from scipy import fft

from strideflow._core.types import Array

#: White noise and random walks reach this likeness in about one window of a hundred.
_PERIODIC_FROM = 0.35
_NOTABLE_SHARE = 0.1
#: A little past 80 to 300 steps a minute.
_STRIDE_S = (0.38, 1.56)
#: A longer lag compares too little of the window with itself.
_LONGEST_LAG_SHARE = 0.6
_RATE_HZ = 50
#: Impacts differ from stride to stride, and would hide the likeness of the rest.
_SMOOTHING_HZ = 8
#: A direction with less than this share of the mean variance is mostly noise.
_WEAKEST_DIRECTION = 0.01
#: Two strides match about as well as one, so the shortest lag this close to the best counts.
_NEARLY_BEST = 0.65
#: A lag under this is more often a step than a sprinter's stride, and must come closer.
_SPRINT_S, _NEARLY_BEST_IN_SPRINT = 0.53, 0.85


class Repetition(NamedTuple):
    """One entry per window."""

    stride_s: Array
    #: The window's correlation with itself, one stride later. It is 0 where nothing repeats.
    likeness: Array


def _smoothed(windows: Array, rate_hz: float) -> Array:
    """Low-passed, and resampled to `_RATE_HZ`."""
    length = windows.shape[-1]
    spectra = fft.rfft(windows - windows.mean(axis=-1, keepdims=True), 2 * length)
    new_length = round(length * _RATE_HZ / rate_hz)
    hertz = np.fft.rfftfreq(2 * length, 1 / rate_hz)[: new_length + 1]
    gain = (1 / (1 + (hertz / _SMOOTHING_HZ) ** 2)).astype(spectra.real.dtype)
    return fft.irfft(spectra[..., : new_length + 1] * gain, 2 * new_length)[..., :new_length]


def _whitened(windows: Array) -> Array:
    sensors = windows.reshape(len(windows), -1, 3, windows.shape[-1])
    covariance = np.einsum("wsit,wsjt->wsij", sensors, sensors).astype(float)
    floor = _WEAKEST_DIRECTION * np.trace(covariance, axis1=-1, axis2=-2) / 3 + 1e-12
    factor = np.linalg.cholesky(covariance + floor[..., None, None] * np.eye(3))
    return (np.linalg.inv(factor).astype(windows.dtype) @ sensors).reshape(windows.shape)


def _correlations(windows: Array) -> Array:
    """(window, lag): between the window's start and its end, over all channels."""
    length = windows.shape[-1]
    spectra = fft.rfft(windows, 2 * length)
    power = (spectra.real**2 + spectra.imag**2).sum(axis=1)
    products = fft.irfft(power.astype(float))[:, :length]
    energy = np.square(windows).sum(axis=1).astype(float)
    of_start = np.cumsum(energy, axis=1)[:, ::-1]
    of_end = np.cumsum(energy[:, ::-1], axis=1)[:, ::-1]
    return products / (np.sqrt(of_start * of_end) + 1e-12)


def repetition(windows: Array, rate_hz: float) -> Repetition:
    """For (window, channel, sample), whose channels come in threes."""
    correlations = _correlations(_whitened(_smoothed(windows, rate_hz)))
    longest = min(_STRIDE_S[1] * _RATE_HZ, _LONGEST_LAG_SHARE * correlations.shape[1])
    lags = np.arange(int(_STRIDE_S[0] * _RATE_HZ), int(longest) + 1)
    before, at, after = (correlations[:, lags + step] for step in (-1, 0, 1))
    is_peak = (at > before) & (at >= after) & (at > 0)
    # The top of the parabola through each peak and its neighbours.
    offsets = is_peak * (before - after) / (2 * np.minimum(before - 2 * at + after, -1e-9))
    heights = is_peak * (at - (before - after) * offsets / 4)
    needed = np.where(lags / _RATE_HZ < _SPRINT_S, _NEARLY_BEST_IN_SPRINT, _NEARLY_BEST)
    first = (heights >= needed * heights.max(axis=1, keepdims=True)).argmax(axis=1)
    chosen = np.arange(len(windows)), first
    return Repetition((lags[first] + offsets[chosen]) / _RATE_HZ, heights[chosen])


def aperiodic_warning(likeness: Array, whose: str) -> str | None:
    """`whose` names the windows that have this `likeness`."""
    share = np.mean(likeness < _PERIODIC_FROM)
    if share < _NOTABLE_SHARE:
        return None
    return (
        f"{100 * share:.0f}\u00a0% of {whose} do not repeat at any cadence from 80 to 300 steps a "
        "minute, so the recommended model finds no stride in them. Look for stops, turns, a loose "
        "sensor or a wrong sampling rate."
    )
