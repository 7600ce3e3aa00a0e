"""Turn signals, whose rows may have gaps, into evenly sampled streams."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from strideflow._core.body import Site
from strideflow._core.errors import StrideflowError
from strideflow._core.recording import Piece, Stream
from strideflow._core.types import Array
from strideflow._readers import plausibility
from strideflow._readers.columns.groups import Account, Signal
from strideflow._readers.time import clock
from strideflow._readers.time.cadence import beat_of
from strideflow._readers.time.rate_changes import rate_change
from strideflow._readers.time.row_times import Evidence, RowTimes, best_times
from strideflow._readers.time.tick_units import RATE_TOLERANCE

NO_RATE = "The file holds no sampling rate. Add `rate_hz` to its row in the recordings sheet."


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
    found_hz: float, stated_hz: float | None, polls: float, rules: TimingRules, account: Account
) -> None:
    """The stated rate may be the sensor's, or that of the rows."""
    if not stated_hz or any(
        abs(n * found_hz / stated_hz - 1) <= RATE_TOLERANCE for n in (1, polls)
    ):
        return
    if rules.rate_hz:
        raise StrideflowError(
            f"{rules.where}: `rate_hz` says {stated_hz:g} Hz, but the file's own times give "
            f"{found_hz:.5g} Hz. Correct `rate_hz` or leave it empty."
        )
    account.warnings.append(f"{stated_hz:g} Hz is stated, but the times give {found_hz:.5g} Hz.")


def _timing(
    signal: Signal,
    values: Array,
    times: RowTimes,
    keep: Array,
    rules: TimingRules,
    account: Account,
) -> clock.Timing:
    """Of the rows to `keep`, whose times are measured or follow from a stated rate."""
    rows = np.flatnonzero(keep)
    if times.is_measured and (change := rate_change(times.seconds[rows], rules.max_gap_s)):
        account.warnings.append(change.note)
        rows = rows[change.is_kept]
    kept = slice(0, len(keep)) if len(rows) == len(keep) else rows
    seconds, lines, polls = times.seconds[kept], signal.rows.lines[kept], signal.rows_per_sample
    plausibility.check_slowness(seconds, lines, rules.where)
    stated_hz = rules.rate_hz or signal.group.rate_hz
    known_hz = None if times.is_measured or polls > 1 else stated_hz
    timing = clock.regularised(
        seconds, values[:, kept], lines, rules.max_gap_s, rules.where, known_hz
    )
    account.warnings += timing.warnings
    if times.is_measured:
        _check_rate(timing.rate_hz, stated_hz, polls, rules, account)
    if polls > 1:
        account.warnings.append(
            f"Each sample is written {polls:.2g} times, as the sensor was polled faster than it samples. "
            f"The repeats were left out: its true rate is {timing.rate_hz:.4g} Hz."
        )
    return timing


def timed(signals: list[Signal], rules: TimingRules, account: Account) -> Timed:
    """The signals share a `clock_key`. They give up their values, to spare memory."""
    first = signals[0]
    present = np.asarray(np.isfinite(first.values).all(axis=0))
    if not present.any():
        raise StrideflowError(f"{rules.where}: it holds only filler. Export it again.")
    beat, values = beat_of(signals, present), np.concatenate([each.values for each in signals])
    for signal in signals:
        signal.values = values[:0].copy()
    end = int(np.flatnonzero(present)[-1]) + 1
    rate_hz = rules.rate_hz or first.group.rate_hz
    in_rows = beat and beat._replace(rows=beat.rows * end / present.sum())
    times = best_times(first.group.clocks, first.rows, end, Evidence(rules.where, rate_hz, in_rows))
    account.warnings += times.notes
    account.used |= set() if times.column is None else {times.column}
    has_time = np.isfinite(times.seconds)
    keep = present[:end] & has_time
    if not keep.any():
        raise StrideflowError(f"{rules.where}: no row has both a time and values. Export it again.")
    if (empty := np.count_nonzero(~keep) - first.filler_rows) > 0:
        account.warnings.append(f"{empty} rows with empty cells were treated as lost samples.")
    if keep.sum() > 1 and (times.is_measured or rate_hz):
        timing = _timing(first, values, times, keep, rules, account)
        first_s = min(float(times.seconds[has_time][0]), timing.origin_s)
        pieces = [Piece(p.start_s + timing.origin_s - first_s, p.values) for p in timing.pieces]
        rate_hz, origin_s = timing.rate_hz, first_s if times.is_measured else None
        if beat and not beat.allows(rate_hz):
            doubt = f"The rate looks wrong: {beat.in_words(rate_hz)}."
            account.warnings.append(f"{doubt} Check `rate_hz`, and the time's unit.")
    else:
        pieces, origin_s = [Piece(0.0, values[:, np.flatnonzero(keep)])], None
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
