"""Contacts from a leg's sensor, or from a foot's accelerometer. Neither shows toe-off."""

import numpy as np

from strideflow._core.recording import GRAVITY
from strideflow._core.types import Array
from strideflow._gait.events.grid import RATE_HZ, highest, samples, unit
from strideflow._gait.events.swings import Marks, jolt, pitch_axis, stride_peaks, swing_ends
from strideflow._signal.filters import lowpass, moving_mean

#: The shock is under way once the jerk has risen this share of the way from its calmest to its
#: peak. The leg's braking before contact stays below that. It began this much earlier.
_UNDER_WAY_SHARE, _RISE_S = 0.45, 0.008
_ONSET_WITHIN_S = 0.07
_SHOCK_HZ = 40
#: After the swing's end.
_STANCE_PEAK_WITHIN_S = 0.17
#: About the moment at which rotation expects the landing.
_SHOCK_WITHIN_S = (-0.02, 0.07)
_WEAKEST_JOLT_M_S2 = 2.0


def _shock_onsets(acc: Array, starts: Array, stops: Array) -> Array:
    """The shock peaks in the leg some 30 ms after contact, but it starts at once."""
    slopes = np.gradient(lowpass(acc, RATE_HZ, _SHOCK_HZ), axis=1)
    jerk = moving_mean(np.linalg.norm(slopes, axis=0), samples(0.01))
    calm, onsets = -jerk, []
    for start, stop in zip(starts, stops, strict=True):
        peak = highest(jerk, start, stop)
        first = max(0, peak - samples(_ONSET_WITHIN_S))
        calmest = highest(calm, first, peak)
        level = jerk[calmest] + _UNDER_WAY_SHARE * (jerk[peak] - jerk[calmest])
        onsets.append(calmest + np.argmax(jerk[calmest : peak + 1] >= level))
    return np.maximum(0, np.array(onsets, int) - samples(_RISE_S))


def leg_contacts(gyr: Array, acc: Array | None, shows_shock: bool) -> Array:
    """A leg lands on its way back, at about half the rate of rotation that it has in stance.

    An accelerometer that shows the shock times it more closely.
    """
    gyr = lowpass(gyr, RATE_HZ, 12)
    pitch = pitch_axis(gyr, acc) @ gyr
    ends, halfway = swing_ends(pitch), []
    for end, stop in zip(ends.at, ends.after(_STANCE_PEAK_WITHIN_S), strict=True):
        rising = pitch[end : highest(pitch, end, stop) + 1]
        halfway.append(end + np.argmax(rising >= rising[-1] / 2))
    expected = Marks(np.array(halfway, int), ends.scale)
    if acc is None or not shows_shock:
        return expected.at
    return _shock_onsets(acc, *map(expected.after, _SHOCK_WITHIN_S))


def leg_accelerometer_contacts(acc: Array) -> Array:
    """A leg is never still, but landing is its sharpest jolt."""
    jolts = stride_peaks(lowpass(jolt(acc), RATE_HZ, 4), acc, _WEAKEST_JOLT_M_S2, 0.6)
    return _shock_onsets(acc, jolts.after(-0.05), jolts.after(0.05))


def foot_accelerometer_contacts(acc: Array) -> Array:
    """The upward jolt nearest to where hard braking gives way to a foot at rest."""
    level = moving_mean(np.linalg.norm(acc, axis=0), samples(0.08))
    braking, resting = np.roll(level, samples(0.03)), np.roll(level, -samples(0.09))
    near = stride_peaks(np.log((braking + 1) / (resting + 1)), acc, 0.35, 0.6).at
    near = near[(near > samples(0.1)) & (near < len(level) - samples(0.2))]
    near = near[braking[near] > 1.5 * GRAVITY]
    if not len(near):
        return near
    up = unit(lowpass(acc, RATE_HZ, 8)[:, near + samples(0.09)].mean(axis=1))
    lags = np.arange(-samples(0.06), samples(0.06))
    upward = lowpass(up @ acc, RATE_HZ, 35)[near[:, None] + lags]
    upward -= upward.min(axis=1, keepdims=True)
    nearness = np.exp(-0.5 * (lags / samples(0.035)) ** 2)
    return near + lags[np.argmax(upward * nearness, axis=1)]
