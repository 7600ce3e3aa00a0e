"""From timestamps to a rate and evenly spaced pieces. Every repair is reported."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from strideflow._core.errors import StrideflowError, listed
from strideflow._core.recording import Piece
from strideflow._core.types import Array
from strideflow._readers.layout import DESCRIBE, Clock
from strideflow._readers.units import UNITS

EPOCH_S = 5e8
_PLAUSIBLE_HZ = (9.5, 5200)
_OWN_RATE = "no rate"


@dataclass
class Timing:
    rate_hz: float
    origin_s: float
    pieces: list[Piece]
    warnings: list[str]


def _unwrapped(ticks: Array) -> Array:
    """Undo the overflow of a hardware counter."""
    steps = np.diff(ticks)
    if not len(steps) or steps.min() >= 0:
        return ticks
    period = 2.0 ** np.ceil(np.log2(np.ptp(ticks) + 1))
    wraps = steps < -0.9 * period
    if period < 2**8 or np.any(ticks != np.round(ticks)):
        return ticks
    return ticks + period * np.concatenate([[0], np.cumsum(wraps)])


def _typical_step(times: Array) -> float:
    """The step over stretches of samples, which rounding and batching do not disturb."""
    reach = max(1, min(len(times) // 4, 2000))
    return float(np.median(np.abs(times[reach:] - times[:-reach]))) / reach


def seconds(clock: Clock, raw: Array, rate_hz: float | None) -> tuple[Array, str | None] | None:
    """A column as seconds, with a note if its unit was assumed. None if it is no usable clock."""
    known = np.isfinite(raw)
    if known.sum() < max(2, len(raw) / 2):
        return None
    ticks = np.full(len(raw), np.nan)
    ticks[known] = _unwrapped(raw[known])
    step = _typical_step(ticks[known])
    if step == 0:
        return None
    by_one = np.mean(np.diff(ticks[known]) == 1) > 0.9
    if clock.counts_samples or (by_one and clock.unit is None and ticks[known][0] < EPOCH_S):
        rising = by_one and np.all(np.diff(ticks[known]) >= 0)
        return (ticks / rate_hz, _OWN_RATE) if rising and rate_hz else None
    if clock.unit is not None:
        return ticks * UNITS[clock.unit][1], None
    scales = {unit: facts[1] for unit, facts in UNITS.items() if facts[0] == "time"}
    for scale in scales.values():
        if EPOCH_S < ticks[known][0] * scale < 10 * EPOCH_S and 1e-5 < step * scale < 1:
            return ticks * scale, None
    is_xsens = clock.name == "sampletimefine"
    for unit, scale in ({"us": 1e-6, "0.1 ms": 1e-4} if is_xsens else scales).items():
        if _PLAUSIBLE_HZ[0] < 1 / (step * scale) < _PLAUSIBLE_HZ[1]:
            note = (
                f"Time has no stated unit; assumed {unit}, the only one that gives a usable rate."
            )
            return ticks * scale, None if is_xsens else note
    return None


def best_clock(
    clocks: list[Clock], values: dict[int, Array], rate_hz: float | None, where: str
) -> tuple[Array, bool, list[str]] | None:
    """Seconds per row, whether they are measured times, and notes.

    Prefers a measured time to a counter, a fine clock to a coarse one, and an absolute
    clock, which can align files, to a relative one.
    """
    usable = [found for c in clocks if (found := seconds(c, values[c.column], rate_hz))]
    if not usable:
        timed = [c for c in clocks if not c.counts_samples and np.isfinite(values[c.column]).any()]
        if timed and rate_hz is None and len(values[timed[0].column]) > 1:
            raise StrideflowError(
                f"{where}: the time in column {timed[0].column + 1} does not advance at a usable "
                f"rate in any known unit. Set `rate_hz` in the sheet, or {DESCRIBE}."
            )
        return None

    def merit(found: tuple[Array, str | None]) -> tuple[bool, float, bool]:
        fine = round(float(np.mean(np.diff(found[0]) > 0)), 1) if len(usable) > 1 else 1
        return found[1] != _OWN_RATE, fine, bool(np.nanmax(found[0]) > EPOCH_S)

    times, note = max(usable, key=merit)
    return times, note != _OWN_RATE, [note] if note and note != _OWN_RATE else []


def _in_order(
    times: Array, values: Array, lines: Array, where: str, warnings: list[str]
) -> tuple[Array, Array]:
    steps = np.diff(times)
    if steps.min() > 0:
        return times, values
    if np.mean(steps < 0) > 0.9:
        warnings.append("The rows run backwards in time and were reversed.")
        return _in_order(times[::-1], values[:, ::-1], lines[::-1], where, warnings)
    if steps.min() < 0:
        order = np.argsort(times, kind="stable")
        late = np.maximum.accumulate(times) - times > max(0.25, 5 * _typical_step(times))
        resent = np.zeros(len(times), bool)
        resent[order[1:]] = (np.diff(times[order]) == 0) & ~np.diff(values[:, order]).any(axis=0)
        if np.any(late & ~resent):
            raise StrideflowError(
                f"{where}, line {lines[np.argmax(late & ~resent)]}: time jumps backwards. If the "
                "file joins several recordings, split it; if the line is damaged, delete it."
            )
        warnings.append(f"{np.sum(steps < 0)} rows were out of order and were sorted by time.")
        times, values = times[order], values[:, order]
    same_time = np.diff(times) == 0
    repeats = same_time & ~np.diff(values).any(axis=0)
    coarse = np.mean(same_time & ~repeats) > 0.02
    if not coarse and same_time.any():
        warnings.append(f"{same_time.sum()} duplicate rows were left out.")
        keep = np.concatenate([[True], ~same_time])
        return times[keep], values[:, keep]
    return times, values


def _evened(times: Array, max_gap_s: float) -> Array:
    """Spread samples that share a coarse or per-packet timestamp evenly over their stretch."""
    steps = np.diff(times)
    packet = np.median(steps[steps > 0.3 * _typical_step(times)])
    cuts = np.flatnonzero(steps > max(1.9 * packet, packet + max_gap_s)) + 1
    evened = times.copy()
    for start, stop in pairwise([0, *cuts, len(times)]):
        index = np.arange(stop - start)
        ticks = np.flatnonzero(np.diff(times[start:stop]) > 0.3 * packet) + 1
        if len(ticks) > 1:
            period = (times[start + ticks[-1]] - times[start + ticks[0]]) / (ticks[-1] - ticks[0])
        else:
            period = _typical_step(times)
        anchor = ticks[0] if len(ticks) else 0
        evened[start:stop] = times[start + anchor] + (index - anchor) * period
    return evened


def _periods_per_step(times: Array) -> Array:
    """How many sampling periods each step spans: more than one where samples were lost."""
    steps = np.diff(times)
    tick = np.median(steps)
    usual = steps < 2.5 * tick
    period = steps[usual].mean()
    # Rounded or jittery stamps make long steps too, but they never fall behind for good.
    drift = np.cumsum(np.where(usual, steps - period, 0))
    rounded = np.mean(steps[usual] > 1.4 * tick) > 0.02 and np.ptp(drift) < 1.5 * tick
    if rounded or np.mean(steps < 0.75 * tick) > 0.02:
        return np.where(usual, 1, np.round(steps / period))
    return np.maximum(1, np.round(steps / steps[steps < 1.6 * tick].mean()))


def regularised(times: Array, values: Array, lines: Array, max_gap_s: float, where: str) -> Timing:
    """Split at gaps, fill dropouts of up to `max_gap_s`, and take the rate from the whole span."""
    warnings: list[str] = []
    times, values = _in_order(times, values, lines, where, warnings)
    if len(times) < 2 or times[-1] == times[0]:
        raise StrideflowError(f"{where}: time never advances. Export the file again.")
    origin = float(times[0])
    times = times - origin
    if np.mean(np.diff(times) <= 0.3 * _typical_step(times)) > 0.02:
        warnings.append("Several samples share each timestamp; they were spaced evenly.")
        times = np.maximum.accumulate(_evened(times, max_gap_s))
        origin, times = origin + times[0], times - times[0]
    steps, counts = np.diff(times), _periods_per_step(times)
    is_gap = (counts > 1) & (steps * (1 - 1 / counts) > max_gap_s + 1e-9)
    rate = float(f"{counts[~is_gap].sum() / steps[~is_gap].sum():.7g}")
    if abs(rate - round(rate)) * times[-1] < 0.25 and abs(rate - round(rate)) < 2e-4 * rate:
        rate = float(round(rate))
    pieces, uneven = [], False
    for start, stop in pairwise([0, *(np.flatnonzero(is_gap) + 1), len(times)]):
        elapsed, part = times[start:stop] - times[start], values[:, start:stop]
        slots = np.concatenate([[0], np.cumsum(counts[start : stop - 1])])
        if np.abs(elapsed * rate - slots).max() > 1.25:
            slots, uneven = elapsed * rate, True
        if slots[-1] != len(slots) - 1:
            grid = np.arange(int(slots[-1]) + 1)
            part = np.stack([np.interp(grid, slots, axis).astype(np.float32) for axis in part])
        pieces.append(Piece(float(times[start]), part))
    if lost := int((counts[~is_gap] - 1).sum()):
        warnings.append(
            f"{lost} lost samples in dropouts of up to {max_gap_s:g} s were interpolated."
        )
    if uneven:
        warnings.append(f"The clock is uneven; samples were interpolated to {rate:.5g} Hz.")
    if is_gap.any():
        places = listed((f"{t:.2f} s" for t in times[:-1][is_gap]), 5)
        warnings.append(f"{is_gap.sum()} gap(s) split the signal, at {places}.")
    return Timing(rate, origin, pieces, warnings)
