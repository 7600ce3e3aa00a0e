"""Residual networks on spectrograms."""

import pickle

import numpy as np
import torch
from torch import nn

from strideflow._errors import StrideflowError
from strideflow._models.network import Network
from strideflow._networks.gradcam import grad_cam
from strideflow._networks.lean import with_lean_convolutions
from strideflow._networks.resnet50v2 import ResNet50V2
from strideflow._prepare.samples import Samples
from strideflow._types import Array


class _OnSpectrograms(Network):
    def fit_scaling(self, train: Samples) -> None:
        """Remove the mean spectrum, which all runners share. Decibels keep their common scale."""
        super().fit_scaling(train)
        self.state["scale"][:] = np.sqrt(np.mean(self.state["scale"] ** 2))
        total = sum(chunk.mean(axis=-1, keepdims=True).sum(axis=0) for chunk in train.chunks())
        self.state["mean"] = np.asarray(total / len(train), "f4")

    def explain(self, samples: Samples) -> Array:
        return grad_cam(self.module(), self.data(samples).load, len(samples))


class PublishedResNet(_OnSpectrograms):
    def build(self, shape: tuple[int, ...], outputs: int) -> nn.Module:
        network = ResNet50V2(shape[0], outputs, self.settings["width"])
        return network.start_as_identity() if self.settings["residual_start"] == "zero" else network


class ResNet18(_OnSpectrograms):
    """torchvision's network at its own width, with the stem widened to our channels."""

    def build(self, shape: tuple[int, ...], outputs: int) -> nn.Module:
        from torchvision import models

        zero = self.settings["residual_start"] == "zero"
        network = models.get_model(self.spec.name, num_classes=outputs, zero_init_residual=zero)
        network.conv1 = nn.Conv2d(shape[0], 64, 7, 2, 3, bias=False)
        return with_lean_convolutions(network)

    def start(self, network: nn.Module) -> None:
        path = self.settings["weights"].get(self.spec.name)
        if path is None:
            return
        own = network.state_dict()
        try:
            given = dict(torch.load(path, "cpu", weights_only=True))
            stem, channels = given["conv1.weight"], own["conv1.weight"].shape[1]
            if stem.shape[1] != channels:
                given["conv1.weight"] = (
                    stem.sum(dim=1, keepdim=True).repeat(1, channels, 1, 1) / channels
                )
            network.load_state_dict(given | {key: own[key] for key in ("fc.weight", "fc.bias")})
        except (
            OSError,
            EOFError,
            KeyError,
            IndexError,
            TypeError,
            ValueError,
            RuntimeError,
            pickle.UnpicklingError,
        ):
            raise StrideflowError(
                f"{path}: not the weights of torchvision's {self.spec.name}. Save them with "
                "`torch.save(model.state_dict(), path)`, or remove `network.weights`."
            ) from None


class ResNet50(ResNet18):
    pass
