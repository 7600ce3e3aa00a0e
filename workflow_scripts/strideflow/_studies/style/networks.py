"""The style paper's networks, on one site's accelerometer."""

from dataclasses import replace
from typing import TypeVar

import numpy as np
from torch import nn
from typing_extensions import override

from strideflow._core.samples import Samples
from strideflow._models.networks.network import PublishedNetwork
from strideflow._models.networks.regime import Regime
from strideflow._studies.style import architectures
from strideflow._studies.style.settings import CnnLstmSettings, CnnSettings

CnnSettingsT = TypeVar("CnnSettingsT", bound=CnnSettings, covariant=True)
#: A handful of training windows would not stand for every class.
_FEWEST_RECALLED = 48


class StyleNetwork(PublishedNetwork[CnnSettingsT]):
    @override
    def inputs(self, samples: Samples) -> Samples:
        return samples.accelerations()

    @override
    def regime(self) -> Regime:
        return Regime.validated(self.settings["network"])

    @override
    def tuning_regime(self) -> Regime:
        network, regime = self.settings["network"], self.regime()
        training = regime.training.copy()
        training["epochs"] = network["tune_epochs"]
        training["learning_rate"] = network["tune_learning_rate"]
        return replace(regime, training=training)

    @override
    def tuning_samples(self, train: Samples, tune: Samples) -> Samples:
        if not self.settings["network"]["tune_with_training"]:
            return tune
        count = max(len(tune), _FEWEST_RECALLED)
        recalled = np.random.default_rng(self.spec.seed).permutation(len(train))[:count]
        return tune.take(np.arange(count) % len(tune)) + train.take(recalled)


class CnnLstm(StyleNetwork[CnnLstmSettings]):
    @override
    def build(self, shape: tuple[int, ...], outputs: int) -> nn.Module:
        segments = self.settings["sub_segments"]
        return architectures.CnnLstm(shape[0], shape[1], outputs, segments, self.width)


class Cnn(StyleNetwork[CnnSettings]):
    @override
    def build(self, shape: tuple[int, ...], outputs: int) -> nn.Module:
        return architectures.style_cnn(shape[0], shape[1], outputs, self.width)
