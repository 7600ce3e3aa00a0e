"""`stride_measures` for force: the curve of a step, from the measures of the strides around it."""

import numpy as np
from typing_extensions import override

from strideflow._core.grouping import groups
from strideflow._core.samples import Samples
from strideflow._core.types import Array, State
from strideflow._evaluation.agreement import prediction_band
from strideflow._models.settings import NoSettings
from strideflow._models.stride_measures import StrideMeasures
from strideflow._studies.force.step_inputs import ForceModel


class ForceFromMeasures(StrideMeasures, ForceModel[NoSettings]):
    @override
    def regress(self, z: Array, train: Samples) -> tuple[State, Array]:
        fitted, held_out = super().regress(z, train)
        band = prediction_band(train.labels - held_out, groups(train.table.runner))
        return {**fitted, "band": band}, held_out

    @override
    def predict(self, samples: Samples) -> Array:
        return np.maximum(0, super().predict(samples))

    @override
    def band(self, samples: Samples) -> Array:
        return self.state["fit"]["band"]
