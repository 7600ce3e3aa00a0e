"""Two groups of runners, for every sensor combination at every condition."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
from typing_extensions import override

from strideflow._core.body import Site
from strideflow._core.errors import StrideflowError
from strideflow._core.samples import Fold, SampleTable
from strideflow._core.types import Array
from strideflow._evaluation import splits
from strideflow._models.settings import Recipe
from strideflow._studies.experience.speeds import FEWEST_PER_GROUP
from strideflow._studies.settings import FoldSettings
from strideflow._studies.study import Study, Task, each_and_all

#: Beyond this, every combination would be hundreds; each site and all together are run.
_MOST_SITES_COMBINED = 7


class Experience(Study[FoldSettings]):
    has_timed_windows = False

    @override
    def folds(self, table: SampleTable, protocol: str) -> list[Fold]:
        """Each fold tests a runner of each group; the larger group's extra runners are spread out."""

        def runners_by_group(among: Array | bool) -> dict[str, int]:
            names = np.unique(table.label).tolist()
            return {n: len(set(table.runner[among & (table.label == n)])) for n in names}

        sizes = runners_by_group(True)
        if len(sizes) < 2 or min(sizes.values()) < 2:
            raise StrideflowError(
                f"experience: each of two groups needs two runners with usable strides, and there "
                f"are {sizes}. Add runners, or check `label`."
            )
        for condition in np.unique(table.condition).tolist():
            runners = list(runners_by_group(table.condition == condition).values())
            if min(runners) < FEWEST_PER_GROUP:
                raise StrideflowError(
                    f"experience: condition {condition!r} has {runners} runners in the two groups, "
                    "and needs two of each. Leave it out with `select`, or set `condition: null`."
                )
        count = min(self.settings["folds"], *sizes.values())
        return list(splits.cross_validation(table, protocol, count, self.seed))

    @override
    def sensor_sets(self, sites: list[Site], recipe: Recipe) -> list[list[Site]]:
        if recipe["name"] != "pca_svm" or len(sites) > _MOST_SITES_COMBINED:
            return each_and_all(sites)
        sizes = range(1, len(sites) + 1)
        return [list(chosen) for size in sizes for chosen in combinations(sites, size)]

    @override
    def trainings(self, task: Task, fold: Fold) -> Iterator[Fold]:
        conditions = task.samples.table.condition
        for condition in np.unique(conditions):
            at = conditions == condition
            yield replace(fold, train=fold.train[at[fold.train]], test=fold.test[at[fold.test]])
