"""Write the tables of events, strides, sites and recordings."""

import logging

from typing_extensions import TypedDict

from strideflow._core.files import marked, write_csv
from strideflow._core.types import Record, SheetCells
from strideflow._gait.measures.columns import (
    EVENT_COLUMNS,
    SITE_COLUMNS,
    STRIDE_COLUMNS,
    RecordingStrides,
    rows_at,
)
from strideflow._gait.measures.declared import MEASURES
from strideflow._prepare.quality import Quality


class StrideTables(TypedDict):
    events: str
    strides: str
    recordings: str
    sites: str


def _with_facts(summaries: list[Record], facts: dict[str, SheetCells]) -> list[Record]:
    """The sheets' columns come last. One that is named like a result gets `sheet_` before it."""
    taken = {column for row in summaries for column in row}
    rows: list[Record] = []
    for row in summaries:
        own = facts[str(row["recording"])]
        columns = (column for column in own if column not in ("recording", "runner"))
        cells = {f"sheet_{name}" if name in taken else name: own[name] for name in columns}
        rows.append({**row, **cells})
    return rows


def write_stride_tables(
    found: dict[str, RecordingStrides],
    quality: Quality,
    facts: dict[str, SheetCells],
    simulated: bool,
    paths: StrideTables,
) -> None:
    """Recordings come in the order of the sheet."""
    strides: list[Record] = []
    summaries: list[Record] = []
    by_site: list[Record] = []
    for name, recording in quality["recordings"].items():
        if name in found and (summary := found[name]["summary"]):
            strides += rows_at(found[name]["strides"], found[name]["sites"])
            by_site += found[name]["by_site"]
            summaries.append({"recording": name, "runner": recording["runner"], **summary})
    if not summaries:
        log = logging.getLogger("strideflow")
        log.info("No strides: no site names a part of the body.")
    events = ({column: row[column] for column in EVENT_COLUMNS} for row in strides)
    write_csv(paths["events"], marked(events, simulated), EVENT_COLUMNS)
    write_csv(paths["strides"], marked(strides, simulated), STRIDE_COLUMNS)
    write_csv(paths["sites"], marked(by_site, simulated), SITE_COLUMNS)
    summaries = list(marked(summaries, simulated))
    columns = [
        "recording",
        "runner",
        "contacts",
        "running_s",
        "distance_m",
        "strike_type",
        *MEASURES,
        "withheld",
    ]
    columns += dict.fromkeys(column for row in summaries for column in row)
    write_csv(paths["recordings"], _with_facts(summaries, facts), columns)
