"""Turn signals, whose rows may have gaps, into evenly sampled streams."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from strideflow._core.body import Site
from strideflow._core.errors import StrideflowError
from strideflow._core.recording import Piece, Stream
from strideflow._readers import plausibility
from strideflow._readers.columns.groups import Account, Signal
from strideflow._readers.time import clock
from strideflow._readers.time.row_times import best_times

NO_RATE = "The file holds no sampling rate. Add `rate_hz` to its row in the recordings sheet."
_RATE_TOLERANCE = 0.03


class TimingRules(NamedTuple):
    #: The file, for messages.
    where: str
    #: From the sheet.
    rate_hz: float | None
    max_gap_s: float


class Timed(NamedTuple):
    streams: list[Stream]
    #: When their pieces' times start on the file's own clock, if it has one.
    origin_s: float | None


def clock_key(signal: Signal) -> Hashable:
    """Signals with the same clock and the same empty rows are timed together."""
    present = np.packbits(np.isfinite(signal.values).all(axis=0)).tobytes()
    return id(signal.rows), tuple(signal.group.clocks), signal.group.rate_hz, present


def _check_rate(
    found_hz: float, stated_hz: float | None, rules: TimingRules, account: Account
) -> None:
    if not stated_hz or abs(found_hz / stated_hz - 1) <= _RATE_TOLERANCE:
        return
    if rules.rate_hz:
        raise StrideflowError(
            f"{rules.where}: `rate_hz` says {stated_hz:g} Hz, but the file's own times give "
            f"{found_hz:.5g} Hz. Correct `rate_hz` or leave it empty."
        )
    account.warnings.append(f"{stated_hz:g} Hz is stated, but the times give {found_hz:.5g} Hz.")


def timed(signals: list[Signal], rules: TimingRules, account: Account) -> Timed:
    """The signals share a `clock_key`. They give up their values, to spare memory."""
    values, columns = np.concatenate([signal.values for signal in signals]), signals[0].rows
    for signal in signals:
        signal.values = values[:0].copy()
    present = np.isfinite(values).all(axis=0)
    if not present.any():
        raise StrideflowError(f"{rules.where}: it holds only filler. Export it again.")
    end = int(np.flatnonzero(present)[-1]) + 1
    rate_hz = rules.rate_hz or signals[0].group.rate_hz
    times = best_times(signals[0].group.clocks, columns, end, rate_hz, rules.where)
    account.warnings += times.notes
    account.used |= set() if times.column is None else {times.column}
    has_time = np.isfinite(times.seconds)
    keep = present[:end] & has_time
    if not keep.any():
        raise StrideflowError(f"{rules.where}: no row has both a time and values. Export it again.")
    if (empty := np.count_nonzero(~keep) - signals[0].filler_rows) > 0:
        account.warnings.append(f"{empty} rows with empty cells were treated as lost samples.")
    kept = slice(0, end) if keep.all() else np.flatnonzero(keep)
    pieces, origin_s = [Piece(0.0, values[:, kept])], None
    if keep.sum() > 1 and (times.is_measured or rate_hz):
        seconds, lines = times.seconds[kept], columns.lines[kept]
        plausibility.check_slowness(seconds, lines, rules.where)
        known_hz = None if times.is_measured else rate_hz
        where, max_gap_s = rules.where, rules.max_gap_s
        timing = clock.regularised(seconds, pieces[0].values, lines, max_gap_s, where, known_hz)
        account.warnings += timing.warnings
        first_s = min(float(times.seconds[has_time][0]), timing.origin_s)
        pieces = [Piece(p.start_s + timing.origin_s - first_s, p.values) for p in timing.pieces]
        if times.is_measured:
            _check_rate(timing.rate_hz, rate_hz, rules, account)
            rate_hz, origin_s = timing.rate_hz, first_s
    if rate_hz is None:
        account.warnings.append(NO_RATE)
    streams, at = [], 0
    for signal in signals:
        group, axes = signal.group, slice(at, at + len(signal.group.columns))
        assert group.quantity is not None
        stream = Stream(
            site=Site(group.site),
            quantity=group.quantity,
            rate_hz=rate_hz,
            pieces=[Piece(piece.start_s, piece.values[axes]) for piece in pieces],
            rows=int(present.sum()) + signal.opens_empty,
            gravity_free=group.name.gravity_free,
            from_insole=group.is_insole,
            sign_was_reversed=signal.sign_was_reversed,
        )
        plausibility.check_plausible(stream, rules.rate_hz is not None, rules.where)
        streams.append(stream)
        at = axes.stop
    return Timed(streams, origin_s)
