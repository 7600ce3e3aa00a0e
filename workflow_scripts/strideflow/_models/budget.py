"""How long a network trains. The plan needs this too, so it imports nothing heavy."""

import math

from strideflow._models.settings import Training

_REFERENCE_SAMPLES = 1000
#: A handful of samples is learned by heart long before this.
_MOST_EPOCHS = 100


def planned_epochs(training: Training, samples: float, batch_size: int) -> int:
    """Under `auto`, steps grow with the root of the data: more of it needs fewer passes."""
    if training["epochs"] != "auto":
        return training["epochs"]
    steps = training["steps"] * math.sqrt(samples / _REFERENCE_SAMPLES)
    return min(_MOST_EPOCHS, math.ceil(steps / math.ceil(samples / batch_size)))
