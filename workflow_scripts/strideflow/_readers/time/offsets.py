"""When each of a recording's files starts: by `offset_s`, else by their clocks, else together."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from strideflow._core.errors import StrideflowError, listed
from strideflow._core.grouping import group_by
from strideflow._core.recording import SignalFile
from strideflow._core.types import Span
from strideflow._readers.settings import FileRow
from strideflow._readers.time.tick_units import EPOCH_S

_SET_OFFSETS = "If they did not, give their offsets in a project's sheet."
_DATES, _FRAMES, _OTHER = "dates", "frames", "other"
#: Clocks start anew after 32 bits of us, 100 us or ms, after 24 bits of a watch crystal, or at midnight.
_WRAPS_S = (2**32 * 1e-6, 2**32 * 1e-4, 2**32 * 1e-3, 2**24 / 2**15, 86_400)


class Offsets(NamedTuple):
    #: One for each row.
    seconds: list[float]
    notes: list[str]


def _kind_of_clock(file: SignalFile) -> str:
    """Only clocks of one kind can be the same clock."""
    if file.counts_frames:
        return _FRAMES
    return _DATES if (file.origin_s or 0) > EPOCH_S else _OTHER


def _span(file: SignalFile) -> Span:
    origin_s = file.origin_s or 0
    return origin_s, origin_s + max(stream.spans[-1][1] for stream in file.streams)


def _starts_if_overlapping(spans: list[Span]) -> list[float] | None:
    """A clock that wraps within one file may have wrapped before another began."""
    passed = [
        wrap for wrap in _WRAPS_S if any(wrap / 2 < start < wrap < end for start, end in spans)
    ]
    for wrap in (0, *passed):
        moved = [np.add(span, wrap * (span[0] < wrap / 2)) for span in spans]
        if max(start for start, _ in moved) < min(end for _, end in moved):
            return [float(start) for start, _ in moved]
    return None


def _unrelated(name: str, kind: str, paths: list[str], spans: list[Span]) -> str:
    if kind == _DATES:
        raise StrideflowError(
            f"Recording {name!r}: by their clocks, {listed(paths)} do not overlap in time. If they "
            "were recorded together, give each an `offset_s`; if not, separate `recording` ids."
        )
    apart_s = np.ptp([start for start, _ in spans])
    return (
        f"The files' clocks are unrelated, as they start {apart_s:.3f} s apart and do not overlap. So "
        f"they were taken to start together. {_SET_OFFSETS}"
    )


def _notes(rows: list[FileRow], files: list[SignalFile]) -> Iterator[str]:
    if len({row["file"] for row in rows}) < 2 or all("offset_s" in row for row in rows):
        return
    if any(file.is_unsynchronised for file in files):
        yield (
            "A file's header says that its clock is not synchronised, so the files were taken to "
            f"start together. {_SET_OFFSETS}"
        )
    framed = [(row, file) for row, file in zip(rows, files, strict=True) if file.counts_frames]
    free = [(file.origin_s or 0, row["file"]) for row, file in framed if "offset_s" not in row]
    if free and len(free) < len(rows) and (earliest := min(free))[0]:
        yield (
            f"By its frame numbers, {Path(earliest[1]).name} begins {earliest[0]:.3f} s into its trial. "
            "It was taken to start with the other files. If they hold the whole trial, give it that "
            "`offset_s` in a project's sheet."
        )


def offsets_of(name: str, rows: list[FileRow], files: list[SignalFile]) -> Offsets:
    """`name` is the recording's."""
    found = Offsets([float(row.get("offset_s") or 0) for row in rows], list(_notes(rows, files)))
    clocked = [
        at
        for at, (row, file) in enumerate(zip(rows, files, strict=True))
        if row.get("offset_s") is None and file.origin_s is not None and not file.is_unsynchronised
    ]
    for kind, places in group_by(clocked, lambda at: _kind_of_clock(files[at])).items():
        spans = [_span(files[at]) for at in places]
        if len({start for start, _ in spans}) < 2:
            continue
        if (starts := _starts_if_overlapping(spans)) is None:
            found.notes.append(_unrelated(name, kind, [rows[at]["file"] for at in places], spans))
            continue
        for at, start in zip(places, starts, strict=True):
            found.seconds[at] = start - min(starts)
        found.notes.append(
            f"The files were aligned by their own {'frame numbers' if kind == _FRAMES else 'clocks'}, "
            f"which start up to {np.ptp(starts):.3f} s apart. An offset in a project's sheet overrides "
            "that."
        )
    return found


def offset_to_state(
    number: int, rows: list[FileRow], files: list[SignalFile], offsets: list[float]
) -> float:
    """Stating one file's offset takes it out of those aligned by clock, which may move the rest."""
    stated = [*rows[:number], rows[number] | {"offset_s": 0}, *rows[number + 1 :]]
    moves = np.subtract(offsets_of("", stated, files).seconds, offsets)
    others = np.delete(moves, number)
    return offsets[number] + (float(others[0]) if len(others) else 0)
