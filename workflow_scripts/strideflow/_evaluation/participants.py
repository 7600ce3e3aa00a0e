"""The participant table: two groups' characteristics, with a test for each."""

from contextlib import suppress

import numpy as np
from scipy import stats

from strideflow._project.cells import number_or_duration
from strideflow._types import Row


def _group_test(sides: list[list[float]]) -> Row:
    """A t-test if both groups pass Shapiro-Wilk, else Mann-Whitney's U."""
    if min(map(len, sides)) < 3:
        return {}
    if all(np.ptp(side) > 0 and stats.shapiro(side).pvalue > 0.05 for side in sides):
        return {"test": "t-test", "p": float(stats.ttest_ind(*sides).pvalue)}
    return {"test": "Mann-Whitney U", "p": float(stats.mannwhitneyu(*sides).pvalue)}


def participant_rows(recordings: dict[str, Row], facts: dict[str, Row]) -> list[Row]:
    """Every numeric column that differs between runners but not within one."""
    groups = {row["runner"]: row["label"] for row in recordings.values()}
    names, rows = sorted(set(groups.values())), []
    for measure in dict.fromkeys(
        key for name in recordings for key in facts[name] if key not in ("runner", "recording")
    ):
        cells = {
            (row["runner"], facts[name][measure])
            for name, row in recordings.items()
            if measure in facts[name]
        }
        values: dict[str, float] = {}
        with suppress(ValueError):
            values = {runner: number_or_duration(cell) for runner, cell in sorted(cells)}
        if len(values) != len(cells) or len(set(values.values())) < 2:
            continue
        sides = [
            [value for runner, value in values.items() if groups[runner] == name] for name in names
        ]
        row = {"measure": measure} | _group_test(sides)
        for name, side in zip(names, sides, strict=True):
            row[f"n_{name}"] = len(side)
            row[f"mean_{name}"] = float(np.mean(side)) if side else None
            row[f"sd_{name}"] = float(np.std(side, ddof=1)) if len(side) > 1 else None
        rows.append(row)
    return rows
