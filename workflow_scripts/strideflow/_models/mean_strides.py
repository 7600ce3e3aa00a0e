"""What the `recommended` models start from: each window's registered mean stride.

A window's frequency, harmonics and products of axes owe nothing to other windows, and are worked out
once. The template is learnt, so the registration to it is repeated for each set of training windows.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._gait.activity.periodicity import Repetition, repetition
from strideflow._gait.mean_stride import registration
from strideflow._gait.mean_stride.harmonics import harmonics, stride_frequency
from strideflow._signal import texture

#: Cadence drifts, so a long window is described piece by piece and the results averaged.
_PIECE_S = 4
_TEMPLATE_SAMPLES = 120
_WINDOWS_AT_ONCE = 128
#: Gives the stride frequency of each of the pieces of some samples.
FrequencyFinder = Callable[[Samples], Array]


@dataclass
class MeanStrides:
    """`windows`, `series` and `products` are turned to the template's orientation."""

    windows: Array
    rate_hz: float
    frequency: Array
    series: Array
    products: Array
    #: In strides: how far after the middle of its window each series starts.
    shift: Array

    @cached_property
    def sizes(self) -> Array:
        """The RMS of each accelerometer's and gyroscope's oscillation, as (window, channel, 1)."""
        windows, channels, _ = self.series.shape
        waves = self.series[..., 1:].reshape(windows, channels // texture.AXES, -1)
        power = np.sum(waves.real**2 + waves.imag**2, axis=-1)
        return np.repeat(np.sqrt(power) + 1e-9, texture.AXES, axis=1)[..., None]

    @cached_property
    def relative_products(self) -> Array:
        """In units of `sizes`."""
        return self.products / self.sizes[:, :: texture.AXES, None, None].astype("f4") ** 2

    @property
    def spread(self) -> Array:
        """Each channel's quantiles about its mean, in units of `sizes`."""
        mean = self.windows.mean(axis=-1, keepdims=True)
        return (texture.quantiles(self.windows) - mean) / self.sizes.astype("f4")


class Reader(NamedTuple):
    """How a model reads strides. The names of the first two name their stored results."""

    #: Takes centred pieces and their rate, and gives real products of axes, as in `texture.py`.
    products: Callable[[Array, float], Array]
    frequency: FrequencyFinder
    #: Gives several sets of features, each with one row per piece.
    features: Callable[[MeanStrides], list[Array]]

    def products_of(self, pieces: Array, rate_hz: float) -> Array:
        return self.products(pieces - pieces.mean(axis=-1, keepdims=True), rate_hz)


def _sites(samples: Samples) -> list[Array]:
    owners = np.array([channel.site for channel in samples.channels])
    return [np.flatnonzero(owners == site) for site in samples.sites]


def pieces_of(samples: Samples) -> Array:
    """All windows' first pieces, then all second ones, and so on."""
    windows = samples.load()
    count = max(1, round(windows.shape[-1] / samples.rate_hz / _PIECE_S))
    even = windows[..., : windows.shape[-1] // count * count]
    return np.concatenate(np.split(even, count, axis=-1)) if count > 1 else windows


def _of_pieces(samples: Samples, kind: str, compute: Callable[[Samples], Array]) -> Array:
    """`compute` gives one result for each of `pieces_of`, and sees each window once."""

    def by_window(some: Samples) -> Array:
        results = compute(some)
        return results.reshape(-1, len(some), *results.shape[1:]).swapaxes(0, 1)

    return np.concatenate(samples.each(kind, by_window).swapaxes(0, 1))


def _repetition(samples: Samples) -> Repetition:
    def compute(some: Samples) -> Array:
        return np.column_stack(repetition(pieces_of(some), some.rate_hz))

    return Repetition(*_of_pieces(samples, "repetition", compute).T)


def usual_frequency(samples: Samples) -> Array:
    return stride_frequency(pieces_of(samples), samples.rate_hz, _repetition(samples).stride_s)


def _frequency(samples: Samples, finder: FrequencyFinder) -> Array:
    return _of_pieces(samples, finder.__name__, finder)


def _series(samples: Samples, finder: FrequencyFinder) -> Array:
    def compute(some: Samples) -> Array:
        return harmonics(pieces_of(some), some.rate_hz, _frequency(some, finder))

    return _of_pieces(samples, f"harmonics at the {finder.__name__}", compute)


def _products(samples: Samples, reader: Reader) -> Array:
    """Site by site, so that all sets of sensors share them."""

    def compute(some: Samples) -> Array:
        return reader.products_of(pieces_of(some), some.rate_hz)

    alone = (samples.at_sites([site]) for site in samples.sites)
    by_site = [_of_pieces(site, reader.products.__name__, compute) for site in alone]
    first_channels = np.concatenate(_sites(samples))[:: texture.AXES]
    return np.concatenate(by_site, axis=1)[:, np.argsort(first_channels)]


def describe_alone(samples: Samples, reader: Reader) -> None:
    """Do all the work that needs no template."""
    _series(samples, reader.frequency)
    _products(samples, reader)


def fit_template(train: Samples) -> Array:
    some = train.take(slice(None, None, 1 + len(train) // _TEMPLATE_SAMPLES))
    return registration.fit_template(_series(some, usual_frequency), _sites(train))


def periodicity(samples: Samples) -> Array:
    """How closely each sample repeats itself from one stride to the next."""
    return _repetition(samples).likeness.reshape(-1, len(samples)).mean(axis=0)


def registered(samples: Samples, template: Array, reader: Reader) -> MeanStrides:
    """One for each of the samples' pieces."""
    sites, as_measured = _sites(samples), _series(samples, reader.frequency)
    series, rotations = registration.register(as_measured, template, sites)
    # Shifting turns the first harmonic of every channel by the same angle.
    turn = np.sum(series[..., 1] * as_measured[..., 1].conj(), axis=1)
    return MeanStrides(
        registration.turned(pieces_of(samples), rotations, sites),
        samples.rate_hz,
        _frequency(samples, reader.frequency),
        registration.turned(series, rotations, sites),
        registration.turned_products(_products(samples, reader), rotations, sites),
        np.angle(turn) / (2 * np.pi),
    )


def per_sample(sets: list[Array], samples: int) -> list[Array]:
    """Each of the pieces' feature sets as (sample, feature)."""
    by_piece = (values.reshape(len(values) // samples, samples, -1) for values in sets)
    return [values.mean(axis=0) for values in by_piece]


def describe(samples: Samples, template: Array, reader: Reader) -> list[Array]:
    """Each of the feature sets as (sample, feature)."""
    whole: list[Array] = []
    for first in range(0, len(samples), _WINDOWS_AT_ONCE):
        at = slice(first, first + _WINDOWS_AT_ONCE)
        some = samples.take(at)
        sets = per_sample(reader.features(registered(some, template, reader)), len(some))
        whole = whole or [np.empty((len(samples), part.shape[1]), part.dtype) for part in sets]
        for features, part in zip(whole, sets, strict=True):
            features[at] = part
    return whole
