"""The report's sections on the cohort with its quality, and on strides."""

import numpy as np
from matplotlib.figure import Figure

from strideflow._gait.columns import MEASURES
from strideflow._prepare.quality import quality_rows
from strideflow._report import plots
from strideflow._report.section import Section
from strideflow._types import Row, Span

_MOST_DRAWN = 60


def _joined(starts: list[float], ends: list[float]) -> list[Span]:
    """Overlapping samples as (start, length) bars; the flight between two steps counts as kept."""
    bars: list[Span] = []
    for start, end in zip(starts, ends, strict=True):
        first = bars.pop()[0] if bars and start <= sum(bars[-1]) + 0.25 else start
        bars.append((first, end - first))
    return bars


def _timeline(names: list[str], quality: Row, indexes: dict[str, Row]) -> Figure:
    figure, (axis,) = plots.panels(size=(9, 1.2 + 0.17 * len(names)))
    colours = dict(zip(indexes, plots.COLOURS, strict=False))
    for row, name in enumerate(names):
        spans = quality["recordings"][name].get("spans", [])
        axis.broken_barh([(a, b - a) for a, b in spans], (row - 0.42, 0.84), color="#d9dde0")
        users = [study for study, index in indexes.items() if name in index["recordings"]]
        for lane, study in enumerate(users):
            bars, height = (
                _joined(*indexes[study]["recordings"][name]["views"][""]),
                0.6 / len(users),
            )
            axis.broken_barh(bars, (row - 0.3 + lane * height, height), color=colours[study])
    for label, colour in {"recorded": "#d9dde0", **colours}.items():
        axis.plot([], [], lw=5, color=colour, label=label)
    axis.set_yticks(range(len(names)), map(plots.short, names), fontsize=7)
    axis.set(ylim=(len(names) - 0.4, -0.6), xlim=(0, None), xlabel="Time (s)")
    plots.legend(figure, axis)
    return figure


def cohort_section(quality: Row, indexes: dict[str, Row], about: Row) -> Section:
    section = Section(
        "cohort", "Cohort and quality", about["simulated"], warnings=list(about["notices"])
    )
    rows = quality_rows(quality)
    count = {status: sum(row["status"] == status for row in rows) for status in ("warning", "bad")}
    section.text(
        f"{len({row['runner'] for row in rows})} runners gave {len(rows)} recordings, "
        f"{sum(row.get('usable_s', 0) for row in rows) / 60:.0f} minutes in all. {count['bad']} were bad "
        f"and left out, and {count['warning']} have notes. quality.csv lists them all."
    )
    if moved := [row["recording"] for row in rows if row.get("flipped") or row.get("swapped")]:
        section.warnings.append(
            f"{len(moved)} recording(s) have a sensor that is likely flipped or swapped; see their notes."
        )
    section.table(
        "Recordings in each study",
        ("Study", "Runners", "Recordings", "Left out"),
        (
            (
                study,
                len({row["runner"] for row in own["recordings"].values()}),
                len(own["recordings"]),
                len(own["left_out"]),
            )
            for study, own in indexes.items()
        ),
    )
    section.table(
        "Bad recordings, left out of every study",
        ("Recording", "Reason"),
        ((r["recording"], r["notes"]) for r in rows if r["status"] == "bad"),
    )
    columns = ("recording", "rate_hz", "usable_s", "gaps", "clipped_percent", "notes")
    header = ("Recording", "Rate (Hz)", "Usable (s)", "Gaps", "Clipped (%)", "Notes")
    section.table(
        "Quality of each recording",
        header,
        ([row.get(key) for key in columns] for row in rows),
        folded=True,
    )
    troubled = [row["recording"] for row in rows if row.get("gaps") or row["status"] == "bad"][
        :_MOST_DRAWN
    ]
    spread = [
        rows[at]["recording"]
        for at in np.linspace(0, len(rows) - 1, _MOST_DRAWN - len(troubled)).round().astype(int)
    ]
    names = [
        row["recording"]
        for row in rows
        if len(rows) <= _MOST_DRAWN or row["recording"] in {*troubled, *spread}
    ]
    some = f" Shown: {len(names)} of {len(rows)} recordings, those with gaps or faults first." * (
        len(names) < len(rows)
    )
    section.figure(
        "kept",
        f"What was recorded, and what each study kept.{some}",
        _timeline(names, quality, indexes),
    )
    return section


def strides_section(rows: list[Row], simulated: bool) -> Section:
    section = Section("strides", "Strides", simulated)
    section.text(
        f"{sum(int(row['contacts']) for row in rows):,} running contacts were found in "
        f"{sum(row['contacts'] != '0' for row in rows)} of {len(rows)} recordings with a foot or "
        "stride sensor. "
        "results/strides/ has every stride, and each recording's left-right asymmetry."
    )
    values = {name: [float(row[name]) for row in rows if row[name]] for name in MEASURES}
    section.table(
        "Stride measures: the spread of the recordings' medians",
        ("Measure", "Recordings", "Lowest", "Median", "Highest"),
        (
            (name, len(own), *np.percentile(own, [0, 50, 100]).tolist())
            for name, own in values.items()
            if own
        ),
    )
    return section
