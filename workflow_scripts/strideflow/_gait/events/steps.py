"""One mark for each running step, from an accelerometer anywhere above the knee.

The whole body rises and falls once with each step, and a pocket or a wrist goes with it. Their own
swing comes once in a stride, at half that rate. The method is our own.

1. Take the acceleration along its own slow mean, which is gravity.
2. The movement repeats after a step or after a stride. Take the reading that gives a runner's
   cadence, and of two such readings the one with the stronger bounce.
3. Follow the phase of that bounce, and mark each of its crests.
4. Move each mark to where its step best matches that foot's neighbouring steps.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from strideflow._core.types import Array
from strideflow._gait.events.grid import (
    RATE_HZ,
    STEPS_PER_STRIDE,
    UNKNOWN,
    Events,
    main_axis,
    samples,
)
from strideflow._signal.filters import lowpass
from strideflow._signal.resample import Stretch
from strideflow._signal.rhythm import coarse, rhythm

#: A little past 120 to 300 steps a minute.
_STEP_HZ = (1.95, 5.2)
#: Gravity is the mean over this long, twice over.
_GRAVITY_S = 1.5
#: The phase is followed at this rate, and smoothed with these SDs: to mark, and to compare strengths.
_PHASE_RATE_HZ, _PHASE_SD_S, _STRENGTH_SD_S = 50, 0.35, 2
#: So many of the rhythm's windows outvote one that took another period.
_OUTVOTING = 7
#: Steps are matched below this frequency, at so many points, with so many steps of the same foot.
_MATCHED_HZ, _POINTS, _NEIGHBOURS = 10, 24, 13
#: Matching moves a mark by at most this share of a step, in each of so many rounds.
_MOST_MOVED, _ROUNDS = 0.08, 3
#: A foot lands about this share of a step before the crest of the bounce.
_LANDS_BEFORE = 0.33


class Steps(NamedTuple):
    #: The crests of the bounce, as sample indices with fractions.
    at: Array
    #: (axis, sample): the direction of gravity.
    up: Array

    @property
    def length(self) -> Array:
        """Of each step, in samples."""
        return np.gradient(self.at)


def _slow_mean(values: Array) -> Array:
    """Over several steps, along the last axis."""
    once = ndimage.uniform_filter1d(values, samples(_GRAVITY_S))
    return ndimage.uniform_filter1d(once, samples(_GRAVITY_S))


def _up(acc: Array, gravity_free: bool) -> Array:
    if gravity_free:
        return np.broadcast_to(main_axis(acc)[:, None], acc.shape)
    gravity = _slow_mean(acc)
    return gravity / (np.linalg.norm(gravity, axis=0) + 1e-9)


def _phase(bounce: Array, rate_hz: float, step_hz: Array) -> tuple[Array, Array]:
    """In steps, with the wave's strength, by complex demodulation at `step_hz`."""
    expected = np.cumsum(step_hz) / rate_hz
    shifted = bounce * np.exp(-2j * np.pi * expected)
    wave = ndimage.gaussian_filter1d(shifted, _PHASE_SD_S * rate_hz, mode="constant")
    return expected + np.unwrap(np.angle(wave)) / (2 * np.pi), np.abs(wave)


def _crests(acc: Array, upward: Array) -> Array:
    (bounce,), rate_hz = coarse((upward - _slow_mean(upward))[None], RATE_HZ, _PHASE_RATE_HZ)
    time_s = (np.arange(len(bounce)) + 0.5) / rate_hz
    beat = rhythm(acc, RATE_HZ)
    slow_hz = np.ceil(_STEP_HZ[0] * beat.period_s) / beat.period_s
    fast_hz = np.where(2 * slow_hz < _STEP_HZ[1], 2 * slow_hz, slow_hz)
    readings = [
        np.interp(time_s, beat.time_s, ndimage.median_filter(each, _OUTVOTING, mode="reflect"))
        for each in (slow_hz, fast_hz)
    ]
    slow, fast = (_phase(bounce, rate_hz, each)[1] for each in readings)
    is_fast = ndimage.gaussian_filter1d(fast - slow, _STRENGTH_SD_S * rate_hz) > 0
    phase, _ = _phase(bounce, rate_hz, np.where(is_fast, *readings[::-1]))
    phase = np.maximum.accumulate(phase)
    return RATE_HZ * np.interp(np.arange(np.ceil(phase[0]), phase[-1]), phase, time_s)


def matched(values: Array, at: Array, length: Array, per_stride: int) -> Array:
    """Marks, each moved to where the `length` about it best matches that foot's neighbouring marks.

    By least squares: a step that comes late differs from the usual one by its slope.
    """
    smooth = Stretch(0, 1, lowpass(values, RATE_HZ, _MATCHED_HZ))
    lags = length[:, None] * np.linspace(-0.5, 0.5, _POINTS)
    for _ in range(_ROUNDS):
        shapes = smooth.at(at[:, None] + lags)
        usual = np.empty_like(shapes)
        for foot in (slice(first, None, per_stride) for first in range(per_stride)):
            usual[foot] = ndimage.uniform_filter1d(shapes[foot], _NEIGHBOURS, axis=0)
        slopes = np.gradient(usual, axis=-1) * (_POINTS - 1)
        late = np.sum((usual - shapes) * slopes, axis=(1, 2)) / (np.sum(slopes**2, (1, 2)) + 1e-9)
        at = at + length * late.clip(-_MOST_MOVED, _MOST_MOVED)
    return at


def find_steps(acc: Array, gravity_free: bool) -> Steps | None:
    """In one bout of running. A step that the signal holds only in part is left out."""
    up = _up(acc, gravity_free)
    at = _crests(acc, np.sum(acc * up, axis=0))
    if len(at) > STEPS_PER_STRIDE:
        reach = np.gradient(at) / 2
        at = at[(at > reach) & (at < acc.shape[1] - reach)]
    if len(at) <= STEPS_PER_STRIDE:
        return None
    return Steps(matched(acc, at, np.gradient(at), STEPS_PER_STRIDE), up)


def of_steps(stretch: Stretch, contact: Array) -> Events:
    """The same foot lands again two steps later."""
    events = Events.of_contacts(stretch, np.maximum(0, contact.round().astype(int)))
    unknown = np.full(STEPS_PER_STRIDE, UNKNOWN)
    events.next_contact = np.append(events.contact[STEPS_PER_STRIDE:], unknown)
    return events


def step_events(stretch: Stretch, gravity_free: bool) -> Events | None:
    """They keep the rhythm, but are only roughly when a foot lands."""
    steps = find_steps(stretch.values[:3], gravity_free)
    return steps and of_steps(stretch, steps.at - _LANDS_BEFORE * np.median(steps.length))
