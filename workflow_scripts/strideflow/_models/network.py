"""What all network models share: scaling, training, and weights kept as arrays."""

import copy
from abc import abstractmethod
from dataclasses import replace

import numpy as np
from torch import nn

from strideflow._models.base import Model, softmax
from strideflow._networks import training
from strideflow._networks.runtime import outputs
from strideflow._prepare.samples import Samples
from strideflow._types import Array, Settings


class Network(Model):
    uses_validation = True

    @abstractmethod
    def build(self, shape: tuple[int, ...], outputs: int) -> nn.Module:
        """A fresh network for samples of `shape`."""

    def start(self, network: nn.Module) -> None:
        """Change the weights that training starts from."""

    def inputs(self, samples: Samples) -> Samples:
        return samples

    @property
    def settings(self) -> Settings:
        return self.spec.settings["network"]

    def module(self) -> nn.Module:
        """The network with the fitted weights, or fresh ones before fitting."""
        network = self.build(tuple(self.state["shape"]), len(self.spec.classes or [0]))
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
            sums, squares = (
                sums + flat.sum(axis=1, dtype=float),
                squares + np.square(flat, dtype=float).sum(axis=1),
            )
        shape, mean = train.load(slice(1)).shape[1:], sums / count
        spread = np.sqrt(np.maximum(squares / count - mean**2, 1e-12))
        across = (-1,) + (1,) * (len(shape) - 1)
        self.state |= {
            "shape": list(shape),
            "mean": mean.reshape(across).astype("f4"),
            "scale": spread.reshape(across).astype("f4"),
        }
        if self.spec.classes is None:
            self.state["target"] = [float(train.labels.mean()), float(train.labels.std()) or 1.0]

    def data(self, samples: Samples) -> training.Data:
        targets = samples.table.get("label", np.zeros(len(samples)))
        if self.spec.classes is None:
            targets = ((targets - self.state["target"][0]) / self.state["target"][1]).astype("f4")
        return training.Data(
            lambda at: (samples.load(at) - self.state["mean"]) / self.state["scale"], targets
        )

    def train(
        self, data: training.Data, validation: training.Data | None, settings: Settings
    ) -> None:
        identity = {"spec": self.spec, "chosen": self.chosen}
        self.state["weights"] = training.train(
            self.module, data, validation, settings, self.spec.seed, self.progress, identity
        )

    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        train = self.inputs(train)
        self.state = {}
        self.fit_scaling(train)
        self.train(
            self.data(train),
            self.data(self.inputs(validation)) if validation else None,
            self.settings,
        )

    def tuned(self, train: Samples, tune: Samples) -> Model:
        model = type(self)(
            self.spec, replace(self.progress, title=f"{self.progress.title}, tuning")
        )
        model.state = copy.copy(self.state)
        settings = self.settings | {
            key: self.settings[f"tune_{key}"] for key in ("epochs", "learning_rate")
        }
        model.train(self.data(self.inputs(tune)), None, settings)
        return model

    def predict(self, samples: Samples) -> Array:
        raw = outputs(self.module(), self.data(self.inputs(samples)).load, len(samples))
        if self.spec.classes is None:
            return raw[:, 0] * self.state["target"][1] + self.state["target"][0]
        return softmax(raw)
