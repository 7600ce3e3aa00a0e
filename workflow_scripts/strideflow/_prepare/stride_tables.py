"""Write the tables of events, strides and recordings."""

import logging

from typing_extensions import TypedDict

from strideflow._core.files import marked, write_csv
from strideflow._core.types import Record
from strideflow._gait.columns import EVENT_COLUMNS, MEASURES, RecordingStrides
from strideflow._prepare.quality import Quality


class StrideTables(TypedDict):
    events: str
    strides: str
    recordings: str


def write_stride_tables(
    found: dict[str, RecordingStrides], quality: Quality, simulated: bool, paths: StrideTables
) -> None:
    """Recordings come in the order of the sheet."""
    events: list[Record] = []
    strides: list[Record] = []
    summaries: list[Record] = []
    for name, recording in quality["recordings"].items():
        if name in found:
            strides += found[name]["strides"]
            events += [
                {key: row.get(key) for key in EVENT_COLUMNS} for row in found[name]["strides"]
            ]
            summary = found[name]["summary"]
            summaries.append({"recording": name, "runner": recording["runner"], **summary})
    if not summaries:
        logging.getLogger("strideflow").info(
            "No strides: there is no foot sensor or `stride_site`."
        )
    write_csv(paths["events"], marked(events, simulated), EVENT_COLUMNS)
    write_csv(paths["strides"], marked(strides, simulated), (*EVENT_COLUMNS, *MEASURES))
    columns = ("recording", "runner", "contacts", *MEASURES)
    write_csv(paths["recordings"], marked(summaries, simulated), columns)
