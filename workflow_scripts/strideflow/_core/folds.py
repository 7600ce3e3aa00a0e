"""One division of a study's samples into training and test data."""

from dataclasses import dataclass, field

import numpy as np

from strideflow._core.types import Array

ROLES = ("train", "validation", "tune", "test")


def no_samples() -> Array:
    return np.zeros(0, int)


@dataclass
class Fold:
    """Each role holds positions in the sample table."""

    #: As the results name it.
    protocol: str
    number: int
    train: Array
    test: Array
    validation: Array = field(default_factory=no_samples)
    #: A new runner's samples that a model may see: for fine-tuning, or as references.
    tune: Array = field(default_factory=no_samples)
    #: Whether models with no use for validation samples may train on them.
    may_train_on_validation: bool = True
    #: Where the validation samples are from, in words, and how many training samples they cost.
    validation_from: str = ""
    set_aside: int = 0
    #: Of the training samples of the class that lost most, the share that is left.
    least_left: float = 1
    #: As the config names it. One such protocol can give several in the results.
    requested_as: str = ""
