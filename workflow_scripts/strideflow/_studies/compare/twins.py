"""Outcomes that only restate a factor, as measured speed restates the treadmill's.

They stay in the tables, where they show that the conditions were run, but are no finding.
The rules are our own.
"""

import re

import numpy as np

from strideflow._core.cells import number
from strideflow._core.grouping import group_by
from strideflow._studies.compare.question import Question
from strideflow._studies.compare.rows import RunnerValue
from strideflow._studies.measured import names

SPEED = "stride_speed_m_s"
#: Words in a factor's name or in its levels, with the measures that it then sets.
_SETS = {
    r"speed|pace|velocity|slow(er|est)?|fast(er|est)?|kmh|kph|mph": (SPEED,),
    r"cadence|metronome|spm|(step|stride) (rate|frequency|time)": (
        "cadence_steps_min",
        "stride_time_s",
    ),
    r"(foot)?strike|(rear|mid|fore)foot": ("strike_angle_deg",),
    r"(step|stride) length": ("stride_length_m",),
}
#: An outcome restates numeric levels if its means keep their ratios to within this share of the spread.
_MOST_MISFIT = 0.1


def _set_by(text: str) -> set[str]:
    words = re.sub(r"[\W_\d]+", " ", text.lower())
    return {
        name for cue, sets in _SETS.items() if re.search(rf"\b({cue})\b", words) for name in sets
    }


def names_speed(name: str) -> bool:
    return SPEED in _set_by(name)


def _measures_set_by(question: Question, factor: str) -> set[str]:
    """By its name, by two of its levels, or as the sheet has one speed for each level."""
    of_levels = [_set_by(level) for level in question.levels[factor]]
    found = _set_by(factor) | {
        name for own in of_levels for name in own if of_levels.count(own) > 1
    }
    speeds = {(cells[factor], cells.get("speed_m_s")) for cells in question.sheets.values()}
    has_own_speeds = len(speeds) == len(of_levels) == len({speed for _, speed in speeds} - {None})
    is_numeric = all(number(level) for level in question.levels[factor])
    return found | ({SPEED} if has_own_speeds and is_numeric else set())


def is_speed(question: Question, factor: str) -> bool:
    return SPEED in _measures_set_by(question, factor)


def _is_in_proportion(values: list[RunnerValue], at: int) -> bool:
    by_level = group_by(values, lambda row: number(row["cell"][at]) or 0)
    means = np.array([np.mean([row["value"] for row in own]) for own in by_level.values()])
    levels = np.array(list(by_level))
    if len(levels) < 2 or min(*levels, *means) <= 0:
        return False
    return bool(np.ptp(np.log(means / levels)) < _MOST_MISFIT * np.ptp(np.log(levels)))


def twins_of(question: Question, factor: str, values: list[RunnerValue]) -> set[str]:
    is_set, found = _measures_set_by(question, factor), set()
    for name, own in group_by(values, lambda row: row["measure"]).items():
        measure = names.parts_of(name)[0]
        restated = {measure} if names.is_of_strides(name) else _set_by(name)
        has_its_name = names.named(measure).words == names.named(factor).words
        is_rate = measure in (SPEED, "cadence_steps_min")
        is_in_proportion = is_rate and _is_in_proportion(own, question.factors.index(factor))
        if restated & is_set or has_its_name or is_in_proportion:
            found.add(name)
    return found
