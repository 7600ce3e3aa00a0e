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
from strideflow._models.mean_strides import Features, FrequencyFinder, MeanStrides

_POINTS_PER_PHASE = 16
_POINTS = _POINTS_PER_PHASE * len(PHASES)
_AXES = 3


def _phase_of_each_point(samples: Samples, template: Array) -> Array:
    site = phase_site(samples.sites)
    first = next(at for at, channel in enumerate(samples.channels) if channel.site == site)
    acceleration = waveforms(template[first : first + _AXES], _POINTS)
    peak = np.linalg.norm(acceleration, axis=0).argmax()
    return np.roll(np.arange(_POINTS) // _POINTS_PER_PHASE, peak)


def _with_donated_points(own: MeanStrides, donated: MeanStrides, is_donated: Array) -> MeanStrides:
    """The mean stride changes at those points, and so does each stride of the window."""
    orders = np.arange(own.series.shape[-1])
    difference = waveforms(donated.series - own.series, _POINTS) * is_donated
    change = np.fft.rfft(difference)[..., orders] * np.where(orders, 2, 1) / _POINTS
    length = own.windows.shape[-1]
    time_s = (np.arange(length) - length / 2) / own.rate_hz
    strides = own.frequency[:, None] * time_s - own.shift[:, None]
    angle = (2 * np.pi * orders[:, None] * strides[:, None]).astype(np.float32)
    over_time = change.real @ np.cos(angle) - change.imag @ np.sin(angle)
    return replace(own, series=own.series + change, windows=own.windows + over_time.astype("f4"))


def described_without(
    samples: Samples, donors: Samples, template: Array, features: Features, finder: FrequencyFinder
) -> Iterator[tuple[Part, list[Array]]]:
    """As `mean_strides.describe`, for each part in turn. A feature set runs channel by channel."""
    own, donated = (mean_strides.registered(each, template, finder) for each in (samples, donors))
    count = len(samples)

    def by_channel(strides: MeanStrides) -> list[Array]:
        sets = mean_strides.per_sample(features(strides), count)
        return [values.reshape(count, len(samples.channels), -1) for values in sets]

    pairs = list(zip(by_channel(own), by_channel(donated), strict=True))
    for part, positions in channel_parts(samples.channels).items():
        yield part, [swapped(*pair, positions).reshape(count, -1) for pair in pairs]
    phases = _phase_of_each_point(samples, template)
    for number, name in enumerate(PHASES):
        mixed = _with_donated_points(own, donated, phases == number)
        yield Part("phase", name), mean_strides.per_sample(features(mixed), count)
