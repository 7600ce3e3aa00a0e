"""A study's folds on disk, and as the rows of splits.csv."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

import numpy as np

from strideflow._core.files import read_json, write_json
from strideflow._core.predictions import PredictionRow
from strideflow._core.samples import ROLES, Fold, SampleTable
from strideflow._core.types import Record
from strideflow._prepare.index import SampleIndex, sample_table


def write_folds(path: str | Path, folds_by_view: dict[str, list[Fold]]) -> None:
    write_json(path, {view: list(map(asdict, folds)) for view, folds in folds_by_view.items()})


def read_folds(path: str | Path, view: str) -> list[Fold]:
    folds = read_json(path)[view]
    return [Fold(**fold | {role: np.array(fold[role], int) for role in ROLES}) for fold in folds]


def _split_rows(fold: Fold, table: SampleTable, view: str) -> Iterator[Record]:
    for role in ROLES:
        for at in getattr(fold, role):
            yield {
                "protocol": fold.protocol,
                "fold": fold.number,
                "role": role,
                "runner": table.runner.item(at),
                "recording": table.recording.item(at),
                "start_s": table.start_s.item(at),
                "end_s": table.end_s.item(at),
                "samples": view or "main",
            }


def scored_splits(
    path: str | Path, index: SampleIndex, views: dict[str, str], predictions: list[PredictionRow]
) -> Iterator[Record]:
    """The folds that some model was scored on. `views` names the samples that each model reads."""
    of_models = (row for row in predictions if row["model"] in views)
    scored = {(views[row["model"]], row["protocol"]) for row in of_models}
    for view in sorted({view for view, _ in scored}):
        table = sample_table(index, view)
        for fold in read_folds(path, view):
            if (view, fold.protocol) in scored:
                yield from _split_rows(fold, table, view)
