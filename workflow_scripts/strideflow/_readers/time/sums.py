"""Add streams that need not share a clock: plates to each other, and gravity to acceleration."""

from dataclasses import replace

import numpy as np

from strideflow._core.body import Quantity
from strideflow._core.errors import StrideflowError
from strideflow._core.recording import Piece, Recording, Stream
from strideflow._core.types import Array
from strideflow._signal.resample import common_spans

#: Of a sample.
_ROUNDING = 1e-3


def _at(stream: Stream, times_s: Array) -> Array:
    """The times lie within one piece."""
    piece = stream.piece_at(times_s[0] + _ROUNDING / stream.rate)
    positions, known = (times_s - piece.start_s) * stream.rate, np.arange(piece.values.shape[1])
    return np.stack([np.interp(positions, known, axis) for axis in piece.values])


def summed(streams: list[Stream]) -> Stream | None:
    """On the first one's samples, while all of them record; None if they never do."""
    first, *others = streams
    if not others:
        return first
    if any(stream.rate_hz is None for stream in streams):
        length = min(stream.pieces[0].values.shape[1] for stream in streams)
        total = np.sum([stream.pieces[0].values[:, :length] for stream in streams], axis=0)
        return replace(first, pieces=[Piece(0.0, total)])
    pieces = []
    for start, end in common_spans(streams):
        piece = first.piece_at((start + end) / 2)
        since = np.array([start, end]) - piece.start_s
        begin, stop = np.ceil(since * first.rate - _ROUNDING / 2).astype(int)
        if stop > begin:
            times_s = piece.start_s + np.arange(begin, stop) / first.rate
            total = piece.values[:, begin:stop] + sum(_at(other, times_s) for other in others)
            pieces.append(Piece(float(times_s[0]), total.astype(np.float32)))
    return replace(first, pieces=pieces) if pieces else None


def _replace(recording: Recording, old: list[Stream], addends: list[Stream]) -> None:
    """Put the sum of `addends` in the place of the first of `old`, and drop the others."""
    total = summed(addends)
    if total is None:
        raise StrideflowError(
            f"Recording {recording.name!r}: its files of {old[-1].quantity} have no time in common. "
            "Check their `offset_s`."
        )
    kept = [stream for stream in recording.streams if all(stream is not each for each in old[1:])]
    recording.streams = [total if stream is old[0] else stream for stream in kept]


def join_forces(recording: Recording) -> None:
    """Leave one force: the sum of the plates, or without any, that of the insoles."""
    forces = recording.of(Quantity.FORCE)
    plates = [stream for stream in forces if not stream.from_insole]
    if forces:
        _replace(recording, forces, plates or forces)
    if len(plates or forces) > 1:
        recording.warnings.append(f"Vertical force is the sum of {len(plates or forces)} files.")
    if forces and not plates:
        recording.warnings.append("Force is the insoles' own estimate, as there is no plate.")
    elif len(plates) < len(forces):
        recording.ignored.append("the insoles' force, as there is a plate")


def restore_gravity(recording: Recording) -> None:
    """Add gravity that came apart to the acceleration that lacks it."""
    for gravity in recording.of(Quantity.GRAVITY):
        acc = recording.find(gravity.site, Quantity.ACC)
        if acc is None:
            raise StrideflowError(
                f"Recording {recording.name!r}: {gravity.site} has gravity but no acceleration. List "
                "its Accelerometer.csv too, with the same `site`."
            )
        addends = [replace(acc, gravity_free=False), gravity] if acc.gravity_free else [acc]
        _replace(recording, [acc, gravity], addends)
