"""Tell whether a new run is unlike those that a model was trained on. The limits are our own."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NotRequired

import numpy as np
from typing_extensions import TypedDict

from strideflow._core.body import Channel, Quantity
from strideflow._core.grouping import group_by
from strideflow._core.types import Array
from strideflow._gait.activity.periodicity import repetition
from strideflow._gait.findings import LOWER_LEGS, Look, Worn
from strideflow._gait.placement.advice import place_words

#: How far beyond the training runs, as a share of their range, still counts as like them.
_MARGIN, _LEAST_RATIO = 0.25, 1.02
_TILT_DEG = 45
PROFILED_SAMPLES = 20
#: A model knows what this share of its training runs show. Fewer are more likely mistakes.
_KNOWN_SHARE = 0.1
#: In steps a minute. It tells what a run was, if its profile does not say.
_WALKS_BELOW = 135
#: A rate under this share of the slowest in training has lost what the model may read. Nearly all
#: of a stride's signal is there at this rate, so a faster training counts as no faster.
_LOW_RATE_SHARE, _AMPLE_RATE_HZ = 0.7, 200


class RunProfile(TypedDict):
    #: Cadence, and each sensor's activity.
    levels: dict[str, float]
    #: Each accelerometer's mean direction.
    gravity: dict[str, list[float]]
    #: What the wearer mostly does, and each sensor's place and rate. Older model files lack both.
    activity: NotRequired[str]
    worn: NotRequired[dict[str, Worn]]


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


def known_activities(training: list[RunProfile]) -> set[str]:
    """Running, and any other movement that the model was trained on. Standing shows nothing."""
    counts = Counter[str]()
    for trained in training:
        is_slow = trained["levels"].get("cadence", np.inf) < _WALKS_BELOW
        counts[trained.get("activity", "walking" if is_slow else "running")] += 1
    common = {kind for kind, count in counts.items() if count >= _KNOWN_SHARE * len(training)}
    return {"running", *common} - {"standing"}


def _could_be_one_place(first: Worn, second: Worn) -> bool:
    looks, sides = {first["look"], second["look"]}, {first["side"], second["side"]} - {None}
    is_one_part = (first["look"] in LOWER_LEGS) == (second["look"] in LOWER_LEGS)
    return is_one_part and looks != {Look.FOOT, Look.SHANK} and len(sides) < 2


def worn_differences(
    run: Mapping[str, Worn], misnamed: list[str], training: list[RunProfile]
) -> Iterator[str]:
    """Where training shows no sure place, the model is taken to know the place that is named."""
    for site, worn in run.items():
        seen = [trained["worn"][site] for trained in training if site in trained.get("worn", {})]
        placed = [each for each in seen if each["look"]]
        if placed and worn["look"]:
            alike = sum(_could_be_one_place(worn, each) for each in placed)
            is_unlike = alike < _KNOWN_SHARE * len(placed)
        else:
            is_unlike = site in misnamed
        if is_unlike and worn["look"]:
            yield f"{site} looks like {place_words(worn['look'], worn['side'])}"
        elif is_unlike:
            yield f"the signal of {site} contradicts its name"
        slowest_hz = min((each["rate_hz"] for each in seen), default=0)
        if worn["rate_hz"] < _LOW_RATE_SHARE * min(slowest_hz, _AMPLE_RATE_HZ):
            yield (
                f"{site} has a rate of {worn['rate_hz']:.4g} Hz, where training runs had "
                f"{slowest_hz:.4g} Hz or more"
            )
