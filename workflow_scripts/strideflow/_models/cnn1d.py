"""The pronation paper's 1D CNN, with its grid and its augmentation settings."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from torch import nn

from strideflow._evaluation.splits import Fold, inner_folds
from strideflow._models.augmentation import augmented
from strideflow._models.base import Model
from strideflow._models.network import Network
from strideflow._models.tuning import best_point, grid
from strideflow._networks.convolutional import pronation_cnn
from strideflow._networks.training import Data
from strideflow._prepare.samples import Samples
from strideflow._readers.signals import is_foot
from strideflow._types import Array, Row


class Cnn1d(Network):
    uses_validation = False

    def build(self, shape: tuple[int, ...], outputs: int) -> nn.Module:
        point = self.chosen
        filters = [point["first_filters"], *[point.get("later_filters", 0)] * (point["layers"] - 1)]
        return pronation_cnn(
            shape[0], shape[1], outputs, filters, point["kernel"], self.settings["width"]
        )

    def _at(self, point: Row, train: Samples, title: str, augmentation: str = "") -> "Cnn1d":
        model = Cnn1d(self.spec, replace(self.progress, title=f"{self.progress.title}{title}"))
        model.state = {"chosen": point}
        model.fit_scaling(train)
        data = model.data(train)
        if augmentation:
            windows = data.load(np.arange(len(train)))
            more = augmented(
                windows, augmentation, self.spec.settings["augmentation"], self.spec.seed
            )
            data = Data(more.__getitem__, np.tile(data.targets, len(more) // len(train)))
        model.train(data, None, self.settings | {"batch_size": point["batch_size"]})
        return model

    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        def predictor_for(fold: Fold) -> Callable[[Row], Array]:
            inner, held = train.take(fold.train), train.take(fold.test)
            return lambda point: self._at(point, inner, f", inner fold {fold.number}").predict(held)

        settings = self.spec.settings
        points = grid(settings["cnn1d"], lambda p: "later_filters" if p["layers"] == 1 else None)
        folds = inner_folds(
            train.table, self.spec.protocol, settings["inner_folds"], self.spec.seed
        )
        self.state = self._at(
            best_point(points, folds, train.labels, predictor_for), train, ""
        ).state

    def variants(self, train: Samples, all_sites: list[str]) -> Iterator[tuple[str, Model]]:
        """As in the paper, only one site's model for unseen runners is augmented."""
        augmentation = self.spec.settings["augmentation"]
        site = augmentation["site"] or next(filter(is_foot, all_sites), all_sites[0])
        if train.sites == [site] and self.spec.protocol == "unseen_runner":
            for setting in augmentation["settings"]:
                yield (
                    f"{self.spec.name}_{setting}",
                    self._at(self.chosen, train, f", {setting}", setting),
                )
