"""Write predictions.csv, which has a column for each class, and so for each of hundreds of runners."""

import csv
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import numpy as np

from strideflow._core.by_class import BY_CLASS, of_row, of_rows
from strideflow._core.files import atomic, defused, marked
from strideflow._core.predictions import KEY_COLUMNS, PredictionRow
from strideflow._core.types import Array, Record

PLACE = ("runner", "recording", "start_s", "end_s")
_FIRST_COLUMNS = (*KEY_COLUMNS, "fold", *PLACE, "truth", "prediction")
#: Among more classes nearly all probabilities are tiny, and their digits would fill the file.
_MOST_CLASSES_IN_FULL, _FEWER_DECIMALS = 100, 5
_ROWS_AT_ONCE = 1000


def _blocks(rows: Iterator[Record]) -> Iterator[list[Record]]:
    """Of neighbours that have the same columns."""
    for _, alike in groupby(
        rows, lambda row: (*row, id(getattr(row.get(BY_CLASS), "names", None)))
    ):
        whole = list(alike)
        yield from (whole[at : at + _ROWS_AT_ONCE] for at in range(0, len(whole), _ROWS_AT_ONCE))


def _names(row: Record) -> Iterator[str]:
    for name in row:
        yield from of_row(row).names if name == BY_CLASS else [name]


def _shortened(shares: Array) -> Array:
    distinct, place = np.unique(shares.round(_FEWER_DECIMALS), return_inverse=True)
    return np.array([f"{share:g}" for share in distinct], object)[place]


def _cells(block: list[Record], places: dict[str, int]) -> Array:
    cells = np.full((len(block), len(places)), "", object)
    for name in block[0].keys() - {BY_CLASS}:
        cells[:, places[name]] = [defused(row[name]) for row in block]
    if BY_CLASS in block[0]:
        names, values = of_rows(block)
        is_shortened = len(names) > _MOST_CLASSES_IN_FULL and names[0].startswith("p_")
        cells[:, [places[name] for name in names]] = _shortened(values) if is_shortened else values
    return cells


def write_predictions(path: str | Path, rows: list[PredictionRow], simulated: bool) -> None:
    blocks = list(_blocks(marked(rows, simulated)))
    names = dict.fromkeys(
        [*_FIRST_COLUMNS, *(name for block in blocks for name in _names(block[0]))]
    )
    places = {name: at for at, name in enumerate(names)}
    with atomic(path) as partial, partial.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(map(defused, names))
        for block in blocks:
            writer.writerows(_cells(block, places).tolist())
