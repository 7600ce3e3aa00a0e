"""Warn when another column of the sheets could stand in for the label."""

import numpy as np

from strideflow._project.cells import number
from strideflow._types import Array, Row

_PERMUTATIONS = 499
_STRONG = 0.4
_UNLIKELY = 0.05


def _design(cells: list[str]) -> Array:
    """Centred columns: the number itself if it takes many values, else one per category."""
    values = [number(cell) for cell in cells]
    if None not in values and len(set(cells)) > 5:
        design = np.array(values, float)[:, None]
    else:
        design = (np.array(cells)[:, None] == np.unique(cells)).astype(float)
    return design - design.mean(axis=0)


def _basis(design: Array) -> Array:
    left, sizes, _ = np.linalg.svd(design, full_matrices=False)
    return left[:, sizes > 1e-9 * sizes[0]]


def association(labels: list[str], others: list[str], seed: int) -> tuple[float, float]:
    """Cramér's V, the correlation ratio or |r|, as the two columns call for, and its p-value."""
    a, b = _basis(_design(labels)), _basis(_design(others))
    rng = np.random.default_rng(seed)
    shared = np.sum((a.T @ b) ** 2)
    as_strong = sum(
        np.sum((rng.permutation(a).T @ b) ** 2) >= shared - 1e-12 for _ in range(_PERMUTATIONS)
    )
    return float(np.sqrt(shared / min(a.shape[1], b.shape[1]))), (1 + as_strong) / (
        1 + _PERMUTATIONS
    )


def confound_warnings(
    recordings: dict[str, Row], facts: dict[str, Row], label: str, seed: int
) -> list[str]:
    """`label` is the label's column. A runner's repeats of one pair of values count once."""
    warnings = []
    for name in dict.fromkeys(key for own in facts.values() for key in own):
        if name in (label, "runner", "recording"):
            continue
        cases = {
            (row["runner"], str(row["label"]), facts[recording][name])
            for recording, row in recordings.items()
            if name in facts[recording]
        }
        _, labels, others = (
            (list(own) for own in zip(*sorted(cases), strict=True)) if cases else ([], [], [])
        )
        distinct = len(set(others))
        is_free_text = distinct > max(5, len(cases) / 2) and None in map(number, others)
        if min(distinct, len(set(labels))) < 2 or is_free_text:
            continue
        strength, p = association(labels, others, seed)
        if strength >= _STRONG and p < _UNLIKELY:
            warnings.append(
                f"`{label}` is confounded with `{name}` (association {strength:.2f}, p = {p:.3f}). "
                f"Unless one is derived from the other, a model may be reading `{name}` instead."
            )
    return warnings
