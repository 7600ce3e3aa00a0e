"""Layers and starting weights that the papers' networks share."""

import torch
from torch import Tensor, nn
from torch.nn import functional
from typing_extensions import override

_FEWEST_UNITS = 4


def sized(units: int, width: float) -> int:
    """A published number of filters or units, at the network's `width`."""
    return max(_FEWEST_UNITS, round(units * width))


def _start_lstm_as_keras(lstm: nn.LSTM) -> None:
    for name, values in lstm.named_parameters():
        if name.startswith("weight_ih"):
            nn.init.xavier_uniform_(values)
        elif name.startswith("weight_hh"):
            nn.init.orthogonal_(values)
        else:
            nn.init.zeros_(values)
        if name.startswith("bias_ih"):
            # The forget gate is the second of four, and starts open.
            values[lstm.hidden_size : 2 * lstm.hidden_size] = 1


@torch.no_grad()
def start_as_keras(network: nn.Module) -> None:
    """Draw the weights as Keras does by default, in which the papers' networks were written."""
    for module in network.modules():
        if isinstance(module, nn.Conv2d | nn.Linear):
            nn.init.xavier_uniform_(module.weight)
            if module.bias is not None:
                nn.init.zeros_(module.bias)
        elif isinstance(module, nn.LSTM):
            _start_lstm_as_keras(module)


class LeanConv2d(nn.Conv2d):
    """A convolution, padded by half its kernel, that skips what cannot change its result.

    Spectrograms shrink to one row or column deep in the network, where most taps of a
    3x3 kernel meet only padding. What remains is often a plain matrix product.

    A stride along such an axis changes nothing either, and must go: with it, PyTorch's
    bfloat16 CPU kernels return arbitrary weight gradients.
    """

    @override
    def forward(self, input: Tensor) -> Tensor:
        weight: Tensor = self.weight
        padding = [size // 2 for size in self.kernel_size]
        stride = list(self.stride)
        for axis, length in enumerate(input.shape[2:]):
            if length == 1:
                weight = weight.narrow(2 + axis, padding[axis], 1)
                padding[axis] = 0
                stride[axis] = 1
        if weight.shape[2:] == (1, 1) and stride == [1, 1]:
            pixels = input.permute(0, 2, 3, 1)
            return functional.linear(pixels, weight.flatten(1), self.bias).permute(0, 3, 1, 2)
        return functional.conv2d(input, weight, self.bias, stride, padding)


def with_lean_convolutions(network: nn.Module) -> nn.Module:
    """Another library's network, with its weights and their names unchanged."""
    for module in network.modules():
        if type(module) is nn.Conv2d:
            module.__class__ = LeanConv2d
    return network
