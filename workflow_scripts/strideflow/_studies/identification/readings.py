"""Three ways to read who is running from a registered stride. They are our own.

- Shape: the mean stride itself.
- Texture: what the mean leaves out, such as the ringing of impacts and the spread of the signal.
- Timing: which axis of a sensor leads which.

Each is free of the movement's size, which follows speed far more than it follows the runner.
A signal is (window, channel, sample), with its channels in threes: one sensor's x, y and z.
"""

import numpy as np

from strideflow._core.types import Array
from strideflow._models.mean_strides import MeanStrides
from strideflow._signal.texture import log_power, quantiles, short_spectra

#: Multiples of the stride frequency: up to about 11 Hz.
_HARMONICS = 8
#: Neighbouring segments of a spectrum overlap by three quarters.
_HOPS_PER_SEGMENT = 4
#: Segments of this length give bands about 3 Hz wide, of which so many count.
_COHERENCE_SEGMENT_S, _COHERENCE_BANDS = 0.32, 5
#: Axes are compared at so many delays, this far apart. Together they span about a step.
_LAG_S, _LAGS = 0.04, 10
_AXES = 3


def shape(strides: MeanStrides, harmonics: int = _HARMONICS) -> Array:
    """The mean stride's first harmonics, as the weights of their cosines and sines."""
    series = strides.series[..., : harmonics + 1] / strides.sizes
    # Harmonic 0 is the mean, and has no sine.
    return np.concatenate([series.real, series.imag[..., 1:]], axis=-1)


def _coherence(signal: Array, rate_hz: float) -> Array:
    """Band by band, how steadily an axis keeps its phase to another: x to z, y to x and z to y."""
    # 1. Spectra of short segments without their means, as (window, sensor, axis, segment, band).
    spectra = short_spectra(signal, _COHERENCE_SEGMENT_S, rate_hz, _HOPS_PER_SEGMENT)
    spectra = spectra[..., 1 : _COHERENCE_BANDS + 1]
    own = spectra.reshape(len(signal), -1, _AXES, *spectra.shape[2:])
    other = np.roll(own, 1, axis=2)
    # 2. The cross-spectrum and the two powers, averaged over the segments, as in Welch's method.
    cross = np.mean(own * other.conj(), axis=3)
    own_power = np.mean(np.abs(own) ** 2, axis=3)
    other_power = np.roll(own_power, 1, axis=2)
    # 3. Their ratio is complex: its size is the steadiness, and its angle the phase.
    coherence = cross / np.sqrt(own_power * other_power + 1e-12)
    return np.concatenate([coherence.real, coherence.imag], axis=-1).reshape(*signal.shape[:2], -1)


def _texture(signal: Array, rate_hz: float, lag: int) -> Array:
    """Power by band, coherence, and the quantiles of the signal and of its change over one lag."""
    power = log_power(signal, rate_hz, _HOPS_PER_SEGMENT)
    changes = signal[..., lag:] - signal[..., :-lag]
    parts = [power, _coherence(signal, rate_hz), quantiles(signal), quantiles(changes)]
    return np.concatenate(parts, axis=-1)


def _timing(signal: Array, lag: int) -> Array:
    """The covariance of each two axes of a sensor, with the second one delayed by each lag."""
    length = signal.shape[-1]
    sensors = signal.reshape(len(signal), -1, _AXES, length)
    products = []
    for delay in range(0, _LAGS * lag, lag):
        earlier, later = sensors[..., : length - delay], sensors[..., delay:]
        products.append(earlier @ later.swapaxes(-1, -2))
    return np.stack(products, axis=-1) / length


def readings(strides: MeanStrides) -> list[Array]:
    signal = strides.movement
    lag = max(1, round(_LAG_S * strides.rate_hz))
    return [shape(strides), _texture(signal, strides.rate_hz, lag), _timing(signal, lag)]
