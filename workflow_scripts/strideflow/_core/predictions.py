"""What training jobs found, and the file that holds it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple, NotRequired, TypeAlias, TypeVar, cast

import h5py
import numpy as np
from typing_extensions import TypedDict

from strideflow._core import hdf5
from strideflow._core.by_class import BY_CLASS, DECIMALS, ByClass
from strideflow._core.grouping import group_by
from strideflow._core.parts import PartKind
from strideflow._core.samples import UNSEEN_GROUP, Fold, SampleTable
from strideflow._core.trainings import FITTED_FROM, TrainingRecord
from strideflow._core.types import Array, Label, Record

KEY_COLUMNS = ("model", "sensors", "protocol")
#: In the `sensors` column, for a model that reads none.
NO_SENSORS = "none"
#: A column of the models that take each window to repeat.
PERIODICITY = "periodicity"
#: A setting of `stride_measures`: the share of its training samples that lack a measure.
UNMEASURED = "unmeasured_share"
_KIND = "predictions"
_PACKING = {"compression": "gzip", "compression_opts": 1, "shuffle": True, "fletcher32": True}
#: By name, with one entry per sample.
Columns: TypeAlias = dict[str, Array | ByClass]


class Keyed(TypedDict):
    """The columns that every table of results starts with."""

    model: str
    sensors: str
    protocol: str


class ResultKey(NamedTuple):
    model: str
    sensors: str
    protocol: str

    def cells(self) -> Keyed:
        return {"model": self.model, "sensors": self.sensors, "protocol": self.protocol}


class PredictionRow(Keyed):
    """A row of predictions.csv. A study's own columns are read by `column`."""

    fold: int
    runner: str
    recording: str
    start_s: float
    end_s: float
    truth: Label
    prediction: Label
    by_class: NotRequired[ByClass]
    condition: NotRequired[str]
    #: Under `unseen_group`, the one that was left out.
    group: NotRequired[str]


class RelianceRow(Keyed):
    """Some test samples of one runner and class."""

    runner: str
    truth: str
    samples: int
    #: For each part: its kind, its name, and how many fewer samples were right without it.
    lost: list[tuple[PartKind, str, int]]


class ChoiceRow(Keyed):
    """A row of hyperparameters.csv."""

    fold: int
    setting: str
    value: object
    condition: NotRequired[str]


class TrainingRow(Keyed, TrainingRecord):
    """One network's training, and the fold that it was for."""

    fold: int
    #: The protocol as the config names it.
    requested_as: str
    is_tuning: bool
    #: Empty without validation.
    validation_from: str
    #: Of the fold's training samples, those lost to validation and its overlap.
    set_aside_share: float
    least_left: float


class Explanation(TypedDict):
    """Where a model looks, as (frequency, time)."""

    model: str
    heat: list[list[float]]


KeyedT = TypeVar("KeyedT", bound=Keyed)


def sensors_name(sites: Sequence[str]) -> str:
    return "+".join(sites) or NO_SENSORS


def key_of(row: Keyed) -> ResultKey:
    return ResultKey(row["model"], row["sensors"], row["protocol"])


def runners_of(rows: Iterable[PredictionRow]) -> set[str]:
    return {row["runner"] for row in rows}


def by_key(rows: Iterable[KeyedT]) -> dict[ResultKey, list[KeyedT]]:
    by_cells = group_by(rows, itemgetter(*KEY_COLUMNS))
    return {key_of(alike[0]): alike for alike in by_cells.values()}


def column(rows: Sequence[Record], name: str) -> Array:
    """A numeric column, with NaN where a row lacks it. A name that no row has is a mistake."""
    if not any(name in row for row in rows):
        raise KeyError(name)
    return np.array([row.get(name) for row in rows], float)


def _cells(values: Array | ByClass) -> list[object]:
    return [*values.rows()] if isinstance(values, ByClass) else np.asarray(values).tolist()


def _store_by_class(group: h5py.Group, rows: list[PredictionRow]) -> None:
    """Those of each fold together. As whole numbers, they lose nothing and pack tightly."""
    having = (at for at, row in enumerate(rows) if "by_class" in row)
    alike = group_by(having, lambda at: id(rows[at]["by_class"].names))
    for number, positions in enumerate(alike.values()):
        values = np.stack([rows[at]["by_class"].values for at in positions])
        values *= 10**DECIMALS
        part = group.create_group(str(number))
        hdf5.set_json(part, "names", rows[positions[0]]["by_class"].names)
        hdf5.store(part, "rows", np.array(positions))
        whole, limit = np.rint(values, out=values), np.iinfo(np.int32).max
        fits = -limit < whole.min() and whole.max() < limit
        part.create_dataset("values", data=whole.astype(np.int32) if fits else whole, **_PACKING)


def _restore_by_class(group: h5py.Group, rows: list[PredictionRow]) -> None:
    for part in group.values():
        stored = ByClass(tuple(hdf5.get_json(part, "names")), part["values"][()] / 10**DECIMALS)
        for at, by_class in zip(part["rows"][()].tolist(), stored.rows(), strict=True):
            rows[at]["by_class"] = by_class


@dataclass
class Predictions:
    rows: list[PredictionRow] = field(default_factory=list)
    choices: list[ChoiceRow] = field(default_factory=list)
    #: Such as force curves. Joined end to end, the parts have one entry per row.
    arrays: dict[str, list[Array]] = field(default_factory=dict)
    explanations: list[Explanation] = field(default_factory=list)
    trainings: list[TrainingRow] = field(default_factory=list)
    reliances: list[RelianceRow] = field(default_factory=list)

    def add(
        self, key: ResultKey, fold: int, test: SampleTable, columns: Mapping[str, Array | ByClass]
    ) -> None:
        """One row per test sample: where it is from, then `columns`."""
        table = {name: getattr(test, name) for name in ("runner", "recording", "start_s", "end_s")}
        table |= columns
        if "condition" in test:
            table["condition"] = test.condition
        if key.protocol == UNSEEN_GROUP:
            table["group"] = test.group
        for cells in zip(*map(_cells, table.values()), strict=True):
            row = {**key.cells(), "fold": fold, **dict(zip(table, cells, strict=True))}
            self.rows.append(cast(PredictionRow, row))

    def add_choices(self, key: ResultKey, fold: int, test: SampleTable, chosen: Record) -> None:
        for setting, value in chosen.items():
            row: ChoiceRow = {**key.cells(), "fold": fold, "setting": setting, "value": value}
            if "condition" in test:
                row["condition"] = test.condition[0]
            self.choices.append(row)

    def add_training(self, key: ResultKey, fold: Fold, record: TrainingRecord) -> None:
        is_validated = record["validation_samples"] > 0
        set_aside = fold.set_aside if is_validated else 0
        self.trainings.append(
            {
                **key.cells(),
                **record,
                "fold": fold.number,
                "requested_as": fold.requested_as,
                "is_tuning": len(fold.tune) > 0,
                "validation_from": fold.validation_from if is_validated else "",
                "set_aside_share": set_aside / (len(fold.train) + set_aside),
                "least_left": fold.least_left if is_validated else 1,
            }
        )

    def undertrained(self) -> set[ResultKey]:
        """The results whose networks did not fit their training data, on average over the folds.

        A fusion has no training of its own, and counts those of its sites.
        """
        fits = {key: [row["fit"] for row in rows] for key, rows in by_key(self.trainings).items()}
        found = set()
        for key in by_key(self.rows):
            sites = (key._replace(sensors=site) for site in key.sensors.split("+"))
            of_key = fits.get(key) or [fit for site in sites for fit in fits.get(site, [])]
            if of_key and np.mean(of_key) < FITTED_FROM:
                found.add(key)
        return found

    def positions(self, key: ResultKey) -> list[int]:
        return [at for at, row in enumerate(self.rows) if key_of(row) == key]

    def array(self, name: str) -> Array:
        return np.concatenate(self.arrays[name])

    def write(self, path: str | Path, settings: Record) -> None:
        with hdf5.create(path, _KIND, settings) as file:
            # The empty key keeps the columns' place.
            plain = [{**row, BY_CLASS: None} if BY_CLASS in row else row for row in self.rows]
            hdf5.set_json(file, "tables", [plain, self.choices, self.explanations])
            _store_by_class(file.create_group(BY_CLASS), self.rows)
            hdf5.set_json(file, "trainings", self.trainings)
            hdf5.set_json(file, "reliances", self.reliances)
            for name in self.arrays:
                hdf5.store(file, name, self.array(name).astype(np.float32))

    @classmethod
    def read(cls, paths: list[str]) -> "Predictions":
        whole = cls()
        for path in paths:
            with hdf5.load(path, _KIND) as file:
                rows, choices, explanations = hdf5.get_json(file, "tables")
                whole.rows += rows
                whole.choices += choices
                whole.explanations += explanations
                whole.trainings += hdf5.get_json(file, "trainings")
                # What an earlier release stored has none.
                whole.reliances += (
                    hdf5.get_json(file, "reliances") if "reliances" in file.attrs else []
                )
                for name, node in file.items():
                    if name == BY_CLASS:
                        _restore_by_class(node, rows)
                    else:
                        whole.arrays.setdefault(name, []).append(node[()])
        return whole
