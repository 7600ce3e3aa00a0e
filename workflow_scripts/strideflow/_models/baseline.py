"""The guess that needs no sensor."""

import numpy as np

from strideflow._models.base import Model
from strideflow._prepare.samples import Samples
from strideflow._types import Array


class TrainingMean(Model):
    """The mean over training runners, or their class shares."""

    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        labels = (
            train.labels
            if self.spec.classes is None
            else np.eye(len(self.spec.classes))[train.labels]
        )
        runners = train.table["runner"]
        means = [labels[runners == runner].mean(axis=0) for runner in np.unique(runners)]
        self.state = {"mean": np.asarray(np.mean(means, axis=0))}

    def predict(self, samples: Samples) -> Array:
        return np.repeat(self.state["mean"][None], len(samples), axis=0)
