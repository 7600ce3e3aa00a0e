"""The one model interface."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, NamedTuple, Self, TypeAlias, TypeVar, cast

import numpy as np
from typing_extensions import override

from strideflow._core.body import Site
from strideflow._core.loading import loaded
from strideflow._core.parts import Part, channel_parts, swapped
from strideflow._core.samples import Samples
from strideflow._core.trainings import TrainingRecord
from strideflow._core.types import Array, State
from strideflow._models.libraries import require
from strideflow._models.settings import Gpu, Recipe

SettingsT = TypeVar("SettingsT", covariant=True)
#: Hyperparameters by name.
Choice: TypeAlias = dict[str, Any]
#: Of model files. A model computes the features of the version that it was trained with.
MODEL_FORMAT = 2


@dataclass(frozen=True)
class ModelSpec:
    """All that defines a model before it sees data. `classes` is None for an amount or a curve."""

    study: str
    name: str
    settings: Mapping[str, Any]
    classes: list[str] | None
    seed: int = 0
    #: How the test set was split off, and so how to split for tuning.
    protocol: str = "unseen_runner"
    format_version: int = MODEL_FORMAT


@dataclass(frozen=True)
class Progress:
    """Where long training runs and keeps checkpoints, and what it calls itself in the log."""

    title: str = ""
    folder: Path | None = None
    every_s: float = 120
    #: Changes with the code, so that old checkpoints are not resumed.
    version: str = ""
    gpu: Gpu = False


class Labels(NamedTuple):
    """Of the samples that one fit sees."""

    train: Array
    validation: Array


class Model(ABC, Generic[SettingsT]):
    """Everything learned lives in `state`, as arrays and plain values, so saving needs no pickle."""

    def __init__(self, spec: ModelSpec, progress: Progress | None = None) -> None:
        self.spec, self.progress = spec, progress or Progress()
        self.state: State = {}

    @abstractmethod
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        """Labels are positions in `spec.classes`, amounts, or curves."""

    @abstractmethod
    def predict(self, samples: Samples) -> Array:
        """Class probabilities as (sample, class), or amounts, or curves."""

    @property
    def settings(self) -> SettingsT:
        return cast(SettingsT, self.spec.settings)

    @property
    def class_count(self) -> int:
        return len(self.spec.classes or [])

    @property
    def uses_validation(self) -> bool:
        return False

    @property
    def chosen(self) -> Choice:
        """The hyperparameters that fitting settled on."""
        return self.state.get("chosen", {})

    @property
    def training(self) -> TrainingRecord | None:
        """How a network's fitting went, if its file says."""
        return self.state.get("training")

    def fits(self) -> list[float]:
        """How well each of its networks fitted its training data."""
        return [self.training["fit"]] if self.training else []

    def fresh(self, stage: str = "") -> Self:
        """An unfitted model like this one. `stage` is added to its title in the log."""
        model = copy.copy(self)
        model.state = {}
        if stage:
            model.progress = replace(self.progress, title=f"{self.progress.title}, {stage}")
        return model

    def describe_alone(self, samples: Samples) -> None:
        """Do, through `Samples.each`, what it computes from a sample without learning from others."""

    def relabelled_outputs(
        self, train: Samples, validation: Samples | None, test: Samples, labellings: list[Labels]
    ) -> Iterator[Array]:
        """What a copy predicts for `test`, when it is fitted with each labelling in turn."""
        for labels in labellings:
            model = self.fresh()
            checked_on = validation.labelled(labels.validation) if validation else None
            model.fit(train.labelled(labels.train), checked_on)
            yield model.predict(test)

    def tuned(self, train: Samples, tune: Samples) -> Self:
        """A copy adapted to a new runner's samples. Hyperparameters stay as chosen."""
        model = self.fresh()
        if self.chosen:
            model.state["chosen"] = copy.deepcopy(self.chosen)
        model.fit(train + tune)
        return model

    def variants(self, train: Samples, all_sites: list[Site]) -> Iterator[tuple[str, "AnyModel"]]:
        """Further fitted models to score beside this one, with their names."""
        return iter(())

    def explain(self, samples: Samples) -> Array | None:
        """Where the model looks, averaged over `samples`, if it can tell."""
        return None

    def without_each_part(self, samples: Samples, donors: Samples) -> Iterator[tuple[Part, Array]]:
        """What it predicts when one part after another comes from each sample's donor."""
        own, donated = samples.load(), donors.load()
        for part, positions in channel_parts(samples.channels).items():
            values = swapped(own, donated, positions)
            yield (
                part,
                self.predict(Samples.of(values, samples.channels, samples.rate_hz, samples.table)),
            )

    def lacking(self, samples: Samples) -> list[tuple[str, str]]:
        """The stride measures that it reads and none of the samples has, each after its site."""
        return []

    def periodicity(self, samples: Samples) -> Array | None:
        """How closely each sample repeats, if the model takes that for granted."""
        return None

    def state_to_store(self) -> State:
        """For a model that holds more than arrays while it is in use."""
        return self.state


AnyModel: TypeAlias = Model[object]


class Fused(Model[object]):
    """One model per site; their class probabilities are averaged."""

    def __init__(self, pattern: AnyModel) -> None:
        super().__init__(pattern.spec, pattern.progress)
        self._pattern = pattern

    def member(self, position: int) -> AnyModel:
        model = self._pattern.fresh(f"site {position + 1}")
        model.state = self.state.get(str(position), {})
        return model

    @property
    @override
    def uses_validation(self) -> bool:
        return self._pattern.uses_validation

    @override
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        for position, site in enumerate(train.sites):
            member = self.member(position)
            member.fit(train.at_sites([site]), validation.at_sites([site]) if validation else None)
            self.state[str(position)] = member.state

    @override
    def fits(self) -> list[float]:
        return [fit for position in range(len(self.state)) for fit in self.member(position).fits()]

    @override
    def predict(self, samples: Samples) -> Array:
        by_site = (samples.at_sites([site]) for site in samples.sites)
        each = [self.member(position).predict(part) for position, part in enumerate(by_site)]
        return np.mean(each, axis=0)

    @override
    def without_each_part(self, samples: Samples, donors: Samples) -> Iterator[tuple[Part, Array]]:
        """Only the member that reads a part answers again."""
        whole, count = self.predict(samples), len(samples.sites)
        for position, site in enumerate(samples.sites):
            member, own = self.member(position), samples.at_sites([site])
            of_the_others = whole - member.predict(own) / count
            for part, output in member.without_each_part(own, donors.at_sites([site])):
                yield part, of_the_others + output / count

    @override
    def tuned(self, train: Samples, tune: Samples) -> Self:
        model = self.fresh()
        for position, site in enumerate(train.sites):
            member = self.member(position).tuned(train.at_sites([site]), tune.at_sites([site]))
            model.state[str(position)] = member.state
        return model


def create_model(recipe: Recipe, spec: ModelSpec, progress: Progress | None = None) -> AnyModel:
    require(recipe["libraries"], recipe["name"])
    model = loaded(recipe["path"])(spec, progress)
    return Fused(model) if recipe["fused"] else model
