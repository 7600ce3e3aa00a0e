"""The pronation paper's CNN, as two-dimensional layers of height 1, which can run channels-last."""

from torch import Tensor, nn
from typing_extensions import override

from strideflow._models.networks.layers import sized


class _Sigmoid(nn.Module):
    """One logit as two classes, so that cross-entropy is the binary cross-entropy of its sigmoid."""

    @override
    def forward(self, x: Tensor) -> Tensor:
        return nn.functional.pad(x, (1, 0))


def pronation_cnn(
    channels: int,
    length: int,
    outputs: int,
    filters: list[int],
    kernel: int,
    width: float,
    pooling: bool,
) -> nn.Sequential:
    layers: list[nn.Module] = [nn.Unflatten(2, (1, -1))]
    for units in (sized(units, width) for units in filters):
        layers += [
            nn.Conv2d(channels, units, (1, kernel), padding=(0, kernel // 2)),
            nn.BatchNorm2d(units),
            nn.ReLU(inplace=True),
            nn.MaxPool2d((1, 2), ceil_mode=True) if pooling else nn.Identity(),
        ]
        channels, length = units, length + 1 - kernel % 2
        if pooling:
            length = (length + 1) // 2
    layers.append(nn.Flatten())
    if outputs == 2:
        return nn.Sequential(*layers, nn.Linear(channels * length, 1), _Sigmoid())
    return nn.Sequential(*layers, nn.Linear(channels * length, outputs))
