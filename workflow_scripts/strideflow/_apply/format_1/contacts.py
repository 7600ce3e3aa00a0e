"""The contacts that an experience model was trained with, if its file names no `contact_rules`.

Such a model knows strides as they look when cut at these moments, up to 90 ms from today's.
Nothing here may change, and nothing else should use it.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

from strideflow._core.body import Quantity, Site
from strideflow._core.recording import GRAVITY, Recording
from strideflow._core.types import Array
from strideflow._gait.events.grid import RATE_HZ, samples
from strideflow._gait.events.swings import jolt, pitch_axis
from strideflow._signal.filters import lowpass, moving_mean
from strideflow._signal.resample import common_spans, stretches
from strideflow._signal.vectors import directions

_SHORTEST_STRIDE_S = 0.45


class _Found(NamedTuple):
    contact: Array
    toe_off: Array | None = None


def _stride_peaks(values: Array, least: float, share: float) -> Array:
    height = np.maximum(least, share * ndimage.maximum_filter1d(values, samples(1.2)))
    return signal.find_peaks(values, height=height, distance=samples(_SHORTEST_STRIDE_S))[0]


def _swing_ends(pitch: Array) -> Array:
    slow, reach = -lowpass(pitch, RATE_HZ, 4), samples(0.3)
    peaks = _stride_peaks(slow, 60, 0.5)
    peaks = peaks[peaks < len(pitch) - reach]
    ends = [at + np.argmax(-pitch[at : at + reach] < 0.25 * slow[at]) for at in peaks]
    return np.array(ends, int)


def _highest(values: Array, starts: Array, length_s: float) -> Array:
    starts = np.maximum(starts, 0)
    return np.array([at + np.argmax(values[at : at + samples(length_s)]) for at in starts], int)


def _impacts(acc: Array, flat: Array, expected: Array) -> Array:
    up = directions(lowpass(acc, RATE_HZ, 8)[:, flat].mean(axis=1))
    upward = lowpass(up @ acc, RATE_HZ, 35)
    lags = np.arange(-samples(0.06), samples(0.06))
    around = upward[np.clip(expected[:, None] + lags, 0, len(upward) - 1)]
    around -= around.min(axis=1, keepdims=True)
    nearness = np.exp(-0.5 * (lags / samples(0.035)) ** 2)
    return np.maximum(0, expected + lags[np.argmax(around * nearness, axis=1)])


def _toe_off(pitch: Array, flat: int) -> int:
    push = pitch[flat : flat + samples(0.75)]
    push = push[: np.argmax(push < -100) or None]
    peaks = signal.find_peaks(push, height=0.55 * push.max(), prominence=5)[0]
    if not len(peaks):
        return -1
    return int(flat + peaks[0] + np.argmax(push[peaks[0] :] < 0.96 * push[peaks[0]]))


def _from_foot(values: Array) -> _Found:
    acc, gyr = values[:3], lowpass(values[3:], RATE_HZ, 25)
    pitch = pitch_axis(gyr, acc) @ gyr
    ends = _swing_ends(pitch)
    ends = ends[ends < len(pitch) - samples(0.3)]
    if len(ends) < 2:
        return _Found(ends)
    stillness = -moving_mean(np.linalg.norm(gyr, axis=0), samples(0.04))
    flat = _highest(stillness, ends + samples(0.05), 0.17)
    toe_off = np.array([_toe_off(pitch, at) for at in flat])
    return _Found(_impacts(acc, flat, ends + samples(0.035)), toe_off)


def _from_leg(values: Array) -> _Found:
    gyr = lowpass(values[-3:], RATE_HZ, 12)
    pitch = pitch_axis(gyr, values[:3] if len(values) == 6 else None) @ gyr
    contact = [at + np.argmax(pitch[at : at + samples(0.15)] > 0) for at in _swing_ends(pitch)]
    return _Found(np.array(contact, int))


def _from_leg_accelerometer(values: Array) -> _Found:
    jolts = jolt(values[:3])
    near = _stride_peaks(lowpass(jolts, RATE_HZ, 4), 2.0, 0.6)
    return _Found(_highest(jolts, near - samples(0.05), 0.1))


def _from_foot_accelerometer(values: Array) -> _Found:
    level = moving_mean(np.linalg.norm(values[:3], axis=0), samples(0.08))
    drop = np.log((np.roll(level, samples(0.03)) + 1) / (np.roll(level, -samples(0.09)) + 1))
    near = _stride_peaks(drop, 0.35, 0.6)
    near = near[(near > samples(0.1)) & (near < len(level) - samples(0.2))]
    near = near[level[near - samples(0.03)] > 1.5 * GRAVITY]
    return _Found(_impacts(values[:3], near + samples(0.09), near) if len(near) > 1 else near)


def _running_strides(found: _Found) -> Array:
    """(contact, next contact) in samples."""
    stride_s = np.diff(found.contact) / RATE_HZ
    if found.toe_off is None:
        runs = ndimage.median_filter(stride_s, 3, mode="nearest") <= 0.9
    else:
        duty = (found.toe_off - found.contact)[:-1] / RATE_HZ / np.maximum(stride_s, 0.01)
        runs = (duty > 0) & (ndimage.median_filter(duty, 3, mode="nearest") < 0.53)
    runs &= (stride_s >= _SHORTEST_STRIDE_S) & (stride_s <= 1.05)
    runs = ndimage.binary_opening(runs, np.ones(2))
    return np.column_stack([found.contact[:-1], found.contact[1:]])[runs]


def first_cycles(recording: Recording, site: Site) -> Array:
    streams = recording.motion([site])
    has = {stream.quantity for stream in streams if not stream.gravity_free}
    if has == {Quantity.ACC, Quantity.GYR} and site.is_foot:
        detector = _from_foot
    elif Quantity.GYR in has:
        detector = _from_leg
    else:
        detector = _from_foot_accelerometer if has and site.is_foot else _from_leg_accelerometer
    spans = [(start, end) for start, end in common_spans(streams) if end - start > 2]
    strides = [np.zeros((0, 2))]
    for stretch in stretches(streams, spans, RATE_HZ):
        if len((found := detector(stretch.values)).contact) > 1:
            strides.append(stretch.start_s + _running_strides(found) / RATE_HZ)
    return np.concatenate(strides)
