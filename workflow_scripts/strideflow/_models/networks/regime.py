"""How one training is to run."""

import math
from dataclasses import dataclass, replace

from strideflow._core.schema import subset
from strideflow._models.budget import planned_epochs
from strideflow._models.settings import BatchedTraining, Training, ValidatedTraining

_WARM_UP = 0.15


@dataclass(frozen=True)
class Regime:
    training: Training
    batch_size: int
    #: Without a gain in validation: epochs until a fresh start, and until training stops.
    stall_epochs: float = math.inf
    patience: float = math.inf
    #: Validation often stands still before a network starts to learn. Under this fit, it goes on.
    patience_from_fit: float = 0
    keeps_best: bool = True
    allows_bfloat16: bool = False
    label_smoothing: float = 0
    #: Draw the entries of each sample's last axis anew at every step, with repeats.
    shuffles_segments: bool = False

    @classmethod
    def of(cls, settings: BatchedTraining) -> "Regime":
        training = subset(settings, Training)
        return cls(training, settings["batch_size"])

    @classmethod
    def validated(cls, settings: ValidatedTraining) -> "Regime":
        return replace(
            cls.of(settings),
            patience=settings["patience"] or math.inf,
            patience_from_fit=settings["patience_from_fit"],
            keeps_best=settings["keep"] == "best",
            allows_bfloat16=settings["bfloat16"],
        )

    def epochs(self, samples: int) -> int:
        return planned_epochs(self.training, samples, self.batch_size)

    def learning_rate(self, done: float) -> float:
        """At the share `done` of training. `one_cycle` warms up, then falls along a cosine."""
        peak = self.training["learning_rate"]
        if self.training["schedule"] == "constant":
            return peak
        falling = 0.5 + 0.5 * math.cos(math.pi * (done - _WARM_UP) / (1 - _WARM_UP))
        return peak * (done / _WARM_UP if done < _WARM_UP else falling)
