"""Recordings in HDF5, at their own rates: one file per batch of runners."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NotRequired

import h5py
from typing_extensions import TypedDict

from strideflow._core import hdf5
from strideflow._core.body import Quantity, Site
from strideflow._core.hdf5 import RECORDINGS_KIND
from strideflow._core.recording import Piece, Recording, Stream
from strideflow._core.types import Span
from strideflow._gait.findings import Activity, Placement, Understanding


class RecordingSummary(TypedDict):
    """A recording that could not be read has only problems and warnings."""

    problems: list[str]
    warnings: list[str]
    #: The files' columns and other parts that were not used.
    ignored: NotRequired[list[str]]
    sites: NotRequired[Sequence[str]]
    rate_hz: NotRequired[float]
    site_rates_hz: NotRequired[dict[str, float]]
    spans: NotRequired[list[Span]]
    gaps: NotRequired[int]
    clipped_percent: NotRequired[dict[str, float]]
    dead_channels: NotRequired[list[str]]
    missing_gravity: NotRequired[list[str]]
    #: How each site's sensor is mounted and moves.
    signatures: NotRequired[dict[str, list[float]]]
    activity: NotRequired[Activity]
    placements: NotRequired[Mapping[str, Placement]]
    #: What is to be added to the plate's times, to put it in step with the sensors.
    plate_lag_s: NotRequired[float | None]
    plate_lag_ambiguous: NotRequired[bool | None]
    #: Whether that, or the lag of its sound, is too much and was left as it is.
    out_of_step: NotRequired[bool]
    #: A hash of the first samples.
    content: NotRequired[str]


def write_recording(file: h5py.File, recording: Recording) -> None:
    group = file.create_group(hdf5.key(recording.name))
    described = []
    for number, stream in enumerate(recording.streams):
        starts = [piece.start_s for piece in stream.pieces]
        described.append(
            {
                "site": stream.site,
                "quantity": stream.quantity,
                "channels": stream.channels,
                "rate_hz": stream.rate_hz,
                "start_s": starts,
                "gravity_free": stream.gravity_free,
                "file_number": stream.file_number,
                "from_insole": stream.from_insole,
            }
        )
        for index, piece in enumerate(stream.pieces):
            hdf5.store(group, f"stream{number}_piece{index}", piece.values)
    hdf5.set_json(group, "streams", described)


def _read_recording(group: h5py.Group, name: str) -> Recording:
    streams = []
    for number, facts in enumerate(hdf5.get_json(group, "streams")):
        starts = enumerate(facts["start_s"])
        pieces = [Piece(start, group[f"stream{number}_piece{at}"][()]) for at, start in starts]
        site, quantity = Site(facts["site"]), Quantity(facts["quantity"])
        free = facts["gravity_free"]
        stream = Stream(site, quantity, facts["rate_hz"], pieces, gravity_free=free)
        stream.file_number = facts.get("file_number", 0)
        stream.from_insole = facts.get("from_insole", False)
        streams.append(stream)
    return Recording(name, streams)


def _understanding(recording: Recording, summary: RecordingSummary) -> Understanding:
    if "placements" in summary:
        return {"activity": summary["activity"], "placements": summary["placements"]}
    # A file of an earlier release holds no verdict.
    from strideflow._gait.understanding import understand

    return understand(recording)


def stored_recordings(
    path: str | Path, wanted: Callable[[str], bool] = bool
) -> Iterator[tuple[Recording, Understanding]]:
    """The batch's good recordings with their verdict, one in memory at a time."""
    with hdf5.load(path, RECORDINGS_KIND) as file:
        for name, summary in hdf5.get_json(file, "summaries").items():
            if not summary["problems"] and wanted(name):
                recording = _read_recording(file[hdf5.key(name)], name)
                yield recording, _understanding(recording, summary)
