"""The rows of importance.csv: the balanced accuracy that a model loses without each part.

The interval is Student's t from the test over runners. Where few runners lose anything, that alone
is too narrow. So its variance also holds one more runner, who drops from flawless to chance. That
term is our own, and `make calibrate` checks it.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from strideflow._core.parts import Part
from strideflow._core.predictions import (
    PredictionRow,
    Predictions,
    RelianceRow,
    by_key,
    key_of,
)
from strideflow._core.types import STRIDE_MEASURES, Array
from strideflow._evaluation import intervals, runner_test
from strideflow._evaluation.rows import ImportanceRow
from strideflow._evaluation.scorers import DECIMALS, class_counts, names_runners
from strideflow._evaluation.settings import HeadlineChoice


def _lost_by_part(counted: Sequence[RelianceRow]) -> dict[Part, Array]:
    """A part that a fold's model was not offered cost it nothing."""
    lost: dict[Part, Array] = {}
    for at, row in enumerate(counted):
        for kind, name, samples in row["lost"]:
            lost.setdefault(Part(kind, name), np.zeros(len(counted)))[at] = samples
    return lost


def drops(counted: Sequence[RelianceRow], rows: list[PredictionRow]) -> Iterator[ImportanceRow]:
    """`rows` are the same model's predictions."""
    runners, owner = np.unique([row["runner"] for row in counted], return_inverse=True)
    classes, truth = np.unique([row["truth"] for row in counted], return_inverse=True)
    samples = class_counts(
        owner, truth, len(classes), np.array([row["samples"] for row in counted])
    )
    effective = intervals.effective_runners(rows, "balanced_accuracy")
    inflation, is_identity = intervals.variance_inflation(rows), names_runners(rows)
    whole_drop = 1 - 1 / max(2, len(classes))
    for part, lost_in_rows in _lost_by_part(counted).items():
        lost = class_counts(owner, truth, len(classes), lost_in_rows)
        by_class = lost.sum(axis=0) / samples.sum(axis=0)
        drop = round(float(by_class.mean()), DECIMALS)
        found: ImportanceRow = {
            **key_of(rows[0]).cells(),
            "part": part.kind,
            "name": part.name,
            "drop": drop,
            "runners": len(runners),
        }
        if len(runners) > 1:
            by_runner = by_class if is_identity else _pseudo_values(lost, samples)
            variance = runner_test.variance_of(by_runner, inflation) + (whole_drop / effective) ** 2
            half = runner_test.half_width(variance, effective)
            found |= {"ci_low": max(-1, drop - half), "ci_high": min(1, drop + half)}
        yield found


def _pseudo_values(lost: Array, samples: Array) -> Array:
    def drop(weights: Array) -> Array:
        return np.mean(weights @ lost / np.maximum(weights @ samples, 1), axis=1)

    return runner_test.pseudo_values(drop, len(lost))


def importance_rows(predictions: Predictions, choice: HeadlineChoice) -> list[ImportanceRow]:
    """Of the final model, and the measures of `stride_measures`. Each by its most telling protocol."""
    counted, results = by_key(predictions.reliances), by_key(predictions.rows)
    rows: list[ImportanceRow] = []
    for model in dict.fromkeys([choice["model"], STRIDE_MEASURES]):
        if keys := [key for key in counted if key.model == model]:
            key = min(keys, key=lambda key: (key.protocol != choice["protocol"], key.protocol))
            found = drops(counted[key], results[key])
            rows += [row for row in found if model == choice["model"] or row["part"] == "measure"]
    return rows
