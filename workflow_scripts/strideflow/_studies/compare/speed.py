"""Warn when the groups ran at different speeds, which changes nearly every measure.

The limits are our own.
"""

import math
from collections.abc import Iterator

import numpy as np

from strideflow._core.cells import number
from strideflow._core.grouping import group_by
from strideflow._core.types import SheetCells
from strideflow._gait.measures.summary import recording_value
from strideflow._prepare.index import IndexedRecording
from strideflow._studies.compare.design import Membership, memberships
from strideflow._studies.compare.facts import medians
from strideflow._studies.compare.statistics import Difference, difference

_IN_THE_SHEET, _MEASURED = "speed_m_s", "stride_speed_m_s"
#: A difference under the first share is harmless, and one over the second matters even if it is luck.
_HARMLESS_SHARE, _LARGE_SHARE = 0.02, 0.05
_UNLIKELY = 0.05


def is_speed(column: str) -> bool:
    return not {"speed", "pace", "velocity"}.isdisjoint(column.split("_"))


def _speeds(
    recordings: dict[str, IndexedRecording], facts: dict[str, SheetCells]
) -> dict[str, float]:
    """By recording: the sheet's, if it has them all, and else those that the feet measured."""
    given = {name: number(facts[name].get(_IN_THE_SHEET, "")) for name in recordings}
    if all(given.values()):
        return {name: speed for name, speed in given.items() if speed}
    measured = {name: medians(_MEASURED, each.facts) for name, each in recordings.items()}
    return {name: recording_value(feet.values()) for name, feet in measured.items() if feet}


def _parts(a: dict[str, float], b: dict[str, float]) -> Iterator[Difference]:
    """Of the runners in both groups, and of the others: the tests use each by itself."""
    both, only_a, only_b = Membership.of(a, b).tested()
    for in_a, in_b in ((both, both), (only_a, only_b)):
        if in_a:
            yield difference({who: a[who] for who in in_a}, {who: b[who] for who in in_b})
    if not both and not only_a:
        yield difference(a, b)


def _matters(found: Difference) -> bool:
    is_steady = math.isnan(found.p) or found.p < _UNLIKELY
    return abs(found.mean_b / found.mean_a - 1) >= (_HARMLESS_SHARE if is_steady else _LARGE_SHARE)


def speed_warnings(
    recordings: dict[str, IndexedRecording], facts: dict[str, SheetCells]
) -> Iterator[str]:
    speeds = _speeds(recordings, facts)
    by_group: dict[str, dict[str, float]] = {}
    cases = group_by(speeds, lambda name: (str(recordings[name].label), recordings[name].runner))
    for (group, runner), names in cases.items():
        by_group.setdefault(group, {})[runner] = float(np.mean([speeds[name] for name in names]))
    for a, b in memberships(recordings.values()):
        if a not in by_group or b not in by_group:
            yield (
                f"Nothing shows whether {a} and {b} were run at the same speed. Fill in "
                f"`{_IN_THE_SHEET}`, as speed alone changes nearly every measure."
            )
        elif found := next(filter(_matters, _parts(by_group[a], by_group[b])), None):
            share = found.mean_b / found.mean_a - 1
            yield (
                f"The comparison is confounded with speed: {b} was {100 * abs(share):.0f}\u00a0% "
                f"{'faster' if share > 0 else 'slower'} than {a} ({found.mean_b:.2f} against "
                f"{found.mean_a:.2f}\u00a0m/s). Speed alone changes nearly every measure."
            )
