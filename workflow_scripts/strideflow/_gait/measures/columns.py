"""Strides as data: the rows of the stride tables, and what is stored of a recording."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from typing_extensions import TypedDict

from strideflow._core.body import Site
from strideflow._core.recording import Recording
from strideflow._gait.measures.declared import MEASURES

EVENT_COLUMNS = ("recording", "side", "contact_s", "toe_off_s", "site")
STRIDE_COLUMNS = (*EVENT_COLUMNS, *MEASURES, "withheld", "flight_from")
DECIMALS = 4
#: What `flight_from` may say.
ONE_FOOT, BOTH_FEET = "one foot", "both feet"
#: Reasons in the cell `withheld` that are also read.
NO_STRIDES, NO_TOE_OFF = "no running strides were found", "no toe-off was found"
#: What `side` says if the site's name gives none, or the signal contradicts it.
NO_SIDE = "unknown"
#: A recording's number of contacts, its `running_s`, its values, left against right, and `withheld`.
StrideSummary: TypeAlias = dict[str, float | str | None]


class StrideRow(TypedDict):
    """A row of strides.csv. It has all `MEASURES`; those that are withheld are NaN."""

    recording: str
    side: str
    site: str
    contact_s: float
    toe_off_s: float
    stride_time_s: float
    flight_time_s: float
    withheld: str
    flight_from: str


class SiteStrides(TypedDict):
    rows: list[StrideRow]
    #: The start and the end of each whole stride in seconds, not rounded.
    cycles: list[list[float]]


#: By each site at which they were looked for.
Strides: TypeAlias = dict[str, SiteStrides]


class RecordingStrides(TypedDict):
    strides: Strides
    #: Empty unless a study that reads strides does without gyroscopes.
    without_gyroscopes: Strides
    #: The sites of the stride tables. Without any, there is no summary.
    sites: Sequence[str]
    summary: StrideSummary | None


def stride_sites(recording: Recording, stride_site: str | None) -> list[Site]:
    """Every foot, or failing that the named leg sensor."""
    sites = recording.worn_sites
    feet = [site for site in sites if site.is_foot]
    return feet or [site for site in sites if site == stride_site]


def rows_at(strides: Strides, sites: Iterable[str]) -> list[StrideRow]:
    """One row per contact, in order of time."""
    rows = (row for site in sites for row in strides[site]["rows"])
    return sorted(rows, key=lambda row: row["contact_s"])


def withheld_text(reasons: dict[str, str]) -> str:
    """The cell `withheld`, from each measure's reason: `a, b: one reason; c: another`."""
    measures: dict[str, list[str]] = {}
    for measure, reason in reasons.items():
        measures.setdefault(reason, []).append(measure)
    return "; ".join(f"{', '.join(names)}: {reason}" for reason, names in measures.items())


def withheld_reasons(text: str) -> dict[str, str]:
    """Each measure's reason, from the cell `withheld`."""
    parts = (part.partition(": ") for part in text.split("; ") if part)
    return {measure: reason for names, _, reason in parts for measure in names.split(", ")}
