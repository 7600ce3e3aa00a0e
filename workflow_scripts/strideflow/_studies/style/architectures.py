"""The style paper's networks. `width` 1 is as published.

They are written as two-dimensional layers of height 1, which can run channels-last.
"""

from itertools import pairwise

import torch
from torch import Tensor, nn
from typing_extensions import override

from strideflow._models.networks.layers import sized

_KERNEL = 3


def _blocks(
    channels: int, length: int, filters: tuple[int, ...], width: float
) -> tuple[nn.Sequential, int]:
    """Two convolutions and a pooling per block, flattened; and the number of outputs."""
    layers: list[nn.Module] = [nn.Unflatten(2, (1, -1))]
    # The published network does not pad; a short input would vanish without it.
    padding = 0 if length >= 5 * 2 ** len(filters) else 1
    for units in (sized(units, width) for units in filters):
        for inputs in (channels, units):
            conv = nn.Conv2d(inputs, units, (1, _KERNEL), padding=(0, padding))
            nn.init.kaiming_uniform_(conv.weight, nonlinearity="relu")
            layers += [conv, nn.ReLU(inplace=True)]
        # Before the last ReLU, pooling gives the same and leaves it half the work.
        layers.insert(-1, nn.MaxPool2d((1, 2), ceil_mode=bool(padding)))
        channels, length = units, (length + 1) // 2 if padding else (length - 4) // 2
    return nn.Sequential(*layers, nn.Flatten()), channels * length


def _dense(sizes: list[int]) -> nn.Sequential:
    layers = [layer for a, b in pairwise(sizes) for layer in (nn.Linear(a, b), nn.ReLU())]
    return nn.Sequential(*layers[:-1])


class CnnLstm(nn.Module):
    """One CNN reads each sub-segment; a two-layer bidirectional LSTM reads their sequence."""

    def __init__(
        self, channels: int, length: int, outputs: int, segments: int, width: float
    ) -> None:
        super().__init__()
        self.segments, self.length = segments, length // segments
        self.cnn, features = _blocks(channels, self.length, (64, 128, 256), width)
        hidden = sized(256, width)
        self.lstm = nn.LSTM(features, hidden, num_layers=2, batch_first=True, bidirectional=True)
        self.head = _dense([2 * hidden, sized(200, width), outputs])

    @override
    def forward(self, x: Tensor) -> Tensor:
        parts = x[..., : self.segments * self.length].unflatten(2, (self.segments, self.length))
        features = self.cnn(parts.transpose(1, 2).flatten(0, 1))
        features = features.unflatten(0, (len(x), self.segments))
        # Under autocast, cuDNN runs an LSTM in float16 even when bfloat16 is asked for.
        with torch.autocast(x.device.type, enabled=False):
            last_states = self.lstm(features.float())[1][0][-2:]
        return self.head(last_states.transpose(0, 1).flatten(1))


def style_cnn(channels: int, length: int, outputs: int, width: float) -> nn.Sequential:
    blocks, features = _blocks(channels, length, (128, 256, 384, 512), width)
    hidden = [sized(units, width) for units in (384, 200, 120)]
    return nn.Sequential(blocks, _dense([features, *hidden, outputs]))
