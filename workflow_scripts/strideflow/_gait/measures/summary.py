"""From strides to one value of each measure: for each leg, for both, and left against right.

A recording's value is the mean of its legs' medians, in every table and study. The median of all
strides together would lie wherever the foot with more strides does, or anywhere between two feet
that differ.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from strideflow._core.body import Side, Site
from strideflow._core.grouping import group_by
from strideflow._core.types import Array
from strideflow._gait.measures.asymmetry import left_against_right
from strideflow._gait.measures.columns import (
    BOTH_FEET,
    DECIMALS,
    NO_STRIDES,
    NO_TOE_OFF,
    StrideRow,
    StrideSummary,
    side_by_name,
    withheld_reasons,
    withheld_text,
)
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.measure import Measure, Need
from strideflow._gait.placement.advice import WRONG_SIDE

#: Strides are not withheld at random: the hardest clip. With more gone, the rest would mislead.
_MOST_WITHHELD_SHARE = 0.1
#: Fewer give a median that one stumble could move.
FEWEST_STRIDES = 5
_MEAN_DECIMALS = 9


@dataclass
class Leg:
    """One sensor's strides of one leg, or of either where it cannot tell."""

    rows: list[StrideRow]

    @property
    def site(self) -> Site:
        return Site(self.rows[0]["site"])

    @property
    def side(self) -> str:
        return self.rows[0]["side"]

    @cached_property
    def reasons(self) -> dict[str, str]:
        """By each measure that is withheld for the whole leg."""
        counts: dict[str, Counter[str]] = {}
        cells = Counter((row["withheld"], np.isnan(row["stride_time_s"])) for row in self.rows)
        for (text, ends_bout), count in cells.items():
            for measure, reason in withheld_reasons(text).items():
                # The signal may end before the last toe-off of a bout, which biases nothing.
                if not (ends_bout and reason == NO_TOE_OFF):
                    counts.setdefault(measure, Counter())[reason] += count
        most = min(len(self.rows) - 1, max(1, _MOST_WITHHELD_SHARE * len(self.rows)))
        return {
            name: each.most_common(1)[0][0] for name, each in counts.items() if each.total() > most
        }

    @cached_property
    def values(self) -> dict[str, Array]:
        """In order of time, by each measure that has any and is not withheld."""
        given = [column for column in MEASURES if column not in self.reasons]
        table = np.array([[row.get(column) for column in given] for row in self.rows], float)
        found = zip(given, (each[np.isfinite(each)] for each in table.T), strict=True)
        return {column: values for column, values in found if len(values)}

    @cached_property
    def medians(self) -> dict[str, float]:
        return {name: round(float(np.median(each)), DECIMALS) for name, each in self.values.items()}

    @property
    def has_enough_strides(self) -> bool:
        return len(self.values.get("stride_time_s", ())) >= FEWEST_STRIDES


def legs_of(rows: list[StrideRow]) -> list[Leg]:
    return list(map(Leg, group_by(rows, lambda row: (row["site"], row["side"])).values()))


def counting(legs: list[Leg], column: str) -> list[Leg]:
    """A leg with few strides gives way to one that has over twice as many."""
    giving = [leg for leg in legs if column in leg.values]
    most = max((len(leg.rows) for leg in giving), default=0)
    return [leg for leg in giving if leg.has_enough_strides or 2 * len(leg.rows) >= most]


def recording_value(medians: Iterable[float]) -> float:
    """From the medians of the legs that count."""
    return round(float(np.mean(list(medians))), _MEAN_DECIMALS)


def value_of(legs: list[Leg], column: str) -> float | None:
    medians = [leg.medians[column] for leg in counting(legs, column)]
    return recording_value(medians) if medians else None


def site_medians(rows: list[StrideRow]) -> dict[str, float]:
    """Of one site's rows, by each measure that is not withheld there."""
    legs = legs_of(rows)
    return {column: value for column in MEASURES if (value := value_of(legs, column)) is not None}


def why_missing(legs: list[Leg], measure: Measure, why_no_strides: str) -> str | None:
    """None for a measure that takes a sensor which was not worn."""
    if reason := next(filter(None, (leg.reasons.get(measure.column) for leg in legs)), None):
        return reason
    if not legs:
        return why_no_strides if measure.is_of_a_foot else None
    is_shown = measure.is_shown_at(legs[0].site) and Need.SECOND_SENSOR not in measure.needs
    return "there are too few strides" if is_shown else None


def _why_no_asymmetry(measure: Measure, sides: list[list[Leg]]) -> str | None:
    column, legs = measure.column, [*sides[0], *sides[1]]
    for side in sides:
        if not counting(side, column) and (reason := why_missing(side, measure, NO_STRIDES)):
            return reason
    if any(leg.side not in list(Side) for leg in legs):
        return WRONG_SIDE
    from_both = (row["flight_from"] == BOTH_FEET for leg in legs for row in leg.rows)
    if column == "flight_time_s" and not any(from_both):
        return "the feet are not on one file's clock"
    if min(len(side[0].values.get(column, ())) for side in sides) < FEWEST_STRIDES:
        return f"a foot has fewer than {FEWEST_STRIDES} strides"
    if measure.asymmetry == "percent" and sum(side[0].medians[column] for side in sides) <= 0:
        return "the mean of both feet is not positive"
    return None


def _asymmetry(measure: Measure, legs: list[Leg]) -> tuple[StrideSummary, str | None]:
    """Its three cells, if there are both legs, and why they are empty."""
    sides = [[leg for leg in legs if side_by_name(leg.rows[0]) == side] for side in Side]
    if not measure.asymmetry or not all(sides) or not measure.is_expected_at(legs[0].site):
        return {}, None
    columns = [measure.asymmetry_column + ending for ending in ("", "_ci_low", "_ci_high")]
    if reason := _why_no_asymmetry(measure, sides):
        return dict.fromkeys(columns), reason
    left, right = (side[0].values[measure.column] for side in sides)
    stride_s = value_of(legs, "stride_time_s") or np.nan
    found = left_against_right(measure, left, right, legs[0].site.segment, stride_s)
    return dict(zip(columns, found, strict=True)), None


def measure_cells(legs: Mapping[str, list[Leg]], why_no_strides: str) -> StrideSummary:
    """`legs` are those that each measure is taken from."""
    values, of_sides, reasons = StrideSummary(), StrideSummary(), {}
    for column, measure in MEASURES.items():
        values[column] = value_of(legs[column], column)
        asymmetry, why_not = _asymmetry(measure, legs[column])
        of_sides |= asymmetry
        for side in Side:
            own = [leg for leg in legs[column] if leg.side == side]
            of_sides[f"{column}_{side}"] = value_of(own, column)
        # Where the measure itself is withheld, that says it all.
        if values[column] is None:
            reasons[column] = why_missing(legs[column], measure, why_no_strides)
        else:
            reasons[measure.asymmetry_column] = why_not
    withheld = withheld_text({column: reason for column, reason in reasons.items() if reason})
    return values | of_sides | {"withheld": withheld}


def summary_row(rows: list[StrideRow]) -> StrideSummary:
    """Of these strides alone."""
    return {"contacts": len(rows)} | measure_cells(
        dict.fromkeys(MEASURES, legs_of(rows)), NO_STRIDES
    )
