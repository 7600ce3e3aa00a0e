"""Carter et al.'s classifier: z-scores, principal components, a linear SVM."""

import numpy as np

from strideflow._models import estimators
from strideflow._models.base import Model
from strideflow._models.pca import principal_components
from strideflow._prepare.samples import Samples
from strideflow._types import Array, Row


class PcaSvm(Model):
    def _reduction(self, train: Samples) -> tuple[Row, Array]:
        waveforms = train.load().reshape(len(train), -1)
        scaler = estimators.fit_scaler(waveforms)
        z = estimators.scaled(waveforms, scaler)
        axes, variances = principal_components(z, self.spec.settings["variance_percent"])
        projection = axes / np.sqrt(variances)
        return scaler | {"projection": projection}, z @ projection

    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        reduction, scores = train.remembered("pca", lambda: self._reduction(train))
        svm = estimators.fit_svm(scores, train.labels, 2, {"kernel": "linear", "C": 1.0})
        self.state = {"reduction": reduction, "svm": svm, "chosen": {"components": scores.shape[1]}}

    def predict(self, samples: Samples) -> Array:
        reduction = self.state["reduction"]
        z = estimators.scaled(samples.load().reshape(len(samples), -1), reduction)
        return estimators.svm_probabilities(z @ reduction["projection"], self.state["svm"])
