"""Join the files of one recording on one time axis, and name their sites."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TypeAlias

from strideflow._core.body import MOTION, PLATE, Quantity, Site
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.recording import Piece, Recording, SignalFile, Stream, sites_of
from strideflow._readers.checks import mark_weightless
from strideflow._readers.file import read_file
from strideflow._readers.formats.table import Table
from strideflow._readers.settings import FileRow, ReadingSettings
from strideflow._readers.time.offsets import offset_to_state, offsets_of
from strideflow._readers.time.sums import join_forces, restore_gravity
from strideflow._readers.time.timing import NO_RATE

UNNAMED_SITE = "sensor"
#: Tables that stand in for files, by what their rows give as `file`.
InMemory: TypeAlias = Mapping[str, Table]
_ONLY_A_SIDE = re.compile(r"(left|right)(_sensor|_imu)?")


def read_recording(
    name: str, rows: list[FileRow], reading: ReadingSettings, in_memory: InMemory | None = None
) -> Recording:
    """`rows` are the recording's sheet rows."""
    recording = Recording(name, [])
    # An older model file's settings lack the key.
    recording.trusts_sites = reading.get("trust_sites", False)
    files = [_read_row(row, reading, in_memory or {}) for row in rows]
    offsets, notes = offsets_of(name, rows, files)
    recording.warnings += notes
    for number, (row, file, offset) in enumerate(zip(rows, files, offsets, strict=True)):
        prefix = f"{Path(row['file']).name}: " if len(rows) > 1 else ""
        recording.warnings += [prefix + warning for warning in file.warnings]
        recording.ignored += [name for name in file.ignored if name not in recording.ignored]
        for stream in _with_sites(recording, row, file, reading["site_names"]):
            stream.file_number = [each["file"] for each in rows].index(row["file"])
            if _is_new(recording, stream, row, rows):
                stream.pieces = _cropped(stream, row)
                for piece in stream.pieces:
                    piece.start_s += offset
                recording.streams.append(stream)
        if all(stream.quantity in (Quantity.FORCE, Quantity.SOUND) for stream in file.streams):
            stated = offset_to_state(number, rows, files, offsets)
            recording.offsets_s |= {stream.site: stated for stream in file.streams}
    join_forces(recording)
    restore_gravity(recording)
    mark_weightless(recording)
    return recording


def _is_new(recording: Recording, stream: Stream, row: FileRow, rows: list[FileRow]) -> bool:
    """Refuses a second stream of one kind. Plates may be several, if the sheet tells them apart."""
    kind = stream.site, stream.quantity
    for earlier in (each for each in recording.streams if (each.site, each.quantity) == kind):
        if stream.quantity == Quantity.FORCE:
            # Each row that picks one of a file's sensors brings its force along.
            if earlier.file_number == stream.file_number:
                return False
            sites = row.get("site"), rows[earlier.file_number].get("site")
            if stream.from_insole or earlier.from_insole or (all(sites) and sites[0] != sites[1]):
                continue
        raise StrideflowError(
            f"{row['file']}: recording {recording.name!r} already has {stream.quantity} at site "
            f"{stream.site!r}. Give each file its own `site`, or its own `recording`."
        )
    return True


def _read_row(row: FileRow, reading: ReadingSettings, in_memory: InMemory) -> SignalFile:
    name = row.get("format")
    entry = (name, reading["formats"][name]) if name else None
    path, table = Path(row["file"]), in_memory.get(row["file"])
    span_s = row.get("start_s") or 0, row.get("end_s") or math.inf
    file = read_file(path, entry, row.get("rate_hz"), reading["max_gap_s"], table, span_s)
    if any(stream.rate_hz is None for stream in file.streams):
        raise StrideflowError(f"{row['file']}: {NO_RATE}")
    return file


def _with_sites(
    recording: Recording, row: FileRow, file: SignalFile, site_names: dict[str, str]
) -> list[Stream]:
    given = Site(row.get("site") or "")
    # A sheet may call a sensor that its file does not name by its address.
    if given and given not in site_names.values() and not any(s.site for s in file.streams):
        given = Site(site_names.get(given, given))
    microphones = len(recording.of(Quantity.SOUND))
    for number, stream in enumerate(file.streams, 1):
        if stream.quantity == Quantity.FORCE:
            stream.site = PLATE
        elif stream.quantity == Quantity.SOUND and given:
            stream.site = given if len(file.streams) == 1 else Site(f"{given}{number}")
        elif stream.quantity == Quantity.SOUND:
            stream.site = Site(f"mic{microphones + number}")
        else:
            stream.site = Site(site_names.get(stream.site, stream.site) or given or UNNAMED_SITE)
    sites = sites_of(stream for stream in file.streams if stream.quantity in MOTION)
    if given and sites and given not in sites:
        fitting = [site for site in sites if site.side in (None, given.side)]
        is_only_a_side = len(fitting) == 1 and _ONLY_A_SIDE.fullmatch(fitting[0])
        if not fitting or (len(sites) > 1 and not is_only_a_side):
            raise StrideflowError(
                f"{row['file']}: the sheet's `site` is {given!r}, but the file names "
                f"{listed(sites)}. Leave `site` empty, or rename sensors with `site_names`."
            )
        for stream in file.streams:
            stream.site = given if stream.site == fitting[0] else stream.site
    return [s for s in file.streams if not given or s.quantity not in MOTION or s.site == given]


def _cropped(stream: Stream, row: FileRow) -> list[Piece]:
    start, end = row.get("start_s") or 0, row.get("end_s") or stream.spans[-1][1] + 1
    pieces = []
    for piece in stream.pieces:
        places = ((time_s - piece.start_s) * stream.rate for time_s in (start, end))
        first, stop = (max(0, math.ceil(place - 1e-6)) for place in places)
        if first < min(stop, piece.values.shape[1]):
            pieces.append(Piece(piece.start_s + first / stream.rate, piece.values[:, first:stop]))
    if not pieces:
        raise StrideflowError(
            f"{row['file']}: `start_s` and `end_s` select nothing; the file lasts "
            f"{stream.spans[-1][1]:.1f} s. Correct them in the sheet."
        )
    return pieces
