"""Warn when the levels of a factor were run at different speeds, which changes nearly every measure.

The limits are our own.
"""

import warnings
from collections.abc import Iterator

import numpy as np
from scipy import stats

from strideflow._core.cells import number
from strideflow._core.grouping import group_by
from strideflow._evaluation.linear import FEWEST_RUNNERS
from strideflow._studies.compare.question import Question
from strideflow._studies.compare.twins import SPEED
from strideflow._studies.measured.outcomes import Outcomes

_IN_THE_SHEET = "speed_m_s"
#: A difference under the first share is harmless, and one over the second matters even if it is luck.
_HARMLESS_SHARE, _LARGE_SHARE = 0.02, 0.05
_UNLIKELY = 0.05


def _speeds(outcomes: Outcomes) -> dict[str, float]:
    """By recording: the sheet's, if it has them all, and else those that the feet measured."""
    given = {
        name: number(outcomes.sheets[name].get(_IN_THE_SHEET, "")) for name in outcomes.recordings
    }
    if all(given.values()):
        return {name: speed for name, speed in given.items() if speed}
    return outcomes.values(SPEED)


def _mean_by(speeds: dict[str, float], groups: dict[str, object]) -> dict[object, float]:
    by_group = group_by(speeds, groups.__getitem__)
    return {
        group: float(np.mean([speeds[name] for name in own])) for group, own in by_group.items()
    }


def _by_level(
    question: Question, factor: str, speeds: dict[str, float]
) -> dict[str, dict[str, float]]:
    """Each runner's speed, once what the other factors do to it is taken away."""
    at, sheets = question.factors.index(factor), question.sheets
    cells = {name: question.cell_of(name) for name in speeds}
    others: dict[str, object] = {name: cell[:at] + cell[at + 1 :] for name, cell in cells.items()}
    usual = _mean_by(speeds, others)
    overall = float(np.mean(list(usual.values()))) if usual else 0
    levelled = {name: speed - usual[others[name]] + overall for name, speed in speeds.items()}
    by_level: dict[str, dict[str, float]] = {}
    cases = group_by(speeds, lambda name: (sheets[name][factor], sheets[name]["runner"]))
    for (level, runner), own in cases.items():
        by_level.setdefault(level, {})[runner] = float(np.mean([levelled[name] for name in own]))
    return by_level


def _parts(a: dict[str, float], b: dict[str, float]) -> Iterator[tuple[float, float, float]]:
    """Both mean speeds and their p: of the runners at both levels, and of the others."""
    both = sorted(a.keys() & b.keys())
    paired = [[side[runner] for runner in both] for side in (a, b)]
    apart = [[side[runner] for runner in side if runner not in both] for side in (a, b)]
    enough = [part for part in (paired, apart) if min(map(len, part)) >= FEWEST_RUNNERS]
    for part in enough:
        with warnings.catch_warnings(action="ignore"):
            test = (
                stats.ttest_rel(*part)
                if part is paired
                else stats.ttest_ind(*part, equal_var=False)
            )
        yield float(np.mean(part[0])), float(np.mean(part[1])), float(np.nan_to_num(test.pvalue))
    if not enough:
        first, second = paired if both else apart
        yield float(np.mean(first)), float(np.mean(second)), 0


def speed_warnings(question: Question, factor: str, outcomes: Outcomes) -> Iterator[str]:
    by_level = _by_level(question, factor, _speeds(outcomes))
    for _, a, b, *_ in (pair for pair in question.pairs() if pair[::3] == (factor, "")):
        if a not in by_level or b not in by_level:
            yield (
                f"Nothing shows whether {a} and {b} were run at the same speed. Fill in "
                f"`{_IN_THE_SHEET}`, as speed alone changes nearly every measure."
            )
            continue
        for first, second, p in _parts(by_level[a], by_level[b]):
            share = second / first - 1
            if abs(share) >= (_HARMLESS_SHARE if p < _UNLIKELY else _LARGE_SHARE):
                yield (
                    f"The comparison is confounded with speed: {b} was {100 * abs(share):.0f}\u00a0% "
                    f"{'faster' if share > 0 else 'slower'} than {a} ({second:.2f} against "
                    f"{first:.2f}\u00a0m/s). Speed alone changes nearly every measure."
                )
                break
