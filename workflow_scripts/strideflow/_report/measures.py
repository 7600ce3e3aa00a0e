"""A recording's stride measures in words and units, for a page and for the console."""

from collections.abc import Iterable
from typing import NamedTuple

from strideflow._core.grouping import group_by
from strideflow._core.words import Named, capitalised
from strideflow._gait.measures.columns import StrideSummary, withheld_reasons
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.measure import Measure
from strideflow._report.section import shown


class MeasureLine(NamedTuple):
    name: str
    median: str
    #: Empty where there is none.
    left_against_right: str


def measure_words(column: str) -> str:
    """Of a measure, or of its asymmetry."""
    for measure in MEASURES.values():
        if column == measure.asymmetry_column:
            return f"asymmetry of {measure.name.words}"
    return MEASURES[column].name.words


def listed_measures(columns: Iterable[str]) -> str:
    return capitalised(", ".join(map(measure_words, columns)))


def asymmetry_unit(measure: Measure) -> Named:
    return Named("", "%") if measure.asymmetry == "percent" else measure.name


def left_against_right(summary: StrideSummary, measure: Measure) -> str:
    column = measure.asymmetry_column
    if summary.get(column) is None:
        return ""
    value, low, high = (summary[column + ending] for ending in ("", "_ci_low", "_ci_high"))
    name = asymmetry_unit(measure)
    return f"{name.with_unit(f'{value:+.1f}')} ({low:.1f} to {high:.1f})"


def measure_lines(summary: StrideSummary) -> list[MeasureLine]:
    """Of the measures that are not withheld."""
    return [
        MeasureLine(
            capitalised(measure.name.words),
            measure.name.with_unit(shown(summary[column])),
            left_against_right(summary, measure),
        )
        for column, measure in MEASURES.items()
        if summary[column] is not None
    ]


def withheld_lines(text: str) -> list[tuple[str, str]]:
    """Measures in words and their reason, from the cell `withheld`."""
    reasons = withheld_reasons(text)
    by_reason = group_by(reasons, reasons.__getitem__)
    return [(listed_measures(columns), reason) for reason, columns in by_reason.items()]
