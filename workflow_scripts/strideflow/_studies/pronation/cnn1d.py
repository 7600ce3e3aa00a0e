"""The pronation paper's 1D CNN, with its grid and its augmentation settings."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from scipy.interpolate import CubicSpline
from torch import Tensor, nn
from typing_extensions import override

from strideflow._core.body import Site
from strideflow._core.samples import Fold, Samples
from strideflow._core.types import Array
from strideflow._evaluation.splits import UNSEEN_RUNNER, inner_folds
from strideflow._models.base import AnyModel, Choice
from strideflow._models.networks.data import Data
from strideflow._models.networks.layers import sized
from strideflow._models.networks.network import PublishedNetwork
from strideflow._models.networks.regime import Regime
from strideflow._models.tuning import Predictor, best_point, grid
from strideflow._studies.pronation.settings import AugmentationSettings, Cnn1dSettings


def _noise(windows: Array, settings: AugmentationSettings, rng: np.random.Generator) -> Array:
    return windows + rng.normal(0, settings["noise_sd"], windows.shape)


def _scale(windows: Array, settings: AugmentationSettings, rng: np.random.Generator) -> Array:
    return windows * rng.normal(1, settings["scale_sd"], (*windows.shape[:2], 1))


def _warp(windows: Array, settings: AugmentationSettings, rng: np.random.Generator) -> Array:
    """Time runs at a speed that follows a smooth random curve, the same for all channels."""
    time = np.arange(windows.shape[-1])
    knots = np.linspace(0, time[-1], settings["warp_knots"] + 2)
    heights = rng.normal(1, settings["warp_sd"], (len(windows), len(knots)))
    elapsed = np.cumsum(np.maximum(CubicSpline(knots, heights, axis=1)(time), 0.05), axis=1)
    elapsed = (elapsed - elapsed[:, :1]) * time[-1] / (elapsed[:, -1:] - elapsed[:, :1])
    pairs = zip(elapsed, windows, strict=True)
    return np.array([[np.interp(time, at, axis) for axis in window] for at, window in pairs])


def augmented(windows: Array, setting: str, settings: AugmentationSettings, seed: int) -> Array:
    """The windows, then one changed copy of them per part of `setting`, such as `noise_warp`."""
    rng, changes = np.random.default_rng(seed), {"noise": _noise, "scale": _scale, "warp": _warp}
    copies = [changes[part](windows, settings, rng) for part in setting.split("_")]
    return np.concatenate([windows, *copies]).astype(np.float32)


class _Sigmoid(nn.Module):
    """One logit as two classes, so that cross-entropy is the binary cross-entropy of its sigmoid."""

    @override
    def forward(self, x: Tensor) -> Tensor:
        return nn.functional.pad(x, (1, 0))


def pronation_cnn(
    channels: int,
    length: int,
    outputs: int,
    filters: list[int],
    kernel: int,
    width: float,
    pooling: bool,
) -> nn.Sequential:
    layers: list[nn.Module] = [nn.Unflatten(2, (1, -1))]
    for units in (sized(units, width) for units in filters):
        layers += [
            nn.Conv2d(channels, units, (1, kernel), padding=(0, kernel // 2)),
            nn.BatchNorm2d(units),
            nn.ReLU(inplace=True),
            nn.MaxPool2d((1, 2), ceil_mode=True) if pooling else nn.Identity(),
        ]
        channels, length = units, length + 1 - kernel % 2
        if pooling:
            length = (length + 1) // 2
    layers.append(nn.Flatten())
    if outputs == 2:
        return nn.Sequential(*layers, nn.Linear(channels * length, 1), _Sigmoid())
    return nn.Sequential(*layers, nn.Linear(channels * length, outputs))


def _unused_key(point: Choice) -> str | None:
    return "later_filters" if point["layers"] == 1 else None


class Cnn1d(PublishedNetwork[Cnn1dSettings]):
    @property
    @override
    def uses_validation(self) -> bool:
        return False

    @override
    def build(self, shape: tuple[int, ...], outputs: int) -> nn.Module:
        point = self.chosen
        later = [point["later_filters"] for _ in range(point["layers"] - 1)]
        filters = [point["first_filters"], *later]
        pooling = self.settings["network"]["pooling"]
        kernel = point["kernel"]
        return pronation_cnn(shape[0], shape[1], outputs, filters, kernel, self.width, pooling)

    @override
    def regime(self) -> Regime:
        network, batch_size = self.settings["network"], self.chosen["batch_size"]
        return Regime(network, batch_size, allows_bfloat16=network["bfloat16"])

    def _fitted(self, point: Choice, train: Samples, stage: str, augmentation: str = "") -> Self:
        model = self.fresh(stage)
        model.state["chosen"] = point
        model.fit_scaling(train)
        data = model.data(train)
        if augmentation:
            windows = data.load(np.arange(len(train)))
            more = augmented(windows, augmentation, self.settings["augmentation"], self.spec.seed)
            data = Data(more.__getitem__, np.tile(data.targets, len(more) // len(train)))
        model.train(data, None, model.regime())
        return model

    @override
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        def predictor_for(fold: Fold) -> Predictor:
            inner, held = train.take(fold.train), train.take(fold.test)
            stage = f"inner fold {fold.number}"
            return lambda point: self._fitted(point, inner, stage).predict(held)

        points, count = grid(self.settings["cnn1d"], _unused_key), self.settings["inner_folds"]
        folds = inner_folds(train.table, self.spec.protocol, count, self.spec.seed)
        best = best_point(points, folds, train.labels, predictor_for)
        self.state = self._fitted(best, train, stage="").state

    @override
    def variants(self, train: Samples, all_sites: list[Site]) -> Iterator[tuple[str, AnyModel]]:
        """As in the paper, only one site's model for unseen runners is augmented."""
        augmentation = self.settings["augmentation"]
        feet = (site for site in all_sites if site.is_foot)
        site = augmentation["site"] or next(feet, all_sites[0])
        if train.sites == [site] and self.spec.protocol == UNSEEN_RUNNER:
            for name in augmentation["settings"]:
                yield f"{self.spec.name}_{name}", self._fitted(self.chosen, train, name, name)
