"""Runner-level permutation tests: how often do labels shuffled between runners score as well?

This is the label test of Ojala and Garriga (2010). The true labels count among the shuffled ones, so
p is never 0 (Phipson and Smyth 2010). Sharing the deals among several splits is our own.
"""

import copy
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from strideflow._core.errors import StrideflowError
from strideflow._core.grouping import group_by
from strideflow._core.predictions import ResultKey, sensors_name
from strideflow._core.samples import ROLES, UNSEEN_GROUP, Fold, SampleTable, no_samples
from strideflow._core.status import tell
from strideflow._core.types import Array
from strideflow._evaluation import metrics, splits
from strideflow._evaluation.relabelling import Dealer
from strideflow._evaluation.rows import PermutationRow
from strideflow._models.base import AnyModel, Labels
from strideflow._studies.study import AnyStudy, Task, truth_and_prediction

#: Distinct deals to draw from, per permutation, so that few draws repeat the true labels.
_DEALS_PER_PERMUTATION = 10
_SPLIT_ATTEMPTS = 50
_LABELLINGS_AT_ONCE = 50


@dataclass
class Labelling:
    labels: Array
    folds: list[Fold]


def merit(truth: Array, prediction: Array) -> float:
    if truth.dtype.kind == "f":
        return -float(np.mean((truth - prediction) ** 2) / truth.var())
    classes, codes = np.unique([truth, prediction], return_inverse=True)
    truth, prediction = codes.reshape(2, -1)
    return metrics.balanced_accuracy(metrics.confusion(truth, prediction, len(classes)))


def _split_anew(
    study: AnyStudy, table: SampleTable, true: Labelling, rng: np.random.Generator
) -> Labelling:
    """Labels dealt over the whole cohort, with the folds that the study would make for them."""
    dealer, splitter = Dealer(table), copy.copy(study)
    for _ in range(_SPLIT_ATTEMPTS):
        labels = dealer.deal(rng)
        splitter.seed = int(rng.integers(2**31))
        # The study would have refused such labels, so they are no fair rival to the true ones.
        with suppress(StrideflowError):
            folds = splitter.checked_folds(table.replacing(label=labels), [true.folds[0].protocol])
            return Labelling(labels, folds)
    return true


def _labellings(
    study: AnyStudy, table: SampleTable, folds: list[Fold], count: int
) -> list[Labelling]:
    """The true labelling, then `count` others whose folds are as balanced as its own.

    Deals within the same folds reuse all of a fit that needs no labels. A small cohort has too
    few of those, so its deals are shared among several splits. The true labels take a random
    place among them all, which keeps the test exact.
    """
    rng, true = np.random.default_rng(study.seed), Labelling(table.label, folds)
    log_wanted = math.log(_DEALS_PER_PERMUTATION * count)
    shortfall = math.exp(log_wanted - Dealer(table, folds).log_deals())
    is_chosen_by_user = folds[0].protocol in (splits.HOLDOUT, UNSEEN_GROUP)
    split_count = 1 if is_chosen_by_user else min(count + 1, max(1, math.ceil(shortfall)))
    true_split, *other_splits = rng.permutation(count + 1) % split_count
    labellings = [true]
    for split in range(split_count):
        start = true if split == true_split else _split_anew(study, table, true, rng)
        dealer = Dealer(table.replacing(label=start.labels), start.folds)
        for _ in range(other_splits.count(split)):
            labellings.append(Labelling(dealer.deal(rng), start.folds))
    return labellings


class _Fit(NamedTuple):
    """One labelling's fit on one training set."""

    labelling: int
    model: AnyModel
    labels: Labels
    truth: Array


def _refitted_on(
    study: AnyStudy, task: Task, trainings: list[tuple[int, Fold]], labellings: list[Labelling]
) -> Iterator[tuple[int, list[Array]]]:
    """Each labelling's truth and prediction. The `trainings` differ in their labels alone."""
    fits = []
    for at, training in trainings:
        relabelled = replace(task, samples=task.samples.labelled(labellings[at].labels))
        model, samples = study.new_model(relabelled, training, task.sites)
        if study.is_testable(samples, training):
            train, validation = study.seen_in_fitting(model, samples, training)
            test = samples.complete(training.test)
            labels = Labels(train.labels, validation.labels if validation else no_samples())
            fits.append(_Fit(at, model, labels, test.labels))
    # The last samples serve every fit: their rows are the same, and each copy holds a whole table.
    for alike in group_by(fits, lambda fit: str(fit.model.spec.classes)).values():
        model = alike[0].model
        outputs = model.relabelled_outputs(train, validation, test, [fit.labels for fit in alike])
        for fit, output in zip(alike, outputs, strict=True):
            yield fit.labelling, list(truth_and_prediction(output, fit.truth, model.spec.classes))


def refitted(study: AnyStudy, task: Task, labellings: list[Labelling]) -> list[Array]:
    """Per labelling, the pooled truth and prediction."""
    folds = ((at, fold) for at, labelling in enumerate(labellings) for fold in labelling.folds)
    fits = ((at, training) for at, fold in folds for training in study.trainings(task, fold))
    by_split = group_by(fits, lambda fit: tuple(getattr(fit[1], role).tobytes() for role in ROLES))
    results: list[list[list[Array]]] = [[] for _ in labellings]
    for trainings in tell.through(list(by_split.values())):
        for first in range(0, len(trainings), _LABELLINGS_AT_ONCE):
            some = trainings[first : first + _LABELLINGS_AT_ONCE]
            for at, result in _refitted_on(study, task, some, labellings):
                results[at].append(result)
    return [np.concatenate(result, axis=1) for result in results if result]


def permutation_row(task: Task, protocol: str, merits: list[float]) -> PermutationRow:
    """The first of the `merits` is that of the true labels."""
    key = ResultKey(task.model, sensors_name(task.sites), protocol)
    as_good = np.array(merits) >= merits[0] - 1e-12
    return {**key.cells(), "permutations": len(merits) - 1, "p": float(as_good.mean())}


def permutation_test(study: AnyStudy, task: Task, folds: list[Fold], count: int) -> PermutationRow:
    labellings = _labellings(study, task.samples.table, folds, count)
    merits = [merit(*result) for result in refitted(study, task, labellings)]
    return permutation_row(task, folds[0].protocol, merits)
