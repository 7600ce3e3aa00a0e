"""`recommended` for identification and verification: compare the shapes of mean strides."""

import numpy as np

from strideflow._evaluation.metrics import equal_error
from strideflow._evaluation.splits import by_runner, by_time, clear_of, groups
from strideflow._models import estimators, strides
from strideflow._models.base import Model, softmax
from strideflow._prepare.samples import Samples
from strideflow._types import Array, Row

_HARMONICS = 10
_SHRINKAGE = 0.1
#: Turns cosines into rough probabilities; the final model calibrates them.
_SHARPNESS = 20


def _shape(stride: strides.Strides) -> list[Array]:
    """Harmonic amplitude and phase, without the overall size, which mostly follows speed."""
    series = stride.series[..., : _HARMONICS + 1] / stride.sizes
    return [np.concatenate([series.real, series.imag[..., 1:]], axis=-1)]


def _unit(vectors: Array) -> Array:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-12)


class Identity(Model):
    """Whitens what varies within a runner, so that the cosine measures what differs between them."""

    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        template = strides.fit_template(train)
        (features,) = strides.describe(train, template, _shape)
        scaler = estimators.fit_scaler(features)
        within = estimators.scaled(features, scaler)
        runners = groups(train.labels)
        means = np.array([within[own].mean(axis=0) for own in runners])
        for own, mean in zip(runners, means, strict=True):
            within[own] -= mean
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
        (features,) = strides.describe(samples, self.state["template"], _shape)
        return estimators.scaled(features, self.state["scaler"]) @ self.state["whitening"]

    def similarity(self, samples: Samples) -> Array:
        """The cosine of each sample with each training runner."""
        return _unit(self.embed(samples)) @ self.state["gallery"].T

    def predict(self, samples: Samples) -> Array:
        shares = np.zeros((len(samples), len(self.spec.classes or [])))
        shares[:, self.state["known"]] = softmax(_SHARPNESS * self.similarity(samples))
        return shares

    def compare(self, references: Samples, claims: Samples) -> tuple[Array, Array]:
        """The references' runners, and the cosine of each claim with each of them."""
        known, runners = self.embed(references), references.table["runner"]
        gallery = np.array([known[own].mean(axis=0) for own in groups(runners)])
        return np.unique(runners), _unit(self.embed(claims)) @ _unit(gallery).T

    def fit_thresholds(self, train: Samples) -> Row:
        """Equal-error thresholds, from each half of the training runners as strangers to the other.

        `verify` separates one runner from another; `unknown` separates a runner from the best
        match among all the others.
        """
        is_claim = _claims(train)
        references = train.take(
            clear_of(train.table, np.flatnonzero(~is_claim), np.flatnonzero(is_claim))
        )
        halves = by_runner(train.table | {"label": train.table["runner"]}, 2, self.spec.seed)
        genuine, strangers, best_other = [], [], []
        for half in (0, 1):
            model, claims = Identity(self.spec), train.take((halves == half) & is_claim)
            if min(len(np.unique(train.labels[halves == side])) for side in (0, 1)) < 2 or not (
                claims and references
            ):
                return {}
            model.fit(train.take(halves != half))
            runners, scores = model.compare(references, claims)
            same = claims.table["runner"][:, None] == runners
            genuine.append(scores[same])
            strangers.append(scores[~same & np.isin(runners, claims.table["runner"])])
            best_other.append(np.where(same, -1, scores).max(axis=1))
        same_runner, other, closest = map(np.concatenate, (genuine, strangers, best_other))
        if not len(same_runner) or not len(other):
            return {}
        rate, threshold = equal_error(same_runner, other)
        self.state["thresholds"] = {
            "verify": threshold,
            "eer": rate,
            "unknown": equal_error(same_runner, closest)[1],
        }
        return self.state["thresholds"]


def _claims(train: Samples) -> Array:
    """The `test` recordings; else a runner's last recording, or the second half of the only one."""
    is_claim = train.table["role"] == "test"
    if not is_claim.any():
        late = by_time(train.table, 2) == 1
        for own in groups(train.table["runner"]):
            names = train.table["recording"][own]
            is_claim[own] = names == names[-1] if len(set(names)) > 1 else late[own]
    return is_claim
