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
from strideflow._core.types import Array, State
from strideflow._evaluation.splits import clear_of, dealt_runners
from strideflow._models import mean_strides
from strideflow._models.base import Model
from strideflow._models.mean_strides import MeanStrides
from strideflow._models.scaling import fit_scaler, scaled
from strideflow._models.settings import NoSettings
from strideflow._models.stride_parts import described_without
from strideflow._studies.identification.readings import readings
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


def directions(vectors: Array) -> Array:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-12)


def runner_means(vectors: Array, runners: Array) -> Array:
    return np.array([vectors[rows].mean(axis=0) for rows in groups(runners)])


def _gallery(vectors: Array, runners: Array) -> Array:
    """Each runner's mean direction. An odd window has a long vector, and must not weigh more."""
    return directions(runner_means(directions(vectors), runners))


def _fitted(features: Array, labels: Array) -> State:
    """Whitens what varies within a runner, so that a cosine measures what differs between them."""
    scaler = fit_scaler(features)
    standardised = scaled(features, scaler)
    _, owner = np.unique(labels, return_inverse=True)
    within = standardised - runner_means(standardised, labels)[owner]
    variances, axes = np.linalg.eigh(within.T @ within / len(within))
    shrunk = (1 - _SHRINKAGE) * variances + _SHRINKAGE * variances.mean()
    whitening = axes / np.sqrt(shrunk + 1e-9)
    gallery = _gallery(standardised @ whitening, labels)
    return {"scaler": scaler, "whitening": whitening, "gallery": gallery}


class Identity(Model[NoSettings]):
    """The likeness of two runs is the mean of their cosines in each reading."""

    stride_frequency = staticmethod(mean_strides.usual_frequency)

    def read(self, strides: MeanStrides) -> list[Array]:
        return readings(strides)

    def gallery(self, vectors: Array, runners: Array) -> Array:
        return _gallery(vectors, runners)

    def _described(self, samples: Samples, template: Array) -> list[Array]:
        return mean_strides.describe(samples, template, self.read, self.stride_frequency)

    @override
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        template = mean_strides.fit_template(train)
        fitted = [_fitted(features, train.labels) for features in self._described(train, template)]
        by_place = {str(at): reading for at, reading in enumerate(fitted)}
        self.state = {"template": template, "known": np.unique(train.labels), "readings": by_place}

    @property
    def _readings(self) -> list[State]:
        return [reading for _, reading in sorted(self.state["readings"].items())]

    def _embedded(self, described: list[Array]) -> list[Array]:
        pairs = zip(described, self._readings, strict=True)
        return [scaled(features, fit["scaler"]) @ fit["whitening"] for features, fit in pairs]

    def _cosines(self, described: list[Array], galleries: list[Array] | None = None) -> Array:
        """With each of the galleries' runners, who are by default those of training."""
        galleries = galleries or [reading["gallery"] for reading in self._readings]
        pairs = zip(self._embedded(described), galleries, strict=True)
        return np.mean([directions(vectors) @ gallery.T for vectors, gallery in pairs], axis=0)

    def similarity(self, samples: Samples) -> Array:
        """Of each sample to each training runner."""
        return self._cosines(self._described(samples, self.state["template"]))

    @override
    def periodicity(self, samples: Samples) -> Array:
        return mean_strides.periodicity(samples)

    def _shares(self, similarity: Array) -> Array:
        shares = np.zeros((len(similarity), self.class_count))
        shares[:, self.state["known"]] = softmax(_SHARPNESS * similarity, axis=-1)
        return shares

    @override
    def predict(self, samples: Samples) -> Array:
        return self._shares(self.similarity(samples))

    @override
    def without_each_part(self, samples: Samples, donors: Samples) -> Iterator[tuple[Part, Array]]:
        reading = self.state["template"], self.read, self.stride_frequency
        for part, described in described_without(samples, donors, *reading):
            yield part, self._shares(self._cosines(described))

    def compare(self, references: Samples, claims: Samples) -> tuple[Array, Array]:
        """The references' runners, and the likeness of each claim to each of them."""
        runners, template = references.table.runner, self.state["template"]
        embedded = self._embedded(self._described(references, template))
        galleries = [self.gallery(vectors, runners) for vectors in embedded]
        return np.unique(runners), self._cosines(self._described(claims, template), galleries)

    @property
    def thresholds(self) -> Thresholds | None:
        return self.state.get("thresholds")

    def fit_thresholds(self, train: Samples) -> None:
        """From each part of the runners in turn as strangers to the rest; none if too few."""
        runners = train.table.runner
        is_claim, across_recordings = choose_claims(train.table)
        apart = clear_of(train.table, np.flatnonzero(~is_claim), np.flatnonzero(is_claim))
        references = train.take(apart)
        is_enrolled = np.isin(runners, references.table.runner)
        is_claim = is_claim & is_enrolled
        claimants = np.unique(runners[is_claim])
        count = min(_MOST_PARTS, len(claimants), len(set(runners[is_enrolled])) // 2)
        if count < 2:
            return
        others = np.setdiff1d(runners[is_enrolled], claimants)
        parts = []
        for members in dealt_runners([claimants, others], count, self.spec.seed):
            in_part = np.isin(runners, members)
            model, claims = self.fresh(), train.take(in_part & is_claim)
            model.fit(train.take(~in_part))
            enrolled, scores = model.compare(references, claims)
            is_same = claims.table.runner[:, None] == enrolled
            is_stranger = ~is_same & np.isin(enrolled, members)
            parts.append(Comparisons(claims.table, scores, is_same, is_stranger))
        self.state["thresholds"] = thresholds_of(parts, across_recordings)
