"""The convolution that every residual network uses."""

from torch import Tensor, nn
from torch.nn import functional
from typing_extensions import override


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
