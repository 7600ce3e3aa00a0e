"""A study at work: how its samples are split, which sensors it compares, and how a fold is scored."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Generic, TypeAlias, TypeVar

import numpy as np

from strideflow._core.body import Site
from strideflow._core.by_class import BY_CLASS, ByClass
from strideflow._core.errors import StrideflowError, listed, refuse
from strideflow._core.predictions import PERIODICITY, Columns, Predictions, ResultKey, sensors_name
from strideflow._core.samples import UNSEEN_GROUP, Fold, Samples, SampleTable, no_samples
from strideflow._core.schema import subset
from strideflow._core.types import Array, Record
from strideflow._evaluation import splits
from strideflow._models.base import AnyModel, Fused, ModelSpec, Progress, create_model
from strideflow._models.settings import Recipe
from strideflow._prepare.index import SampleIndex
from strideflow._prepare.sample_values import stored_samples
from strideflow._studies.reliance import reliance_rows
from strideflow._studies.settings import FoldSettings

SplitT = TypeVar("SplitT", bound=Record, covariant=True)
_EXPLAINED = (splits.UNSEEN_RUNNER, UNSEEN_GROUP, splits.HOLDOUT, splits.KNOWN_RUNNER)


@dataclass
class Task:
    """One model's share of a study's work."""

    recipe: Recipe
    samples: Samples
    #: Those of the headline figure, and of the model that is kept for new runs.
    sites: list[Site]
    progress: Progress = field(default_factory=Progress)

    @property
    def model(self) -> str:
        return self.recipe["name"]


def each_and_all(sites: list[Site]) -> list[list[Site]]:
    alone = [[site] for site in sites]
    return [*alone, sites] if len(sites) > 1 else alone


def truth_and_prediction(
    output: Array, labels: Array, classes: list[str] | None
) -> tuple[Array, Array]:
    if classes is None:
        return labels, output.round(6)
    names = np.array(classes)
    return names[labels], names[output.argmax(axis=1)]


def prediction_columns(output: Array, labels: Array, classes: list[str] | None) -> Columns:
    truth, prediction = truth_and_prediction(output, labels, classes)
    columns: Columns = {"truth": truth, "prediction": prediction}
    if classes is not None:
        columns[BY_CLASS] = ByClass.of("p_", classes, output)
    return columns


def _separate(model: AnyModel, sites: list[Site]) -> list[tuple[list[Site], AnyModel]]:
    """The models that were fitted apart, each with its sites."""
    if isinstance(model, Fused):
        return [([site], model.member(at)) for at, site in enumerate(sites)]
    return [(sites, model)]


def _record_trainings(
    predictions: Predictions, name: str, model: AnyModel, sites: list[Site], fold: Fold
) -> None:
    for its_sites, part in _separate(model, sites):
        if part.training:
            key = ResultKey(name, sensors_name(its_sites), fold.protocol)
            predictions.add_training(key, fold, part.training)


class Study(Generic[SplitT]):
    """As it stands, it cross-validates each model on all sites together."""

    #: Whether a sample's points are evenly spaced in time, so that its cadence can be read off.
    has_timed_windows = True

    def __init__(self, name: str, settings: SplitT, seed: int) -> None:
        self.name, self.settings, self.seed = name, settings, seed
        self.fold_count = subset(settings, FoldSettings)["folds"]

    # Folds

    def folds(self, table: SampleTable, protocol: str) -> list[Fold]:
        if protocol == splits.HOLDOUT:
            return [splits.holdout(table)]
        count = self.fold_count
        if protocol.startswith(splits.UNSEEN_RUNNER):
            self.need_runners(table, count, "lower `folds`, or name other `protocols`")
        return list(splits.cross_validation(table, protocol, count, self.seed))

    def need_runners(self, table: SampleTable, count: int, remedy: str) -> None:
        runners = len(np.unique(table.runner))
        if runners < count:
            raise StrideflowError(
                f"{self.name}: its folds of unseen runners need {count} runners, and only {runners} "
                f"have samples. Add runners, or {remedy}."
            )

    def _fault(self, table: SampleTable, fold: Fold) -> str | None:
        place = f"{self.name}: fold {fold.number} of {fold.protocol}"
        if fold.protocol == UNSEEN_GROUP:
            place += f", which leaves out {table.group.item(fold.test[0])!r},"
        if not len(fold.train) or not len(fold.test):
            return (
                f"{place} has no {'test' if len(fold.train) else 'training'} samples. Use longer "
                "recordings or a shorter `window_s`, or leave it out of `protocols`."
            )
        labels = self.labels(table, fold)
        if labels.dtype.kind != "U" or not self.needs_every_class(fold):
            return None
        missing = np.setdiff1d(labels[fold.test], labels[fold.train])
        if not len(missing) and len(set(labels[fold.train])) > 1:
            return None
        which = listed(missing) if len(missing) else f"other than {labels[0]}"
        sources = "values of `group`" if fold.protocol == UNSEEN_GROUP else "runners"
        return (
            f"{place} has no training sample of class {which}. Each class needs usable recordings on "
            f"both sides of the split, so from two {sources} or more. Add some, or leave the class "
            "out with `select`."
        )

    def checked_folds(self, table: SampleTable, protocols: list[str]) -> list[Fold]:
        folds = []
        for protocol in protocols:
            folds += [replace(fold, requested_as=protocol) for fold in self.folds(table, protocol)]
        first_faults: dict[str, str] = {}
        for fold in folds:
            if fault := self._fault(table, fold):
                first_faults.setdefault(fold.protocol, fault)
        refuse(first_faults.values())
        return folds

    def needs_every_class(self, fold: Fold) -> bool:
        return True

    def labels(self, table: SampleTable, fold: Fold) -> Array:
        return table.label

    def trainings(self, task: Task, fold: Fold) -> Iterator[Fold]:
        """The separate trainings within a fold."""
        yield fold

    # Samples and sensors

    def samples(
        self, index: SampleIndex, paths: dict[str, str], view: str, dataset: str
    ) -> Samples:
        return stored_samples(index, paths, view, dataset)

    def sensor_sets(self, sites: list[Site], recipe: Recipe) -> list[list[Site]]:
        return [sites]

    def compared(self, task: Task) -> list[list[Site]]:
        """The study's sensor sets, and the headline's if missing sensors made it another."""
        sets = self.sensor_sets(task.samples.sites, task.recipe)
        return sets if task.sites in sets or sets == [[]] else [*sets, task.sites]

    # Fitting and scoring

    def new_model(self, task: Task, fold: Fold, sites: list[Site]) -> tuple[AnyModel, Samples]:
        """A fresh model, and the samples with the fold's labels as it takes them."""
        labels, classes = self.labels(task.samples.table, fold), None
        if labels.dtype.kind == "U":
            in_fold = np.concatenate([fold.train, fold.validation, fold.test])
            classes = np.unique(labels[in_fold]).tolist()
            labels = np.searchsorted(classes, labels)
        settings = task.recipe["settings"]
        spec = ModelSpec(self.name, task.model, settings, classes, self.seed, fold.protocol)
        title = f"{self.name}, {task.model}, {fold.protocol}, fold {fold.number}"
        model = create_model(task.recipe, spec, replace(task.progress, title=title))
        return model, task.samples.labelled(labels).at_sites(sites)

    def is_testable(self, samples: Samples, fold: Fold) -> bool:
        """False where a sensor is missing from the test runners, or from a whole class."""
        trained_labels = np.unique(samples.complete(fold.train).labels)
        return len(samples.complete(fold.test)) > 0 and len(trained_labels) > 1

    def seen_in_fitting(
        self, model: AnyModel, samples: Samples, fold: Fold
    ) -> tuple[Samples, Samples | None]:
        """The samples to train on, and any to validate on."""
        rows, validation = fold.train, None
        if model.uses_validation:
            validation = samples.take(fold.validation) or None
        elif fold.may_train_on_validation:
            rows = np.union1d(fold.train, fold.validation)
        return samples.complete(rows), validation

    def fit(self, model: AnyModel, samples: Samples, fold: Fold) -> Samples:
        """Fit, and return the samples that were trained on."""
        train, validation = self.seen_in_fitting(model, samples, fold)
        model.fit(train, validation)
        return train

    def record(
        self, predictions: Predictions, name: str, model: AnyModel, test: Samples, fold: Fold
    ) -> None:
        """A fused model also reports each of its sites by itself."""
        parts = _separate(model, test.sites)
        outputs = [part.predict(test.at_sites(sites)) for sites, part in parts]
        if len(parts) > 1:
            parts.append((test.sites, model))
            outputs.append(np.mean(outputs, axis=0))
        for (sites, part), output in zip(parts, outputs, strict=True):
            key = ResultKey(name, sensors_name(sites), fold.protocol)
            columns = prediction_columns(output, test.labels, model.spec.classes)
            if (periodicity := part.periodicity(test)) is not None:
                columns[PERIODICITY] = periodicity.round(3)
            predictions.add(key, fold.number, test.table, columns)
            if not len(fold.tune):
                predictions.add_choices(key, fold.number, test.table, part.chosen)
        _record_trainings(predictions, name, model, test.sites, fold)

    def evaluate(self, task: Task, folds: list[Fold], predictions: Predictions) -> None:
        """Score folds that share their training set: a plain one and those tuned from it."""
        untuned = (fold for fold in folds if not len(fold.tune))
        plain = next(untuned, replace(folds[0], protocol=splits.UNSEEN_RUNNER, tune=no_samples()))
        for sites, training in product(self.compared(task), self.trainings(task, plain)):
            model, samples = self.new_model(task, training, sites)
            if not self.is_testable(samples, training):
                continue
            train = self.fit(model, samples, training)
            if all(len(fold.tune) for fold in folds):
                _record_trainings(predictions, task.model, model, samples.sites, plain)
            for fold in folds:
                if len(fold.tune):
                    tuned = model.tuned(train, samples.take(fold.tune))
                    self.record(predictions, task.model, tuned, samples.take(fold.test), fold)
                    continue
                test = samples.complete(training.test)
                self.record(predictions, task.model, model, test, fold)
                for name, variant in model.variants(train, task.samples.sites):
                    self.record(predictions, name, variant, test, fold)
                self.look_inside(predictions, model, test, fold)
                if sites == task.sites and model.spec.classes and self.is_explained(fold):
                    self._count_reliance(predictions, model, train, test, fold)

    def is_explained(self, fold: Fold) -> bool:
        """Whether its test samples are to show what a classifier relies on."""
        return fold.protocol in _EXPLAINED

    def _count_reliance(
        self, predictions: Predictions, model: AnyModel, train: Samples, test: Samples, fold: Fold
    ) -> None:
        """For every model, so that choosing another as the final one trains nothing again."""
        key = ResultKey(model.spec.name, sensors_name(test.sites), fold.protocol)
        rng = np.random.default_rng([self.seed, fold.number])
        predictions.reliances += reliance_rows(model, train, test, key, rng)

    def look_inside(
        self, predictions: Predictions, model: AnyModel, test: Samples, fold: Fold
    ) -> None:
        """Add what explains a fitted model."""

    def prepare_for_new_runs(
        self, model: AnyModel, train: Samples, held_out: Predictions, validated: ResultKey
    ) -> None:
        """Add to the final model's state what it needs for a new run."""


AnyStudy: TypeAlias = Study[Record]
