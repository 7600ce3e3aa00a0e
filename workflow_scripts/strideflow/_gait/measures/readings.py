"""Each of a run's values as a coach reads it: against other runners, and early against late."""

from collections.abc import Callable

import numpy as np
from typing_extensions import TypedDict

from strideflow._core.types import Array
from strideflow._gait.measures import usual
from strideflow._gait.measures.columns import DECIMALS, StrideSummary
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.run import MeasuredRun
from strideflow._gait.measures.summary import FEWEST_STRIDES, Leg, counting, recording_value

#: Early and late are the first and the last of so many equal parts of a leg's strides.
_PARTS = 3


class Reading(TypedDict):
    sites: list[str]
    value: float
    #: From stride to stride, within a leg.
    sd: float | None
    early: float | None
    late: float | None
    #: The lowest and the highest, at the run's speed if that is known.
    usual: tuple[float, float] | None
    #: The size of asymmetry that few of those runners pass.
    usual_asymmetry: float | None
    #: Whether this run's passes it, and its interval leaves out zero.
    has_large_asymmetry: bool | None


def _of_legs(
    legs: list[Leg], column: str, statistic: Callable[[Array], float], fewest: int
) -> float | None:
    if min(len(leg.values[column]) for leg in legs) < fewest:
        return None
    return round(recording_value(statistic(leg.values[column]) for leg in legs), DECIMALS)


def _median_of_part(part: int) -> Callable[[Array], float]:
    return lambda values: float(np.median(np.array_split(values, _PARTS)[part]))


def _has_large_asymmetry(summary: StrideSummary, column: str) -> bool | None:
    name, limit = MEASURES[column].asymmetry_column, usual.ASYMMETRY_UP_TO.get(column)
    value, low, high = (summary.get(name + ending) for ending in ("", "_ci_low", "_ci_high"))
    if limit is None or value is None or low is None or high is None:
        return None
    return abs(float(value)) > limit and (float(low) > 0 or float(high) < 0)


def readings(run: MeasuredRun) -> dict[str, Reading]:
    """By each measure that is not withheld."""
    summary, found = run.summary, dict[str, Reading]()
    speed_m_s = summary["stride_speed_m_s"]
    for column in MEASURES:
        if (value := summary[column]) is not None:
            legs = counting(run.legs[column], column)
            found[column] = {
                "sites": list(dict.fromkeys(str(leg.site) for leg in legs)),
                "value": float(value),
                "sd": _of_legs(legs, column, lambda values: values.std(ddof=1), FEWEST_STRIDES),
                "early": _of_legs(legs, column, _median_of_part(0), _PARTS * FEWEST_STRIDES),
                "late": _of_legs(legs, column, _median_of_part(-1), _PARTS * FEWEST_STRIDES),
                "usual": usual.range_at(column, None if speed_m_s is None else float(speed_m_s)),
                "usual_asymmetry": usual.ASYMMETRY_UP_TO.get(column),
                "has_large_asymmetry": _has_large_asymmetry(summary, column),
            }
    return found
