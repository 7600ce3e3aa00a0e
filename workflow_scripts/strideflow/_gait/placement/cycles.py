"""A sensor's mean stride, in the axes of the ground. The method is our own.

1. Take the mean stride of a few seconds of running (`mean_stride/harmonics.py`).
2. Follow the sensor's attitude through that stride with its gyroscope.
3. A steady runner gains no speed over a stride. So the mean acceleration in fixed axes is gravity,
   which shows where up is. What is left integrates to the sensor's velocity about the body's.

Nothing here depends on how the sensor is turned.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from strideflow._core.grouping import group_by
from strideflow._core.recording import Stream
from strideflow._core.types import Array, Span
from strideflow._gait.activity.periodicity import repetition
from strideflow._gait.events.grid import main_axis
from strideflow._gait.mean_stride.harmonics import harmonics, stride_frequency, waveforms
from strideflow._signal.resample import common_spans, overlap, stretches
from strideflow._signal.rhythm import coarse
from strideflow._signal.vectors import directions

POINTS = 64
_WINDOW_S, _SHORTEST_WINDOW_S, _MOST_WINDOWS = 4, 2.5, 4
#: Enough for a foot's roll at landing.
_RATE_HZ = 75
#: A window whose likeness to itself is under this has no mean stride worth the name.
_STEADY_FROM = 0.45


def smoothed(values: Array, points: int) -> Array:
    """A moving mean round the stride, along the last axis."""
    around = np.arange(POINTS)[:, None] + np.arange(points) - points // 2
    return values[..., around % POINTS].mean(axis=-1)


def step_share(values: Array) -> Array:
    """The share of each stride's variance that repeats with each step, and not only with each stride."""
    centred = values - values.mean(axis=-1, keepdims=True)
    twice = (centred + np.roll(centred, POINTS // 2, -1)) / 2
    return root_mean_square(twice) ** 2 / (root_mean_square(centred) ** 2 + 1e-14)


def root_mean_square(values: Array) -> Array:
    """Over each stride: of a signal, or of a vector's length."""
    return np.sqrt(np.sum(values.reshape(len(values), -1) ** 2, axis=1) / POINTS)


def along(axes: Array, vectors: Array) -> Array:
    """(stride, point): the part of each stride's vectors along its own axis."""
    return np.einsum("si,sip->sp", axes, vectors)


@dataclass
class Cycles:
    """Signals are (stride, axis, point), in m/s² and deg/s. All but `acc` need the gyroscope."""

    stride_hz: Array
    acc: Array
    gyr: Array

    def __len__(self) -> int:
        return len(self.stride_hz)

    def integral(self, rates: Array) -> Array:
        """Of what varies, about its own mean."""
        total = np.cumsum(rates - rates.mean(axis=-1, keepdims=True), axis=-1)
        points_per_s = POINTS * self.stride_hz.reshape(-1, *[1] * (rates.ndim - 1))
        return (total - total.mean(axis=-1, keepdims=True)) / points_per_s

    @cached_property
    def attitudes(self) -> Array:
        """(stride, point, 3, 3): what turns each point's axes into the fixed ones, by Rodrigues' formula."""
        rates = np.radians(self.gyr + np.roll(self.gyr, -1, axis=-1)).swapaxes(1, 2) / 2
        turns = rates / (POINTS * self.stride_hz[:, None, None])
        angles = np.linalg.norm(turns, axis=-1)[..., None, None] + 1e-12
        crosses = np.cross(np.eye(3), turns[:, :, None]) / angles
        steps = np.eye(3) + np.sin(angles) * crosses + (1 - np.cos(angles)) * crosses @ crosses
        attitudes = [np.broadcast_to(np.eye(3), (len(self), 3, 3))]
        for point in range(POINTS - 1):
            attitudes.append(attitudes[-1] @ steps[:, point])
        return np.stack(attitudes, axis=1)

    @cached_property
    def fixed_acc(self) -> Array:
        return np.einsum("spij,sjp->sip", self.attitudes, self.acc)

    @cached_property
    def gravity(self) -> Array:
        return self.fixed_acc.mean(axis=-1)

    @cached_property
    def up(self) -> Array:
        return directions(self.gravity)

    @cached_property
    def velocity(self) -> Array:
        return self.integral(self.fixed_acc)

    @cached_property
    def upward_velocity(self) -> Array:
        return along(self.up, self.velocity)

    @cached_property
    def level_velocity(self) -> Array:
        return self.velocity - self.up[..., None] * self.upward_velocity[:, None]

    @cached_property
    def main_axis(self) -> Array:
        """Of rotation, in the sensor's axes, with either sign."""
        return main_axis(self.gyr)

    @property
    def swing_deg(self) -> Array:
        """The range of the rotation about that axis."""
        return np.ptp(self.integral(along(self.main_axis, self.gyr)), axis=-1)


def _windows(spans: list[Span]) -> list[Span]:
    """Spread evenly over the spans."""
    windows = []
    for start, end in spans:
        length_s = min(_WINDOW_S, end - start)
        if length_s >= _SHORTEST_WINDOW_S:
            count = int((end - start) // length_s)
            first = (start + end - count * length_s) / 2
            windows += [(first + at * length_s, first + (at + 1) * length_s) for at in range(count)]
    places = np.linspace(0, len(windows) - 1, min(len(windows), _MOST_WINDOWS))
    return [windows[round(place)] for place in places]


def cycles(streams: list[Stream], running: list[Span]) -> Cycles | None:
    """Of one site, whose first stream is an accelerometer. None if it never runs steadily."""
    windows = _windows(overlap(common_spans(streams), running))
    parts = stretches(streams, windows, streams[0].rate)
    signals = [coarse(part.values, part.rate_hz, _RATE_HZ) for part in parts]
    found = []
    for alike in group_by(signals, lambda signal: signal[0].shape).values():
        values, rate_hz = np.array([each for each, _ in alike]), alike[0][1]
        stride_s, likeness = repetition(values, rate_hz)
        if (is_steady := likeness >= _STEADY_FROM).any():
            strides_hz = stride_frequency(values[is_steady], rate_hz, stride_s[is_steady])
            strides = waveforms(harmonics(values[is_steady], rate_hz, strides_hz), POINTS)
            found.append((strides_hz, strides))
    if not found:
        return None
    strides_hz, strides = map(np.concatenate, zip(*found, strict=True))
    return Cycles(strides_hz, strides[:, :3], strides[:, 3:])
