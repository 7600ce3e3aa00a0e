"""Contacts and toe-offs from a foot's accelerometer and gyroscope.

The method is our own.

1. Find each forward swing from the rotation, and the stillest moment after it: foot-flat.
2. Integrate from one foot-flat to the next, which gives the foot's velocity and the stride's length.
3. Contact is the mean of three moments before foot-flat, and toe-off follows the push after it.

No cue is the largest peak of a signal, because which peak is largest differs between heel and
forefoot strikes, and from one stride to the next. The shares below were chosen on the rbds data
(Fukuchi et al. 2017); tests/benchmarks/gait.py chooses them again, leaving each runner out.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from strideflow._core.recording import GRAVITY
from strideflow._core.types import Array
from strideflow._gait.events import strapdown
from strideflow._gait.events.grid import RATE_HZ, UNKNOWN, Events, FootPath, highest, samples, unit
from strideflow._gait.events.swings import pitch_axis, swing_ends
from strideflow._signal.filters import lowpass, moving_mean
from strideflow._signal.resample import Stretch

#: Above this lies the ringing of the shoe and the sensor's mount.
_MOVEMENT_HZ = 25
#: Slopes need more smoothing.
_SLOPE_HZ = 18
#: After the swing's end.
_FLAT_WITHIN_S = (0.05, 0.25)
#: These two count alike against stillness.
_RESTLESS_DEG_S, _RESTLESS_M_S2 = 100, 15
#: Unrest is averaged over this long. One sign of the axis wins if it leaves under this share of it.
_UNREST_MEAN_S, _CLEARLY_STILLER = 0.04, 0.6
#: Below this, a foot at rest feels only gravity.
_GRAVITY_HZ = 8
#: A foot meets the ground with about this share of the runner's speed.
_LANDING_SPEED_SHARE = 0.4
#: After the swing's end, for want of an accelerometer.
_LANDS_AFTER_S = 0.045
_BRAKING_WITHIN_S = 0.3
#: The other cues are looked for about that moment, with a weight that has this SD and this reach.
_NEAR_S, _REACH_S = 0.014, 0.035
#: The push has levelled off once the rotation gains speed at this share of its fastest.
_LEVELLED_SHARE = 0.25
#: Of the highest rate before the swing. A pause below this is the heel settling.
_UNDER_WAY_SHARE = 0.5
_SWING_FROM_DEG_S = 100
_RELEASE_WITHIN_S = 0.05
#: Of the way from the levelling to the middle of the release, which the toes' leaving precedes.
_RELEASE_SHARE = 0.8
#: Foot-flats further apart than this have a pause between them.
_LONGEST_STRIDE_S = 1.6


@dataclass
class _Signals:
    """What the cues are read from, one value per sample."""

    pitch: Array
    pitch_slope: Array
    #: Of the acceleration across the sole.
    sole_slope: Array
    fixed: Array
    smooth_fixed: Array


class _Stances(NamedTuple):
    swing_ends: Array
    flats: Array
    #: The median over the flats.
    unrest: float


def _stances(pitch: Array, unrest: Array) -> _Stances:
    """The stillest moment after each swing."""
    ends = swing_ends(pitch)
    ends = ends.take(ends.after(_FLAT_WITHIN_S[1]) < len(pitch))
    stillness, windows = -unrest, zip(*map(ends.after, _FLAT_WITHIN_S), strict=True)
    flats = np.array([highest(stillness, start, stop) for start, stop in windows], int)
    is_later = np.diff(flats, prepend=-1) > 0
    usual = float(np.median(unrest[flats])) if len(flats) else np.inf
    return _Stances(ends.at[is_later], flats[is_later], usual)


def _left_and_stances(acc: Array, gyr: Array) -> tuple[Array, _Stances]:
    """The left-right axis is turned round if only then the swings end in a foot at rest."""
    unrest = np.linalg.norm(gyr, axis=0) / _RESTLESS_DEG_S
    unrest += np.abs(np.linalg.norm(acc, axis=0) - GRAVITY) / _RESTLESS_M_S2
    unrest = moving_mean(unrest, samples(_UNREST_MEAN_S))
    left = pitch_axis(gyr, acc)
    as_voted, turned = _stances(left @ gyr, unrest), _stances(-left @ gyr, unrest)
    if turned.unrest < _CLEARLY_STILLER * as_voted.unrest:
        return -left, turned
    return left, as_voted


def _peak_near(values: Array, expected: int) -> int:
    lags = np.arange(-samples(_REACH_S), samples(_REACH_S) + 1)
    around = values[np.clip(expected + lags, 0, len(values) - 1)]
    nearness = np.exp(-0.5 * (lags / samples(_NEAR_S)) ** 2)
    return max(0, expected + int(lags[np.argmax((around - around.min()) * nearness)]))


def _contact(signals: _Signals, flat: int, gravity: Array, speed_m_s: float) -> int:
    """The foot has all but stopped; the ground checks its fall; and it slaps down fastest."""
    start = max(0, flat - samples(_BRAKING_WITHIN_S))
    velocity = strapdown.velocity(signals.fixed[:, start : flat + 1], gravity)
    speed = np.linalg.norm(velocity, axis=0)
    fastest = int(speed.argmax())
    slowed = start + fastest + int(np.argmax(speed[fastest:] <= _LANDING_SPEED_SHARE * speed_m_s))
    upward = unit(gravity) @ signals.smooth_fixed[:, start : flat + 1]
    checked = start + _peak_near(upward, slowed - start)
    return round((slowed + checked + _peak_near(signals.pitch, slowed)) / 3)


def _toe_off(signals: _Signals, flat: int, stride: int, trusts_acc: bool) -> int:
    """The push levels off, and then the ground stops pressing on the sole."""
    pitch, slope = signals.pitch[flat : flat + stride], signals.pitch_slope[flat : flat + stride]
    # Where the signal ends before the swing, a ripple in stance would pass for the push.
    if len(pitch) < stride and pitch.min() > -_SWING_FROM_DEG_S:
        return UNKNOWN
    is_under_way = pitch > _UNDER_WAY_SHARE * pitch[: pitch.argmin() + 1].max()
    has_levelled = is_under_way & (slope < _LEVELLED_SHARE * np.maximum.accumulate(slope))
    levelled = flat + int(np.argmax(has_levelled))
    stop = levelled + samples(_RELEASE_WITHIN_S)
    if not has_levelled.any() or stop > len(signals.pitch):
        return UNKNOWN
    falling = (signals.sole_slope if trusts_acc else signals.pitch_slope)[levelled:stop]
    # The middle of the fall is steadier than its steepest point, of which there may be two.
    weights = (falling.max() - falling) ** 2 + 1e-12
    return levelled + round(_RELEASE_SHARE * np.average(np.arange(len(falling)), weights=weights))


def _arriving_strides(flats: Array) -> Array:
    """For each foot-flat, the stride that ends there, or after a pause the one that follows."""
    lengths = np.diff(flats)
    before = np.maximum(np.arange(len(flats)) - 1, 0)
    after = np.minimum(np.arange(len(flats)), len(lengths) - 1)
    return np.where(lengths[before] > samples(_LONGEST_STRIDE_S), after, before)


def _axes(acc: Array, left: Array, flats: Array) -> Array:
    """Up is where acceleration points while the foot is flat."""
    forward = unit(np.cross(left, lowpass(acc, RATE_HZ, _GRAVITY_HZ)[:, flats].mean(axis=1)))
    return np.stack([forward, left, np.cross(forward, left)])


def foot_events(stretch: Stretch, trusts_acc: bool) -> Events | None:
    """With an accelerometer that is not trusted, as it clips, rotation alone times the events."""
    acc, gyr = stretch.values[:3], lowpass(stretch.values[3:], RATE_HZ, _MOVEMENT_HZ)
    left, (ends, flats, _) = _left_and_stances(lowpass(acc, RATE_HZ, _MOVEMENT_HZ), gyr)
    pitch = left @ gyr
    if len(flats) < 2:
        return None
    axes, fixed = _axes(acc, left, flats), strapdown.in_fixed_axes(acc, stretch.values[3:])
    signals = _Signals(
        pitch=pitch,
        pitch_slope=np.gradient(lowpass(pitch, RATE_HZ, _SLOPE_HZ)),
        sole_slope=np.gradient(lowpass(axes[2] @ acc, RATE_HZ, _SLOPE_HZ)),
        fixed=fixed,
        smooth_fixed=lowpass(fixed, RATE_HZ, _MOVEMENT_HZ),
    )
    gravity, durations = strapdown.stride_gravity(fixed, flats), np.diff(flats)
    strides = [slice(start, stop) for start, stop in pairwise(flats)]
    lengths_m, rises_m = np.transpose(
        [strapdown.travel(fixed[:, at], own) for at, own in zip(strides, gravity, strict=True)]
    )
    swings_deg = [np.ptp(np.cumsum(pitch[at])) / RATE_HZ for at in strides]
    contacts, toe_offs = [], []
    for end, flat, stride in zip(ends, flats, _arriving_strides(flats), strict=True):
        if trusts_acc:
            speed_m_s = lengths_m[stride] * RATE_HZ / durations[stride]
            contacts.append(_contact(signals, flat, gravity[stride], speed_m_s))
        else:
            contacts.append(_peak_near(pitch, end + samples(_LANDS_AFTER_S)))
        toe_offs.append(_toe_off(signals, flat, durations[stride], trusts_acc))
    checks = np.linalg.norm(gravity, axis=1), strapdown.drift_deg_s(gravity, flats)
    per_stride = (lengths_m, rises_m, swings_deg, *checks)
    path = FootPath(axes, *(np.append(values, np.nan) for values in per_stride))
    contact = np.array(contacts)
    return Events(stretch, contact, np.array(toe_offs), flats, np.full_like(contact, UNKNOWN), path)
