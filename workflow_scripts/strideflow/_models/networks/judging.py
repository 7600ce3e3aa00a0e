"""How well a network does on its training or validation data."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from strideflow._evaluation.metrics import balanced_accuracy, confusion
from strideflow._models.networks.data import Data

_MOST_JUDGED = 500


def loss_of(outputs: Tensor, targets: Tensor, label_smoothing: float = 0) -> Tensor:
    if targets.is_floating_point():
        return functional.mse_loss(outputs[:, 0].float(), targets)
    return functional.cross_entropy(outputs.float(), targets, label_smoothing=label_smoothing)


class Score(NamedTuple):
    loss: float
    #: None for an amount.
    accuracy: float | None
    #: Higher is better.
    merit: list[float]


def score_of(network: nn.Module, validation: Data) -> Score:
    """Accuracy ranks the epochs, and loss breaks ties.

    Loss alone does where most classes are absent: a network that knows nothing yet may happen to
    name the few that are there.
    """
    outputs, targets = validation.outputs(network), validation.targets
    loss = float(loss_of(torch.from_numpy(outputs), torch.from_numpy(targets)))
    if targets.dtype.kind == "f":
        return Score(loss, None, [0, -loss])
    accuracy = float(np.mean(outputs.argmax(axis=1) == targets))
    has_most_classes = 2 * len(np.unique(targets)) > outputs.shape[1]
    return Score(loss, accuracy, [accuracy if has_most_classes else 0, -loss])


def fit_of(network: nn.Module, data: Data) -> float:
    """From 0 for guessing to 1, by balanced accuracy or explained variance."""
    some = data.rows[:: 1 + len(data.targets) // _MOST_JUDGED]
    outputs, targets = data.outputs(network, some), data.targets[some]
    if targets.dtype.kind == "f":
        return 1 - float(np.mean((outputs[:, 0] - targets) ** 2) / (targets.var() or 1))
    recall = balanced_accuracy(confusion(targets, outputs.argmax(axis=1), outputs.shape[1]))
    chance = 1 / outputs.shape[1]
    return float((recall - chance) / (1 - chance))
