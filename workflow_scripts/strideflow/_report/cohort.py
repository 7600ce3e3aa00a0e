"""The report's section on the cohort and its quality."""

from collections import Counter

import numpy as np
from matplotlib.figure import Figure

from strideflow._core.errors import listed
from strideflow._core.types import Span
from strideflow._prepare.cut import MAIN_VIEW
from strideflow._prepare.index import SampleIndex, idle_share
from strideflow._prepare.quality import Quality, QualityRow, quality_rows
from strideflow._report import plots
from strideflow._report.section import Section
from strideflow._report.settings import ProjectAbout

_MOST_DRAWN = 60
#: The flight between two steps counts as kept.
_BRIDGED_S = 0.25
_RECORDED = "#d9dde0"


def _joined(starts: list[float], ends: list[float]) -> list[Span]:
    """Overlapping samples as (start, length) bars."""
    bars: list[Span] = []
    for start, end in zip(starts, ends, strict=True):
        first = bars.pop()[0] if bars and start <= sum(bars[-1]) + _BRIDGED_S else start
        bars.append((first, end - first))
    return bars


def _timeline(names: list[str], quality: Quality, indexes: dict[str, SampleIndex]) -> Figure:
    figure, (axis,) = plots.panels(size=(9, 1.2 + 0.17 * len(names)))
    colours = plots.colours_of(indexes)
    for row, name in enumerate(names):
        spans = quality["recordings"][name].get("spans", [])
        axis.broken_barh([(a, b - a) for a, b in spans], (row - 0.42, 0.84), color=_RECORDED)
        users = [study for study, index in indexes.items() if name in index["recordings"]]
        for lane, study in enumerate(users):
            bars = _joined(*indexes[study]["recordings"][name]["views"][MAIN_VIEW])
            height = 0.6 / len(users)
            axis.broken_barh(bars, (row - 0.3 + lane * height, height), color=colours[study])
    for label, colour in {"recorded": _RECORDED, **colours}.items():
        axis.plot([], [], lw=5, color=colour, label=label)
    axis.set_yticks(range(len(names)), map(plots.short, names), fontsize=7)
    axis.set(ylim=(len(names) - 0.4, -0.6), xlim=(0, None), xlabel="Time (s)")
    plots.legend(figure, axis)
    return figure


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
        runners = {recording["runner"] for recording in index["recordings"].values()}
        counts = len(runners), len(index["recordings"]), len(index["left_out"])
        studies.append((study, *counts, round(100 * idle_share(index), 1)))
    section.table(
        "Recordings in each study",
        ("Study", "Runners", "Recordings", "Left out", "Walking or standing in its samples (%)"),
        studies,
    )
    section.table(
        "Bad recordings, left out of every study",
        ("Recording", "Reason"),
        ((row["recording"], row["notes"]) for row in rows if row["status"] == "bad"),
    )
    columns = ("recording", "rate_hz", "usable_s", "gaps", "clipped_percent", "notes")
    section.table(
        "Quality of each recording",
        ("Recording", "Rate (Hz)", "Usable (s)", "Gaps", "Clipped (%)", "Notes"),
        ([row.get(name) for name in columns] for row in rows),
        folded=True,
    )


def cohort_section(
    quality: Quality, indexes: dict[str, SampleIndex], about: ProjectAbout
) -> Section:
    section = Section("cohort", "Cohort and quality", about["simulated"])
    section.warnings += about["notices"]
    rows = quality_rows(quality)
    statuses = Counter(row["status"] for row in rows)
    minutes = sum(row.get("usable_s", 0) for row in rows) / 60
    section.text(
        f"{len({row['runner'] for row in rows})} runners gave {len(rows)} recordings, {minutes:.0f} "
        f"minutes in all. {statuses['bad']} were bad and left out, and {statuses['warning']} have "
        "notes. quality.csv lists them all."
    )
    if moved := [row for row in rows if row.get("flipped") or row.get("swapped")]:
        section.warnings.append(
            f"{len(moved)} recording(s) have a sensor that is likely flipped or swapped; see their notes."
        )
    if out_of_step := [
        name for name, row in quality["recordings"].items() if row.get("out_of_step")
    ]:
        section.warnings.append(
            f"The force plate is out of step with the sensors in {listed(out_of_step)}; see their notes."
        )
    _tables(section, rows, indexes)
    names, caption = _drawn(rows), "What was recorded, and what each study kept."
    if len(names) < len(rows):
        caption += (
            f" Shown: {len(names)} of {len(rows)} recordings, those with gaps or faults first."
        )
    section.figure("kept", caption, _timeline(names, quality, indexes))
    return section
