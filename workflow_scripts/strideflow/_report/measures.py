"""A recording's stride measures in words and units, for a page and for the console."""

from collections.abc import Iterable
from typing import NamedTuple

from strideflow._core.grouping import group_by
from strideflow._core.words import capitalised, with_unit, words_of
from strideflow._gait.measures.columns import (
    MEASURES,
    StrideSummary,
    asymmetry_column,
    withheld_reasons,
)
from strideflow._report.section import shown


class MeasureLine(NamedTuple):
    name: str
    median: str
    #: Empty where there is none.
    left_against_right: str


def measure_words(column: str) -> str:
    """Of a measure, or of its asymmetry."""
    for measure in MEASURES:
        if column == asymmetry_column(measure):
            return f"asymmetry of {words_of(measure)}"
    return words_of(column)


def listed_measures(columns: Iterable[str]) -> str:
    return capitalised(", ".join(map(measure_words, columns)))


def _left_against_right(summary: StrideSummary, measure: str) -> str:
    column = asymmetry_column(measure)
    if summary.get(column) is None:
        return ""
    value, low, high = (summary[column + ending] for ending in ("", "_ci_low", "_ci_high"))
    unit = "\u00a0%" if column.endswith("_percent") else "°"
    return f"{value:+.1f}{unit} ({low:.1f} to {high:.1f})"


def measure_lines(summary: StrideSummary) -> list[MeasureLine]:
    """Of the measures that are not withheld."""
    return [
        MeasureLine(
            capitalised(words_of(measure)),
            with_unit(shown(summary[measure]), measure),
            _left_against_right(summary, measure),
        )
        for measure in MEASURES
        if summary[measure] is not None
    ]


def withheld_lines(text: str) -> list[tuple[str, str]]:
    """Measures in words and their reason, from the cell `withheld`."""
    reasons = withheld_reasons(text)
    by_reason = group_by(reasons, reasons.__getitem__)
    return [(listed_measures(columns), reason) for reason, columns in by_reason.items()]
