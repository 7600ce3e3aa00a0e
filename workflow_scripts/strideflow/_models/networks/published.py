"""A paper's network whose size, and way of starting, the config sets."""

from typing import TypeVar

from torch import nn
from typing_extensions import override

from strideflow._models.networks.layers import start_as_keras
from strideflow._models.networks.network import Network
from strideflow._models.settings import StartedSettings

StartedT = TypeVar("StartedT", bound=StartedSettings, covariant=True)


class PublishedNetwork(Network[StartedT]):
    @override
    def start(self, network: nn.Module) -> None:
        if self.settings["network"]["initialisation"] == "keras":
            start_as_keras(network)

    @property
    @override
    def width(self) -> float:
        return self.settings["network"]["width"]
