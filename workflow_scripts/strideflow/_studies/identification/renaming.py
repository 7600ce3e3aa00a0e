"""The permutation test of a model that names runners."""

import numpy as np

from strideflow._core.folds import Fold
from strideflow._evaluation.rows import PermutationRow
from strideflow._studies.permutation import Labelling, merit, permutation_row, refitted
from strideflow._studies.study import AnyStudy, Task


def renaming_test(study: AnyStudy, task: Task, folds: list[Fold], count: int) -> PermutationRow:
    """Renaming the training runners would only rename the predictions, so nothing is refitted."""
    table = task.samples.table
    ((truth, prediction),) = refitted(study, task, [Labelling(table.label, folds)])
    rng, names = np.random.default_rng(study.seed), np.unique(table.runner)
    said = np.searchsorted(names, prediction)
    merits = [merit(truth, prediction)]
    merits += [merit(truth, rng.permutation(names)[said]) for _ in range(count)]
    return permutation_row(task, folds[0].protocol, merits)
