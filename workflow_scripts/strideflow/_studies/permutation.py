"""Runner-level permutation tests: how often do labels shuffled between runners score as well?"""

from dataclasses import replace

import numpy as np

from strideflow._evaluation import metrics
from strideflow._evaluation.splits import Fold, groups
from strideflow._prepare.samples import Table
from strideflow._studies.base import Study, Task, complete, prediction_columns
from strideflow._types import Array, Row


def _merit(truth: Array, prediction: Array) -> float:
    if truth.dtype.kind == "f":
        return -float(np.mean((truth - prediction) ** 2) / truth.var())
    classes, codes = np.unique([truth, prediction], return_inverse=True)
    truth, prediction = codes.reshape(2, -1)
    return metrics.balanced_accuracy(metrics.confusion(truth, prediction, len(classes)))


def shuffled_by_runner(table: Table, rng: np.random.Generator) -> Array:
    """Each runner takes another's labels, dealt over the recordings in random order."""
    labels = table["label"].copy()
    runners = [[own[r] for r in groups(table["recording"][own])] for own in groups(table["runner"])]
    for recordings, donor in zip(runners, rng.permutation(len(runners)), strict=True):
        offered = rng.permutation([table["label"][own[0]] for own in runners[donor]])
        for own, label in zip(recordings, np.resize(offered, len(recordings)), strict=True):
            labels[own] = label
    return labels


def _refitted(study: Study, task: Task, folds: list[Fold], labelings: list[Array]) -> list[Array]:
    """Per labelling, the pooled truth and prediction. Folds come first so that work is reused."""
    results: list[list[list[Array]]] = [[] for _ in labelings]
    for training in (own for fold in folds for own in study.trainings(task, fold)):
        for labels, result in zip(labelings, results, strict=True):
            model, samples = study.posed(
                replace(task, samples=task.samples.labelled(labels)), training, task.sites
            )
            if study.is_testable(samples, training):
                study.fit(model, samples, training)
                test = complete(samples, training.test)
                columns = prediction_columns(model.predict(test), test.labels, model.spec.classes)
                result.append([columns["truth"], columns["prediction"]])
    return [np.concatenate(result, axis=1) for result in results if result]


def permutation_test(study: Study, task: Task, folds: list[Fold], count: int) -> Row:
    rng, table = np.random.default_rng(study.seed), task.samples.table
    if study.name == "identification":
        # Renaming the training runners would only rename the predictions: no need to refit.
        ((truth, prediction),) = _refitted(study, task, folds, [table["label"]])
        names = np.unique(table["runner"])
        renamed = (rng.permutation(names)[np.searchsorted(names, prediction)] for _ in range(count))
        merits = [_merit(truth, own) for own in (prediction, *renamed)]
    else:
        labelings = [table["label"], *(shuffled_by_runner(table, rng) for _ in range(count))]
        merits = [_merit(*result) for result in _refitted(study, task, folds, labelings)]
    return {
        "model": task.model,
        "sensors": "+".join(task.sites),
        "protocol": folds[0].protocol,
        "permutations": len(merits) - 1,
        "p": float(np.mean([merit >= merits[0] - 1e-12 for merit in merits])),
    }
