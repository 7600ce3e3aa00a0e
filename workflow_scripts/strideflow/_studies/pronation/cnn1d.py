"""The pronation paper's 1D CNN, with its grid and its augmentation settings."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from torch import nn
from typing_extensions import override

from strideflow._core.body import Site
from strideflow._core.folds import Fold
from strideflow._core.samples import Samples
from strideflow._evaluation.splits import UNSEEN_RUNNER, inner_folds
from strideflow._models.base import AnyModel, Choice
from strideflow._models.networks.judging import Data
from strideflow._models.networks.published import PublishedNetwork
from strideflow._models.networks.regime import Regime
from strideflow._models.tuning import Predictor, best_point, grid
from strideflow._studies.pronation.architecture import pronation_cnn
from strideflow._studies.pronation.augmentation import augmented
from strideflow._studies.pronation.settings import Cnn1dSettings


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
        return pronation_cnn(
            shape[0], shape[1], outputs, filters, point["kernel"], self.width, pooling
        )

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
            return lambda point: self._fitted(point, inner, f"inner fold {fold.number}").predict(
                held
            )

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
