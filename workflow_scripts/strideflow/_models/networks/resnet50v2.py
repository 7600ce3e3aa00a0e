"""ResNet50V2: the pre-activation network of He et al. 2016, laid out as in Keras."""

import torch
from torch import Tensor, nn
from typing_extensions import override

from strideflow._models.networks.layers import LeanConv2d, start_as_keras

_BLOCKS_PER_STAGE = (3, 4, 6, 3)


def _norm(channels: int) -> nn.BatchNorm2d:
    return nn.BatchNorm2d(channels, eps=1.001e-5)


class _Block(nn.Module):
    def __init__(self, inputs: int, filters: int, stride: int, conv: type[nn.Conv2d]) -> None:
        super().__init__()
        self.stride = stride
        self.preact = nn.Sequential(_norm(inputs), nn.ReLU(inplace=True))
        self.project = conv(inputs, 4 * filters, 1) if inputs != 4 * filters else None
        self.body = nn.Sequential(
            conv(inputs, filters, 1, bias=False),
            _norm(filters),
            nn.ReLU(inplace=True),
            conv(filters, filters, 3, stride, 1, bias=False),
            _norm(filters),
            nn.ReLU(inplace=True),
            conv(filters, 4 * filters, 1),
        )

    @override
    def forward(self, x: Tensor) -> Tensor:
        active = self.preact(x)
        if self.project is not None:
            x = self.project(active)
        elif self.stride > 1:
            x = x[:, :, :: self.stride, :: self.stride]
        return self.body(active) + x


class ResNet50V2(nn.Module):
    """`width` scales every layer's filters; 1 is the published network."""

    def __init__(
        self, channels: int, outputs: int, width: float = 1.0, conv: type[nn.Conv2d] = LeanConv2d
    ) -> None:
        super().__init__()
        base = inputs = max(4, round(64 * width))
        first = conv(channels, base, 7, 2, 3)
        self.stem = nn.Sequential(first, nn.ZeroPad2d(1), nn.MaxPool2d(3, 2))
        stages = []
        for stage, count in enumerate(_BLOCKS_PER_STAGE):
            filters, blocks = base * 2**stage, []
            for block in range(count):
                halves = block == count - 1 and stage < len(_BLOCKS_PER_STAGE) - 1
                blocks.append(_Block(inputs, filters, 2 if halves else 1, conv))
                inputs = 4 * filters
            stages.append(nn.Sequential(*blocks))
        self.stages = nn.Sequential(*stages)
        self.finish = nn.Sequential(_norm(inputs), nn.ReLU())
        self.head = nn.Linear(inputs, outputs)
        start_as_keras(self)

    def start_as_identity(self) -> "ResNet50V2":
        """Zero each block's last convolution, so that a short training gets somewhere."""
        for module in self.modules():
            if isinstance(module, _Block):
                nn.init.zeros_(module.body.get_parameter("6.weight"))
        return self

    @override
    def forward(self, x: Tensor) -> Tensor:
        return self.head(torch.mean(self.finish(self.stages(self.stem(x))), dim=(2, 3)))
