"""Three ways to read who is running from a registered stride. They are our own.

- Shape: the mean stride itself.
- Texture: what the mean leaves out, such as the ringing of impacts and the spread of the signal.
- Timing: which axis of a sensor leads which.

Each is free of the movement's size, which follows speed far more than it follows the runner.
"""

import numpy as np

from strideflow._core.types import Array
from strideflow._models.mean_strides import MeanStrides
from strideflow._signal import texture

#: Multiples of the stride frequency: up to about 11 Hz.
_HARMONICS = 8
#: Neighbouring segments of a spectrum overlap by three quarters.
_HOPS_PER_SEGMENT = 4
#: Segments of this length give bands about 3 Hz wide, of which so many count.
_COHERENCE_SEGMENT_S, _COHERENCE_BANDS = 0.32, range(1, 6)
#: Axes are compared at so many delays, this far apart. Together they span about a step.
_LAG_S, _LAGS = 0.04, 10


def shape(strides: MeanStrides, harmonics: int = _HARMONICS) -> Array:
    """The mean stride's first harmonics, as the weights of their cosines and sines."""
    series = strides.series[..., : harmonics + 1] / strides.sizes
    # Harmonic 0 is the mean, and has no sine.
    return np.concatenate([series.real, series.imag[..., 1:]], axis=-1)


def _lag(rate_hz: float) -> int:
    return max(1, round(_LAG_S * rate_hz))


def _covariances(signal: Array, lag: int) -> Array:
    """Of each two axes of a sensor, with the second one delayed by each lag."""
    length = signal.shape[-1]
    sensors = signal.reshape(len(signal), -1, texture.AXES, length)
    pairs = (
        (sensors[..., : length - delay], sensors[..., delay:])
        for delay in range(0, _LAGS * lag, lag)
    )
    return np.stack([np.einsum("wsit,wsjt->wsij", *pair) for pair in pairs], axis=2) / length


def spectra_and_covariances(signal: Array, rate_hz: float) -> Array:
    """The products of axes that the readings need: for power, for coherence and for timing."""
    power = texture.band_products(signal, rate_hz, _HOPS_PER_SEGMENT)
    cross = texture.cross_spectra(
        signal, rate_hz, _COHERENCE_SEGMENT_S, _HOPS_PER_SEGMENT, _COHERENCE_BANDS
    )
    # The real part is symmetric and the imaginary one antisymmetric, so their sum holds both.
    packed = cross.real + cross.imag
    return np.concatenate([power, packed, _covariances(signal, _lag(rate_hz))], axis=2)


def _coherence(packed: Array) -> Array:
    """Band by band, how steadily an axis keeps its phase to another: x to z, y to x and z to y."""
    own, other = np.arange(texture.AXES), np.roll(np.arange(texture.AXES), 1)
    forth, back = (packed[..., *pair].swapaxes(-1, -2) for pair in ((own, other), (other, own)))
    power = texture.own_power(packed)
    scale = 2 * np.sqrt(power * power[:, :, other] + 1e-12)
    # The ratio is complex: its size is the steadiness, and its angle the phase.
    parts = np.concatenate([(forth + back) / scale, (forth - back) / scale], axis=-1)
    return parts.reshape(len(packed), -1, parts.shape[-1])


def _changes(strides: MeanStrides) -> Array:
    """The quantiles of the signal's change over one lag."""
    lag, windows = _lag(strides.rate_hz), strides.windows
    return texture.quantiles(windows[..., lag:] - windows[..., :-lag]) / strides.sizes.astype("f4")


def readings(strides: MeanStrides) -> list[Array]:
    power_bands = texture.power_bands(strides.rate_hz)
    power, packed, covariances = np.split(strides.relative_products, [power_bands, -_LAGS], axis=2)
    parts = [texture.log_power(power), _coherence(packed), strides.spread, _changes(strides)]
    return [shape(strides), np.concatenate(parts, axis=-1), np.moveaxis(covariances, 2, -1)]
