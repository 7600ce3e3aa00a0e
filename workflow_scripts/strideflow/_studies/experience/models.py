"""The study's two models, on samples that are already mean strides."""

from dataclasses import replace

import numpy as np
from typing_extensions import override

from strideflow._core.samples import Samples
from strideflow._core.types import Array, State
from strideflow._models.base import Model
from strideflow._models.form import Form
from strideflow._models.scaling import fit_scaler, principal_components, scaled
from strideflow._models.svm import fit_svm, svm_probabilities
from strideflow._studies.experience.settings import PcaSettings

_RATE_HZ, _POINTS, _REPEATS = 100, 72, 5


class PcaSvm(Model[PcaSettings]):
    def _reduction(self, train: Samples) -> tuple[State, Array]:
        waveforms = train.load().reshape(len(train), -1)
        scaler = fit_scaler(waveforms)
        z = scaled(waveforms, scaler)
        axes, variances = principal_components(z, self.settings["variance_percent"])
        projection = axes / np.sqrt(variances)
        return {**scaler, "projection": projection}, z @ projection

    @override
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        reduction, scores = train.remembered("pca", lambda: self._reduction(train))
        svm = fit_svm(scores, train.labels, 2, {"kernel": "linear", "C": 1.0})
        self.state = {"reduction": reduction, "svm": svm, "chosen": {"components": scores.shape[1]}}

    @override
    def predict(self, samples: Samples) -> Array:
        reduction = self.state["reduction"]
        z = scaled(samples.load().reshape(len(samples), -1), reduction)
        return svm_probabilities(z @ reduction["projection"], self.state["svm"])


class StrideForm(Form):
    """Each stride is repeated, to make a window."""

    @override
    def windows(self, samples: Samples) -> Samples:
        def read(rows: Array) -> Array:
            cycle = samples.source.read(rows)[..., :-1]
            resampled = np.fft.irfft(np.fft.rfft(cycle), _POINTS) * _POINTS / cycle.shape[-1]
            return np.tile(resampled, _REPEATS)

        # It shares the first source's store of results, so each stride is described only once.
        source = replace(samples.source, read=read)
        return replace(samples, source=source, rate_hz=_RATE_HZ)

    @override
    def periodicity(self, samples: Samples) -> None:
        return None
