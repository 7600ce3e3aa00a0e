"""Contacts and toe-offs from a foot or leg sensor, however it is mounted.

The sensor's own movement gives its axes: the foot turns mostly about the left-right axis,
and points its sole at the ground while it is still. So no step depends on x, y and z.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage, signal

from strideflow._core.recording import GRAVITY, Recording, is_foot
from strideflow._core.types import Array
from strideflow._signal.filters import lowpass, moving_mean
from strideflow._signal.resample import Stretch, common_spans, stretches

RATE_HZ = 500
_SHORTEST_STRIDE_S = 0.45
#: With a toe-off, the duty factor tells running from walking; without, only cadence can.
_LONGEST_STRIDE_S = 1.05
_LONGEST_UNCHECKED_STRIDE_S = 0.9
_HIGHEST_DUTY_FACTOR = 0.53


@dataclass
class Events:
    """Sample indices into `stretch`, one per running stride; -1 where the sensor cannot tell."""

    stretch: Stretch
    contact: Array
    toe_off: Array
    flat: Array
    next_contact: Array
    #: Rows are forward, left and up in sensor coordinates, for a foot with a gyroscope.
    axes: Array | None = None

    def seconds(self, indices: Array) -> Array:
        return np.where(indices >= 0, self.stretch.start_s + indices / RATE_HZ, np.nan)


def _samples(seconds: float) -> int:
    return round(seconds * RATE_HZ)


def _unit(vector: Array) -> Array:
    return vector / max(float(np.linalg.norm(vector)), 1e-12)


def _jolt(acc: Array) -> Array:
    """The size of the fast part of the acceleration."""
    return moving_mean(np.linalg.norm(acc - lowpass(acc, RATE_HZ, 7), axis=0), _samples(0.02))


def _pitch_axis(gyr: Array, acc: Array | None) -> Array:
    """The main axis of rotation, signed so that the forward swing is negative.

    Three cues vote: the limb is never still during the swing, the swing is followed by
    a disturbance of the rotation, and by the jolt of landing.
    """
    axis = np.linalg.eigh(gyr @ gyr.T)[1][:, -1]
    pitch = axis @ gyr
    slow = lowpass(pitch, RATE_HZ, 2.0)
    speed = moving_mean(np.linalg.norm(gyr, axis=0), _samples(0.05))
    still = np.exp(-((speed / (0.4 * pitch.std() + 1e-9)) ** 2))
    before = -np.roll(slow, _samples(0.19))
    cues = [(slow, still), (before, np.abs(pitch - lowpass(pitch, RATE_HZ, 5)))]
    cues += [] if acc is None else [(before, _jolt(acc))]
    vote = sum(np.dot(_unit(a - a.mean()), _unit(b - b.mean())) for a, b in cues)
    return axis if vote > 0 else -axis


def _swings(pitch: Array) -> tuple[Array, Array]:
    """Mid-swing, and where each swing has all but ended."""
    slow = -lowpass(pitch, RATE_HZ, 4)
    nearby = ndimage.maximum_filter1d(slow, _samples(1.2))
    peaks = signal.find_peaks(
        slow, height=np.maximum(60, 0.5 * nearby), distance=_samples(_SHORTEST_STRIDE_S)
    )[0]
    peaks = peaks[peaks < len(pitch) - _samples(0.3)]
    ends = [p + np.argmax(-pitch[p : p + _samples(0.3)] < 0.25 * slow[p]) for p in peaks]
    return peaks, np.array(ends, dtype=int)


def _highest(values: Array, starts: Array, length_s: float) -> Array:
    starts = np.maximum(starts, 0)
    return np.array([s + np.argmax(values[s : s + _samples(length_s)]) for s in starts], dtype=int)


def _impacts(acc: Array, flat: Array, expected: Array) -> tuple[Array, Array]:
    """The upward jolt nearest each expected landing, and the upward direction."""
    up = _unit(lowpass(acc, RATE_HZ, 8)[:, flat].mean(axis=1))
    upward = lowpass(up @ acc, RATE_HZ, 35)
    lags = np.arange(-_samples(0.06), _samples(0.06))
    around = upward[np.clip(expected[:, None] + lags, 0, len(upward) - 1)]
    around -= around.min(axis=1, keepdims=True)
    nearness = np.exp(-0.5 * (lags / _samples(0.035)) ** 2)
    return np.maximum(0, expected + lags[np.argmax(around * nearness, axis=1)]), up


def _toe_off(pitch: Array, flat: int) -> int:
    """Just past the first peak of plantar flexion after foot-flat."""
    push = pitch[flat : flat + _samples(0.75)]
    push = push[: np.argmax(push < -100) or None]
    peaks = signal.find_peaks(push, height=0.55 * push.max(), prominence=5)[0]
    if not len(peaks):
        return -1
    return int(flat + peaks[0] + np.argmax(push[peaks[0] :] < 0.96 * push[peaks[0]]))


def _from_foot(stretch: Stretch) -> Events | None:
    acc, gyr = stretch.values[:3], lowpass(stretch.values[3:], RATE_HZ, 25)
    left = _pitch_axis(gyr, acc)
    pitch = left @ gyr
    ends = _swings(pitch)[1]
    ends = ends[ends < len(pitch) - _samples(0.3)]
    if len(ends) < 2:
        return None
    stillness = -moving_mean(np.linalg.norm(gyr, axis=0), _samples(0.04))
    flat = _highest(stillness, ends + _samples(0.05), 0.17)
    contact, up = _impacts(acc, flat, ends + _samples(0.035))
    toe_off = np.array([_toe_off(pitch, at) for at in flat])
    forward = _unit(np.cross(left, up))
    axes = np.stack([forward, left, np.cross(forward, left)])
    return _running(Events(stretch, contact, toe_off, flat, contact, axes))


def _from_leg(stretch: Stretch) -> Events | None:
    """A shank or thigh reverses its swing about when the foot lands."""
    gyr = lowpass(stretch.values[-3:], RATE_HZ, 12)
    pitch = _pitch_axis(gyr, stretch.values[:3] if len(stretch.values) == 6 else None) @ gyr
    ends = _swings(pitch)[1]
    contact = np.array([e + np.argmax(pitch[e : e + _samples(0.15)] > 0) for e in ends], dtype=int)
    return _without_stance(stretch, contact)


def _from_leg_accelerometer(stretch: Stretch) -> Events | None:
    """A leg is never still, but landing is its sharpest jolt."""
    jolt = _jolt(stretch.values[:3])
    slow = lowpass(jolt, RATE_HZ, 4)
    height = np.maximum(2.0, 0.6 * ndimage.maximum_filter1d(slow, _samples(1.2)))
    near = signal.find_peaks(slow, height=height, distance=_samples(_SHORTEST_STRIDE_S))[0]
    return _without_stance(stretch, _highest(jolt, near - _samples(0.05), 0.1))


def _from_foot_accelerometer(stretch: Stretch) -> Events | None:
    """A landing is the change from hard braking to a foot at rest."""
    acc = stretch.values[:3]
    level = moving_mean(np.linalg.norm(acc, axis=0), _samples(0.08))
    drop = np.log((np.roll(level, _samples(0.03)) + 1) / (np.roll(level, -_samples(0.09)) + 1))
    nearby = ndimage.maximum_filter1d(drop, _samples(1.2))
    near = signal.find_peaks(
        drop, height=np.maximum(0.35, 0.6 * nearby), distance=_samples(_SHORTEST_STRIDE_S)
    )[0]
    near = near[(near > _samples(0.1)) & (near < len(level) - _samples(0.2))]
    near = near[level[near - _samples(0.03)] > 1.5 * GRAVITY]
    if len(near) < 2:
        return None
    contact = _impacts(acc, near + _samples(0.09), near)[0]
    return _without_stance(stretch, contact)


def _without_stance(stretch: Stretch, contact: Array) -> Events | None:
    unknown = np.full(len(contact), -1)
    return (
        _running(Events(stretch, contact, unknown, unknown, contact)) if len(contact) > 1 else None
    )


def _running(events: Events) -> Events:
    """Keep contacts that begin or end a running stride."""
    stride_s = np.diff(events.contact) / RATE_HZ
    if events.axes is None:
        runs = ndimage.median_filter(stride_s, 3, mode="nearest") <= _LONGEST_UNCHECKED_STRIDE_S
    else:
        duty = (events.toe_off - events.contact)[:-1] / RATE_HZ / np.maximum(stride_s, 0.01)
        runs = (duty > 0) & (ndimage.median_filter(duty, 3, mode="nearest") < _HIGHEST_DUTY_FACTOR)
    runs &= (stride_s >= _SHORTEST_STRIDE_S) & (stride_s <= _LONGEST_STRIDE_S)
    runs = ndimage.binary_opening(runs, np.ones(2))
    begins, ends = np.append(runs, False), np.insert(runs, 0, False)
    following = np.where(begins, np.roll(events.contact, -1), -1)
    keep = begins | ends
    return Events(
        events.stretch,
        events.contact[keep],
        events.toe_off[keep],
        events.flat[keep],
        following[keep],
        events.axes,
    )


def detect(recording: Recording, site: str) -> list[Events]:
    """The running strides at one site, per gap-free stretch."""
    streams = recording.motion([site])
    has = {stream.quantity for stream in streams if not stream.gravity_free}
    if has == {"acc", "gyr"} and is_foot(site):
        detector = _from_foot
    elif "gyr" in has:
        detector = _from_leg
    else:
        detector = _from_foot_accelerometer if has and is_foot(site) else _from_leg_accelerometer
    spans = [(start, end) for start, end in common_spans(streams) if end - start > 2]
    found = (detector(stretch) for stretch in stretches(streams, spans, RATE_HZ))
    return [events for events in found if events is not None and len(events.contact)]


def cycles(found: list[Events]) -> Array:
    """(start, end) in seconds of every whole stride."""
    rows = [
        pair
        for events in found
        for pair, whole in zip(
            pairwise(events.seconds(events.contact)), events.next_contact >= 0, strict=False
        )
        if whole
    ]
    return np.array(rows).reshape(-1, 2)
