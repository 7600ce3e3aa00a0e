"""Toe-offs from a sensor on the shank.

As the foot leaves the ground, the knee stops extending and starts to bend. The shank's backward
rotation gains speed at once, and its forward acceleration dips between two humps: the push, and
the swing. Both are slow movements, which the ringing of a mount does not reach. The rule is our own.
Its two delays were chosen on rbds (Fukuchi et al. 2017); tests/benchmarks/sensors.py chooses them
again, leaving each runner out.
"""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from strideflow._core.types import Array
from strideflow._gait.events import landings
from strideflow._gait.events.grid import (
    RATE_HZ,
    UNKNOWN,
    Events,
    main_axis,
    only_upward,
    samples,
)
from strideflow._signal.filters import lowpass
from strideflow._signal.resample import nearest
from strideflow._signal.vectors import directions

#: How long after toe-off the rotation gains speed fastest, and the dip is deepest.
_GAIN_AFTER_S, _DIP_AFTER_S = 0.022, 0.028
#: Shares of the stride, within which either comes.
_WITHIN = (0.26, 0.56)
_ROTATION_HZ, _ACCELERATION_HZ = 18, 15
#: From the dip to either hump.
_HUMP_S = 0.05
#: About contact: the shank brakes before it, and tips forward after it.
_BRAKES_S, _TIPS_S = (-0.1, 0), (0.03, 0.12)
#: A cue is expected where so many strides together have it, give or take this SD.
_NEIGHBOURS, _NEAR_S = 9, 0.024
#: Two cues further apart than this have not found the same event.
_MOST_DISAGREEMENT_S = 0.04
#: A contact comes at most the first of these after the rotation expects it, if within the second.
_LATEST_S, _SAME_LANDING_S = 0.014, 0.1


def _after_contacts(values: Array, contact: Array, lags: Array) -> Array:
    """(contact, lag)."""
    return values[np.clip(contact[:, None] + lags, 0, len(values) - 1)]


def _mean_about(values: Array, contact: Array, within_s: tuple[float, float]) -> float:
    return float(_after_contacts(values, contact, np.arange(*map(samples, within_s))).mean())


def _left_axis(gyr: Array, contact: Array) -> Array:
    """The shank tips forward about it."""
    axis = main_axis(gyr)
    return axis * np.sign(_mean_about(lowpass(axis @ gyr, RATE_HZ, _ROTATION_HZ), contact, _TIPS_S))


def _dip_in_acceleration(acc: Array, contact: Array) -> Array:
    """How far the forward acceleration lies below the lower of its values before and after."""
    along = directions(acc.mean(axis=1))
    across = lowpass(acc - np.outer(along, along @ acc), RATE_HZ, _ACCELERATION_HZ)
    forward = main_axis(across) @ across
    forward *= -np.sign(_mean_about(forward, contact, _BRAKES_S))
    before, after = (np.roll(forward, way * samples(_HUMP_S)) for way in (1, -1))
    return np.minimum(before, after) - forward


def _peaks(cue: Array, contact: Array, stride: Array) -> Array:
    """One for each contact, near where the neighbouring strides have theirs."""
    first, last = (share * stride[:, None] for share in _WITHIN)
    lags = np.arange(int(first.min()), int(last.max()) + 1)
    heights, is_within = _after_contacts(cue, contact, lags), (lags >= first) & (lags <= last)
    usual = ndimage.uniform_filter1d(heights, _NEIGHBOURS, axis=0)
    expected = np.where(is_within, usual, -np.inf).argmax(axis=1)
    nearness = np.exp(-0.5 * ((lags - lags[expected, None]) / samples(_NEAR_S)) ** 2)
    heights -= heights.min(axis=1, keepdims=True)
    return contact + lags[np.argmax(heights * nearness, axis=1)]


def _no_later_than_the_swing(events: Events) -> None:
    """After a soft landing, the sharpest jolt may be the foot's slap, which comes later."""
    acc, gyr = events.stretch.values[:3], events.stretch.values[3:]
    expected = landings.leg_contacts(gyr, acc, shows_shock=False)
    expected = expected[nearest(events.contact, expected)]
    late = events.contact - expected
    is_late = (late > samples(_LATEST_S)) & (late < samples(_SAME_LANDING_S))
    events.contact = np.where(is_late, expected + samples(_LATEST_S), events.contact)
    is_whole = events.next_contact != UNKNOWN
    events.next_contact = np.where(is_whole, np.roll(events.contact, -1), UNKNOWN)


def with_stance(landed: Events, trusts_gyr: bool) -> Events:
    """From the running contacts of a stretch, whose first three channels are acceleration."""
    events = replace(landed)
    if trusts_gyr:
        _no_later_than_the_swing(events)
    values, contact, stride = events.stretch.values, events.contact, events.stride
    toe_off = _peaks(_dip_in_acceleration(values[:3], contact), contact, stride)
    toe_off -= samples(_DIP_AFTER_S)
    events.axes = only_upward(values[:3])
    if trusts_gyr:
        left = _left_axis(values[3:], contact)
        forward = directions(np.cross(left, events.axes[2]))
        events.axes = np.stack([forward, left, np.cross(forward, left)])
        gain = np.gradient(lowpass(left @ values[3:], RATE_HZ, _ROTATION_HZ))
        by_gyr = _peaks(gain, contact, stride)
        by_gyr -= samples(_GAIN_AFTER_S)
        agree = np.abs(by_gyr - toe_off) < samples(_MOST_DISAGREEMENT_S)
        toe_off = np.where(agree, (by_gyr + toe_off) // 2, by_gyr)
    # The contact that ends a bout may be a walking step.
    events.toe_off = np.where(events.next_contact == UNKNOWN, UNKNOWN, toe_off)
    return events
