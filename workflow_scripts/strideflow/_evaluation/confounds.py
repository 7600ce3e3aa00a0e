"""Warn when another column of the sheets could stand in for the label.

1. Measure the label's association with each column (`association`), with each runner counting once.
2. Deal the labels anew between runners, to see how often chance gives as much.
3. Warn if it is both strong and unlikely, or all but perfect. These limits are our own.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from strideflow._core.samples import SampleTable
from strideflow._core.types import Array, CohortRow, SheetCells
from strideflow._core.words import counted
from strideflow._evaluation.amounts import amount_readings
from strideflow._evaluation.relabelling import Dealer

_PERMUTATIONS = 499
_STRONG = 0.4
#: So close a match needs no p-value, which a small cohort could never give it.
_PERFECT = 0.99
_UNLIKELY = 0.05
_FEWEST_CELLS = 4
MODEL_RISK = "a model may be reading `{other}` instead"


@dataclass
class Confounds:
    warnings: list[str] = field(default_factory=list)
    #: Columns and cells that could not be checked, each with the reason.
    unchecked: list[str] = field(default_factory=list)


def _basis(design: Array, weights: Array) -> Array:
    """Orthonormal columns that span the centred design, under the weights."""
    centred = design - np.average(design, axis=0, weights=weights)
    left, sizes, _ = np.linalg.svd(np.sqrt(weights)[:, None] * centred, full_matrices=False)
    return np.sqrt(weights)[:, None] * left[:, sizes > 1e-9 * sizes[0]]


def association(labellings: Array, design: Array, runners: Array) -> Array:
    """Cramér's V, the correlation ratio or |r|, as the two columns call for, per labelling.

    `labellings` is (labelling, recording), and `design` (recording, amount or category).
    A runner counts once, however many recordings they have.
    """
    _, owner, counts = np.unique(runners, return_inverse=True, return_counts=True)
    weights = 1 / counts[owner]
    basis = _basis(design, weights)
    if labellings.dtype.kind == "f":
        centred = labellings - np.average(labellings, axis=1, weights=weights)[:, None]
        parts, dimensions = [centred], 1
    else:
        parts = [(labellings == name).astype(float) for name in np.unique(labellings)]
        dimensions = min(len(set(labellings[0])) - 1, basis.shape[1])
    totals = [np.maximum(part**2 @ weights, 1e-300) for part in parts]
    explained = np.array([np.sum((part @ basis) ** 2, axis=1) for part in parts]) / totals
    return np.sqrt(np.sum(explained, axis=0) / dimensions)


def _designs(cells: list[str], runners: Array, amounts: list[Array]) -> list[Array]:
    """The column as amounts, and as categories if they repeat. NaN marks an unreadable cell."""
    designs = [values[:, None] for values in amounts]
    categories = np.unique(cells)
    if 2 * len(categories) <= len(set(zip(runners, cells, strict=True))):
        designs.append((np.array(cells)[:, None] == categories).astype(float))
    return designs


def _strongest(strengths: Array) -> tuple[float, float]:
    """Of (design, labelling): the most telling design's strength, and a p that allows for the choice."""
    rounded = strengths.round(9)
    as_strong = np.array([np.sum(row[:, None] <= row, axis=1) for row in rounded])
    fewest = as_strong.min(axis=0)
    best = np.lexsort((-rounded[:, 0], as_strong[:, 0]))[0]
    return float(rounded[best, 0]), float(np.mean(fewest <= fewest[0]))


def _strengths(labellings: Array, designs: list[Array], runners: Array) -> list[Array]:
    found = []
    for design in designs:
        known = np.isfinite(design[:, 0])
        varies = np.ptp(design[known], axis=0).any() and len(set(labellings[0, known])) > 1
        if varies and known.sum() >= _FEWEST_CELLS:
            found.append(association(labellings[:, known], design[known], runners[known]))
    return found


def _column_strengths(
    name: str, column: Array, labellings: Array, runners: Array, unchecked: list[str]
) -> list[Array]:
    """Of a column's values, and of which cells are empty. Adds what it skips to `unchecked`."""
    filled = column != ""
    cells = column[filled].tolist()
    of_gaps = _strengths(labellings, [filled[:, None].astype(float)], runners)
    if len(set(cells)) < 2:
        return of_gaps
    amounts = amount_readings(cells)
    designs = _designs(cells, runners[filled], amounts)
    of_values = _strengths(labellings[:, filled], designs, runners[filled])
    if not of_values:
        unchecked.append(f"`{name}` (free text, or too few cells to compare)")
    elif amounts and np.isnan(amounts[0]).any():
        unread = column[filled][np.isnan(amounts[0])].tolist()
        unchecked.append(f"{counted(len(unread), 'cell')} of `{name}`, such as {unread[0]!r}")
    return of_values + of_gaps


def find_confounds(
    recordings: Mapping[str, CohortRow],
    facts: dict[str, SheetCells],
    label: str,
    seed: int,
    risk: str = MODEL_RISK,
) -> Confounds:
    """`label` is the label's column. The p-values come from dealing labels between runners."""
    table = SampleTable(
        runner=np.array([row.runner for row in recordings.values()]),
        label=np.array([row.label for row in recordings.values()]),
        recording=np.array(list(recordings)),
    )
    dealer, rng = Dealer(table), np.random.default_rng(seed)
    labellings = np.array([table.label, *(dealer.deal(rng) for _ in range(_PERMUTATIONS))])
    result = Confounds()
    for name in dict.fromkeys(key for recording in recordings for key in facts[recording]):
        if name in (label, "runner", "recording"):
            continue
        cells = np.array([facts[recording].get(name, "") for recording in recordings])
        strengths = _column_strengths(name, cells, labellings, table.runner, result.unchecked)
        if not strengths:
            continue
        strength, p = _strongest(np.array(strengths))
        if strength >= _PERFECT or (strength >= _STRONG and p < _UNLIKELY):
            result.warnings.append(
                f"`{label}` is confounded with `{name}` (association {strength:.2f}, p = {p:.3f}). "
                f"Unless one is derived from the other, {risk.format(other=name)}."
            )
    return result
