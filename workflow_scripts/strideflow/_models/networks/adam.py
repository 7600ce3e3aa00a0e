"""PyTorch's fused Adam step, without `torch.optim.Adam`, whose first use imports the compiler.

That import takes longer than many a training job.
"""

from collections.abc import Iterable

import torch
from torch import Tensor
from torch.optim.adam import adam

from strideflow._core.types import Json

#: PyTorch's defaults.
_OPTIONS: Json = {"beta1": 0.9, "beta2": 0.999, "eps": 1e-8, "weight_decay": 0}
_OPTIONS |= {"fused": True, "amsgrad": False, "maximize": False}


class Adam:
    def __init__(self, parameters: Iterable[Tensor]) -> None:
        self.parameters = list(parameters)
        #: First and second moments, and step counts.
        self.state = [
            [torch.zeros_like(weight) for weight in self.parameters],
            [torch.zeros_like(weight) for weight in self.parameters],
            [torch.zeros((), device=weight.device) for weight in self.parameters],
        ]

    @torch.no_grad()
    def restore(self, state: list[list[Tensor]]) -> None:
        for tensors, saved in zip(self.state, state, strict=True):
            for tensor, value in zip(tensors, saved, strict=True):
                tensor.copy_(value)

    @torch.no_grad()
    def step(self, gradients: Iterable[Tensor], learning_rate: float) -> None:
        # The fused step pairs elements by their place in memory.
        matching = list(gradients)
        for at, weight in enumerate(self.parameters):
            if matching[at].stride() != weight.stride():
                matching[at] = torch.empty_like(weight).copy_(matching[at])
        means, squares, steps = self.state
        adam(self.parameters, matching, means, squares, [], steps, lr=learning_rate, **_OPTIONS)
