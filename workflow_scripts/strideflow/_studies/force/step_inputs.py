"""What the force models read, and share: the signals around each step, however a sensor is mounted."""

from abc import abstractmethod
from collections.abc import Callable, Iterable

import h5py
import numpy as np

from strideflow._core.body import Channel, Quantity, Site
from strideflow._core.samples import Samples, SampleTable
from strideflow._core.types import Array
from strideflow._models.base import Model, SettingsT
from strideflow._signal.resample import Stretch
from strideflow._studies.force.steps import RATE_HZ

#: A step's sample runs this long to either side of mid-stance.
REACH_S = 0.6
_OFFSETS_S = np.arange(-round(REACH_S * RATE_HZ), round(REACH_S * RATE_HZ) + 1) / RATE_HZ
#: Along gravity, across it, and the size over all three axes.
_VERTICAL, _HORIZONTAL, _NORM = "v", "h", "n"
_INPUT_AXES = {Quantity.ACC: [_VERTICAL, _HORIZONTAL], Quantity.GYR: [_NORM], Quantity.SOUND: [""]}


def input_channels(channels: Iterable[str]) -> list[Channel]:
    given = map(Channel, channels)
    derived = (channel.along(axis) for channel in given for axis in _INPUT_AXES[channel.quantity])
    return list(dict.fromkeys(derived))


def is_leading(channel: Channel) -> bool:
    """Each site's one channel that mirrors force."""
    return channel.axis == _VERTICAL or channel.quantity == Quantity.SOUND


def as_inputs(part: Stretch, channels: list[Channel], wanted: list[Channel]) -> Stretch:
    """The `wanted` input channels of a stretch; NaN for those it lacks."""
    result = np.full((len(wanted), part.values.shape[1]), np.nan, np.float32)
    for out, channel in zip(result, wanted, strict=True):
        if channel in channels and channel.quantity == Quantity.SOUND:
            out[:] = part.values[channels.index(channel)]
        elif (first := channel.along("x")) in channels:
            axes = part.values[channels.index(first) : channels.index(first) + 3]
            up = axes.mean(axis=1) / (np.linalg.norm(axes.mean(axis=1)) + 1e-9)
            across = axes - np.outer(up, up @ axes) if channel.axis == _HORIZONTAL else axes
            out[:] = up @ axes if channel.axis == _VERTICAL else np.linalg.norm(across, axis=0)
    return Stretch(part.start_s, part.rate_hz, result)


def stored_parts(signal: h5py.Dataset) -> list[Stretch]:
    spans = signal.attrs["spans_s"]
    cuts = np.cumsum(np.round(np.diff(spans)[:-1, 0] * RATE_HZ).astype(int))
    parts = zip(spans[:, 0], np.split(signal[()], cuts, axis=1), strict=True)
    return [Stretch(start_s, RATE_HZ, values) for start_s, values in parts]


def around(parts: list[Stretch], centres: Array, offsets_s: Array = _OFFSETS_S) -> Array:
    """(step, channel, sample) about each time, from the stretch that holds it."""
    result = np.empty((len(centres), len(parts[0].values), len(offsets_s)), np.float32)
    owners = np.maximum(0, np.searchsorted([part.start_s for part in parts], centres, "right") - 1)
    for number in np.unique(owners):
        result[owners == number] = parts[number].at(centres[owners == number, None] + offsets_s)
    return result


def step_samples(
    parts_of: Callable[[str], list[Stretch]], channels: list[Channel], table: SampleTable
) -> Samples:
    """`table` gives each step's `recording`, and its stance as `start_s` and `end_s`."""
    values = np.empty((len(table.recording), len(channels), len(_OFFSETS_S)), np.float32)
    for name in np.unique(table.recording):
        rows = table.recording == name
        values[rows] = around(parts_of(name), (table.start_s[rows] + table.end_s[rows]) / 2)
    return Samples.of(values, channels, RATE_HZ, table)


def at_phases(samples: Samples, values: Array, phases: Array) -> Array:
    """`values` at shares of each step's stance: 0 is contact and 1 toe-off."""
    stance = samples.table.end_s - samples.table.start_s
    times_s = REACH_S + np.outer(stance, phases - 0.5)
    position = np.clip(times_s * RATE_HZ, 0, len(_OFFSETS_S) - 1.001)[:, None]
    before = position.astype(int)
    left, right = (np.take_along_axis(values, before + step, axis=-1) for step in (0, 1))
    return left + (right - left) * (position % 1)


def microphones_of(channels: list[Channel]) -> list[Site]:
    return sorted(channel.site for channel in channels if channel.quantity == Quantity.SOUND)


class ForceModel(Model[SettingsT]):
    @abstractmethod
    def band(self, samples: Samples) -> Array:
        """Half the width of a 95 % prediction band, at each point of stance."""
