"""The sampling grid on which events are found, and the events of one stretch."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from strideflow._core.body import Side
from strideflow._core.recording import Stream
from strideflow._core.types import Array, Span
from strideflow._signal.resample import Stretch, stretches
from strideflow._signal.vectors import directions

RATE_HZ = 500
STEPS_PER_STRIDE = 2
#: In place of a sample index, where the sensor cannot tell.
UNKNOWN = -1
#: Finding events takes about 300 MB for each hour of a stretch.
_LONGEST_STRETCH_S = 4000


def grid_stretches(streams: list[Stream], spans: list[Span]) -> Iterator[Stretch]:
    """One at a time. A very long span is cut into equal parts, at the cost of a stride at each cut."""
    for start_s, end_s in spans:
        parts = math.ceil((end_s - start_s) / _LONGEST_STRETCH_S)
        for part in pairwise(np.linspace(start_s, end_s, parts + 1).tolist()):
            yield from stretches(streams, [part], RATE_HZ)


def samples(seconds: float) -> int:
    return round(seconds * RATE_HZ)


def main_axis(vectors: Array) -> Array:
    """The direction that holds most of their power, with either sign."""
    return np.linalg.eigh(vectors @ vectors.swapaxes(-1, -2))[1][..., -1]


def only_upward(acc: Array) -> Array:
    """Rows for forward, left and up, where only the mean acceleration shows a direction."""
    return np.vstack([np.full((2, 3), np.nan), directions(acc.mean(axis=1))])


def highest(values: Array, start: int, stop: int) -> int:
    """The index of the largest value from `start` up to `stop`, as far as the values reach."""
    start = min(max(start, 0), len(values) - 1)
    return start + int(np.argmax(values[start : max(stop, start + 1)]))


@dataclass
class FootPath:
    """What integrating a foot IMU gives. Each array has one entry per contact."""

    #: Rows are forward, left and up in sensor coordinates.
    axes: Array
    #: Of the stride that starts at the contact.
    length_m: Array
    rise_m: Array
    #: The range of the foot's pitch over that stride.
    swing_deg: Array
    #: The mean acceleration over that stride, which a true sensor reads as 1 g.
    gravity_m_s2: Array
    #: How fast gravity seems to turn, which for a true gyroscope it does not.
    drift_deg_s: Array

    def take(self, keep: Array) -> "FootPath":
        axes, *per_contact = vars(self).values()
        return FootPath(axes, *(values[keep] for values in per_contact))


@dataclass
class Bounce:
    """What a sensor on the trunk gives."""

    #: In m/s², without gravity, for each sample.
    upward: Array
    forward: Array
    #: For each contact, what its contact time follows from (`trunk.py`).
    loaded_s: Array
    swing_s: Array
    #: The mean acceleration upwards, which a true sensor reads as 1 g.
    gravity_m_s2: float


@dataclass
class Events:
    """Sample indices into `stretch`, one per contact."""

    stretch: Stretch
    contact: Array
    toe_off: Array
    flat: Array
    next_contact: Array
    #: For a foot with an accelerometer and a gyroscope.
    path: FootPath | None = None
    bounce: Bounce | None = None
    #: Of each contact, for a sensor that sees both feet and can tell them apart.
    sides: list[Side | None] | None = None
    #: For a shank or the trunk, as a foot's `path` has them. A row that cannot be told is NaN.
    axes: Array | None = None

    @classmethod
    def of_contacts(cls, stretch: Stretch, contact: Array) -> "Events":
        unknown = np.full(len(contact), UNKNOWN)
        return cls(stretch, contact, unknown, unknown, unknown)

    @property
    def has_every_step(self) -> bool:
        """As a trunk or a plate has. A leg has only its own."""
        return bool((self.next_contact[:-1] > self.contact[1:]).any())

    @property
    def stride(self) -> Array:
        """Each contact's stride in samples. One that ends a bout takes its neighbours'."""
        is_whole = self.next_contact != UNKNOWN
        whole = (self.next_contact - self.contact)[is_whole]
        return np.interp(self.contact, self.contact[is_whole], whole)

    def seconds(self, indices: Array) -> Array:
        return np.where(indices == UNKNOWN, np.nan, self.stretch.start_s + indices / RATE_HZ)
