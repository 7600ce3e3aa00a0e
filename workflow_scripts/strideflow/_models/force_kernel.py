"""`recommended` for force: ridge regression on the whole step, with the flight around it."""

import numpy as np

from strideflow._models import ridge
from strideflow._models.force_base import ForceModel
from strideflow._prepare.samples import Samples
from strideflow._prepare.step_inputs import at_phases
from strideflow._types import Array

_PHASES = np.linspace(-0.4, 1.4, 46)
_PENALTY = 1e-3


class ForceKernel(ForceModel):
    def _features(self, samples: Samples) -> Array:
        values = samples.load()
        stance = samples.table["end_s"] - samples.table["start_s"]
        return np.column_stack(
            [at_phases(samples, values, _PHASES).reshape(len(values), -1), stance]
        )

    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        fitted, held_out = ridge.Ridge.of(
            self._features(train), _PENALTY, ridge.held_out_groups(train.table)
        ).solve(train.labels)
        self.state = {
            "ridge": fitted,
            "band": np.quantile(np.abs(held_out - train.labels), 0.95, axis=0),
        }

    def predict(self, samples: Samples) -> Array:
        return np.maximum(0, ridge.apply(self._features(samples), self.state["ridge"]))

    def band(self, samples: Samples) -> Array:
        return self.state["band"]
