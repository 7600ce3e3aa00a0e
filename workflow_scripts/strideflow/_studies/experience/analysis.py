"""Compare the two groups: their mean strides by SPM, and their characteristics with a test for each."""

from collections.abc import Mapping

import numpy as np
from scipy import stats

from strideflow._core.files import write_json
from strideflow._core.types import CohortRow, Label, Record, SheetCells
from strideflow._evaluation.amounts import numbers
from strideflow._evaluation.spm import SPM_COLUMNS, compare_strides, spm_rows
from strideflow._studies.analysis import Analysis
from strideflow._studies.experience.settings import SpmSettings

_FEWEST_RUNNERS = 3
_NORMAL_ABOVE_P = 0.05


def _group_test(sides: list[list[float]]) -> dict[str, object]:
    """Welch's t-test if both groups pass Shapiro-Wilk, else Mann-Whitney's U."""
    if min(map(len, sides)) < _FEWEST_RUNNERS:
        return {}
    if all(np.ptp(side) > 0 and stats.shapiro(side).pvalue > _NORMAL_ABOVE_P for side in sides):
        return {"test": "t-test", "p": float(stats.ttest_ind(*sides, equal_var=False).pvalue)}
    return {"test": "Mann-Whitney U", "p": float(stats.mannwhitneyu(*sides).pvalue)}


def _by_runner(
    recordings: Mapping[str, CohortRow], facts: dict[str, SheetCells], measure: str
) -> dict[str, float]:
    """Each runner's readable value; nothing if the column is text, or varies within a runner."""
    filled = [name for name in recordings if measure in facts[name]]
    values = numbers([facts[name][measure] for name in filled])
    if values is None:
        return {}
    cells = zip(filled, values.tolist(), strict=True)
    pairs = {(recordings[name].runner, value) for name, value in cells if np.isfinite(value)}
    by_runner = dict(sorted(pairs))
    return by_runner if len(by_runner) == len(pairs) else {}


def participant_rows(
    recordings: Mapping[str, CohortRow], facts: dict[str, SheetCells]
) -> list[Record]:
    """Every numeric column that differs between runners but not within one."""
    members: dict[Label, set[str]] = {}
    for recording in sorted(recordings.values(), key=lambda row: row.label):
        members.setdefault(recording.label, set()).add(recording.runner)
    # A runner who is in both groups cannot be compared with themselves.
    are_separate = not set.intersection(*members.values())
    rows: list[Record] = []
    for measure in dict.fromkeys(key for name in recordings for key in facts[name]):
        if measure in ("runner", "recording"):
            continue
        values = _by_runner(recordings, facts, measure)
        if len(set(values.values())) < 2:
            continue
        sides = [[values[who] for who in values if who in group] for group in members.values()]
        row: dict[str, object] = {"measure": measure}
        if are_separate:
            row |= _group_test(sides)
        for name, side in zip(members, sides, strict=True):
            row[f"n_{name}"] = len(side)
            row[f"mean_{name}"] = float(np.mean(side)) if side else None
            row[f"sd_{name}"] = float(np.std(side, ddof=1)) if len(side) > 1 else None
        rows.append(row)
    return rows


def compare_groups(analysis: Analysis[SpmSettings]) -> None:
    tests = compare_strides(analysis.samples(), analysis.settings["alpha"])
    participants = participant_rows(analysis.index.recordings, analysis.facts)
    analysis.write_table("spm", spm_rows(tests), SPM_COLUMNS)
    analysis.write_table("participants", participants, ("measure", "test", "p"))
    write_json(analysis.outputs["groups"], tests)
