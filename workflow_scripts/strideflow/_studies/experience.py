"""Two groups of runners, for every sensor combination at every condition."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from strideflow._errors import StrideflowError
from strideflow._evaluation import splits
from strideflow._evaluation.splits import Fold
from strideflow._prepare.samples import Table
from strideflow._studies.base import Study, Task, each_and_all

#: Beyond this, every combination would be hundreds; each site and all together are run.
_MOST_SITES_COMBINED = 7


class Experience(Study):
    def folds(self, table: Table, protocol: str) -> list[Fold]:
        """Each fold tests a runner of each group; the larger group's extra runners are spread out."""
        sizes = {
            str(table["label"][own[0]]): len(set(table["runner"][own]))
            for own in splits.groups(table["label"])
        }
        if len(sizes) < 2 or min(sizes.values()) < 2:
            raise StrideflowError(
                f"experience: each of two groups needs two runners with usable strides, and there "
                f"are {sizes}. Add runners, or check `label`."
            )
        for own in splits.groups(table["condition"]):
            runners = [
                len(set(table["runner"][own][table["label"][own] == name])) for name in sizes
            ]
            if min(runners) < 2:
                raise StrideflowError(
                    f"experience: condition {str(table['condition'][own[0]])!r} has {runners} runners "
                    "in the two groups, and needs two of each. Leave it out with `select`, or "
                    "remove `condition`."
                )
        return list(
            splits.cross_validation(
                table, protocol, min(self.settings["folds"], *sizes.values()), self.seed
            )
        )

    def sensor_sets(self, sites: list[str], model: str) -> list[list[str]]:
        if model == "recommended" or len(sites) > _MOST_SITES_COMBINED:
            return each_and_all(sites)
        return [list(own) for size in range(len(sites)) for own in combinations(sites, size + 1)]

    def trainings(self, task: Task, fold: Fold) -> Iterator[Fold]:
        conditions = task.samples.table["condition"]
        for condition in np.unique(conditions):
            at = conditions == condition
            yield replace(fold, train=fold.train[at[fold.train]], test=fold.test[at[fold.test]])
