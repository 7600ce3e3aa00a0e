"""Recordings in HDF5, at their own rates: one file per batch of runners."""

from collections.abc import Callable, Iterator
from pathlib import Path

import h5py

from strideflow._core import hdf5
from strideflow._core.body import Quantity, Site
from strideflow._core.hdf5 import RECORDINGS_KIND
from strideflow._core.recording import Piece, Recording, Stream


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
        pieces = [
            Piece(start, group[f"stream{number}_piece{index}"][()])
            for index, start in enumerate(facts["start_s"])
        ]
        site, quantity, free = (
            Site(facts["site"]),
            Quantity(facts["quantity"]),
            facts["gravity_free"],
        )
        stream = Stream(site, quantity, facts["rate_hz"], pieces, gravity_free=free)
        stream.file_number = facts.get("file_number", 0)
        stream.from_insole = facts.get("from_insole", False)
        streams.append(stream)
    return Recording(name, streams)


def stored_recordings(
    path: str | Path, wanted: Callable[[str], bool] = bool
) -> Iterator[Recording]:
    """The batch's good recordings, one in memory at a time."""
    with hdf5.load(path, RECORDINGS_KIND) as file:
        for name, summary in hdf5.get_json(file, "summaries").items():
            if not summary["problems"] and wanted(name):
                yield _read_recording(file[hdf5.key(name)], name)
