"""Race time from running form, as an amount and as fast versus slow."""

from dataclasses import replace

import numpy as np

from strideflow._evaluation.splits import Fold, groups
from strideflow._prepare.samples import Table
from strideflow._studies.base import Study
from strideflow._types import Array


class Performance(Study):
    def folds(self, table: Table, protocol: str) -> list[Fold]:
        """Each fifth of the runners is tested in turn, with the next fifth for validation."""
        folds = super().folds(table, protocol)
        return [
            replace(
                fold,
                train=np.setdiff1d(fold.train, following.test),
                validation=following.test,
                may_train_on_validation=False,
            )
            for fold, following in zip(folds, folds[1:] + folds[:1], strict=True)
        ][: self.settings["scored_folds"]]

    def labels(self, table: Table, fold: Fold) -> Array:
        """The line between fast and slow is the median of the runners who are not tested."""
        if not fold.protocol.endswith("fast_slow"):
            return table["label"]
        seen = np.concatenate([fold.train, fold.validation])
        median = np.median(
            [table["label"][seen[own]].mean() for own in groups(table["runner"][seen])]
        )
        return np.where(table["label"] <= median, "fast", "slow")
