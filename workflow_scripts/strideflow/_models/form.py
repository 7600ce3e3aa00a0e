"""`recommended` for questions about running form: three ridge regressions, blended.

Each reads the registered stride another way. Which reading tells most differs with the
label and the sensor, so the blend is set by leaving out one training runner at a time.
The model is our own.
"""

from collections.abc import Iterator
from typing import Self

import numpy as np
from scipy.special import softmax
from typing_extensions import override

from strideflow._core.parts import Part
from strideflow._core.samples import Samples
from strideflow._core.types import Array, State
from strideflow._gait.mean_stride.harmonics import waveforms
from strideflow._models import mean_strides, ridge
from strideflow._models.base import Labels, Model
from strideflow._models.settings import NoSettings
from strideflow._models.stride_parts import described_without
from strideflow._signal import texture

#: Per sample and feature, on standardised features.
_PENALTY = 0.0005
#: A reading with a tenth more held-out error gets about half the weight.
_DECISIVENESS = 8
#: Added to a share of errors, so that one flawless reading does not silence the others.
_LEAST_ERROR = 0.01
#: Points per stride: for the waveform and its integral, and for the peaks of each.
_POINTS, _INTEGRAL_POINTS, _FINE_POINTS, _FINE_INTEGRAL_POINTS = 40, 24, 64, 32
_READINGS = ("waveform", "peaks", "spectrum")
#: Turns scores into rough probabilities; the final model calibrates them.
_SHARPNESS = 4


def _readings(stride: mean_strides.MeanStrides) -> list[Array]:
    """The stride's waveform; its peaks and ranges; and the signal's spectrum and distribution.

    The integral of the stride holds joint angles and velocities, and so strike angle and eversion.
    """
    orders = np.arange(stride.series.shape[-1])
    integral = stride.series * np.append(0, 1 / (1j * orders[1:])) / stride.frequency[:, None, None]
    waveform = np.dstack([waveforms(stride.series, _POINTS), waveforms(integral, _INTEGRAL_POINTS)])
    fine = waveforms(stride.series, _FINE_POINTS)
    ranges = np.ptp(waveforms(integral, _FINE_INTEGRAL_POINTS), axis=-1)
    peaks = np.stack([fine.max(-1), fine.min(-1), fine.std(-1), ranges], axis=-1)
    power = texture.log_power(stride.relative_products)
    return [waveform, peaks, np.concatenate([power, stride.spread], axis=-1)]


def _band_power(signal: Array, rate_hz: float) -> Array:
    return texture.band_products(signal, rate_hz, hops_per_segment=2)


def _ridges(readings: list[Array], samples: Samples) -> list[ridge.Ridge]:
    parts = ridge.held_out_groups(samples.table)
    return [ridge.Ridge.of(features, _PENALTY, parts) for features in readings]


class Form(Model[NoSettings]):
    reader = mean_strides.Reader(_band_power, mean_strides.usual_frequency, _readings)

    def windows(self, samples: Samples) -> Samples:
        return samples

    @override
    def describe_alone(self, samples: Samples) -> None:
        mean_strides.describe_alone(samples, self.reader)

    def _described(self, samples: Samples, template: Array) -> list[Array]:
        arguments = self.windows(samples), template, self.reader
        return samples.remembered(template.tobytes(), lambda: mean_strides.describe(*arguments))

    def _error(self, scores: Array, targets: Array, weight: Array) -> float:
        if self.spec.classes is None:
            return float(np.mean((scores - targets) ** 2)) + 1e-12
        wrong = scores.argmax(axis=1) != targets.argmax(axis=1)
        return _LEAST_ERROR + float(np.average(wrong, weights=weight))

    def _blend(self, held_out: Array, targets: Array, weight: Array) -> Array:
        """Each reading's share, from its centred held-out scores."""
        centre = np.average(targets, axis=0, weights=weight)
        errors = np.array([self._error(reading + centre, targets, weight) for reading in held_out])
        blend = (errors.min() / errors) ** _DECISIVENESS
        blend /= blend.sum()
        if self.spec.classes is None:
            # An amount stays near the mean, unless held-out runners bore the scores out.
            scores = blend @ held_out[..., 0]
            blend *= np.clip(scores @ (targets[:, 0] - centre) / (scores @ scores + 1e-12), 0, 1)
        return blend

    def _state(self, template: Array, targets: Array, solved: list[ridge.Solution]) -> State:
        weight = np.ones(len(targets))
        if self.spec.classes is not None:
            weight = 1 / (targets @ targets.sum(axis=0))
        fits, held_out = zip(*solved, strict=True)
        # Scores count from their mean with all classes weighted alike, so a rare class is not lost.
        offsets = np.average(held_out, axis=1, weights=weight)
        blend = self._blend(np.array(held_out) - offsets[:, None], targets, weight)
        state = {
            "template": template,
            "offset": np.average(targets, axis=0, weights=weight) - blend @ offsets,
            "chosen": dict(zip(_READINGS, blend.round(3).tolist(), strict=True)),
        }
        for name, fitted, share in zip(_READINGS, fits, blend, strict=True):
            state[name] = fitted | {"weights": share * fitted["weights"]}
        return state

    def _states(
        self, template: Array, ridges: list[ridge.Ridge], labellings: list[Array]
    ) -> list[State]:
        if self.spec.classes is None:
            targets = [labels[:, None] for labels in labellings]
            solved = [regression.solve_each(targets) for regression in ridges]
        else:
            targets = [np.eye(self.class_count)[labels] for labels in labellings]
            solved = [regression.solve_classes(targets) for regression in ridges]
        return [
            self._state(template, own, each) for own, *each in zip(targets, *solved, strict=True)
        ]

    def _fitted_states(self, train: Samples, labellings: list[Array]) -> list[State]:
        def prepare() -> tuple[Array, list[ridge.Ridge]]:
            template = mean_strides.fit_template(self.windows(train))
            return template, _ridges(self._described(train, template), train)

        return self._states(*train.remembered("form", prepare), labellings)

    @override
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        (self.state,) = self._fitted_states(train, [train.labels])

    @override
    def relabelled_outputs(
        self, train: Samples, validation: Samples | None, test: Samples, labellings: list[Labels]
    ) -> Iterator[Array]:
        """All labellings share one pass over each regression's large matrices."""
        model, states = self.fresh(), self._fitted_states(train, [of.train for of in labellings])
        described = [
            features.astype(float) for features in self._described(test, states[0]["template"])
        ]
        for state in states:
            model.state = state
            yield model._output(described)

    @override
    def tuned(self, train: Samples, tune: Samples) -> Self:
        """The template stays, and the regressions take in the new samples."""
        template, both = self.state["template"], train + tune
        parts = zip(self._described(train, template), self._described(tune, template), strict=True)
        model = self.fresh()
        ridges = _ridges([np.concatenate(pair) for pair in parts], both)
        (model.state,) = self._states(template, ridges, [both.labels])
        return model

    @override
    def periodicity(self, samples: Samples) -> Array | None:
        return mean_strides.periodicity(samples)

    def _output(self, described: list[Array]) -> Array:
        readings = zip(_READINGS, described, strict=True)
        parts = (ridge.apply(features, self.state[name]) for name, features in readings)
        scores = self.state["offset"] + sum(parts)
        return scores[:, 0] if self.spec.classes is None else softmax(_SHARPNESS * scores, axis=-1)

    @override
    def predict(self, samples: Samples) -> Array:
        return self._output(self._described(samples, self.state["template"]))

    @override
    def without_each_part(self, samples: Samples, donors: Samples) -> Iterator[tuple[Part, Array]]:
        windows, template = (self.windows(samples), self.windows(donors)), self.state["template"]
        for part, described in described_without(*windows, template, self.reader):
            yield part, self._output(described)
