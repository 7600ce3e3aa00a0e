"""Stamps that are wrong in themselves: a damaged one, or a zero for none. The rules are our own."""

import numpy as np

from strideflow._core.types import Array

#: In typical steps. Rows that are merely out of order jump less than the first. A stamp that jumps
#: more than the second is damaged however its neighbours lie.
_LEAST_JUMP, _SURE_JUMP = 8, 2000
#: So many damaged stamps in a row are still told from a second recording.
_LONGEST_RUN = 5
#: At either end of a file, a few stamps are damaged if they lie this many steps from the rest.
_END_JUMP = 200
_FEWEST_ROWS = 20


def _zeros(ticks: Array, step: float) -> Array:
    """Those around which the clock runs on. Where it wraps to zero, it stays low."""
    is_zero = ticks == 0
    stamped, rows = np.flatnonzero(~is_zero), np.flatnonzero(is_zero)
    if len(stamped) < len(ticks) / 2:
        return np.zeros(len(ticks), bool)
    following = np.searchsorted(stamped, rows)
    is_inside = (following > 0) & (following < len(stamped))
    before = ticks[stamped[np.maximum(following - 1, 0)]]
    after = ticks[stamped[np.minimum(following, len(stamped) - 1)]]
    runs_on = (before > 0) & (after >= before) & (before > _LEAST_JUMP * step)
    is_zero[rows] = np.where(is_inside, runs_on, before > _SURE_JUMP * step)
    return is_zero


def _strays(ticks: Array, step: float) -> Array:
    """Runs of stamps that leave the clock, after which it goes on as if they had not."""
    found, steps = np.zeros(len(ticks), bool), np.diff(ticks)
    jumps = np.flatnonzero(np.abs(steps) > _LEAST_JUMP * step)
    for length in range(1, _LONGEST_RUN + 1):
        before = jumps[jumps + length + 1 < len(ticks)]
        after = before + length + 1
        out, back, advance = steps[before], steps[after - 1], ticks[after] - ticks[before]
        jump = np.minimum(np.abs(out), np.abs(back))
        # A row that was sent twice, or late, leaves no room between its neighbours.
        has_room = np.abs(advance / step - length - 1) < 0.5
        is_sure = (jump > _SURE_JUMP * step) & (advance >= 0) & (advance < jump / _LEAST_JUMP)
        is_stray = (jump > _LEAST_JUMP * step) & (has_room | (is_sure & (out * back < 0)))
        for first, stop in zip(before[is_stray] + 1, after[is_stray], strict=True):
            found[first:stop] |= not found[first - 1]
    return found


def _cut_off(ticks: Array, step: float) -> int:
    """How many of the first stamps lie far from a clock that then runs evenly."""
    steps = np.abs(np.diff(ticks[: 2 * _LONGEST_RUN + 1]))
    jumps = np.flatnonzero(steps > _END_JUMP * step)
    return int(jumps[-1]) + 1 if len(jumps) and jumps[-1] < _LONGEST_RUN else 0


def mended(ticks: Array, step: float) -> tuple[Array, Array]:
    """The ticks, and the rows whose stamps were put in line with their neighbours'."""
    steps = np.diff(ticks)
    if not step or len(ticks) < _FEWEST_ROWS or 0 <= steps.min() <= steps.max() < _END_JUMP * step:
        return ticks, np.zeros(0, int)
    is_wrong = _zeros(ticks, step)
    stamped = np.flatnonzero(~is_wrong)
    is_wrong[stamped] = _strays(ticks[stamped], step)
    for rows in (np.flatnonzero(~is_wrong), np.flatnonzero(~is_wrong)[::-1]):
        is_wrong[rows[: _cut_off(ticks[rows], step)]] = True
    wrong, right = np.flatnonzero(is_wrong), np.flatnonzero(~is_wrong)
    if not len(wrong):
        return ticks, wrong
    nearest = np.clip(wrong, right[0], right[-1])
    guessed = np.interp(nearest, right, ticks[right]) + (wrong - nearest) * step
    result = ticks.copy()
    result[wrong] = np.round(guessed) if np.all(ticks == np.round(ticks)) else guessed
    return result, wrong
