"""The style paper's networks, on one site's accelerometer."""

from torch import nn

from strideflow._models.network import Network
from strideflow._networks import convolutional
from strideflow._prepare.samples import Samples


class _OnAccelerations(Network):
    def inputs(self, samples: Samples) -> Samples:
        return samples.accelerations()


class CnnLstm(_OnAccelerations):
    def build(self, shape: tuple[int, ...], outputs: int) -> nn.Module:
        segments = self.spec.settings["sub_segments"]
        return convolutional.CnnLstm(shape[0], shape[1], outputs, segments, self.settings["width"])


class Cnn(_OnAccelerations):
    def build(self, shape: tuple[int, ...], outputs: int) -> nn.Module:
        return convolutional.style_cnn(shape[0], shape[1], outputs, self.settings["width"])
