"""Each stride measure, compared between each two groups."""

from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from typing_extensions import TypedDict

from strideflow._core.grouping import group_by
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.summary import recording_value
from strideflow._prepare.index import IndexedRecording
from strideflow._studies.compare import facts
from strideflow._studies.compare.design import PAIRED, memberships
from strideflow._studies.compare.statistics import Difference, difference, holm

_DECIMALS = 9
if TYPE_CHECKING:
    from strideflow._evaluation.spm import ChannelTest


class RunnerValue(TypedDict):
    measure: str
    runner: str
    group: str
    value: float
    recordings: int


class MeasureRow(TypedDict):
    """A row of measures.csv. Without a test, its interval and p-values are NaN."""

    measure: str
    group_a: str
    group_b: str
    design: str
    runners: int
    difference: float
    ci_low: float
    ci_high: float
    effect_size: float
    p: float
    p_adjusted: float
    significant: bool
    mean_a: float
    mean_b: float


def _having(recordings: list[IndexedRecording], measure: str) -> dict[str, list[IndexedRecording]]:
    """By runner."""
    having = (each for each in recordings if facts.medians(measure, each.facts))
    return group_by(having, lambda recording: recording.runner)


def _shared_feet(own: list[IndexedRecording], measure: str) -> set[str]:
    return set.intersection(*(set(facts.medians(measure, each.facts)) for each in own))


def runners_on_other_feet(recordings: list[IndexedRecording]) -> list[str]:
    """Those whose recordings have no foot in common, for some measure."""
    cases = ((name, item) for name in MEASURES for item in _having(recordings, name).items())
    return sorted({runner for measure, (runner, own) in cases if not _shared_feet(own, measure)})


def _mean_of_feet(recording: IndexedRecording, measure: str, feet: set[str]) -> float:
    medians = facts.medians(measure, recording.facts)
    return recording_value(medians[foot] for foot in sorted(feet or medians))


def runner_values(recordings: list[IndexedRecording]) -> Iterator[RunnerValue]:
    """The mean of each runner's medians in each group, from the feet that all of their recordings have.

    Else a foot that is withheld, or has fewer strides, in one group would turn an asymmetry into a change.
    """
    for measure in MEASURES:
        for runner, own in _having(recordings, measure).items():
            feet = _shared_feet(own, measure)
            for group, alike in group_by(own, lambda recording: str(recording.label)).items():
                mean = np.mean([_mean_of_feet(recording, measure, feet) for recording in alike])
                yield {
                    "measure": measure,
                    "runner": runner,
                    "group": group,
                    "value": round(float(mean), _DECIMALS),
                    "recordings": len(alike),
                }


def _by_runner(values: list[RunnerValue], measure: str, group: str) -> dict[str, float]:
    wanted = (row for row in values if (row["measure"], row["group"]) == (measure, group))
    return {row["runner"]: row["value"] for row in wanted}


def _differences(
    recordings: list[IndexedRecording], values: list[RunnerValue]
) -> Iterator[tuple[str, tuple[str, str], str, Difference]]:
    """Each with its measure, its two groups and their design."""
    for measure, (groups, members) in product(MEASURES, memberships(recordings).items()):
        a, b = (_by_runner(values, measure, group) for group in groups)
        if members.design == PAIRED:
            a, b = ({runner: side[runner] for runner in a if runner in b} for side in (a, b))
        if a and b:
            yield measure, groups, members.design, difference(a, b)


def measure_rows(
    recordings: list[IndexedRecording], values: list[RunnerValue], alpha: float, further_tests: int
) -> list[MeasureRow]:
    """`alpha` is shared with the `further_tests`."""
    differences = list(_differences(recordings, values))
    adjusted = holm(np.array([found.tail_p for *_, found in differences]), further_tests).tolist()
    return [
        {
            "measure": measure,
            "group_a": groups[0],
            "group_b": groups[1],
            "design": design,
            "runners": found.runners,
            "difference": round(found.mean_b - found.mean_a, _DECIMALS),
            "ci_low": round(found.ci_low, _DECIMALS),
            "ci_high": round(found.ci_high, _DECIMALS),
            "effect_size": round(found.effect_size, _DECIMALS),
            "p": found.p,
            "p_adjusted": p_adjusted,
            "significant": p_adjusted <= alpha,
            "mean_a": round(found.mean_a, _DECIMALS),
            "mean_b": round(found.mean_b, _DECIMALS),
        }
        for (measure, groups, design, found), p_adjusted in zip(differences, adjusted, strict=True)
    ]


class Outcome(TypedDict):
    values: list[RunnerValue]
    measures: list[MeasureRow]
    waveforms: list["ChannelTest"]
    #: Of measures and waveforms together.
    tests: int
