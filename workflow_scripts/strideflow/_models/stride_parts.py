"""What the `recommended` models read of a sample, once a part of it is another sample's.

The exchange follows registration. Raw windows start at any moment of the stride, so an exchange
there would put the sensors out of step, and every part would seem to matter.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from strideflow._core.parts import PHASES, Part, channel_parts, phase_site, swapped
from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._gait.mean_stride.harmonics import waveforms
from strideflow._models import mean_strides
from strideflow._models.mean_strides import MeanStrides, Reader

_POINTS_PER_PHASE = 16
_POINTS = _POINTS_PER_PHASE * len(PHASES)
_AXES = 3


def _phase_of_each_point(samples: Samples, template: Array) -> Array:
    site = phase_site(samples.sites)
    first = next(at for at, channel in enumerate(samples.channels) if channel.site == site)
    acceleration = waveforms(template[first : first + _AXES], _POINTS)
    peak = np.linalg.norm(acceleration, axis=0).argmax()
    return np.roll(np.arange(_POINTS) // _POINTS_PER_PHASE, peak)


def _waves_over_time(strides: MeanStrides) -> Array:
    """(window, part, sample): what each harmonic's real and imaginary part adds to its window."""
    orders, length = np.arange(strides.series.shape[-1]), strides.windows.shape[-1]
    time_s = (np.arange(length) - length / 2) / strides.rate_hz
    cycles = strides.frequency[:, None] * time_s - strides.shift[:, None]
    angle = (2 * np.pi * orders[:, None] * cycles[:, None]).astype(np.float32)
    return np.concatenate([np.cos(angle), -np.sin(angle)], axis=1)


def _with_donated_points(
    own: MeanStrides, donated: MeanStrides, is_donated: Array, waves: Array, reader: Reader
) -> MeanStrides:
    """The mean stride changes at those points, and so does each stride of the window."""
    orders = np.arange(own.series.shape[-1])
    difference = waveforms(donated.series - own.series, _POINTS) * is_donated
    change = np.fft.rfft(difference)[..., orders] * np.where(orders, 2, 1) / _POINTS
    windows = own.windows + np.dstack([change.real, change.imag]).astype("f4") @ waves
    products = reader.products_of(windows, own.rate_hz)
    return replace(own, series=own.series + change, windows=windows, products=products)


def described_without(
    samples: Samples, donors: Samples, template: Array, reader: Reader
) -> Iterator[tuple[Part, list[Array]]]:
    """As `mean_strides.describe`, for each part in turn. A feature set runs channel by channel."""
    own, donated = (mean_strides.registered(each, template, reader) for each in (samples, donors))
    count = len(samples)

    def by_channel(strides: MeanStrides) -> list[Array]:
        sets = mean_strides.per_sample(reader.features(strides), count)
        return [values.reshape(count, len(samples.channels), -1) for values in sets]

    pairs = list(zip(by_channel(own), by_channel(donated), strict=True))
    for part, positions in channel_parts(samples.channels).items():
        yield part, [swapped(*pair, positions).reshape(count, -1) for pair in pairs]
    phases, waves = _phase_of_each_point(samples, template), _waves_over_time(own)
    for number, name in enumerate(PHASES):
        mixed = _with_donated_points(own, donated, phases == number, waves, reader)
        yield Part("phase", name), mean_strides.per_sample(reader.features(mixed), count)
