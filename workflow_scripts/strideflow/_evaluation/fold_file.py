"""A study's folds on disk, and as the rows of splits.csv."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

import numpy as np

from strideflow._evaluation.splits import ROLES, Fold
from strideflow._files import read_json, write_json
from strideflow._prepare.index import sample_table
from strideflow._project.catalogue import STUDIES
from strideflow._types import Row

COLUMNS = ("protocol", "fold", "role", "runner", "recording", "start_s", "end_s")


def write_folds(path: str | Path, folds: dict[str, list[Fold]]) -> None:
    write_json(path, {view: [asdict(fold) for fold in own] for view, own in folds.items()})


def read_folds(path: str | Path, view: str) -> list[Fold]:
    return [
        Fold(**own | {r: np.array(own[r], int) for r in ROLES}) for own in read_json(path)[view]
    ]


def scored_splits(
    path: str | Path, index: Row, study: str, predictions: list[Row]
) -> Iterator[Row]:
    """The folds that some model was scored on. `samples` tells a study's window lengths apart."""
    models = STUDIES[study].models
    scored = {
        (models[row["model"]].view, row["protocol"])
        for row in predictions
        if row["model"] in models
    }
    for view in sorted({view for view, _ in scored}):
        table = sample_table(index, view)
        facts = list(zip(*(table[name].tolist() for name in COLUMNS[3:]), strict=True))
        for fold in (fold for fold in read_folds(path, view) if (view, fold.protocol) in scored):
            for role, at in ((own, at) for own in ROLES for at in getattr(fold, own)):
                cells = (fold.protocol, fold.number, role, *facts[at])
                yield dict(zip(COLUMNS, cells, strict=True), samples=view or "main")
