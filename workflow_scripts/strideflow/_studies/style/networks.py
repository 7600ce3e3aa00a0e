"""The style paper's networks, on one site's accelerometer."""

from dataclasses import replace
from typing import TypeVar

from torch import nn
from typing_extensions import override

from strideflow._core.samples import Samples
from strideflow._models.networks.network import Network
from strideflow._models.networks.training import Regime
from strideflow._studies.style import architectures
from strideflow._studies.style.settings import CnnLstmSettings, CnnSettings

CnnSettingsT = TypeVar("CnnSettingsT", bound=CnnSettings, covariant=True)


class StyleNetwork(Network[CnnSettingsT]):
    @override
    def inputs(self, samples: Samples) -> Samples:
        return samples.accelerations()

    @override
    def regime(self) -> Regime:
        return Regime.of(self.settings["network"])

    @override
    def tuning_regime(self) -> Regime:
        network = self.settings["network"]
        return replace(
            self.regime(),
            epochs=network["tune_epochs"],
            learning_rate=network["tune_learning_rate"],
        )


class CnnLstm(StyleNetwork[CnnLstmSettings]):
    @override
    def build(self, shape: tuple[int, ...], outputs: int) -> nn.Module:
        segments, width = self.settings["sub_segments"], self.settings["network"]["width"]
        return architectures.CnnLstm(shape[0], shape[1], outputs, segments, width)


class Cnn(StyleNetwork[CnnSettings]):
    @override
    def build(self, shape: tuple[int, ...], outputs: int) -> nn.Module:
        return architectures.style_cnn(
            shape[0], shape[1], outputs, self.settings["network"]["width"]
        )
