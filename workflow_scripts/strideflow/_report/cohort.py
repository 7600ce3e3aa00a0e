"""The report's section on the cohort and its quality."""

from collections import Counter
from pathlib import Path

import numpy as np

from strideflow._core.errors import listed
from strideflow._core.files import read_json
from strideflow._core.samples import MAIN_VIEW
from strideflow._core.types import Json, Record, Span
from strideflow._core.words import clock, counted
from strideflow._gait.measures.preview import Preview
from strideflow._prepare.index import SampleIndex, idle_share
from strideflow._prepare.quality import Quality, QualityRow, quality_rows
from strideflow._report import plots
from strideflow._report.illustrated import IllustratedSection
from strideflow._report.recording_view import describe_recording
from strideflow._report.section import Section
from strideflow._report.settings import ProjectAbout

_MOST_DRAWN = 60
#: The flight between two steps counts as kept.
_BRIDGED_S = 0.25
_RECORDED = "#d9dde0"
#: By the columns of quality.csv that show it.
_SENSOR_FLAGS = {
    ("misnamed",): "A sensor's signal contradicts its name",
    ("flipped", "swapped"): "A sensor is likely flipped or swapped",
    ("remounted",): "A sensor turned, or sits otherwise than is usual for its runner,",
    ("still",): "A sensor lies still while another runs",
}


def _joined(starts: list[float], ends: list[float]) -> list[Span]:
    """Overlapping samples as (start, length) bars."""
    bars: list[Span] = []
    for start, end in zip(starts, ends, strict=True):
        first = bars.pop()[0] if bars and start <= sum(bars[-1]) + _BRIDGED_S else start
        bars.append((first, end - first))
    return bars


def _bar_row(recording: str, shows: str, start_s: float, end_s: float) -> Record:
    times = {"start_s": round(start_s, 3), "end_s": round(end_s, 3)}
    return {"recording": recording, "bar": shows, **times}


def _view_name(number: int) -> str:
    """By the recording's place in the sheet, as its own name may hold any character."""
    return f"recording-{number + 1}"


def _timeline(names: list[str], quality: Quality, indexes: dict[str, SampleIndex]) -> plots.Plot:
    figure, (axis,) = plots.panels(height=0.9 + 0.125 * len(names), is_wide=True)
    drawn: list[Record] = []
    colours = plots.colours_of(indexes)
    for row, name in enumerate(names):
        spans = quality["recordings"][name].get("spans", [])
        axis.broken_barh([(a, b - a) for a, b in spans], (row - 0.42, 0.84), color=_RECORDED)
        drawn += [_bar_row(name, "recorded", start, end) for start, end in spans]
        users = [study for study, index in indexes.items() if name in index.recordings]
        for lane, study in enumerate(users):
            bars = _joined(*indexes[study].recordings[name].views[MAIN_VIEW])
            height = 0.6 / len(users)
            axis.broken_barh(bars, (row - 0.3 + lane * height, height), color=colours[study])
            drawn += [_bar_row(name, study, start, start + length) for start, length in bars]
    for label, colour in {"recorded": _RECORDED, **colours}.items():
        axis.plot([], [], lw=5, color=colour, label=label)
    axis.set_yticks(range(len(names)), map(plots.short, names), fontsize=6)
    axis.set(ylim=(len(names) - 0.4, -0.6), xlim=(0, None), xlabel="Time (s)")
    plots.legend(figure, axis)
    return plots.Plot(figure, drawn)


def _drawn(rows: list[QualityRow]) -> list[str]:
    """Recordings with gaps or faults, and others spread evenly over the sheet."""
    names = [row["recording"] for row in rows]
    if len(names) <= _MOST_DRAWN:
        return names
    troubled = [row["recording"] for row in rows if row.get("gaps") or row["status"] == "bad"]
    chosen = troubled[:_MOST_DRAWN]
    spread = np.linspace(0, len(rows) - 1, _MOST_DRAWN - len(chosen)).round().astype(int)
    chosen += [names[at] for at in spread]
    return [name for name in names if name in chosen]


def _tables(section: Section, rows: list[QualityRow], indexes: dict[str, SampleIndex]) -> None:
    studies = []
    for study, index in indexes.items():
        runners = {recording.runner for recording in index.recordings.values()}
        counts = len(runners), len(index.recordings), len(index.left_out)
        studies.append((study, *counts, round(100 * idle_share(index), 1)))
    header = (
        "Study",
        "Runners",
        "Recordings",
        "Left out",
        "Not running in its samples (%)",
    )
    section.table("Recordings in each study", header, studies)
    bad = ((row["recording"], row["notes"]) for row in rows if row["status"] == "bad")
    section.table("Bad recordings, left out of every study", ("Recording", "Reason"), bad)
    columns = ("recording", "rate_hz", "usable_s", "gaps", "clipped_percent", "notes")
    section.table(
        "Quality of each recording. Its name leads to its signals and strides",
        ("Recording", "Rate (Hz)", "Usable (s)", "Gaps", "Clipped (%)", "Notes"),
        ([row.get(name) for name in columns] for row in rows),
        folded=True,
        links=["" if row["status"] == "bad" else _view_name(at) for at, row in enumerate(rows)],
    )


def cohort_section(
    quality: Quality, indexes: dict[str, SampleIndex], about: ProjectAbout, folder: Path
) -> Section:
    section = IllustratedSection("cohort", "Cohort and quality", about["simulated"], folder)
    section.warnings += about["notices"]
    rows = quality_rows(quality)
    statuses = Counter(row["status"] for row in rows)
    usable = clock(sum(row.get("usable_s", 0) for row in rows))
    runners = counted(len({row["runner"] for row in rows}), "runner")
    section.text(
        f"{runners} gave {counted(len(rows), 'recording')}, {usable} in all. Bad and left out: "
        f"{statuses['bad']}. With notes: {statuses['warning']}. quality.csv lists them all."
    )
    for columns, what in _SENSOR_FLAGS.items():
        if flagged := [row["recording"] for row in rows if any(map(row.get, columns))]:
            section.warnings.append(
                f"{what} in {listed(flagged)}. The quality table has the notes."
            )
    checked = quality["recordings"]
    if out_of_step := [name for name in checked if checked[name].get("out_of_step")]:
        section.warnings.append(
            f"The force plate is out of step with the sensors in {listed(out_of_step)}; see their notes."
        )
    _tables(section, rows, indexes)
    names, caption = _drawn(rows), "What was recorded, and what each study kept."
    if len(names) < len(rows):
        shown = f"{len(names)} of {len(rows)} recordings"
        caption += f" Shown: {shown}, those with gaps or faults first."
    section.fold = "What each study kept"
    section.figure("kept", caption, _timeline(names, quality, indexes))
    return section


def recording_views(quality: Quality, paths: list[str], simulated: bool) -> list[Json]:
    """One for each recording that is not bad. `paths` hold the batches' previews."""
    previews: dict[str, Preview] = {}
    for path in paths:
        previews |= read_json(path)
    views = []
    for at, row in enumerate(quality_rows(quality)):
        if row["status"] != "bad":
            title = f"Recording {row['recording']}, of runner {row['runner']}"
            view = Section(_view_name(at), title, simulated)
            view.warnings += filter(None, [row["notes"]])
            describe_recording(view, previews[row["recording"]])
            views.append(view.plain())
    return views
