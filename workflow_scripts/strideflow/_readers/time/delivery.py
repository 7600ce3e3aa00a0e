"""Tell late samples from lost ones, where a stamp is the moment of arrival and not of sampling.

The model is our own: a sensor samples evenly, and each sample arrives after a delay that is never
negative. So a row's lateness, its stamp less its number times the period, falls back to where it was
after a stall, and stays up for good after a loss.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from strideflow._core.types import Array

#: A step under this share of the typical one lies within a delivery.
WITHIN_DELIVERY = 0.3
#: A wait is long from this many usual ones on.
_LONG_WAIT = 1.9
#: A stall is made up within this time, or within so many times its own length.
_CATCH_UP_S, _CATCH_UP_WAITS = 1.0, 12
#: Lateness is known to this share of the usual wait, and the period to this share of itself.
_LATENESS_ERROR, _PERIOD_ERROR = 0.6, 0.002
_ROUNDS = 3
#: A shorter stretch takes the period of the whole file.
_OWN_PERIOD_FROM_S = 10
#: While single samples catch up, their steps are under this share of the period.
_CATCHING_UP = 0.87
#: Over a stall and its burst, the lateness falls by at least this share of a period for each row.
_LEAST_FALL = 0.1
_USUAL_WAITS_BEFORE = 3
#: Just before a stall, the one before it has been made up, if ever: in this share of the rows.
_CALM_SHARE, _FEWEST_STALLS = 0.15, 4
#: A clock that ticks a little faster than the sensor skips a tick at steady intervals. So many skips are
#: needed, and so many in a row take equally many rows, to within one row or this share.
_FEWEST_SKIPS, _SKIPS_IN_A_ROW, _UNSTEADY = 30, 4, 0.06
_ONE_SKIP = (1.6, 2.5)


class Delivered(NamedTuple):
    times: Array
    #: The long waits in which nothing was lost.
    stalls: int


class _Stream:
    def __init__(self, times: Array, typical_s: float, usual_s: float, long_s: float) -> None:
        """`typical_s` is a first guess at the period, and the others are waits for a delivery."""
        self.times, self.period_s, self.usual_s = times, typical_s, usual_s
        self.steps = np.diff(times)
        #: The first row of each delivery, and of each that follows a long wait.
        self.firsts = np.flatnonzero(self.steps > WITHIN_DELIVERY * usual_s) + 1
        self.waits = np.flatnonzero(self.steps > long_s) + 1

    def lateness(self, rows: Array) -> Array:
        return self.times[rows] - rows * self.period_s

    def stretches(self, cuts: Array) -> list[tuple[int, int]]:
        return list(pairwise([0, *cuts.tolist(), len(self.times)]))

    def deliveries(self, start: int, stop: int) -> Array:
        """The first may have begun before the stretch did, and is left out."""
        return self.firsts[slice(*np.searchsorted(self.firsts, [start + 1, stop]))]

    def punctual_span(self, start: int, stop: int) -> tuple[float, int]:
        """Seconds and rows between the least late deliveries of the first and the last third."""
        rows = self.deliveries(start, stop)
        if len(rows) < 2:
            return 0, 0
        third = max(1, len(rows) // 3)
        first, last = (part[self.lateness(part).argmin()] for part in (rows[:third], rows[-third:]))
        return self.times[last] - self.times[first], last - first

    def fit_period(self, cuts: Array) -> None:
        seconds, rows = np.sum([self.punctual_span(*each) for each in self.stretches(cuts)], axis=0)
        self.period_s = seconds / rows if rows else self.period_s

    def horizon_s(self, row: int) -> float:
        return max(_CATCH_UP_S, _CATCH_UP_WAITS * self.steps[row - 1])

    def ahead(self, row: int) -> Array:
        """The rows in which the wait before `row` could be made up."""
        stop = np.searchsorted(self.times, self.times[row] + self.horizon_s(row))
        return np.arange(row, stop)

    def _lost_s(self, row: int, back_s: float, since: int) -> float:
        first = max(since, int(np.searchsorted(self.times, self.times[row - 1] - back_s)))
        return self.lateness(self.ahead(row)).min() - self.lateness(np.arange(first, row)).min()

    def _likely_losses(self) -> Array:
        """A period that is too short makes every wait look a little like a loss."""
        back_s = _USUAL_WAITS_BEFORE * self.usual_s
        lost_s = np.array([self._lost_s(row, back_s, 0) for row in self.waits.tolist()])
        return self.waits[lost_s > (self.steps[self.waits - 1] - self.usual_s) / 2]

    def _calm_period_s(self) -> float | None:
        """That of the last rows before each long wait."""
        seconds, count = 0.0, 0
        for start, stop in self.stretches(self.waits)[1:-1]:
            rows = self.deliveries(stop - round(_CALM_SHARE * (stop - start)), stop)
            if len(rows) > 1:
                seconds += self.times[rows[-1]] - self.times[rows[0]]
                count += rows[-1] - rows[0]
        return seconds / count if count and len(self.waits) >= _FEWEST_STALLS else None

    def _allow_for_slow_bursts(self) -> None:
        """Where catching up takes most of the time, only the calm after it shows the period."""
        if (calm_s := self._calm_period_s()) is None:
            return
        first, last = self.waits[[0, -1]] - 1
        lossless_s = (self.times[last] - self.times[first]) / (last - first)
        is_hurried = self.period_s < _CATCHING_UP * lossless_s
        if is_hurried and calm_s > (self.period_s + lossless_s) / 2:
            self.period_s = lossless_s

    def losses(self) -> Array:
        """The rows before which samples were lost. Also settles the period.

        It starts from every wait being a loss, and so never takes frequent losses for a slow sensor.
        """
        self.fit_period(self.waits)
        self._allow_for_slow_bursts()
        for _ in range(_ROUNDS):
            self.fit_period(self._likely_losses())
        cuts = [0]
        for row in self.waits.tolist():
            horizon_s = self.horizon_s(row)
            error_s = _LATENESS_ERROR * self.usual_s + _PERIOD_ERROR * horizon_s
            if self._lost_s(row, horizon_s, cuts[-1]) > error_s:
                cuts.append(row)
        self.fit_period(np.array(cuts[1:], int))
        return np.array(cuts[1:], int)


def _usual_wait_s(steps: Array, typical_s: float) -> float:
    return float(np.median(steps[steps > WITHIN_DELIVERY * typical_s]))


def skips_ticks(times: Array, typical_s: float) -> bool:
    """Whether the stamps' double steps come too steadily to be losses."""
    steps = np.diff(times)
    tick_s = _usual_wait_s(steps, typical_s)
    skips = np.flatnonzero((steps > _ONE_SKIP[0] * tick_s) & (steps < _ONE_SKIP[1] * tick_s))
    if len(skips) < _FEWEST_SKIPS or typical_s <= tick_s:
        return False
    rows = skips[_SKIPS_IN_A_ROW:] - skips[:-_SKIPS_IN_A_ROW]
    usual = np.median(rows)
    return bool(np.median(np.abs(rows - usual)) <= max(1, _UNSTEADY * usual))


def evened(times: Array, typical_s: float) -> Delivered:
    """For samples that come several at a time, or share a coarse stamp."""
    usual_s = _usual_wait_s(np.diff(times), typical_s)
    if skips_ticks(times, typical_s):
        stream = _Stream(times, typical_s, 2 * usual_s, _ONE_SKIP[1] * usual_s)
    else:
        stream = _Stream(times, typical_s, usual_s, _LONG_WAIT * usual_s)
    cuts, result = stream.losses(), times.copy()
    for start, stop in stream.stretches(cuts):
        seconds, count = stream.punctual_span(start, stop)
        period_s = seconds / count if seconds > _OWN_PERIOD_FROM_S else stream.period_s
        firsts = stream.deliveries(start, stop)
        firsts = firsts if len(firsts) else np.array([start])
        result[start:stop] = np.arange(start, stop) * period_s
        result[start:stop] += np.min(times[firsts] - firsts * period_s)
    return Delivered(np.maximum.accumulate(result), len(stream.waits) - len(cuts))


def _rows_held_up(lateness: Array, level_s: float, period_s: float) -> int:
    """Until the lateness is down to about that level, and has stopped falling."""
    has_settled = np.append(np.diff(lateness) > (_CATCHING_UP - 1) * period_s, True)
    return int(np.argmax((lateness <= level_s) & has_settled))


def without_stalls(times: Array) -> Delivered:
    """For samples that come one by one. Only the stamps of those that were held up are changed."""
    steps = np.diff(times)
    usual_s = float(np.median(steps))
    if not usual_s or steps.min() > _CATCHING_UP * usual_s or steps.max() <= _LONG_WAIT * usual_s:
        return Delivered(times, 0)
    stream = _Stream(times, usual_s, usual_s, _LONG_WAIT * usual_s)
    stream.losses()
    result, period_s, stalls, done = times.copy(), stream.period_s, 0, 0
    for row in stream.waits.tolist():
        lateness = stream.lateness(stream.ahead(row))
        before_s = result[row - 1] - (row - 1) * period_s
        error_s = _LATENESS_ERROR * period_s + _PERIOD_ERROR * stream.horizon_s(row)
        count = _rows_held_up(lateness, max(lateness.min(), before_s) + error_s, period_s)
        # Chance losses among rounded stamps make the lateness wander, but never fall so steeply.
        fall_s = lateness[: count + 1].max() - lateness[count]
        if row >= done and fall_s > period_s * max(_LATENESS_ERROR, _LEAST_FALL * count):
            done, stalls, after_s = row + count, stalls + 1, lateness[count]
            first_s = after_s if after_s > before_s + error_s else before_s
            levels_s = np.linspace(first_s, after_s, count + 2)[1:-1]
            result[row:done] = np.arange(row, done) * period_s + levels_s
    return Delivered(np.maximum.accumulate(result), stalls)
