"""Find the rows of a file whose rate collapses part of the way through. The rules are our own."""

from typing import NamedTuple

import numpy as np

from strideflow._core.types import Array

#: The slower rate has steps this many times as long, for at least so many rows.
_SLOWER, _FEWEST_SLOW = 2.5, 8
#: Each rate must last this long.
_SUSTAINED_S = 2.0
#: The faster one is first looked for over this many rows.
_REACH = 20
#: Up to this share of rows may be slower, and still pass for short dropouts.
_DROPOUT_SHARE = 0.25
#: The slower part is worth keeping from this rate on.
_USABLE_HZ = 20


class RateChange(NamedTuple):
    is_kept: Array
    note: str


def _runs(mask: Array) -> Array:
    """Each as its start and its stop."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _slow_steps(times: Array, fast_s: float) -> Array:
    runs = _runs(np.diff(times) > _SLOWER * fast_s)
    starts, stops = runs.T
    is_sustained = (stops - starts >= _FEWEST_SLOW) & (times[stops] - times[starts] >= _SUSTAINED_S)
    found = np.zeros(len(times) - 1, bool)
    for start, stop in runs[is_sustained]:
        found[start:stop] = True
    return found


def _fast_period_s(times: Array, is_slow: Array) -> float | None:
    """None if the faster rows only make up for stalls, as the wait before them shows."""
    steps = np.diff(times)
    slow_s, periods_s = np.median(steps[is_slow]), []
    for start, stop in _runs(~is_slow):
        wait_s = steps[max(0, start - _REACH) : start].max(initial=0)
        seconds, rows = times[stop] - times[start], stop - start
        if seconds >= _SUSTAINED_S and _SLOWER * (seconds + wait_s - slow_s) < slow_s * rows:
            periods_s.append(seconds / rows)
    return min(periods_s, default=None)


def rate_change(times: Array, max_gap_s: float) -> RateChange | None:
    """Keeps the faster rows, unless the slower are usable and more."""
    if len(times) < 2 * _REACH or np.diff(times).min() < 0:
        return None
    is_slow = _slow_steps(times, np.min(times[_REACH:] - times[:-_REACH]) / _REACH)
    if not is_slow.any() or not (fast_s := _fast_period_s(times, is_slow)):
        return None
    is_slow = _slow_steps(times, fast_s)
    if not is_slow.any():
        return None
    slow_s = float(np.median(np.diff(times)[is_slow]))
    if slow_s - fast_s <= max_gap_s and is_slow.mean() < _DROPOUT_SHARE:
        return None
    keeps_slow = slow_s <= 1 / _USABLE_HZ and is_slow.mean() > 0.5
    steps_kept = is_slow if keeps_slow else ~is_slow
    is_kept = np.append(steps_kept, False) | np.append(False, steps_kept)
    first_s = times[np.flatnonzero(np.diff(is_slow))[0] + 1] - times[0]
    rates_hz = [f"{1 / step_s:.3g} Hz" for step_s in (fast_s, slow_s)]
    before, after = rates_hz[::-1] if is_slow[0] else rates_hz
    note = (
        f"The rate changes from {before} to {after} at {first_s:.1f} s. The {np.sum(~is_kept):,} rows "
        f"at {rates_hz[not keeps_slow]} were left out."
    )
    return RateChange(is_kept, note)
