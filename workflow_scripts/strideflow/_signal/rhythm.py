"""How often a sensor's movement repeats: the first high peak of its autocorrelation.

The thresholds are our own. It needs only NumPy, so that reading stays light.
"""

import math
from typing import NamedTuple

import numpy as np

from strideflow._core.types import Array
from strideflow._signal.filters import moving_mean
from strideflow._signal.resample import nearest

#: Some way past 300 steps a minute.
SHORTEST_STRIDE_S = 0.36
_LONGEST_STRIDE_S = 1.5
_RATE_HZ = 50
_WINDOW_S, _HOP_S = 3.5, 0.5
#: Impacts differ from stride to stride, and would hide the likeness of the rest.
_SMOOTHING_S = 0.06
#: Two strides match about as well as one, so the shortest lag this close to the best counts.
_NEARLY_BEST = 0.85
#: At a low rate one stride may end between two samples, and then matches much worse than two.
_SLOW_BELOW_HZ, _NEARLY_BEST_IF_SLOW = 24, 0.55
#: A longer lag compares too little of the window with itself.
_LONGEST_LAG_SHARE = 0.6
_FFT_MULTIPLE = 32


class Rhythm(NamedTuple):
    #: From the first sample to the middle of each window.
    time_s: Array
    period_s: Array
    #: The window's correlation with itself, one period later. It is 0 where nothing repeats.
    likeness: Array
    #: The typical frequency of what repeats, times the period. A sine has 1, and impacts raise it.
    overtone: Array

    def at(self, time_s: Array) -> Array:
        return self.period_s[nearest(time_s, self.time_s)]


def coarse(values: Array, rate_hz: float, least_hz: float = _RATE_HZ) -> tuple[Array, float]:
    """Means of blocks of samples, at a rate of up to twice `least_hz`, and that rate."""
    block = max(1, int(rate_hz // least_hz))
    whole = values[:, : values.shape[1] // block * block]
    sums = np.einsum("asb->as", whole.reshape(len(values), -1, block))
    return sums / block, rate_hz / block


def _likeness(windows: Array, lags: int) -> Array:
    """(window, lag): the autocorrelation, summed over the axes so that mounting does not matter."""
    length = windows.shape[-1]
    # Padded just enough for these lags, and to a size that transforms fast.
    points = _FFT_MULTIPLE * math.ceil((length + lags) / _FFT_MULTIPLE)
    spectra = np.fft.rfft(windows - windows.mean(axis=-1, keepdims=True), points)
    power = (spectra.real**2 + spectra.imag**2).sum(axis=0)
    return np.fft.irfft(power)[:, :lags] / (length - np.arange(lags))


def rhythm(values: Array, rate_hz: float) -> Rhythm:
    """The period of (axis, sample), window by window. It is the longest where nothing repeats."""
    values, rate_hz = coarse(values, rate_hz)
    values = moving_mean(values, round(_SMOOTHING_S * rate_hz))
    length = min(values.shape[1], round(_WINDOW_S * rate_hz))
    hop = max(1, round(_HOP_S * rate_hz))
    windows = np.lib.stride_tricks.sliding_window_view(values, length, axis=1)[:, ::hop]
    time_s = (hop * np.arange(windows.shape[1]) + length / 2) / rate_hz
    longest = min(round(_LONGEST_STRIDE_S * rate_hz), round(_LONGEST_LAG_SHARE * length))
    lags = np.arange(max(1, int(SHORTEST_STRIDE_S * rate_hz)), longest)
    if not len(lags):
        nothing = np.zeros(len(time_s))
        return Rhythm(time_s, nothing + _LONGEST_STRIDE_S, nothing, nothing)
    likeness = _likeness(windows, longest + 1)
    before, at, after = (likeness[:, lags + step] for step in (-1, 0, 1))
    peaks = np.where((at > before) & (at >= after), at, 0)
    nearly_best = _NEARLY_BEST_IF_SLOW if rate_hz < _SLOW_BELOW_HZ else _NEARLY_BEST
    repeats = (peaks > 0) & (peaks >= nearly_best * peaks.max(axis=1, keepdims=True))
    first = np.arange(len(time_s)), repeats.argmax(axis=1)
    lag, height = lags[first[1]], peaks[first]
    period_s = np.where(repeats.any(axis=1), lag / rate_hz, _LONGEST_STRIDE_S)
    # The sharper the peak, the higher the frequency. Noise does not repeat, and has no part in it.
    cosine = (before[first] + after[first]) / (2 * height + 1e-12)
    overtone = np.arccos(cosine.clip(-1, 1)) / (2 * np.pi) * lag
    return Rhythm(time_s, period_s, height / (likeness[:, 0] + 1e-12), overtone)
