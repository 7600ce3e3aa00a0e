"""The guess that needs no sensor."""

import numpy as np
from typing_extensions import override

from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._models.base import Model
from strideflow._models.settings import NoSettings


class TrainingMean(Model[NoSettings]):
    """The mean over training runners, or their class shares."""

    @override
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        labels = (
            train.labels if self.spec.classes is None else np.eye(self.class_count)[train.labels]
        )
        runners = train.table.runner
        means = [labels[runners == runner].mean(axis=0) for runner in np.unique(runners)]
        self.state = {"mean": np.asarray(np.mean(means, axis=0))}

    @override
    def predict(self, samples: Samples) -> Array:
        return np.repeat(self.state["mean"][None], len(samples), axis=0)
