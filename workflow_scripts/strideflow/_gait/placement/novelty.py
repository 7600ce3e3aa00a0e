"""Tell whether a new run is unlike those that a model was trained on. The limits are our own."""

import numpy as np
from typing_extensions import TypedDict

from strideflow._core.body import Channel, Quantity
from strideflow._core.grouping import group_by
from strideflow._core.types import Array
from strideflow._gait.activity.periodicity import repetition

#: How far beyond the training runs, as a share of their range, still counts as like them.
_MARGIN, _LEAST_RATIO = 0.25, 1.02
_TILT_DEG = 45
PROFILED_SAMPLES = 20


class RunProfile(TypedDict):
    #: Cadence, and each sensor's activity.
    levels: dict[str, float]
    #: Each accelerometer's mean direction.
    gravity: dict[str, list[float]]


def cadence(windows: Array, rate_hz: float) -> float:
    """In steps a minute, from some of the windows."""
    some = windows[:: 1 + len(windows) // (PROFILED_SAMPLES + 1)]
    return 120 / float(np.median(repetition(some, rate_hz).stride_s))


def profile(values: Array, channels: list[Channel], rate_hz: float | None) -> RunProfile:
    """`values` is (sample, channel, point); `rate_hz` is None where points are not evenly timed."""
    some = values[:: 1 + len(values) // PROFILED_SAMPLES]
    result: RunProfile = {"levels": {}, "gravity": {}}
    for sensor, axes in group_by(range(len(channels)), lambda at: channels[at].sensor).items():
        variance = np.median(some[:, axes].var(axis=-1).sum(axis=1))
        result["levels"][f"{sensor} activity"] = float(np.sqrt(variance))
        if channels[axes[0]].quantity == Quantity.ACC and len(axes) == 3:
            mean = some[:, axes].mean(axis=(0, 2))
            result["gravity"][sensor] = (mean / (np.linalg.norm(mean) + 1e-9)).tolist()
    if rate_hz and some.shape[-1] >= 2 * rate_hz:
        result["levels"]["cadence"] = cadence(some, rate_hz)
    return result


def differences(run: RunProfile, training: list[RunProfile]) -> list[str]:
    found = []
    for name, value in run["levels"].items():
        levels = (trained["levels"].get(name, np.nan) for trained in training)
        if seen := [level for level in levels if np.isfinite(level)]:
            low, high = min(seen), max(seen)
            margin = (high / max(low, 1e-9)) ** _MARGIN * _LEAST_RATIO
            if not low / margin <= value <= high * margin:
                usual = f"training runs had {low:.3g} to {high:.3g}"
                found.append(f"{name} is {value:.3g}, where {usual}")
    for name, direction in run["gravity"].items():
        closest = np.nanmax([np.dot(direction, trained["gravity"][name]) for trained in training])
        if closest < np.cos(np.radians(_TILT_DEG)):
            tilt_deg = np.degrees(np.arccos(max(closest, -1)))
            found.append(f"{name} is tilted {tilt_deg:.0f}° from any training run")
    return found
