"""Strides as data: the rows of the stride tables, and what is stored of a recording."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias, cast

from typing_extensions import TypedDict

from strideflow._core.body import PLATE, Segment, Site
from strideflow._core.types import Json, MeasureColumns
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.measure import Need

EVENT_COLUMNS = ("recording", "side", "contact_s", "toe_off_s", "site")
STRIDE_COLUMNS = (*EVENT_COLUMNS, *MEASURES, "withheld", "flight_from")
DECIMALS = 4
#: What `flight_from` may say.
ONE_FOOT, BOTH_FEET = "one foot", "both feet"
#: Reasons in the cell `withheld` that are also read.
NO_STRIDES, NO_TOE_OFF = "no running strides were found", "no toe-off was found"
#: What `side` says if neither the site's name nor its signal gives one, or the two disagree.
NO_SIDE = "unknown"
#: Stride time repeats cadence, and flight time may come from the other foot's sensor.
_NOT_FOR_MODELS = ("stride_time_s", "flight_time_s")
#: A row of recordings.csv: the run's totals, its values, left against right, and `withheld`.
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
    peak_acc_g: float
    shock_attenuation_percent: float
    withheld: str
    flight_from: str


class BodyAxes(TypedDict):
    """How a sensor sits on its segment, for a time in which it does not turn."""

    span_s: list[float]
    #: Forward, left and up, each in the sensor's axes. One that cannot be told is NaN.
    axes: list[list[float]]


class SiteStrides(TypedDict):
    rows: list[StrideRow]
    #: The start and the end of each whole stride in seconds, not rounded.
    cycles: list[list[float]]
    body_axes: list[BodyAxes]


#: By each site at which they were looked for.
Strides: TypeAlias = dict[str, SiteStrides]


class SiteRow(TypedDict):
    """A row of sites.csv: one sensor's median of one measure, on one side."""

    recording: str
    site: str
    side: str
    measure: str
    value: float | None
    strides: int
    withheld: str


SITE_COLUMNS = tuple(SiteRow.__annotations__)


class RecordingStrides(TypedDict):
    #: At the sites of the stride tables, and those that studies ask for.
    strides: Strides
    #: Empty unless a study that reads strides does without gyroscopes.
    without_gyroscopes: Strides
    #: The sites of the stride tables. Without any, there is no summary.
    sites: Sequence[str]
    summary: StrideSummary | None
    by_site: list[SiteRow]


def side_by_name(row: StrideRow) -> str:
    """As `side`, but a leg's sensor keeps its name's, even where that is in doubt."""
    site = Site(row["site"])
    is_of_one_leg = site.segment in (Segment.FOOT, Segment.SHANK)
    return (site.side or NO_SIDE) if is_of_one_leg else row["side"]


def rows_at(strides: Strides, sites: Iterable[str]) -> list[StrideRow]:
    """One row per contact, in order of time."""
    rows = (row for site in sites for row in strides[site]["rows"])
    return sorted(rows, key=lambda row: row["contact_s"])


def measure_columns(strides: Strides) -> MeasureColumns:
    """What each worn sensor shows by itself, for a model to read."""
    own = [each for each in MEASURES.values() if Need.SECOND_SENSOR not in each.needs]
    own = [each for each in own if each.column not in _NOT_FOR_MODELS]
    columns: MeasureColumns = {}
    for site in strides.keys() - {PLATE}:
        rows = cast(list[Json], strides[site]["rows"])
        names = ["contact_s", *(each.column for each in own if each.is_shown_at(Site(site)))]
        columns[site] = {name: [row[name] for row in rows] for name in names}
    return dict(sorted(columns.items()))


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
