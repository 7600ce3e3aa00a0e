"""Find steady running in an overground trial, leaving out the start, the turn and the stop.

It follows Mayerhofer et al. 2025: running is steady once the signal, low-passed at 1 Hz, no longer
rises over one second. They give no thresholds, so those below are our own.
"""

import numpy as np

from strideflow._core.recording import GRAVITY
from strideflow._core.types import Array, Span
from strideflow._signal.filters import moving_mean
from strideflow._signal.resample import Stretch

_RATE_HZ = 50
_CUTOFF_HZ = 1.0
#: A rise of less than this share of the running level within a second counts as none.
_NO_RISE = 0.07
#: Below this share of the running level, the runner is starting, turning or stopping.
_RUNNING = 0.75
_STRIDE_S, _SHORTEST_TRIAL_S = 0.75, 3
#: The running level is the median of all above this share of this percentile. It is at least this.
_ACTIVE_SHARE, _TOP_PERCENTILE, _LOWEST_LEVEL_M_S2 = 0.5, 98, 0.2 * GRAVITY


def slow_part(values: Array, rate_hz: float) -> Array:
    """A fourth-order Butterworth low-pass run both ways, applied as its frequency response.

    Importing scipy.signal for this would take longer than cutting a batch of recordings.
    """
    mirrored = np.concatenate([values, values[-2:0:-1]])
    warped = np.tan(np.pi * np.fft.rfftfreq(len(mirrored))) / np.tan(np.pi * _CUTOFF_HZ / rate_hz)
    return np.fft.irfft(np.fft.rfft(mirrored) / (1 + warped**8))[: len(values)]


def steady_legs(acc: Stretch) -> list[Span]:
    """The legs of a trial, from the accelerometers' channels.

    Absolute acceleration is low-passed at 1 Hz. A leg starts once that level no longer rises
    over one second, and ends where the same holds backwards in time.
    """
    size = np.linalg.norm(acc.values.reshape(-1, 3, acc.values.shape[1]), axis=1)
    step = max(1, round(acc.rate_hz / _RATE_HZ))
    rate = acc.rate_hz / step
    second = round(rate)
    effort = moving_mean(np.abs(size - GRAVITY).mean(axis=0), step)[::step]
    if len(effort) < _SHORTEST_TRIAL_S * second:
        return []
    # The filter leaves a ripple at the stride frequency; a mean over about one stride removes it.
    level = moving_mean(slow_part(effort, rate), round(_STRIDE_S * rate))
    active = level[level > _ACTIVE_SHARE * np.percentile(level, _TOP_PERCENTILE)]
    running = np.median(active) if level.max() > 0 else 0
    if running < _LOWEST_LEVEL_M_S2:
        return []
    edges = np.flatnonzero(np.diff(level > _RUNNING * running, prepend=False, append=False))
    legs = []
    for start, stop in edges.reshape(-1, 2):
        leg = level[start:stop]
        rise = (leg[second:] - leg[: max(0, len(leg) - second)]) / running
        settled, holding = np.flatnonzero(rise < _NO_RISE), np.flatnonzero(-rise < _NO_RISE)
        if len(settled) and len(holding) and holding[-1] > settled[0]:
            first, last = start + settled[0], start + holding[-1] + second
            legs.append((acc.start_s + first / rate, acc.start_s + last / rate))
    return legs
