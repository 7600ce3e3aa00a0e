"""A study: how its samples are split, which sensors it compares, and how a fold is scored."""

import importlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from strideflow._errors import StrideflowError, listed, refuse
from strideflow._evaluation import splits
from strideflow._evaluation.outcome import Outcome
from strideflow._evaluation.splits import Fold
from strideflow._models.base import Fused, Model, Progress, Spec, create
from strideflow._prepare.index import sample_table
from strideflow._prepare.samples import Samples, Table, stored_samples
from strideflow._project.catalogue import STUDIES
from strideflow._types import Array, Row, Settings


@dataclass
class Task:
    """One model's share of a study's work."""

    model: str
    settings: Settings
    samples: Samples
    #: Those of the headline figure, and of the model that is kept for new runs.
    sites: list[str]
    view: str
    progress: Progress


def each_and_all(sites: list[str]) -> list[list[str]]:
    return [[site] for site in sites] + [sites] * (len(sites) > 1)


def complete(samples: Samples, index: Array) -> Samples:
    """The samples at `index` whose recordings have every one of the channels."""
    lacking = samples.table["lacking"][index]
    kinds = [
        kind for kind in np.unique(lacking) if not set(kind.split("\n")) & set(samples.channels)
    ]
    return samples.take(index[np.isin(lacking, kinds)])


class Study:
    def __init__(self, name: str, settings: Settings, seed: int) -> None:
        self.name, self.settings, self.seed = name, settings, seed

    def folds(self, table: Table, protocol: str) -> list[Fold]:
        if protocol == "holdout":
            return [splits.holdout(table)]
        count = self.settings["folds"]
        if protocol.startswith("unseen_runner"):
            self.need_runners(table, count, "lower `folds`, or name other `protocols`")
        return list(splits.cross_validation(table, protocol, count, self.seed))

    def need_runners(self, table: Table, count: int, remedy: str) -> None:
        runners = len(np.unique(table["runner"]))
        if runners < count:
            raise StrideflowError(
                f"{self.name}: its folds of unseen runners need {count} runners, and only {runners} "
                f"have samples. Add runners, or {remedy}."
            )

    def checked_folds(self, table: Table, protocols: list[str]) -> list[Fold]:
        folds = [fold for protocol in protocols for fold in self.folds(table, protocol)]
        problems: dict[str, str] = {}
        for fold in folds:
            place = f"{self.name}: fold {fold.number} of {fold.protocol}"
            labels = self.labels(table, fold)
            missing = np.setdiff1d(labels[fold.test], labels[fold.train])
            if not len(fold.train) or not len(fold.test):
                problems.setdefault(
                    fold.protocol,
                    f"{place} has no {'test' if len(fold.train) else 'training'} samples. Use "
                    "longer recordings or a shorter `window_s`, or leave it out of `protocols`.",
                )
            elif (
                labels.dtype.kind == "U"
                and self.needs_every_class(fold)
                and (len(missing) or len(set(labels[fold.train])) < 2)
            ):
                problems.setdefault(
                    fold.protocol,
                    f"{place} has no training sample of class "
                    f"{listed(missing) if len(missing) else 'other than ' + labels[0]}. "
                    "Each class needs usable recordings on both sides of the split, so from two "
                    "runners or more. "
                    "Add some, or leave the class out with `select`.",
                )
        refuse(problems.values())
        return folds

    def needs_every_class(self, fold: Fold) -> bool:
        return True

    def labels(self, table: Table, fold: Fold) -> Array:
        return table["label"]

    def sensor_sets(self, sites: list[str], model: str) -> list[list[str]]:
        return [sites]

    def compared(self, task: Task) -> list[list[str]]:
        """The study's sensor sets, and the headline's if missing sensors made it another."""
        sets = self.sensor_sets(task.samples.sites, task.model)
        return sets if task.sites in sets or sets == [[]] else [*sets, task.sites]

    def table(self, index: Row, view: str) -> Table:
        table, rows = sample_table(index, view), index["recordings"]
        lacking = {
            n: "\n".join(c for c in index["channels"] if c not in r["channels"])
            for n, r in rows.items()
        }
        return table | {"lacking": np.array([lacking[name] for name in table["recording"]])}

    def samples(self, index: Row, paths: dict[str, str], model: str) -> Samples:
        entry = STUDIES[self.name].models[model]
        table = self.table(index, entry.view)
        return stored_samples(
            table, paths, entry.view, entry.reads, index["channels"], index["rate_hz"]
        )

    def posed(self, task: Task, fold: Fold, sites: list[str]) -> tuple[Model, Samples]:
        """A fresh model, and the samples with the fold's labels as it takes them."""
        labels, classes = self.labels(task.samples.table, fold), None
        if labels.dtype.kind == "U":
            classes = np.unique(
                labels[np.concatenate([fold.train, fold.validation, fold.test])]
            ).tolist()
            labels = np.searchsorted(classes, labels)
        spec = Spec(self.name, task.model, task.settings, classes, self.seed, fold.protocol)
        title = f"{self.name}, {task.model}, {fold.protocol}, fold {fold.number}"
        return create(spec, replace(task.progress, title=title)), task.samples.labelled(
            labels
        ).at_sites(sites)

    def trainings(self, task: Task, fold: Fold) -> Iterator[Fold]:
        """The separate trainings within a fold."""
        yield fold

    def fit(self, model: Model, samples: Samples, fold: Fold) -> Samples:
        """Fit, and return the samples that were trained on."""
        merge = fold.may_train_on_validation and not model.uses_validation
        train = complete(samples, np.union1d(fold.train, fold.validation) if merge else fold.train)
        validates = model.uses_validation and len(fold.validation)
        model.fit(train, samples.take(fold.validation) if validates else None)
        return train

    def record(self, outcome: Outcome, name: str, model: Model, test: Samples, fold: Fold) -> None:
        if isinstance(model, Fused):
            each = model.predict_each(test)
            parts = [([site], model.member(i), each[i]) for i, site in enumerate(test.sites)]
            parts += [(test.sites, model, np.mean(each, axis=0))] * (len(each) > 1)
        else:
            parts = [(test.sites, model, model.predict(test))]
        for sites, own, output in parts:
            key = {
                "model": name,
                "sensors": "+".join(sites),
                "protocol": fold.protocol,
                "fold": fold.number,
            }
            outcome.add(key, test, prediction_columns(output, test.labels, model.spec.classes))
            if own.chosen and not len(fold.tune):
                condition = (
                    {"condition": test.table["condition"][0]} if "condition" in test.table else {}
                )
                outcome.chosen += [
                    key | condition | {"setting": k, "value": v} for k, v in own.chosen.items()
                ]

    def evaluate(self, task: Task, folds: list[Fold], outcome: Outcome) -> None:
        """Score folds that share their training set: a plain one and those tuned from it."""
        untuned = (fold for fold in folds if not len(fold.tune))
        plain = next(untuned, replace(folds[0], protocol="unseen_runner"))
        for sites in self.compared(task):
            for training in self.trainings(task, plain):
                model, samples = self.posed(task, training, sites)
                if not self.is_testable(samples, training):
                    continue
                train = self.fit(model, samples, training)
                for fold in folds:
                    if len(fold.tune):
                        tuned = model.tuned(train, samples.take(fold.tune))
                        self.record(outcome, task.model, tuned, samples.take(fold.test), fold)
                        continue
                    test = complete(samples, training.test)
                    for name, own in [
                        (task.model, model),
                        *model.variants(train, task.samples.sites),
                    ]:
                        self.record(outcome, name, own, test, fold)
                    self.look_inside(outcome, model, test, fold)

    def is_testable(self, samples: Samples, fold: Fold) -> bool:
        """False where a sensor is missing from the test runners, or from a whole class."""
        return (
            len(complete(samples, fold.test)) > 0
            and len(np.unique(complete(samples, fold.train).labels)) > 1
        )

    def look_inside(self, outcome: Outcome, model: Model, test: Samples, fold: Fold) -> None:
        """Add what explains a fitted model."""


def prediction_columns(output: Array, labels: Array, classes: list[str] | None) -> dict[str, Array]:
    if classes is None:
        return {"truth": labels, "prediction": output.round(6)}
    names = np.array(classes)
    shares = {f"p_{name}": own for name, own in zip(classes, output.round(9).T, strict=True)}
    return {"truth": names[labels], "prediction": names[output.argmax(axis=1)]} | shares


def load_study(name: str, settings: Settings, seed: int) -> Study:
    return getattr(importlib.import_module(f"strideflow._studies.{name}"), name.title())(
        name, settings, seed
    )
