"""Follow a hardware counter through its overflows, its losses and its resets."""

from typing import NamedTuple

import numpy as np

from strideflow._core.types import Array

_SMALLEST_PERIOD = 100
_MANY_OVERFLOWS = 8
#: A column that steps back more often than this counts something else.
_MOST_BACK_SHARE = 0.02
#: An overflow may hide losses of this share of the period, or of twice the longest other loss.
_LOST_AT_OVERFLOW = 0.1
#: Rows that are out of order step back by at most this many samples.
_MOST_DISORDER = 8
#: The share of steps that must fit.
_NEARLY_ALL = 0.9


class Counted(NamedTuple):
    #: Each row's place in time, in ticks or samples.
    places: Array
    #: The rows at which the counter starts anew.
    resets: Array


def _period(ticks: Array, steps: Array) -> float:
    """The next power of two or of ten, unless the counter often falls by the same amount."""
    span = np.ptp(ticks) + 1
    falls = steps[steps < -span / 2]
    is_frequent = len(falls) >= _MANY_OVERFLOWS
    if is_frequent and np.mean(falls == 1 - span) > 0.5:
        return span
    period = min(2.0 ** np.ceil(np.log2(span)), 10.0 ** np.ceil(np.log10(span)))
    return period if period >= _SMALLEST_PERIOD or is_frequent else np.inf


def unwrapped(ticks: Array) -> Array:
    """Undo the overflows."""
    steps = np.diff(ticks)
    if not len(steps) or steps.min() >= 0 or np.any(ticks != np.round(ticks)):
        return ticks
    period = _period(ticks, steps)
    most_lost = min(max(_LOST_AT_OVERFLOW * period, 2 * steps.max()), period / 2)
    wraps = (steps < 0) & (steps + period <= most_lost)
    if np.isinf(period) or not wraps.any():
        return ticks
    return ticks + period * np.concatenate([[0], np.cumsum(wraps)])


def past_resets(ticks: Array, tick_step: float, pause: float) -> Counted:
    """Continue after each reset, `pause` ticks later. `tick_step` is that of one sample."""
    steps = np.diff(ticks)
    is_reset = steps < -_MOST_DISORDER * tick_step
    moves = np.cumsum(np.where(is_reset, pause - steps, 0))
    return Counted(ticks + np.concatenate([[0], moves]), np.flatnonzero(is_reset) + 1)


def _commonest(values: Array) -> float:
    kinds, counts = np.unique(values, return_counts=True)
    return float(kinds[counts.argmax()])


def sample_numbers(ticks: Array, pause: float) -> Counted | None:
    """None if the unwrapped `ticks` count neither samples nor packets of equally many."""
    steps = np.diff(ticks)
    forward = steps[steps > 0]
    is_whole = np.all(ticks == np.round(ticks))
    if not is_whole or not len(forward) or np.mean(steps < 0) > _MOST_BACK_SHARE:
        return None
    step = _commonest(forward)
    if np.mean(forward % step == 0) < _NEARLY_ALL:
        return None
    per_packet = np.diff(np.flatnonzero(steps)) if len(forward) > 2 else np.ones(1)
    size = _commonest(per_packet)
    if np.mean(per_packet == size) < _NEARLY_ALL:
        return None
    steps = np.round(steps / step)
    if size > 1:
        steps = np.where(steps == 0, 1, 1 + (steps - 1) * size)
    return past_resets(np.concatenate([[0], np.cumsum(steps)]), size, pause)
