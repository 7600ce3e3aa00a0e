"""What one training job found, and its file."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from strideflow import _hdf5
from strideflow._prepare.samples import Samples
from strideflow._types import Array, Row, Settings

KEY = ("model", "sensors", "protocol")
#: In the `sensors` column, for a model that reads none.
NO_SENSORS = "none"


@dataclass
class Outcome:
    """Prediction rows, chosen hyperparameters, and arrays such as force curves, one per row."""

    rows: list[Row] = field(default_factory=list)
    chosen: list[Row] = field(default_factory=list)
    arrays: dict[str, list[Array]] = field(default_factory=dict)
    facts: list[Row] = field(default_factory=list)

    def add(self, key: Row, test: Samples, columns: dict[str, Array]) -> None:
        """One row per test sample: `key`, where the sample is from, then `columns`."""
        facts = ("runner", "recording", "start_s", "end_s")
        table = {name: test.table[name] for name in facts} | columns
        if "condition" in test.table:
            table["condition"] = test.table["condition"]
        values = zip(*(np.asarray(own).tolist() for own in table.values()), strict=True)
        self.rows += [key | dict(zip(table, row, strict=True)) for row in values]

    def write(self, path: str | Path, settings: Settings) -> None:
        with _hdf5.create(path, "predictions", settings) as file:
            _hdf5.set_json(file, "tables", [self.rows, self.chosen, self.facts])
            for name, parts in self.arrays.items():
                _hdf5.store(file, name, np.concatenate(parts).astype(np.float32))

    @classmethod
    def read(cls, paths: list[str]) -> "Outcome":
        whole = cls()
        for path in paths:
            with _hdf5.load(path, "predictions") as file:
                tables = _hdf5.get_json(file, "tables")
                for own, more in zip((whole.rows, whole.chosen, whole.facts), tables, strict=True):
                    own += more
                for name, dataset in file.items():
                    whole.arrays.setdefault(name, []).append(dataset[()])
        return whole


def grouped(rows: list[Row], keys: tuple[str, ...] = KEY) -> dict[tuple[str, ...], list[Row]]:
    result: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        result.setdefault(tuple(row[key] for key in keys), []).append(row)
    return result
