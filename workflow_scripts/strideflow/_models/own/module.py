"""A lab's torch module as a model, trained by the one training loop."""

import numpy as np
import torch
from torch import nn
from typing_extensions import override

from strideflow._core.errors import StrideflowError
from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._models.networks import runtime
from strideflow._models.networks.data import Data
from strideflow._models.networks.network import Network
from strideflow._models.networks.regime import Regime
from strideflow._models.own.inputs import as_samples
from strideflow._models.own.lab_code import blamed, built, named
from strideflow._models.settings import OwnSettings

_PROBE_SAMPLES = 2


class OwnNetwork(Network[OwnSettings]):
    @override
    def regime(self) -> Regime:
        return Regime.of(self.settings["training"])

    @override
    def inputs(self, samples: Samples) -> Samples:
        return as_samples(samples, self.settings)

    @override
    def build(self, shape: tuple[int, ...], outputs: int) -> nn.Module:
        """One pass checks its output, and gives lazy layers their sizes."""
        lab_class = self.settings["lab_class"]
        network = runtime.AsWritten(built(lab_class, shape, outputs, self.spec.seed))
        probe = torch.zeros(_PROBE_SAMPLES, *shape)
        with blamed(lab_class, f"reading a batch of shape {tuple(probe.shape)}"), torch.no_grad():
            given = tuple(network.eval()(probe).shape)
        if given != (_PROBE_SAMPLES, outputs):
            raise StrideflowError(
                f"{named(lab_class)} must give {outputs} output(s) per sample, one per class or one "
                f"for an amount, and gave shape {given} for {_PROBE_SAMPLES} samples. Let its "
                "constructor take `outputs`."
            )
        return network

    @override
    def train(self, data: Data, validation: Data | None, regime: Regime) -> None:
        with blamed(self.settings["lab_class"], "training"):
            super().train(data, validation, regime)

    @override
    def predict(self, samples: Samples) -> Array:
        lab_class = self.settings["lab_class"]
        with blamed(lab_class, "predicting"):
            outputs = super().predict(samples)
        if not np.isfinite(outputs).all():
            raise StrideflowError(
                f"{named(lab_class)} gave outputs that are not finite. Correct it."
            )
        return outputs
