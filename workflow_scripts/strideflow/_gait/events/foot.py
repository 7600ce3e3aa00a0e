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
from typing import NamedTuple

import numpy as np

from strideflow._core.recording import GRAVITY
from strideflow._core.types import Array
from strideflow._gait.events import strapdown
from strideflow._gait.events.grid import RATE_HZ, UNKNOWN, Events, FootPath, highest, samples
from strideflow._gait.events.swings import Swings, pitch_axis
from strideflow._signal.filters import lowpass, moving_mean
from strideflow._signal.resample import Stretch
from strideflow._signal.vectors import directions

#: Above this lies the ringing of the shoe and the sensor's mount.
_MOVEMENT_HZ = 25
#: Below that, every fifth sample holds the whole signal.
_SMOOTH_EVERY = 5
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
_LAGS = np.arange(-samples(_REACH_S), samples(_REACH_S) + 1)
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


def _stances(swings: Swings, unrest: Array) -> _Stances:
    """The stillest moment after each swing."""
    ends = swings.ends()
    ends = ends.take(ends.after(_FLAT_WITHIN_S[1]) < len(unrest))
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
    left = pitch_axis(gyr, acc, _SMOOTH_EVERY)
    swings = Swings.of(left @ gyr)
    as_voted, turned = _stances(swings, unrest), _stances(swings.turned_round(), unrest)
    if turned.unrest < _CLEARLY_STILLER * as_voted.unrest:
        return -left, turned
    return left, as_voted


def _peaks_near(around: Array) -> Array:
    """The lag of each row's peak, from its values at each of `_LAGS`."""
    nearness = np.exp(-0.5 * (_LAGS / samples(_NEAR_S)) ** 2)
    return _LAGS[np.argmax((around - around.min(axis=1, keepdims=True)) * nearness, axis=1)]


def _slaps(pitch: Array, expected: Array) -> Array:
    around = pitch[np.clip(expected[:, None] + _LAGS, 0, len(pitch) - 1)]
    return np.maximum(0, expected + _peaks_near(around))


def _contacts(signals: _Signals, flats: Array, gravity: Array, speeds_m_s: Array) -> Array:
    """The foot has all but stopped; the ground checks its fall; and it slaps down fastest."""
    before = flats[:, None] + np.arange(-samples(_BRAKING_WITHIN_S), 1)
    velocity = strapdown.velocity(signals.fixed[:, np.maximum(before, 0)], gravity)
    speed = np.where(before >= 0, np.linalg.norm(velocity, axis=0), -1)
    is_past_fastest = np.arange(before.shape[1]) >= speed.argmax(axis=1, keepdims=True)
    has_slowed = is_past_fastest & (speed <= _LANDING_SPEED_SHARE * speeds_m_s[:, None])
    slowed, start = before[:, 0] + has_slowed.argmax(axis=1), np.maximum(before[:, 0], 0)
    near = np.clip(slowed[:, None] + _LAGS, start[:, None], flats[:, None])
    upward = np.einsum("ca,acl->cl", directions(gravity), signals.smooth_fixed[:, near])
    checked = np.maximum(start, slowed + _peaks_near(upward))
    return np.rint((slowed + checked + _slaps(signals.pitch, slowed)) / 3).astype(int)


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
    return levelled + round(_RELEASE_SHARE * (np.arange(len(falling)) @ weights) / weights.sum())


def _arriving_strides(flats: Array) -> Array:
    """For each foot-flat, the stride that ends there, or after a pause the one that follows."""
    lengths = np.diff(flats)
    before = np.maximum(np.arange(len(flats)) - 1, 0)
    after = np.minimum(np.arange(len(flats)), len(lengths) - 1)
    return np.where(lengths[before] > samples(_LONGEST_STRIDE_S), after, before)


def _axes(acc: Array, left: Array, flats: Array) -> Array:
    """Up is where acceleration points while the foot is flat."""
    forward = directions(np.cross(left, lowpass(acc, RATE_HZ, _GRAVITY_HZ)[:, flats].mean(axis=1)))
    return np.stack([forward, left, np.cross(forward, left)])


def foot_events(stretch: Stretch, trusts_acc: bool) -> Events | None:
    """With an accelerometer that is not trusted, as it clips, rotation alone times the events."""
    acc, gyr = stretch.values[:3], lowpass(stretch.values[3:], RATE_HZ, _MOVEMENT_HZ)
    left, (ends, flats, _) = _left_and_stances(lowpass(acc, RATE_HZ, _MOVEMENT_HZ), gyr)
    pitch = left @ gyr
    if len(flats) < 2:
        return None
    axes, fixed = _axes(acc, left, flats), strapdown.in_fixed_axes(acc, stretch.values[3:])
    slopes = np.gradient(lowpass(np.array([pitch, axes[2] @ acc]), RATE_HZ, _SLOPE_HZ), axis=1)
    signals = _Signals(pitch, slopes[0], slopes[1], fixed, lowpass(fixed, RATE_HZ, _MOVEMENT_HZ))
    gravity, durations = strapdown.stride_gravity(fixed, flats), np.diff(flats)
    lengths_m, rises_m = strapdown.travel(fixed, flats, gravity)
    angle_deg = np.cumsum(pitch) / RATE_HZ
    swings_deg = (np.maximum.reduceat(angle_deg, flats) - np.minimum.reduceat(angle_deg, flats))[
        :-1
    ]
    arriving = _arriving_strides(flats)
    if trusts_acc:
        speeds_m_s = lengths_m * RATE_HZ / durations
        contact = _contacts(signals, flats, gravity[arriving], speeds_m_s[arriving])
    else:
        contact = _slaps(pitch, ends + samples(_LANDS_AFTER_S))
    strides = zip(flats.tolist(), durations[arriving].tolist(), strict=True)
    toe_offs = [_toe_off(signals, flat, stride, trusts_acc) for flat, stride in strides]
    checks = np.linalg.norm(gravity, axis=1), strapdown.drift_deg_s(gravity, flats)
    per_stride = (lengths_m, rises_m, swings_deg, *checks)
    path = FootPath(axes, *(np.append(values, np.nan) for values in per_stride))
    return Events(stretch, contact, np.array(toe_offs), flats, np.full_like(contact, UNKNOWN), path)
