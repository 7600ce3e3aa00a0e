"""`recommended` for identification and verification: compare runners by three readings.

The model is our own. For each reading (`readings.py`), it

1. standardises the features,
2. whitens what varies within a runner, as linear discriminant analysis does, and
3. keeps each runner's mean direction. A window's likeness to a runner is its cosine with that.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import softmax
from typing_extensions import override

from strideflow._core.grouping import groups
from strideflow._core.parts import Part
from strideflow._core.samples import Samples
from strideflow._core.status import tell
from strideflow._core.types import Array, State
from strideflow._evaluation.splits import clear_of, dealt_runners
from strideflow._models import mean_strides
from strideflow._models.base import Model
from strideflow._models.scaling import scaled, scaler_of
from strideflow._models.settings import NoSettings
from strideflow._models.stride_parts import described_without
from strideflow._signal.vectors import directions
from strideflow._studies.identification.readings import readings, spectra_and_covariances
from strideflow._studies.identification.thresholds import (
    Comparisons,
    Thresholds,
    choose_claims,
    thresholds_of,
)

#: The share by which the variances within a runner are drawn towards their mean.
_SHRINKAGE = 0.1
#: Turns cosines into rough probabilities; the final model calibrates them.
_SHARPNESS = 20
#: A model of four fifths of the runners scores much like the whole one; one of half does not.
_MOST_PARTS = 5
_RUNNERS_AT_ONCE, _SAMPLES_AT_ONCE = 16, 2048


def _rows_by(names: Array, rows: Array) -> list[Array]:
    return [rows[members] for members in groups(names[rows])]


def _fitted(features: Array, runners: list[Array]) -> State:
    """Whitens what varies within a runner, so that a cosine measures what differs between them.

    `runners` holds the rows of each. They are taken in turn, which spares copies of the whole.
    """
    counts = np.array([len(rows) for rows in runners])
    means = np.array([features[rows].mean(axis=0, dtype=float) for rows in runners])
    within = np.zeros((features.shape[1], features.shape[1]))
    for first in range(0, len(runners), _RUNNERS_AT_ONCE):
        at = slice(first, first + _RUNNERS_AT_ONCE)
        centred = features[np.concatenate(runners[at])] - np.repeat(means[at], counts[at], axis=0)
        within += centred.T @ centred / counts.sum()
    mean = np.average(means, axis=0, weights=counts)
    between = np.average((means - mean) ** 2, axis=0, weights=counts)
    scaler = scaler_of(mean, np.sqrt(between + within.diagonal()))
    variances, axes = np.linalg.eigh(within / np.outer(scaler["scale"], scaler["scale"]))
    shrunk = (1 - _SHRINKAGE) * variances + _SHRINKAGE * variances.mean()
    return {"scaler": scaler, "whitening": axes / np.sqrt(shrunk + 1e-9)}


def _embedded(features: Array, reading: State) -> Array:
    return scaled(features, reading["scaler"]) @ reading["whitening"]


class Identity(Model[NoSettings]):
    """The likeness of two runs is the mean of their cosines in each reading."""

    reader = mean_strides.Reader(spectra_and_covariances, mean_strides.usual_frequency, readings)

    def direction(self, vectors: Array) -> Array:
        """A runner's mean direction. An odd window has a long vector, and must not weigh more."""
        return directions(directions(vectors).mean(axis=0))

    @override
    def describe_alone(self, samples: Samples) -> None:
        mean_strides.describe_alone(samples, self.reader)

    def _described(self, samples: Samples) -> list[Array]:
        return mean_strides.describe(samples, self.state["template"], self.reader)

    @property
    def _readings(self) -> list[State]:
        return [reading for _, reading in sorted(self.state["readings"].items())]

    def _galleries(self, described: list[Array], runners: list[Array]) -> list[Array]:
        """For each reading, the direction of each runner's rows."""
        return [
            np.array([self.direction(_embedded(features[rows], reading)) for rows in runners])
            for features, reading in zip(described, self._readings, strict=True)
        ]

    def _whiten(self, samples: Samples, is_learnt_from: Array) -> list[Array]:
        """Fit the template and the whitening to some of the samples, and describe all."""
        rows = np.flatnonzero(is_learnt_from)
        self.state = {"template": mean_strides.fit_template(samples.take(rows))}
        described, runners = self._described(samples), _rows_by(samples.labels, rows)
        fitted = (_fitted(features, runners) for features in described)
        self.state["readings"] = {str(at): reading for at, reading in enumerate(fitted)}
        return described

    @override
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        described = self._whiten(train, np.ones(len(train), bool))
        galleries = self._galleries(described, groups(train.labels))
        for reading, gallery in zip(self._readings, galleries, strict=True):
            reading["gallery"] = gallery
        self.state["known"] = np.unique(train.labels)

    def _cosines(self, described: list[Array], galleries: list[Array] | None = None) -> Array:
        """With each of the galleries' runners, who are by default those of training."""
        galleries = galleries or [reading["gallery"] for reading in self._readings]
        vectors = map(_embedded, described, self._readings)
        return np.hstack(list(map(directions, vectors))) @ np.hstack(galleries).T / len(galleries)

    def similarity(self, samples: Samples, galleries: list[Array] | None = None) -> Array:
        """Of each sample to each training runner, or to each of the galleries' runners."""
        parts = map(self._described, samples.parts(_SAMPLES_AT_ONCE))
        return np.concatenate([self._cosines(described, galleries) for described in parts])

    @override
    def periodicity(self, samples: Samples) -> Array:
        return mean_strides.periodicity(samples)

    def _shares(self, similarity: Array) -> Array:
        shares = np.zeros((len(similarity), self.class_count))
        shares[:, self.state["known"]] = softmax(_SHARPNESS * similarity, axis=-1)
        return shares

    @override
    def predict(self, samples: Samples) -> Array:
        parts = samples.parts(_SAMPLES_AT_ONCE)
        return np.concatenate([self._shares(self.similarity(some)) for some in parts])

    @override
    def without_each_part(self, samples: Samples, donors: Samples) -> Iterator[tuple[Part, Array]]:
        template = self.state["template"]
        for part, described in described_without(samples, donors, template, self.reader):
            yield part, self._shares(self._cosines(described))

    def compare(self, references: Samples, claims: Samples) -> tuple[Array, Array]:
        """The references' runners, and the likeness of each claim to each of them."""
        runners = references.table.runner
        galleries = self._galleries(self._described(references), groups(runners))
        return np.unique(runners), self.similarity(claims, galleries)

    def _as_strangers(
        self, train: Samples, members: Array, references: Array, is_claim: Array
    ) -> Comparisons:
        """The claims of `members`, scored by a model that has learnt nothing from them."""
        runners, model = train.table.runner, self.fresh()
        is_member = np.isin(runners, members)
        described = model._whiten(train, ~is_member)
        galleries = model._galleries(described, _rows_by(runners, references))
        claims = np.flatnonzero(is_member & is_claim)
        scores = model._cosines([features[claims] for features in described], galleries)
        enrolled = np.unique(runners[references])
        is_same = runners[claims, None] == enrolled
        is_stranger = ~is_same & np.isin(enrolled, members)
        return Comparisons(train.table.take(claims), scores, is_same, is_stranger)

    @property
    def thresholds(self) -> Thresholds | None:
        return self.state.get("thresholds")

    def fit_thresholds(self, train: Samples) -> None:
        """From each part of the runners in turn as strangers to the rest; none if too few."""
        runners = train.table.runner
        is_claim, across_recordings = choose_claims(train.table)
        references = clear_of(train.table, np.flatnonzero(~is_claim), np.flatnonzero(is_claim))
        is_enrolled = np.isin(runners, runners[references])
        is_claim = is_claim & is_enrolled
        claimants = np.unique(runners[is_claim])
        count = min(_MOST_PARTS, len(claimants), len(set(runners[is_enrolled])) // 2)
        if count < 2:
            return
        others = np.setdiff1d(runners[is_enrolled], claimants)
        dealt = list(dealt_runners([claimants, others], count, self.spec.seed))
        # The fit that came before took about as long as each of these.
        parts = [
            self._as_strangers(train, members, references, is_claim)
            for members in tell.through(dealt, already=1)
        ]
        self.state["thresholds"] = thresholds_of(parts, across_recordings)
