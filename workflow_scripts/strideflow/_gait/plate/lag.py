"""How far two clocks are apart, from the times that each gives to the same steps.

Any shift by whole steps lines the two up. Only under the true one do they also agree on which
steps came a little early or late. The method is our own.

1. Every gap between a mark and a step votes for a shift. The peaks of those votes are the candidates.
2. Each candidate pairs steps with marks, and is judged by how much their gaps scatter.
3. Of those that pair enough steps and scatter not clearly more than the best, the smallest is taken.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

from strideflow._core.types import Array

REACH_S = 5.0
#: Votes are counted in bins of this width, and smoothed with this SD.
_BIN_S, _VOTE_SD_S = 0.005, 0.02
#: Two times are of the same step if they are this close, after the shift.
_SAME_STEP_S = 0.05
_SHORTEST_STEP_S = 0.18
#: Of the most steps that any shift lines up.
_ENOUGH_SHARE = 0.6
#: Fewer steps cannot tell one shift from the next.
_FEWEST_TO_DECIDE = 12
#: In standard errors of the logarithm of a ratio of two spreads.
_CLEARLY_WORSE = 3.0
#: Times are not known more finely than this.
_LEAST_SPREAD_S = 0.0005


class Lag(NamedTuple):
    #: What to add to the plate's times, to get the sensors'.
    seconds: float
    #: Whether a lag that differs by whole steps fits about as well. `seconds` is then the least.
    ambiguous: bool


class _Shift(NamedTuple):
    seconds: float
    steps: int
    spread_s: float


def nearest(times: Array, targets: Array) -> Array:
    """For each target, the position of the nearest of the sorted `times`."""
    return np.searchsorted((times[1:] + times[:-1]) / 2, targets)


def _candidates(marks: Array, plate: Array) -> Array:
    first, stop = (np.searchsorted(marks, plate + reach) for reach in (-REACH_S, REACH_S))
    gaps = np.hstack([marks[a:b] - time for a, b, time in zip(first, stop, plate, strict=True)])
    counts, edges = np.histogram(gaps, round(2 * REACH_S / _BIN_S), (-REACH_S, REACH_S))
    density = ndimage.gaussian_filter1d(counts.astype(float), _VOTE_SD_S / _BIN_S)
    return edges[signal.find_peaks(density, distance=_SHORTEST_STEP_S / _BIN_S)[0]] + _BIN_S / 2


def _matched(marks: Array, plate: Array, shift_s: float) -> tuple[Array, Array]:
    """The plate's steps that have a mark after the shift, and how much later each mark is."""
    gaps = marks[nearest(marks, plate + shift_s)] - plate
    close = np.abs(gaps - shift_s) < _SAME_STEP_S
    return plate[close], gaps[close]


def _off_the_line(times: Array, gaps: Array) -> Array:
    """The residuals of a straight line. NumPy's fits take ten times as long, for dozens of shifts."""
    times, gaps = times - times.mean(), gaps - gaps.mean()
    return gaps - times * (times @ gaps) / (times @ times)


def _judged(series: list[Array], marks: Array, plate: Array, shift_s: float) -> _Shift:
    """Each series may have its own bias, and the clocks may drift apart."""
    residuals = [np.zeros(0)]
    for own_marks in series:
        times, gaps = _matched(own_marks, plate, shift_s)
        if len(gaps) > 2:
            residuals.append(_off_the_line(times, gaps))
    sizes, gaps = np.abs(np.concatenate(residuals)), _matched(marks, plate, shift_s)[1]
    spread_s = max(float(sizes.mean()), _LEAST_SPREAD_S) if len(sizes) else np.inf
    return _Shift(float(np.median(gaps)) if len(gaps) else shift_s, len(gaps), spread_s)


def estimate_lag(series: list[Array], plate: Array, between: Array | None = None) -> Lag | None:
    """`series` are the sensors' sorted times of steps, and `between` mere guesses at further steps."""
    series = [marks for marks in series if len(marks)]
    if not series or not len(plate):
        return None
    marks = np.sort(np.concatenate(series if between is None else [*series, between]))
    shifts = [_judged(series, marks, plate, seconds) for seconds in _candidates(marks, plate)]
    most = max((shift.steps for shift in shifts), default=0)
    if not most:
        return None
    shifts = [shift for shift in shifts if shift.steps >= _ENOUGH_SHARE * most]
    timed = most if between is None else most / 2
    if timed >= _FEWEST_TO_DECIDE:
        limit = min(shift.spread_s for shift in shifts) * np.exp(_CLEARLY_WORSE / np.sqrt(timed))
        shifts = [shift for shift in shifts if shift.spread_s <= limit]
    return Lag(min((shift.seconds for shift in shifts), key=abs), len(shifts) > 1)
