"""Choose a table's clock, and give each row its time in seconds."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from strideflow._core.errors import StrideflowError, listed
from strideflow._core.types import Array
from strideflow._readers.columns.groups import DESCRIBE, Clock
from strideflow._readers.columns.units import UNITS
from strideflow._readers.formats.table import Columns
from strideflow._readers.time import counters, stamps
from strideflow._readers.time.cadence import Beat
from strideflow._readers.time.clock import typical_step
from strideflow._readers.time.tick_units import EPOCH_S, tick_unit

#: Nobody knows how long a reset took. This much keeps windows from spanning it.
_RESET_S = 2.0
_XSENS_CLOCK = "sampletimefine"
#: It ticks at 10 kHz in MT Manager and at 1 MHz on a DOT, which samples at 120 Hz at most.
_XSENS_LEAST_DOT_STEP = 2500
_ROWS_FOR_STEP = 10_000
_MINUTE_S = 60
#: Whole minutes must hold equally many rows, to within this share.
_MINUTE_TOLERANCE = 0.01


@dataclass
class RowTimes:
    seconds: Array
    #: Else they follow from a count of samples and a stated rate.
    is_measured: bool
    notes: list[str] = field(default_factory=list)
    column: int | None = None


class Evidence(NamedTuple):
    """What is known of a table beside its clocks."""

    #: The file, for messages.
    where: str
    stated_hz: float | None
    beat: Beat | None


def _reset_notes(counted: counters.Counted, lines: Array) -> list[str]:
    if not len(counted.resets):
        return []
    note = (
        f"The counter starts anew at line {listed(lines[counted.resets], 3)}, which splits the signal. "
        "The pause there is unknown, so what follows may be out of step with other files."
    )
    return [note]


def _by_counter(ticks: Array, lines: Array, rate_hz: float | None) -> RowTimes | None:
    counted = counters.sample_numbers(ticks, _RESET_S * rate_hz) if rate_hz else None
    if counted is None or rate_hz is None:
        return None
    return RowTimes(counted.places / rate_hz, False, _reset_notes(counted, lines))


def _by_xsens_clock(ticks: Array, step: float, lines: Array) -> RowTimes:
    tick_s = 1e-6 if step >= _XSENS_LEAST_DOT_STEP else 1e-4
    counted = counters.past_resets(ticks, step, _RESET_S / tick_s)
    return RowTimes(counted.places * tick_s, True, _reset_notes(counted, lines))


def _by_whole_minutes(seconds: Array) -> RowTimes | None:
    changes = np.flatnonzero(np.diff(seconds)) + 1
    counts = np.diff(changes)
    is_steady = len(counts) and np.ptp(counts) <= _MINUTE_TOLERANCE * counts.mean()
    if not is_steady or np.any(np.diff(seconds[changes]) != _MINUTE_S):
        return None
    rate_hz = counts.mean() / _MINUTE_S
    since_change_s = (np.arange(len(seconds)) - changes[0]) / rate_hz
    caveat = "Short gaps cannot be seen."
    note = f"The times are cut to whole minutes, whose rows give {rate_hz:.4g} Hz. {caveat}"
    return RowTimes(seconds[changes[0]] + since_change_s, True, [note])


def _is_cut_to_minutes(seconds: Array) -> bool:
    steps = np.diff(seconds)
    return bool(np.mean(steps == 0) > 0.9 and np.all(steps % _MINUTE_S == 0))


def _by_unstated_unit(ticks: Array, step: float, evidence: Evidence) -> RowTimes | None:
    unit = tick_unit(ticks[0], step, evidence.stated_hz, evidence.beat, evidence.where)
    if unit is None:
        return None
    return RowTimes(ticks * unit.seconds - unit.epoch_s, True, [unit.note] if unit.note else [])


def _read(clock: Clock, ticks: Array, lines: Array, evidence: Evidence) -> RowTimes | None:
    """`ticks` has no empty cell."""
    ticks = counters.unwrapped(ticks)
    steps, step = np.diff(ticks), typical_step(ticks)
    by_one = np.mean(steps == 1) > 0.5 and np.mean(steps == 0) < 0.1
    if clock.counts_samples or (by_one and clock.unit is None and ticks[0] < EPOCH_S):
        return _by_counter(ticks, lines, evidence.stated_hz)
    if clock.unit in (None, "s", "min") and _is_cut_to_minutes(ticks * UNITS[clock.unit or "s"][1]):
        return _by_whole_minutes(ticks * UNITS[clock.unit or "s"][1])
    if step == 0:
        return None
    if clock.unit is not None:
        return RowTimes(ticks * UNITS[clock.unit][1], True)
    if clock.name == _XSENS_CLOCK:
        return _by_xsens_clock(ticks, float(np.median(np.abs(steps))), lines)
    return _by_unstated_unit(ticks, step, evidence)


def _usual_advance(ticks: Array) -> float:
    """The step from one stamp to the next, or from one delivery's to the next one's."""
    steps = np.diff(ticks[:_ROWS_FOR_STEP])
    return float(np.percentile(steps[steps > 0], 75)) if np.any(steps > 0) else 0


def _row_times(clock: Clock, columns: Columns, end: int, evidence: Evidence) -> RowTimes | None:
    raw = columns.values[clock.column][:end]
    known = np.isfinite(raw)
    if known.sum() < max(2, len(raw) / 2):
        return None
    lines = columns.lines[:end][known]
    ticks, restamped = stamps.mended(raw[known], _usual_advance(raw[known]))
    found = _read(clock, ticks, lines, evidence)
    if found is not None:
        if len(restamped):
            found.notes.append(
                f"The time in line {listed(lines[restamped], 3)} is damaged or zero, and was taken "
                "from the rows around it."
            )
        seconds = np.full(end, np.nan)
        seconds[known] = found.seconds
        found.seconds, found.column = seconds, clock.column
    return found


def best_times(clocks: list[Clock], columns: Columns, end: int, evidence: Evidence) -> RowTimes:
    """Of the rows before `end`. Without a clock or a rate, rows are a second apart.

    Prefers a measured time to a counter, a fine clock to a coarse one, and an absolute
    clock, which can align files, to a relative one.
    """
    where, rate_hz, _ = evidence
    usable, doubts = list[RowTimes](), []
    for clock in clocks:
        try:
            usable += filter(None, [_row_times(clock, columns, end, evidence)])
        except StrideflowError as doubt:
            doubts.append(doubt)
    if doubts and not usable:
        raise doubts[0]

    def merit(found: RowTimes) -> tuple[bool, float, bool]:
        fine = round(float(np.mean(np.diff(found.seconds) > 0)), 1)
        return found.is_measured, fine, bool(np.nanmax(found.seconds) > EPOCH_S)

    if usable:
        return usable[0] if len(usable) == 1 else max(usable, key=merit)
    notes = []
    for clock in clocks:
        if not clock.counts_samples and end > 1 and np.isfinite(columns.values[clock.column]).any():
            fault = f"the time in column {clock.column + 1} gives no usable rate in any known unit"
            if rate_hz is None:
                remedy = f"Set `rate_hz` in the sheet, or {DESCRIBE}."
                raise StrideflowError(f"{where}: {fault}. {remedy}")
            notes = [f"Rows were taken to be evenly spaced, as {fault}."]
    return RowTimes(np.arange(end) / (rate_hz or 1), False, notes)
