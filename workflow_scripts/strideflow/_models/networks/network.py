"""What all network models share: scaling, training, and weights kept as arrays."""

import copy
from abc import abstractmethod
from typing import Self, TypeVar

import numpy as np
from scipy.special import softmax
from torch import nn
from typing_extensions import override

from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._models.base import Model, ModelSpec, Progress, SettingsT
from strideflow._models.networks import runtime, training
from strideflow._models.networks.data import Data
from strideflow._models.networks.layers import start_as_keras
from strideflow._models.networks.regime import Regime
from strideflow._models.settings import StartedSettings

StartedT = TypeVar("StartedT", bound=StartedSettings, covariant=True)


class Network(Model[SettingsT]):
    def __init__(self, spec: ModelSpec, progress: Progress | None = None) -> None:
        super().__init__(spec, progress)
        runtime.use(self.progress.gpu)

    @abstractmethod
    def build(self, shape: tuple[int, ...], outputs: int) -> nn.Module:
        """A fresh network for samples of `shape`."""

    @abstractmethod
    def regime(self) -> Regime:
        """How it is trained."""

    def tuning_regime(self) -> Regime:
        """How it trains on, with a new runner's samples."""
        return self.regime()

    def start(self, network: nn.Module) -> None:
        """Change the weights that training starts from."""

    @property
    def width(self) -> float | None:
        """Its size as a share of the published one, if that can be set."""
        return None

    def tuning_samples(self, train: Samples, tune: Samples) -> Samples:
        return tune

    def inputs(self, samples: Samples) -> Samples:
        """What the network reads of the samples."""
        return samples

    @property
    @override
    def uses_validation(self) -> bool:
        return True

    def module(self) -> nn.Module:
        """The network with the fitted weights, or fresh ones before fitting."""
        network = self.build(tuple(self.state["shape"]), self.class_count or 1)
        if "weights" in self.state:
            training.set_weights(network, self.state["weights"])
        else:
            self.start(network)
        return network

    def fit_scaling(self, train: Samples) -> None:
        """Each channel's mean and spread, and those of an amount to predict."""
        count, sums, squares = 0, np.zeros(len(train.channels)), np.zeros(len(train.channels))
        for chunk in train.chunks():
            flat = chunk.swapaxes(0, 1).reshape(len(train.channels), -1)
            count += flat.shape[1]
            sums += flat.sum(axis=1, dtype=float)
            squares += np.square(flat, dtype=float).sum(axis=1)
        shape, mean = train.load(slice(1)).shape[1:], sums / count
        spread = np.sqrt(np.maximum(squares / count - mean**2, 1e-12))
        per_channel = (-1,) + (1,) * (len(shape) - 1)
        self.state["shape"] = list(shape)
        self.state["mean"] = mean.reshape(per_channel).astype("f4")
        self.state["scale"] = spread.reshape(per_channel).astype("f4")
        if self.spec.classes is None:
            self.state["target"] = [float(train.labels.mean()), float(train.labels.std()) or 1.0]

    def data(self, samples: Samples) -> Data:
        def standardised(at: Array) -> Array:
            return (samples.load(at) - self.state["mean"]) / self.state["scale"]

        targets = samples.labels if "label" in samples.table else np.zeros(len(samples))
        if self.spec.classes is None:
            mean, spread = self.state["target"]
            targets = ((targets - mean) / spread).astype("f4")
        return Data(standardised, targets)

    def train(self, data: Data, validation: Data | None, regime: Regime) -> None:
        described = {"spec": self.spec, "chosen": self.chosen}
        self.state["weights"], record = training.train(
            self.module, data, validation, regime, self.spec.seed, self.progress, described
        )
        if self.width is not None:
            record["width"] = self.width
        self.state["training"] = record

    @override
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        train = self.inputs(train)
        self.state = {}
        self.fit_scaling(train)
        validation_data = self.data(self.inputs(validation)) if validation else None
        self.train(self.data(train), validation_data, self.regime())

    @override
    def tuned(self, train: Samples, tune: Samples) -> Self:
        model = self.fresh("tuning")
        model.state = copy.copy(self.state)
        samples = self.inputs(self.tuning_samples(train, tune))
        model.train(self.data(samples), None, self.tuning_regime())
        model.state["training"]["fit"] = self.state["training"]["fit"]
        return model

    @override
    def predict(self, samples: Samples) -> Array:
        raw = self.data(self.inputs(samples)).outputs(self.module())
        if self.spec.classes is None:
            mean, spread = self.state["target"]
            return raw[:, 0] * spread + mean
        return softmax(raw, axis=-1)


class PublishedNetwork(Network[StartedT]):
    @override
    def start(self, network: nn.Module) -> None:
        if self.settings["network"]["initialisation"] == "keras":
            start_as_keras(network)

    @property
    @override
    def width(self) -> float:
        return self.settings["network"]["width"]
