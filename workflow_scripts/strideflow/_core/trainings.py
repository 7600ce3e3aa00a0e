"""What a network's training did, as the job recorded it."""

from typing import NotRequired

from typing_extensions import TypedDict

#: A network that is under this share of the way from guessing to its training labels has not
#: fitted them.
FITTED_FROM = 0.8


class Epoch(TypedDict):
    loss: float
    validation_loss: NotRequired[float]
    validation_accuracy: NotRequired[float]


class TrainingRecord(TypedDict):
    curve: list[Epoch]
    planned_epochs: int
    #: Counted from 1.
    kept_epoch: int
    #: Whether validation chose that epoch; else it is the last.
    kept_best: bool
    restarts: int
    batch_size: int
    learning_rate: float
    schedule: str
    bfloat16: bool
    #: In words, as in "the CPU".
    device: str
    parameters: int
    validation_samples: int
    #: From 0 for guessing to 1, by balanced accuracy or explained variance on its training data.
    #: `fit` is the better of the kept and the last epoch's. After tuning, it is that of the
    #: training which was tuned.
    fit: float
    kept_fit: float
    #: Of a network whose size can be scaled.
    width: NotRequired[float]
