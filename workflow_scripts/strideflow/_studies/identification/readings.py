"""Three ways to read who is running from a registered stride. Each is free of the movement's size.

Size follows speed far more than it follows the runner.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from strideflow._core.types import Array
from strideflow._models.mean_strides import Strides

_HARMONICS, _FORMAT_1_HARMONICS = 8, 10
_POWER_SEGMENT_S, _POWER_BANDS = 0.5, 13
_COHERENCE_SEGMENT_S, _COHERENCE_BANDS = 0.32, 5
_QUANTILES = (0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98)
_LAG_S, _LAGS = 0.04, 10


def _shape(stride: Strides, harmonics: int) -> Array:
    """The amplitude and phase of the mean stride's first harmonics."""
    series = stride.series[..., : harmonics + 1] / stride.sizes
    return np.concatenate([series.real, series.imag[..., 1:]], axis=-1)


def _short_spectra(signal: Array, segment_s: float, rate_hz: float) -> Array:
    """(window, channel, segment, frequency)."""
    size = round(segment_s * rate_hz)
    segments = sliding_window_view(signal, size, axis=-1)[:, :, :: max(1, size // 4)]
    taper = np.hanning(size + 1)[:-1].astype("f4")
    return np.fft.rfft((segments - segments.mean(axis=-1, keepdims=True)) * taper) / size


def _coherence(signal: Array, rate_hz: float) -> Array:
    """Of each axis with its sensor's previous one, band by band."""
    spectra = _short_spectra(signal, _COHERENCE_SEGMENT_S, rate_hz)[..., 1 : _COHERENCE_BANDS + 1]
    axes = spectra.reshape(len(signal), -1, 3, *spectra.shape[2:])
    power = np.mean(np.abs(axes) ** 2, axis=3)
    shared = np.mean(axes * np.roll(axes, 1, axis=2).conj(), axis=3)
    coherence = shared / np.sqrt(power * np.roll(power, 1, axis=2) + 1e-12)
    return np.concatenate([coherence.real, coherence.imag], axis=-1).reshape(*signal.shape[:2], -1)


def _quantiles(values: Array) -> Array:
    return np.sort(values)[..., (np.array(_QUANTILES) * values.shape[-1]).astype(int)]


def _texture(signal: Array, rate_hz: float, lag: int) -> Array:
    """Spectra and distributions, which keep the impacts that a mean stride blurs."""
    spectra = _short_spectra(signal, _POWER_SEGMENT_S, rate_hz)[..., :_POWER_BANDS]
    power = np.log(np.mean(np.abs(spectra) ** 2, axis=2) + 1e-6)
    changes = signal[..., lag:] - signal[..., :-lag]
    parts = [power, _coherence(signal, rate_hz), _quantiles(signal), _quantiles(changes)]
    return np.concatenate(parts, axis=-1)


def _timing(signal: Array, lag: int) -> Array:
    """How each of a sensor's axes follows each other one, within about a step."""
    length = signal.shape[-1]
    axes = signal.reshape(len(signal), -1, 3, length)
    products = [
        axes[..., : length - delay] @ axes[..., delay:].swapaxes(-1, -2)
        for delay in range(0, _LAGS * lag, lag)
    ]
    return np.stack(products, axis=-1) / length


def readings(stride: Strides) -> list[Array]:
    signal, lag = stride.movement, max(1, round(_LAG_S * stride.rate_hz))
    return [_shape(stride, _HARMONICS), _texture(signal, stride.rate_hz, lag), _timing(signal, lag)]


def format_1_readings(stride: Strides) -> list[Array]:
    return [_shape(stride, _FORMAT_1_HARMONICS)]
