"""What the `recommended` models start from: each window's registered mean stride."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np

from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._gait.activity.periodicity import Repetition, repetition
from strideflow._gait.mean_stride import registration
from strideflow._gait.mean_stride.harmonics import harmonics, stride_frequency

#: Cadence drifts, so a long window is described piece by piece and the results averaged.
_PIECE_S = 4
_TEMPLATE_SAMPLES = 120
_WINDOWS_AT_ONCE = 64
#: Gives the stride frequency of each of the pieces of some samples.
FrequencyFinder = Callable[[Array, Samples], Array]


@dataclass
class MeanStrides:
    """`windows` and `series` are turned to the template's orientation."""

    windows: Array
    rate_hz: float
    frequency: Array
    series: Array
    #: In strides: how far after the middle of its window each series starts.
    shift: Array

    @property
    def sizes(self) -> Array:
        """The RMS of each accelerometer's and gyroscope's oscillation, as (window, channel, 1)."""
        windows, channels, _ = self.series.shape
        power = np.abs(self.series[..., 1:]).reshape(windows, channels // 3, -1) ** 2
        return np.repeat(np.sqrt(power.sum(axis=-1)) + 1e-9, 3, axis=1)[..., None]

    @property
    def movement(self) -> Array:
        """The windows without their means, in units of `sizes`."""
        centred = self.windows - self.windows.mean(axis=-1, keepdims=True)
        return centred / self.sizes.astype("f4")


#: Gives several sets of features, each with one row per piece.
Features = Callable[[MeanStrides], list[Array]]


def _sites(samples: Samples) -> list[Array]:
    owners = np.array([channel.site for channel in samples.channels])
    return [np.flatnonzero(owners == site) for site in samples.sites]


def _pieces(samples: Samples) -> Array:
    """All windows' first pieces, then all second ones, and so on."""
    windows = samples.load()
    count = max(1, round(windows.shape[-1] / samples.rate_hz / _PIECE_S))
    even = windows[..., : windows.shape[-1] // count * count]
    return np.concatenate(np.split(even, count, axis=-1)) if count > 1 else windows


def _of_pieces(samples: Samples, key: Hashable, compute: Callable[[Samples], Array]) -> Array:
    """`compute` gives one result for each of `_pieces`, and sees each window once over all folds."""

    def by_window(some: Samples) -> Array:
        results = compute(some)
        return results.reshape(-1, len(some), *results.shape[1:]).swapaxes(0, 1)

    return np.concatenate(samples.each(key, by_window).swapaxes(0, 1))


def _repetition(samples: Samples) -> Repetition:
    def compute(some: Samples) -> Array:
        return np.column_stack(repetition(_pieces(some), some.rate_hz))

    return Repetition(*_of_pieces(samples, "repetition", compute).T)


def usual_frequency(pieces: Array, samples: Samples) -> Array:
    return stride_frequency(pieces, samples.rate_hz, _repetition(samples).stride_s)


def _frequency(samples: Samples, finder: FrequencyFinder) -> Array:
    return _of_pieces(samples, ("frequency", finder), lambda some: finder(_pieces(some), some))


def _series(samples: Samples, finder: FrequencyFinder) -> Array:
    def compute(some: Samples) -> Array:
        return harmonics(_pieces(some), some.rate_hz, _frequency(some, finder))

    return _of_pieces(samples, ("series", finder), compute)


def fit_template(train: Samples) -> Array:
    some = train.take(slice(None, None, 1 + len(train) // _TEMPLATE_SAMPLES))
    return registration.fit_template(_series(some, usual_frequency), _sites(train))


def periodicity(samples: Samples) -> Array:
    """How closely each sample repeats itself from one stride to the next."""
    return _repetition(samples).likeness.reshape(-1, len(samples)).mean(axis=0)


def registered(samples: Samples, template: Array, finder: FrequencyFinder) -> MeanStrides:
    """One for each of the samples' pieces."""
    sites, as_measured = _sites(samples), _series(samples, finder)
    series, rotations = registration.register(as_measured, template, sites)
    # Shifting turns the first harmonic of every channel by the same angle.
    turn = np.sum(series[..., 1] * as_measured[..., 1].conj(), axis=1)
    pieces = registration.turned(_pieces(samples), rotations, sites)
    series = registration.turned(series, rotations, sites)
    shift = np.angle(turn) / (2 * np.pi)
    return MeanStrides(pieces, samples.rate_hz, _frequency(samples, finder), series, shift)


def per_sample(sets: list[Array], samples: int) -> list[Array]:
    """Each of the pieces' feature sets as (sample, feature)."""
    by_piece = (values.reshape(len(values) // samples, samples, -1) for values in sets)
    return [values.mean(axis=0) for values in by_piece]


def describe(
    samples: Samples, template: Array, features: Features, finder: FrequencyFinder
) -> list[Array]:
    """Each of the feature sets as (sample, feature)."""
    chunks = [
        per_sample(features(registered(some, template, finder)), len(some))
        for some in samples.parts(_WINDOWS_AT_ONCE)
    ]
    return [np.concatenate(parts) for parts in zip(*chunks, strict=True)]
