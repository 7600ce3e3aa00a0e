"""`recommended` for identification and verification: compare the shapes of mean strides."""

import numpy as np
from scipy.special import softmax
from typing_extensions import override

from strideflow._core.grouping import groups
from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._evaluation.splits import clear_of, dealt_runners
from strideflow._models import mean_strides
from strideflow._models.base import Model
from strideflow._models.scaling import fit_scaler, scaled
from strideflow._models.settings import NoSettings
from strideflow._studies.identification.thresholds import (
    Comparisons,
    Thresholds,
    choose_claims,
    thresholds_of,
)

_HARMONICS = 10
_SHRINKAGE = 0.1
#: Turns cosines into rough probabilities; the final model calibrates them.
_SHARPNESS = 20
#: A model of four fifths of the runners scores much like the whole one; one of half does not.
_MOST_PARTS = 5


def _shape(stride: mean_strides.Strides) -> list[Array]:
    """Harmonic amplitude and phase, without the overall size, which mostly follows speed."""
    series = stride.series[..., : _HARMONICS + 1] / stride.sizes
    return [np.concatenate([series.real, series.imag[..., 1:]], axis=-1)]


def _unit(vectors: Array) -> Array:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-12)


class Identity(Model[NoSettings]):
    """Whitens what varies within a runner, so that the cosine measures what differs between them."""

    @override
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        template = mean_strides.fit_template(train)
        (features,) = mean_strides.describe(train, template, _shape)
        scaler = fit_scaler(features)
        within = scaled(features, scaler)
        runners = groups(train.labels)
        means = np.array([within[rows].mean(axis=0) for rows in runners])
        for rows, mean in zip(runners, means, strict=True):
            within[rows] -= mean
        sizes, vectors = np.linalg.eigh(within.T @ within / len(within))
        whitening = vectors / np.sqrt((1 - _SHRINKAGE) * sizes + _SHRINKAGE * sizes.mean() + 1e-9)
        self.state = {
            "template": template,
            "scaler": scaler,
            "whitening": whitening,
            "known": np.unique(train.labels),
            "gallery": _unit(means @ whitening),
        }

    def embed(self, samples: Samples) -> Array:
        (features,) = mean_strides.describe(samples, self.state["template"], _shape)
        return scaled(features, self.state["scaler"]) @ self.state["whitening"]

    def similarity(self, samples: Samples) -> Array:
        """The cosine of each sample with each training runner."""
        return _unit(self.embed(samples)) @ self.state["gallery"].T

    @override
    def predict(self, samples: Samples) -> Array:
        shares = np.zeros((len(samples), self.class_count))
        shares[:, self.state["known"]] = softmax(_SHARPNESS * self.similarity(samples), axis=-1)
        return shares

    def compare(self, references: Samples, claims: Samples) -> tuple[Array, Array]:
        """The references' runners, and the cosine of each claim with each of them."""
        known, runners = self.embed(references), references.table["runner"]
        gallery = np.array([known[rows].mean(axis=0) for rows in groups(runners)])
        return np.unique(runners), _unit(self.embed(claims)) @ _unit(gallery).T

    @property
    def thresholds(self) -> Thresholds | None:
        return self.state.get("thresholds")

    def fit_thresholds(self, train: Samples) -> None:
        """From each part of the runners in turn as strangers to the rest; none if too few."""
        runners = train.table["runner"]
        is_claim, across_recordings = choose_claims(train.table)
        references = train.take(
            clear_of(train.table, np.flatnonzero(~is_claim), np.flatnonzero(is_claim))
        )
        is_enrolled = np.isin(runners, references.table["runner"])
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
            is_same = claims.table["runner"][:, None] == enrolled
            is_stranger = ~is_same & np.isin(enrolled, members)
            parts.append(Comparisons(claims.table, scores, is_same, is_stranger))
        self.state["thresholds"] = thresholds_of(parts, across_recordings)
