"""From timestamps to a rate and evenly spaced pieces. Every repair is reported.

The rules for jitter, gaps and jumps are our own.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from strideflow._core.errors import StrideflowError, listed
from strideflow._core.recording import Piece
from strideflow._core.types import Array
from strideflow._core.words import counted
from strideflow._readers.time import delivery

#: From this share of rows on, sharing a stamp is the logger's way and no accident.
_OFTEN = 0.02


@dataclass
class Timing:
    rate_hz: float
    origin_s: float
    pieces: list[Piece]
    warnings: list[str]


def typical_step(times: Array) -> float:
    """The step over stretches of samples, which rounding and batching do not disturb."""
    reach = max(1, min(len(times) // 4, 2000))
    return float(np.median(np.abs(times[reach:] - times[:-reach]))) / reach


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
        late = np.maximum.accumulate(times) - times > max(0.25, 5 * typical_step(times))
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
    if np.mean(same_time & ~repeats) > _OFTEN:
        return times, values
    return _without(repeats, times, values, warnings)


def _without(
    repeats: Array, times: Array, values: Array, warnings: list[str]
) -> tuple[Array, Array]:
    """`repeats` says of each row but the first whether it is one."""
    if not repeats.any():
        return times, values
    warnings.append(f"{repeats.sum()} duplicate rows were left out.")
    keep = np.concatenate([[True], ~repeats])
    return times[keep], values[:, keep]


def _as_sampled(times: Array, warnings: list[str]) -> Array:
    """From the moments at which samples arrived."""
    typical_s = typical_step(times)
    sharing = np.mean(np.diff(times) <= delivery.WITHIN_DELIVERY * typical_s)
    if sharing > _OFTEN or (sharing and delivery.skips_ticks(times, typical_s)):
        warnings.append("Several samples share each timestamp; they were spaced evenly.")
        times, stalls = delivery.evened(times, typical_s)
    else:
        times, stalls = delivery.without_stalls(times)
    if stalls:
        warnings.append(
            f"After {counted(stalls, 'stall')}, samples came late and in a burst. They were put back "
            "where they were sampled."
        )
    return times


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


def regularised(
    times: Array,
    values: Array,
    lines: Array,
    max_gap_s: float,
    where: str,
    known_hz: float | None = None,
) -> Timing:
    """Split at gaps, fill dropouts of up to `max_gap_s`, and take the rate from the whole span.

    Times that were counted, not measured, come with their rate as `known_hz`.
    """
    warnings: list[str] = []
    times, values = _in_order(times, values, lines, where, warnings)
    if len(times) < 2 or times[-1] == times[0]:
        raise StrideflowError(f"{where}: time never advances. Export the file again.")
    origin = float(times[0])
    times = times - origin
    times = times if known_hz else _as_sampled(times, warnings)
    times, values = _without(np.diff(times) == 0, times, values, warnings)
    origin, times = origin + float(times[0]), times - times[0]
    steps = np.diff(times)
    counts = np.maximum(1, np.round(steps * known_hz)) if known_hz else _periods_per_step(times)
    is_gap = (counts > 1) & (steps * (1 - 1 / counts) > max_gap_s + 1e-9)
    rate = known_hz or float(f"{counts[~is_gap].sum() / steps[~is_gap].sum():.7g}")
    is_whole = abs(rate - round(rate)) < min(0.25 / times[-1], 2e-4 * rate)
    if is_whole and not known_hz:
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
        count = counted(lost, "lost sample")
        warnings.append(f"Dropouts of up to {max_gap_s:g} s were interpolated: {count}.")
    if uneven:
        warnings.append(f"The clock is uneven; samples were interpolated to {rate:.5g} Hz.")
    if is_gap.any():
        places = listed((f"{t:.2f} s" for t in times[:-1][is_gap]), 5)
        warnings.append(f"The signal is split by {counted(int(is_gap.sum()), 'gap')}, at {places}.")
    return Timing(rate, origin, pieces, warnings)
