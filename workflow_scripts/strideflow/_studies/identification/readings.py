"""Three ways to read who is running from a registered stride. Each is free of the movement's size.

Size follows speed far more than it follows the runner.
"""

import numpy as np

from strideflow._core.types import Array
from strideflow._models.mean_strides import Strides
from strideflow._signal.texture import log_power, quantiles, short_spectra

_HARMONICS, _FORMAT_1_HARMONICS = 8, 10
_HOPS_PER_SEGMENT = 4
_COHERENCE_SEGMENT_S, _COHERENCE_BANDS = 0.32, 5
_LAG_S, _LAGS = 0.04, 10


def _shape(stride: Strides, harmonics: int) -> Array:
    """The amplitude and phase of the mean stride's first harmonics."""
    series = stride.series[..., : harmonics + 1] / stride.sizes
    return np.concatenate([series.real, series.imag[..., 1:]], axis=-1)


def _coherence(signal: Array, rate_hz: float) -> Array:
    """Of each axis with its sensor's previous one, band by band."""
    spectra = short_spectra(signal, _COHERENCE_SEGMENT_S, rate_hz, _HOPS_PER_SEGMENT)
    spectra = spectra[..., 1 : _COHERENCE_BANDS + 1]
    axes = spectra.reshape(len(signal), -1, 3, *spectra.shape[2:])
    power = np.mean(np.abs(axes) ** 2, axis=3)
    shared = np.mean(axes * np.roll(axes, 1, axis=2).conj(), axis=3)
    coherence = shared / np.sqrt(power * np.roll(power, 1, axis=2) + 1e-12)
    return np.concatenate([coherence.real, coherence.imag], axis=-1).reshape(*signal.shape[:2], -1)


def _texture(signal: Array, rate_hz: float, lag: int) -> Array:
    power = log_power(signal, rate_hz, _HOPS_PER_SEGMENT)
    changes = signal[..., lag:] - signal[..., :-lag]
    parts = [power, _coherence(signal, rate_hz), quantiles(signal), quantiles(changes)]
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
