"""Tell whether a new run is unlike those that a model was trained on."""

import numpy as np

from strideflow._gait.harmonics import stride_frequency
from strideflow._readers.signals import quantity_of
from strideflow._types import Array, Row

#: How far beyond the training runs, as a share of their range, still counts as like them.
_MARGIN = 0.25
_TILT_DEG = 45


def profile(values: Array, channels: list[str], rate_hz: float | None) -> Row:
    """A run's cadence, each sensor's activity, and where gravity points.

    `values` is (sample, channel, point); `rate_hz` is None where points are not evenly timed windows.
    """
    some = values[:: 1 + len(values) // 20]
    sensors: dict[str, list[int]] = {}
    for at, channel in enumerate(channels):
        sensors.setdefault(channel if quantity_of(channel) == "sound" else channel[:-2], []).append(
            at
        )
    levels = {
        f"{name} activity": float(np.sqrt(np.median(some[:, own].var(axis=-1).sum(axis=1))))
        for name, own in sensors.items()
    }
    if rate_hz and some.shape[-1] >= 2 * rate_hz:
        levels["cadence"] = 120 * float(np.median(stride_frequency(some, rate_hz)))
    means = {
        name: some[:, own].mean(axis=(0, 2))
        for name, own in sensors.items()
        if name.endswith("_acc") and len(own) == 3
    }
    return {
        "levels": levels,
        "gravity": {
            name: (own / (np.linalg.norm(own) + 1e-9)).tolist() for name, own in means.items()
        },
    }


def differences(run: Row, training: list[Row]) -> list[str]:
    found = []
    for name, value in run["levels"].items():
        seen = [
            own["levels"][name] for own in training if np.isfinite(own["levels"].get(name, np.nan))
        ]
        if seen:
            low, high = min(seen), max(seen)
            margin = (high / max(low, 1e-9)) ** _MARGIN * 1.02
            if not low / margin <= value <= high * margin:
                found.append(
                    f"{name} is {value:.3g}, where training runs had {low:.3g} to {high:.3g}"
                )
    for name, direction in run["gravity"].items():
        closest = np.nanmax([np.dot(direction, own["gravity"][name]) for own in training])
        if closest < np.cos(np.radians(_TILT_DEG)):
            found.append(
                f"{name} is tilted {np.degrees(np.arccos(max(closest, -1))):.0f}° from any training run"
            )
    return found
