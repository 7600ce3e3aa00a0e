"""Residual networks on spectrograms, and where they look."""

import pickle
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from typing_extensions import override

from strideflow._core.errors import StrideflowError
from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._models.networks import runtime
from strideflow._models.networks.layers import with_lean_convolutions
from strideflow._models.networks.network import Network
from strideflow._models.networks.regime import Regime
from strideflow._models.networks.resnet50v2 import ResNet50V2
from strideflow._models.settings import ResNetSettings

_BLOCK = re.compile(r"stem|maxpool|(stages\.\d|layer\d)\.\d+")
_MOST_SAMPLES = 128


def grad_cam(network: nn.Module, load: Callable[[Array], Array], count: int) -> Array:
    """The mean map for the predicted class, each sample's scaled to a peak of 1.

    It is taken at the deepest block whose output still has extent in both directions.
    """
    seen: list[Tensor] = []
    for name, module in network.named_modules():
        if _BLOCK.fullmatch(name):
            module.register_forward_hook(lambda _module, _inputs, output: seen.append(output))
    runtime.placed(network).eval()
    maps = []
    chosen = np.unique(np.linspace(0, count - 1, _MOST_SAMPLES).astype(int))
    for at in np.array_split(chosen, -(-len(chosen) // 16)):
        seen.clear()
        inputs = runtime.laid_out(runtime.tensor(load(at)))
        score = network(inputs).max(dim=1).values.sum()
        layer = next((output for output in reversed(seen) if min(output.shape[2:]) > 1), seen[0])
        importance = torch.autograd.grad(score, layer)[0].mean(dim=(2, 3), keepdim=True)
        heat = functional.relu((importance * layer).sum(dim=1, keepdim=True)).detach()
        heat = functional.interpolate(heat, inputs.shape[2:], mode="bilinear")[:, 0]
        maps.append((heat / heat.amax(dim=(1, 2), keepdim=True).clamp_min(1e-12)).cpu().numpy())
    return np.concatenate(maps).mean(axis=0)


class _OnSpectrograms(Network[ResNetSettings]):
    @override
    def regime(self) -> Regime:
        network = self.settings["network"]
        return replace(
            Regime.validated(network),
            stall_epochs=network["stall_epochs"],
            label_smoothing=network["label_smoothing"],
            shuffles_segments=network["shuffle_segments"],
        )

    @override
    def fit_scaling(self, train: Samples) -> None:
        """Remove the mean spectrum, which all runners share. Decibels keep their common scale."""
        super().fit_scaling(train)
        self.state["scale"][:] = np.sqrt(np.mean(self.state["scale"] ** 2))
        total = sum(chunk.mean(axis=-1, keepdims=True).sum(axis=0) for chunk in train.chunks())
        self.state["mean"] = np.asarray(total / len(train), "f4")

    @override
    def explain(self, samples: Samples) -> Array:
        return grad_cam(self.module(), self.data(samples).load, len(samples))


class PublishedResNet(_OnSpectrograms):
    @property
    @override
    def width(self) -> float:
        return self.settings["network"]["width"]

    @override
    def build(self, shape: tuple[int, ...], outputs: int) -> nn.Module:
        network = ResNet50V2(shape[0], outputs, self.width)
        starts_at_zero = self.settings["network"]["residual_start"] == "zero"
        return network.start_as_identity() if starts_at_zero else network


class TorchvisionResNet(_OnSpectrograms):
    """torchvision's network of the model's name, at its own width, with the stem widened to our channels."""

    @override
    def build(self, shape: tuple[int, ...], outputs: int) -> nn.Module:
        from torchvision import models

        zero = self.settings["network"]["residual_start"] == "zero"
        network = models.get_model(self.spec.name, num_classes=outputs, zero_init_residual=zero)
        network.conv1 = nn.Conv2d(shape[0], 64, 7, 2, 3, bias=False)
        return with_lean_convolutions(network)

    @override
    def start(self, network: nn.Module) -> None:
        path = self.settings["network"]["weights"].get(self.spec.name)
        if not isinstance(path, str):
            return
        initial = network.state_dict()
        try:
            given = dict(torch.load(path, "cpu", weights_only=True))
            stem, channels = given["conv1.weight"], initial["conv1.weight"].shape[1]
            if stem.shape[1] != channels:
                summed = stem.sum(dim=1, keepdim=True)
                given["conv1.weight"] = summed.repeat(1, channels, 1, 1) / channels
            network.load_state_dict(given | {key: initial[key] for key in ("fc.weight", "fc.bias")})
        except (
            OSError,
            EOFError,
            LookupError,
            TypeError,
            ValueError,
            RuntimeError,
            pickle.UnpicklingError,
        ):
            raise StrideflowError(
                f"{path}: not the weights of torchvision's {self.spec.name}. Save them with "
                "`torch.save(model.state_dict(), path)`, or remove `network.weights`."
            ) from None
