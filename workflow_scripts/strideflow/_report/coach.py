"""What a coach reads first of one run. The page and the console share these words."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from strideflow._core.body import PLATE, Side, Site
from strideflow._core.words import capitalised, spoken
from strideflow._gait.measures import usual
from strideflow._gait.measures.columns import StrideSummary
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.readings import Reading
from strideflow._report.measures import asymmetry_unit, left_against_right
from strideflow._report.section import Section, shown

Readings = Mapping[str, Reading]
_METRES_PER_KM = 1000
_NOT_MEASURED = "not measured"


class Table(NamedTuple):
    caption: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]


def _distance(metres: float) -> str:
    if metres < _METRES_PER_KM:
        return f"{metres:.0f}\u00a0m"
    return f"{metres / _METRES_PER_KM:.2f}\u00a0km"


def pace_s_per_km(summary: StrideSummary) -> float | None:
    """While running."""
    if not summary["distance_m"] or not summary["running_s"]:
        return None
    return round(_METRES_PER_KM * float(summary["running_s"]) / float(summary["distance_m"]), 1)


def _strike(summary: StrideSummary) -> str | None:
    left, right, both = (
        str(summary[f"strike_type{ending}"] or "").replace("_", "-")
        for ending in ("_left", "_right", "")
    )
    return f"left {left}, right {right}" if left and right and left != right else both


def headline(summary: StrideSummary) -> dict[str, str]:
    pace_s, distance_m = pace_s_per_km(summary), summary["distance_m"]
    cadence = summary["cadence_steps_min"]
    found = {
        "Distance": distance_m and _distance(float(distance_m)),
        "Pace": pace_s and "{}:{:02}\u00a0min/km".format(*divmod(round(pace_s), 60)),
        "Cadence": cadence and MEASURES["cadence_steps_min"].name.with_unit(shown(cadence)),
        "Strike": _strike(summary),
    }
    return {name: str(text or _NOT_MEASURED) for name, text in found.items()}


def _name(column: str) -> str:
    return capitalised(MEASURES[column].name.words)


def _source(sites: list[str]) -> str:
    """Two sites are always the two legs' of one segment."""
    if len(sites) > 1:
        return "both feet" if Site(sites[0]).is_foot else f"both {Site(sites[0]).segment}s"
    return "force plate" if sites == [PLATE] else spoken(sites[0])


def _usual(reading: Reading) -> str:
    if reading["usual"] is None:
        return ""
    low, high = reading["usual"]
    place = " (below)" if reading["value"] < low else " (above)" if reading["value"] > high else ""
    return f"{shown(low)} to {shown(high)}{place}"


def _without_empty_columns(table: Table) -> Table:
    kept = [at for at in range(len(table.header)) if any(row[at] for row in table.rows)]
    rows = [tuple(row[at] for at in kept) for row in table.rows] if len(kept) > 1 else []
    return Table(table.caption, tuple(table.header[at] for at in kept), rows)


def tables(summary: StrideSummary, readings: Readings) -> list[Table]:
    values, sides, course = (
        list[tuple[str, ...]](),
        list[tuple[str, ...]](),
        list[tuple[str, ...]](),
    )
    has_several_sources = len({tuple(each["sites"]) for each in readings.values()}) > 1
    for column, reading in readings.items():
        measure = MEASURES[column]
        source = _source(reading["sites"]) if has_several_sources else ""
        value = measure.name.with_unit(shown(reading["value"]))
        values.append((_name(column), value, _usual(reading), source))
        left, right = (summary[f"{column}_{side}"] for side in Side)
        if measure.asymmetry and left is not None and right is not None:
            difference = left_against_right(summary, measure)
            sides.append((measure.name.heading, shown(left), shown(right), difference))
        if reading["sd"] is not None and column != "stride_time_cv_percent":
            parts = (reading["early"], reading["late"], reading["sd"])
            course.append(
                (measure.name.heading, *("" if each is None else shown(each) for each in parts))
            )
    found = (
        Table("The run's medians", ("Measure", "Median", "Usual range", "From"), values),
        Table(
            "Left and right",
            ("Measure", "Left", "Right", "Left minus right (95 % interval)"),
            sides,
        ),
        Table(
            "Early and late, and the scatter from stride to stride",
            ("Measure", "First third", "Last third", "SD"),
            course,
        ),
    )
    return [table for table in map(_without_empty_columns, found) if table.rows]


def asymmetry_lines(summary: StrideSummary, readings: Readings) -> Iterator[str]:
    judged = {
        name: each for name, each in readings.items() if each["has_large_asymmetry"] is not None
    }
    large = [column for column, reading in judged.items() if reading["has_large_asymmetry"]]
    for column in large:
        measure = MEASURES[column]
        unit = asymmetry_unit(measure)
        difference = float(summary[measure.asymmetry_column] or 0)
        yield (
            f"{_name(column)} is {unit.with_unit(shown(abs(difference)))} higher on the "
            f"{'left' if difference > 0 else 'right'}. That is more than the method's error, and more "
            f"than in 95 % of the healthy runs ({unit.with_unit(shown(judged[column]['usual_asymmetry']))})."
        )
    if judged and not large:
        yield "No asymmetry is larger than both the method's error and that of healthy runners."


def reference_line(summary: StrideSummary) -> str:
    speed_m_s = summary["stride_speed_m_s"]
    if speed_m_s is None:
        speed = "This run's speed is not known, so each range spans all three speeds."
    elif usual.covers(float(speed_m_s)):
        speed = f"Each range is for this run's {float(speed_m_s):.1f}\u00a0m/s."
    else:
        speed = f"At {float(speed_m_s):.1f}\u00a0m/s this run is outside those speeds, and has no ranges."
    return (
        f"The usual ranges (95 %) come from {usual.SOURCE}. {speed} "
        "A value outside it is not a fault, and none of this is a diagnosis."
    )


def describe_run(section: Section, summary: StrideSummary, readings: Readings) -> None:
    if not readings:
        return
    section.headline = headline(summary)
    for number, table in enumerate(tables(summary, readings)):
        section.table(*table)
        if number == 0:
            section.text(reference_line(summary))
        elif "Left" in table.header and (lines := list(asymmetry_lines(summary, readings))):
            section.text(" ".join(lines))
