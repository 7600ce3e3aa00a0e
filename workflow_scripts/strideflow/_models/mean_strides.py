"""What the `recommended` models start from: each window's registered mean stride."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from strideflow._core.recording import site_of
from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._gait import registration
from strideflow._gait.harmonics import format_1_stride_frequency, harmonics, stride_frequency
from strideflow._gait.periodicity import repetition

#: Cadence drifts, so a long window is described piece by piece and the results averaged.
_PIECE_S = 4
_TEMPLATE_SAMPLES = 120


@dataclass
class Strides:
    """`windows` and `series` are turned to the template's orientation."""

    windows: Array
    rate_hz: float
    frequency: Array
    series: Array

    @property
    def sizes(self) -> Array:
        """The RMS of each accelerometer's and gyroscope's oscillation, as (window, channel, 1)."""
        power = (
            np.abs(self.series[..., 1:]).reshape(len(self.series), self.series.shape[1] // 3, -1)
            ** 2
        )
        return np.repeat(np.sqrt(power.sum(axis=-1)) + 1e-9, 3, axis=1)[..., None]

    @property
    def movement(self) -> Array:
        """The windows without their means, in units of `sizes`."""
        centred = self.windows - self.windows.mean(axis=-1, keepdims=True)
        return centred / self.sizes.astype("f4")


def _sites(samples: Samples) -> list[Array]:
    owners = np.array([site_of(channel) for channel in samples.channels])
    return [np.flatnonzero(owners == site) for site in samples.sites]


def _pieces(windows: Array, rate_hz: float) -> Array:
    count = max(1, round(windows.shape[-1] / rate_hz / _PIECE_S))
    even = windows[..., : windows.shape[-1] // count * count]
    return np.concatenate(np.split(even, count, axis=-1))


def fit_template(train: Samples) -> Array:
    some = train.load(slice(None, None, 1 + len(train) // _TEMPLATE_SAMPLES))
    pieces = _pieces(some, train.rate_hz)
    series = harmonics(pieces, train.rate_hz, stride_frequency(pieces, train.rate_hz))
    return registration.fit_template(series, _sites(train))


def periodicity(samples: Samples) -> Array:
    """How closely each sample repeats itself from one stride to the next."""
    chunks = []
    for windows in samples.chunks(64):
        likeness = repetition(_pieces(windows, samples.rate_hz), samples.rate_hz).likeness
        chunks.append(likeness.reshape(-1, len(windows)).mean(axis=0))
    return np.concatenate(chunks)


def describe(
    samples: Samples,
    template: Array,
    features: Callable[[Strides], list[Array]],
    format_version: int,
) -> list[Array]:
    """Each of the feature sets as (sample, feature)."""
    sites, chunks = _sites(samples), []
    frequency_of = format_1_stride_frequency if format_version == 1 else stride_frequency
    for windows in samples.chunks(64):
        pieces = _pieces(windows, samples.rate_hz)
        frequency = frequency_of(pieces, samples.rate_hz)
        series = harmonics(pieces, samples.rate_hz, frequency)
        series, rotations = registration.register(series, template, sites)
        pieces = registration.turned(pieces, rotations, sites)
        series = registration.turned(series, rotations, sites)
        sets = features(Strides(pieces, samples.rate_hz, frequency, series))
        by_piece = (len(pieces) // len(windows), len(windows), -1)
        chunks.append([values.reshape(by_piece).mean(axis=0) for values in sets])
    return [np.concatenate(parts) for parts in zip(*chunks, strict=True)]
