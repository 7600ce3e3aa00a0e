"""One mark per stride, from which the finer events are searched. The method is our own."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

from strideflow._core.types import Array
from strideflow._gait.events.grid import RATE_HZ, main_axis, samples
from strideflow._signal.filters import lowpass, moving_mean
from strideflow._signal.rhythm import Rhythm, rhythm
from strideflow._signal.vectors import directions

#: Search windows are stated for a stride of this length, and shrink with a shorter one.
_USUAL_STRIDE_S = 0.68
#: Two marks lie at least this far apart, which rules out the other foot's landing.
_APART_S = 0.45
#: A mark is judged against the highest within this long.
_NEARBY_S = 1.2
_SLOWEST_SWING_DEG_S = 60
#: From mid-swing to landing.
_LANDING_AFTER_S = 0.19
_LONGEST_SWING_END_S = 0.3
#: Of the swing's peak rate.
_ENDED_SHARE = 0.25
#: Of the fastest swing nearby, which another must reach.
_SWING_SHARE = 0.5
#: Cutoffs that leave the stride's one slow wave, the swing, and all but a disturbance.
_STRIDE_HZ, _SWING_HZ, _UNDISTURBED_HZ = 2, 4, 5
#: A jolt is what lies above this frequency, averaged over this long.
_JOLT_FROM_HZ, _JOLT_MEAN_S = 7, 0.02
#: A limb is still if its speed of rotation over this long is under this share of the pitch's SD.
_STILL_FOR_S, _STILL_SHARE = 0.05, 0.4


class Marks(NamedTuple):
    at: Array
    #: The factor for the search windows about each mark: 1, or less at a high cadence.
    scale: Array

    def after(self, seconds: float) -> Array:
        return self.at + np.round(seconds * RATE_HZ * self.scale).astype(int)

    def take(self, keep: Array) -> "Marks":
        return Marks(self.at[keep], self.scale[keep])


def stride_peaks(values: Array, beat: Rhythm, least: float, share: float) -> Marks:
    """Peaks of `values` above `least` and a `share` of those nearby, one per period of the `beat`."""
    nearby = ndimage.maximum_filter1d(values, samples(_NEARBY_S))
    peaks = signal.find_peaks(values, height=np.maximum(least, share * nearby))[0]
    scale = np.minimum(1, beat.at(peaks / RATE_HZ) / _USUAL_STRIDE_S)
    keep = np.ones(len(peaks), bool)
    for number in np.argsort(-values[peaks]):
        if keep[number]:
            reach = samples(_APART_S * scale[number])
            first, stop = np.searchsorted(peaks, [peaks[number] - reach, peaks[number] + reach])
            keep[first:stop] = False
            keep[number] = True
    return Marks(peaks, scale).take(keep)


def jolt(acc: Array, rate_hz: float = RATE_HZ) -> Array:
    """The size of the fast part of the acceleration."""
    fast = acc - lowpass(acc, rate_hz, _JOLT_FROM_HZ)
    return moving_mean(np.linalg.norm(fast, axis=0), round(_JOLT_MEAN_S * rate_hz))


def _correlation(first: Array, second: Array) -> float:
    return float(directions(first - first.mean()) @ directions(second - second.mean()))


def pitch_axis(gyr: Array, acc: Array | None, every: int = 1) -> Array:
    """The main axis of rotation, signed so that the forward swing is negative.

    Three cues vote: the limb is never still during the swing, the swing is followed by
    a disturbance of the rotation, and by the jolt of landing. They read `every` nth sample.
    """
    axis, rate_hz = main_axis(gyr), RATE_HZ / every
    gyr = gyr[:, ::every]
    pitch = axis @ gyr
    scale = min(1.0, float(np.median(rhythm(gyr, rate_hz).period_s)) / _USUAL_STRIDE_S)
    swing = lowpass(pitch, rate_hz, _STRIDE_HZ / scale)
    speed = moving_mean(np.linalg.norm(gyr, axis=0), round(_STILL_FOR_S * scale * rate_hz))
    stillness = np.exp(-((speed / (_STILL_SHARE * pitch.std() + 1e-9)) ** 2))
    disturbance = np.abs(pitch - lowpass(pitch, rate_hz, _UNDISTURBED_HZ / scale))
    swing_before = -np.roll(swing, round(_LANDING_AFTER_S * scale * rate_hz))
    vote = _correlation(swing, stillness) + _correlation(swing_before, disturbance)
    if acc is not None:
        vote += _correlation(swing_before, jolt(acc[:, ::every], rate_hz))
    return axis if vote > 0 else -axis


class Swings(NamedTuple):
    pitch: Array
    #: Its slow part, which is positive in the forward swing.
    swing: Array
    beat: Rhythm

    @classmethod
    def of(cls, pitch: Array) -> "Swings":
        return cls(pitch, -lowpass(pitch, RATE_HZ, _SWING_HZ), rhythm(pitch[None], RATE_HZ))

    def turned_round(self) -> "Swings":
        return Swings(-self.pitch, -self.swing, self.beat)

    def ends(self) -> Marks:
        """Where each forward swing has all but ended."""
        middles = stride_peaks(self.swing, self.beat, _SLOWEST_SWING_DEG_S, _SWING_SHARE)
        reach = samples(_LONGEST_SWING_END_S)
        middles = middles.take(middles.at < len(self.pitch) - reach)
        following = self.pitch[middles.at[:, None] + np.arange(reach)]
        has_ended = -following < _ENDED_SHARE * self.swing[middles.at, None]
        return Marks(middles.at + has_ended.argmax(axis=1), middles.scale)
