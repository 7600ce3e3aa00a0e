"""Race time from running form, as an amount and as fast versus slow."""

from dataclasses import replace

import numpy as np
from typing_extensions import override

from strideflow._core.folds import Fold
from strideflow._core.grouping import groups
from strideflow._core.samples import SampleTable
from strideflow._core.types import Array
from strideflow._studies.performance.settings import PerformanceSplits
from strideflow._studies.study import Study


class Performance(Study[PerformanceSplits]):
    @override
    def folds(self, table: SampleTable, protocol: str) -> list[Fold]:
        """Each fifth of the runners is tested in turn, with the next fifth for validation."""
        folds = super().folds(table, protocol)
        rotations = [
            replace(
                fold,
                train=np.setdiff1d(fold.train, following.test),
                validation=following.test,
                validation_from="further runners",
                may_train_on_validation=False,
            )
            for fold, following in zip(folds, folds[1:] + folds[:1], strict=True)
        ]
        return rotations[: self.settings["scored_folds"]]

    @override
    def labels(self, table: SampleTable, fold: Fold) -> Array:
        """The line between fast and slow is the median of the runners who are not tested."""
        amounts = table["label"]
        if not fold.protocol.endswith("fast_slow"):
            return amounts
        seen = np.concatenate([fold.train, fold.validation])
        median = np.median([amounts[seen[rows]].mean() for rows in groups(table["runner"][seen])])
        return np.where(amounts <= median, "fast", "slow")
