"""The one model interface: fit, predict, save, load."""

import copy
import importlib
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from strideflow import _hdf5
from strideflow._errors import StrideflowError
from strideflow._prepare.samples import Samples
from strideflow._project.catalogue import STUDIES
from strideflow._types import Array, Row, Settings


@dataclass(frozen=True)
class Spec:
    """All that defines a model before it sees data. `classes` is None for an amount or a curve."""

    study: str
    name: str
    settings: Settings
    classes: list[str] | None
    seed: int = 0
    #: How the test set was split off, and so how to split for tuning.
    protocol: str = "unseen_runner"


@dataclass(frozen=True)
class Progress:
    """Where long training keeps checkpoints, and what it calls itself in the log."""

    title: str = ""
    folder: Path | None = None
    every_s: float = 120
    #: Changes with the code, so that old checkpoints are not resumed.
    version: str = ""


class Model(ABC):
    """Everything learned lives in `state`, as arrays and plain values, so saving needs no pickle."""

    uses_validation = False

    def __init__(self, spec: Spec, progress: Progress | None = None) -> None:
        self.spec, self.progress = spec, progress or Progress()
        self.state: dict[str, Any] = {}

    @abstractmethod
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        """Labels are positions in `spec.classes`, amounts, or curves."""

    @abstractmethod
    def predict(self, samples: Samples) -> Array:
        """Class probabilities as (sample, class), or amounts, or curves."""

    @property
    def chosen(self) -> Row:
        """The hyperparameters that fitting settled on."""
        return self.state.get("chosen", {})

    def tuned(self, train: Samples, tune: Samples) -> "Model":
        """A copy adapted to a new runner's samples. Hyperparameters stay as chosen."""
        model = type(self)(self.spec, self.progress)
        model.state = {"chosen": copy.deepcopy(self.chosen)} if self.chosen else {}
        model.fit(train + tune)
        return model

    def variants(self, train: Samples, all_sites: list[str]) -> Iterator[tuple[str, "Model"]]:
        """Further fitted models to score beside this one, with their names."""
        return iter(())

    def explain(self, samples: Samples) -> Array | None:
        """Where the model looks, averaged over `samples`, if it can tell."""
        return None


class Fused(Model):
    """One model per site; their class probabilities are averaged."""

    def member(self, position: int) -> Model:
        title = f"{self.progress.title}, site {position + 1}"
        model = _model_class(self.spec)(self.spec, replace(self.progress, title=title))
        model.state = self.state.setdefault(str(position), {})
        return model

    @property
    def uses_validation(self) -> bool:  # type: ignore[override]
        return _model_class(self.spec).uses_validation

    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        for position, site in enumerate(train.sites):
            member = self.member(position)
            member.fit(train.at_sites([site]), validation.at_sites([site]) if validation else None)
            self.state[str(position)] = member.state

    def predict_each(self, samples: Samples) -> list[Array]:
        return [self.member(i).predict(samples.at_sites([s])) for i, s in enumerate(samples.sites)]

    def predict(self, samples: Samples) -> Array:
        return np.mean(self.predict_each(samples), axis=0)

    def tuned(self, train: Samples, tune: Samples) -> Model:
        model = Fused(self.spec, self.progress)
        for i, site in enumerate(train.sites):
            model.state[str(i)] = (
                self.member(i).tuned(train.at_sites([site]), tune.at_sites([site])).state
            )
        return model


def _model_class(spec: Spec) -> type[Model]:
    entry = STUDIES[spec.study].models[spec.name]
    return getattr(importlib.import_module(entry.module), entry.path.partition(":")[2])


def create(spec: Spec, progress: Progress | None = None) -> Model:
    fused = STUDIES[spec.study].models[spec.name].fused
    return Fused(spec, progress) if fused else _model_class(spec)(spec, progress)


def softmax(scores: Array) -> Array:
    weights = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def _write_state(group: h5py.Group, state: dict[str, Any]) -> None:
    plain = {}
    for key, value in state.items():
        if isinstance(value, np.ndarray):
            _hdf5.store(group, key, value)
        elif isinstance(value, dict) and key != "chosen":
            _write_state(group.create_group(key), value)
        else:
            plain[key] = value
    _hdf5.set_json(group, "values", plain)


def _read_state(group: h5py.Group) -> dict[str, Any]:
    state = _hdf5.get_json(group, "values")
    for key, node in group.items():
        state[key] = _read_state(node) if isinstance(node, h5py.Group) else np.asarray(node[()])
    return state


def save(model: Model, path: str | Path, about: Row) -> None:
    """`about` holds the channels, the preprocessing under `cutting`, and what validation found."""
    with _hdf5.create(path, "model", asdict(model.spec)) as file:
        file.attrs["channels"] = about["channels"]
        _hdf5.set_json(file, "about", about)
        _write_state(file.create_group("state"), model.state)


def load(path: str | Path) -> tuple[Model, Row]:
    """The file only picks a class from the registry; it cannot name code."""
    with _hdf5.load(path, "model") as file:
        spec = Spec(**_hdf5.get_json(file, "settings"))
        if spec.study not in STUDIES or spec.name not in STUDIES[spec.study].models:
            raise StrideflowError(
                f"{path}: model {spec.name!r} is unknown here. Upgrade strideflow."
            )
        model = create(spec)
        model.state = _read_state(file["state"])
        return model, _hdf5.get_json(file, "about")
