"""Contacts from a leg's sensor, or from a foot's accelerometer. Neither shows toe-off.

The three detectors are our own. docs/validation.md gives their errors against the force plate of
rbds (Fukuchi et al. 2017). Signals are (axis, sample) on the grid of `RATE_HZ`, in m/s² and deg/s,
and a contact is the index of a sample.
"""

import numpy as np

from strideflow._core.recording import GRAVITY
from strideflow._core.types import Array
from strideflow._gait.events.grid import RATE_HZ, highest, samples
from strideflow._gait.events.swings import Marks, Swings, jolt, pitch_axis, stride_peaks
from strideflow._signal.filters import lowpass, moving_mean
from strideflow._signal.rhythm import rhythm
from strideflow._signal.vectors import directions

#: A stride's mark reaches this share of the highest nearby.
_MARK_SHARE = 0.6

# The shock in a leg.
#: Jerk is taken below this frequency, and averaged over this long.
_SHOCK_HZ, _JERK_MEAN_S = 40, 0.01
#: Before the jerk's peak, its calmest moment is looked for within this long.
_ONSET_WITHIN_S = 0.07
#: The shock is under way once the jerk has risen this share of the way from its calmest to its
#: peak. The leg's braking before contact stays below that. It began this much earlier.
_UNDER_WAY_SHARE, _RISE_S = 0.45, 0.008

# A leg's gyroscope.
_LEG_ROTATION_HZ = 12
#: After the swing's end, the backward rotation of stance peaks within this long.
_STANCE_PEAK_WITHIN_S = 0.17
#: About the moment at which rotation expects the landing.
_SHOCK_WITHIN_S = (-0.02, 0.07)

# A leg's accelerometer.
#: Leaves one hump of jolt per landing.
_JOLT_HZ = 4
_WEAKEST_JOLT_M_S2 = 2.0
_SHOCK_ABOUT_JOLT_S = (-0.05, 0.05)

# A foot's accelerometer.
#: The level of acceleration is its mean over this long. A landing foot brakes just before the
#: contact, and is at rest soon after.
_LEVEL_S, _BRAKES_BEFORE_S, _RESTS_AFTER_S = 0.08, 0.03, 0.09
#: The logarithm of the level in braking over that at rest: a ratio of 1.4.
_LEAST_DROP = 0.35
_WEAKEST_BRAKING_M_S2 = 1.5 * GRAVITY
#: At the start and at the end of the signal, a landing cannot be seen whole.
_MARGINS_S = (0.1, 0.2)
#: Below the first frequency, a resting foot feels only gravity. Below the second lies the impact.
_GRAVITY_HZ, _IMPACT_HZ = 8, 35
#: The impact is looked for this far to either side, with a weight that has this SD.
_IMPACT_WITHIN_S, _IMPACT_SD_S = 0.06, 0.035


def _shock_onsets(acc: Array, starts: Array, stops: Array) -> Array:
    """One between each start and stop. The shock peaks some 30 ms after contact, but starts at once."""
    slopes = np.gradient(lowpass(acc, RATE_HZ, _SHOCK_HZ), axis=1)
    jerk = moving_mean(np.linalg.norm(slopes, axis=0), samples(_JERK_MEAN_S))
    calm, onsets = -jerk, []
    for start, stop in zip(starts, stops, strict=True):
        peak = highest(jerk, start, stop)
        calmest = highest(calm, max(0, peak - samples(_ONSET_WITHIN_S)), peak)
        level = jerk[calmest] + _UNDER_WAY_SHARE * (jerk[peak] - jerk[calmest])
        onsets.append(calmest + np.argmax(jerk[calmest : peak + 1] >= level))
    return np.maximum(0, np.array(onsets, int) - samples(_RISE_S))


def leg_contacts(gyr: Array, acc: Array | None, shows_shock: bool) -> Array:
    """A leg lands on its way back, at about half the rate of rotation that it has in stance."""
    # 1. Take the rotation about the left-right axis, and find where each forward swing ends.
    gyr = lowpass(gyr, RATE_HZ, _LEG_ROTATION_HZ)
    pitch = pitch_axis(gyr, acc) @ gyr
    ends = Swings.of(pitch).ends()
    # 2. From there the rotation rises to its peak in stance. Expect the landing halfway up.
    halfway = []
    for end, stop in zip(ends.at, ends.after(_STANCE_PEAK_WITHIN_S), strict=True):
        rising = pitch[end : highest(pitch, end, stop) + 1]
        halfway.append(end + np.argmax(rising >= rising[-1] / 2))
    expected = Marks(np.array(halfway, int), ends.scale)
    if acc is None or not shows_shock:
        return expected.at
    # 3. An accelerometer that shows the shock times it more closely.
    return _shock_onsets(acc, *map(expected.after, _SHOCK_WITHIN_S))


def leg_accelerometer_contacts(acc: Array) -> Array:
    """A leg is never still, but landing is its sharpest jolt."""
    # 1. Mark the strongest jolt of each stride.
    jolts = lowpass(jolt(acc), RATE_HZ, _JOLT_HZ)
    marks = stride_peaks(jolts, rhythm(acc, RATE_HZ), _WEAKEST_JOLT_M_S2, _MARK_SHARE)
    # 2. Find where the shock about each mark starts.
    return _shock_onsets(acc, *map(marks.after, _SHOCK_ABOUT_JOLT_S))


def foot_accelerometer_contacts(acc: Array) -> Array:
    """The upward jolt nearest to where hard braking gives way to a foot at rest."""
    # 1. At each sample, set the level just before against that soon after. Adding 1 m/s² to both
    #    keeps a weightless moment from passing for rest.
    level = moving_mean(np.linalg.norm(acc, axis=0), samples(_LEVEL_S))
    before = np.roll(level, samples(_BRAKES_BEFORE_S))
    after = np.roll(level, -samples(_RESTS_AFTER_S))
    drop = np.log((before + 1) / (after + 1))
    # 2. Mark each stride's largest drop, if it is whole and follows hard braking.
    marks = stride_peaks(drop, rhythm(acc, RATE_HZ), _LEAST_DROP, _MARK_SHARE).at
    marks = marks[(marks > samples(_MARGINS_S[0])) & (marks < len(level) - samples(_MARGINS_S[1]))]
    marks = marks[before[marks] > _WEAKEST_BRAKING_M_S2]
    if not len(marks):
        return marks
    # 3. Up is where acceleration points while the foot rests.
    at_rest = lowpass(acc, RATE_HZ, _GRAVITY_HZ)[:, marks + samples(_RESTS_AFTER_S)]
    up = directions(at_rest.mean(axis=1))
    # 4. Take the highest upward acceleration about each mark, preferring one that is near.
    lags = np.arange(-samples(_IMPACT_WITHIN_S), samples(_IMPACT_WITHIN_S))
    upward = lowpass(up @ acc, RATE_HZ, _IMPACT_HZ)[marks[:, None] + lags]
    upward -= upward.min(axis=1, keepdims=True)
    nearness = np.exp(-0.5 * (lags / samples(_IMPACT_SD_S)) ** 2)
    return marks + lags[np.argmax(upward * nearness, axis=1)]
