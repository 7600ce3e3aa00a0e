"""Race time from running form, as an amount and as fast versus slow."""

from dataclasses import replace

import numpy as np
from typing_extensions import override

from strideflow._core.grouping import groups
from strideflow._core.samples import UNSEEN_GROUP, Fold, Samples, SampleTable
from strideflow._core.types import Array
from strideflow._evaluation.validation import with_validation
from strideflow._models.base import Model
from strideflow._models.settings import NoSettings
from strideflow._studies.performance.settings import PerformanceSplits
from strideflow._studies.study import Study

_FAST_SLOW = "fast_slow"
#: Of the training samples, where groups are left out: there may be no further group to spare.
_VALIDATION_PERCENT = 10


def _median(table: SampleTable, rows: Array) -> float:
    """Over the runners."""
    amounts = table.label[rows]
    return float(np.median([amounts[own].mean() for own in groups(table.runner[rows])]))


class Performance(Study[PerformanceSplits]):
    @override
    def folds(self, table: SampleTable, protocol: str) -> list[Fold]:
        """Each fifth of the runners is tested in turn, with the next fifth for validation."""
        folds = super().folds(table, protocol)
        if protocol == UNSEEN_GROUP:
            return [with_validation(table, fold, _VALIDATION_PERCENT, self.seed) for fold in folds]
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
    def is_explained(self, fold: Fold) -> bool:
        return fold.protocol.endswith(_FAST_SLOW)

    @override
    def labels(self, table: SampleTable, fold: Fold) -> Array:
        """The line between fast and slow is the median of the runners who are not tested.

        In a small cohort, validation may hold all on one side of it. Then training alone sets it.
        """
        amounts = table.label
        if not fold.protocol.endswith(_FAST_SLOW):
            return amounts
        is_fast = amounts <= _median(table, np.concatenate([fold.train, fold.validation]))
        if len(set(is_fast[fold.train])) == 1:
            is_fast = amounts <= _median(table, fold.train)
        return np.where(is_fast, "fast", "slow")


class TrainingMean(Model[NoSettings]):
    """The mean over training runners, or their class shares."""

    @override
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        is_amount = self.spec.classes is None
        labels = train.labels if is_amount else np.eye(self.class_count)[train.labels]
        runners = train.table.runner
        means = [labels[runners == runner].mean(axis=0) for runner in np.unique(runners)]
        self.state = {"mean": np.asarray(np.mean(means, axis=0))}

    @override
    def predict(self, samples: Samples) -> Array:
        return np.repeat(self.state["mean"][None], len(samples), axis=0)
