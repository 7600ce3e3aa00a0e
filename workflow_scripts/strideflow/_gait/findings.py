"""What a recording's signals show before any stride is measured. It is stored with the recording."""

from collections.abc import Collection, Mapping
from enum import StrEnum

from typing_extensions import TypedDict

from strideflow._core.types import Span
from strideflow._core.words import clock
from strideflow._signal.resample import duration, union


class Activity(TypedDict):
    """Time in which no accelerometer records is in none of these."""

    running: list[Span]
    walking: list[Span]
    standing: list[Span]
    #: Movement that is no gait, such as cycling, skipping or a sensor's noise.
    other: list[Span]


ACTIVITY_WORDS = {
    "running": "running",
    "walking": "walking",
    "standing": "standing",
    "other": "other movement",
}
NOT_RUNNING = "walking, standing or other movement"


def by_kind(found: Activity) -> dict[str, list[Span]]:
    """What an earlier release stored has only walking and standing."""
    return {
        "running": found.get("running", []),
        "walking": found["walking"],
        "standing": found["standing"],
        "other": found.get("other", []),
    }


def idle_spans(found: Activity, wanted: Collection[str] = ("running",)) -> list[Span]:
    """When the wearer does something else than is `wanted`."""
    unwanted = (spans for kind, spans in by_kind(found).items() if kind not in wanted)
    return union(span for spans in unwanted for span in spans)


def activity_words(found: Activity) -> str:
    """Such as `12 s running, 3 s standing`. Less than a second of anything is left out."""
    seconds = {ACTIVITY_WORDS[kind]: duration(spans) for kind, spans in by_kind(found).items()}
    return ", ".join(f"{clock(each)} {words}" for words, each in seconds.items() if each >= 1)


def main_activity(found: Activity) -> str:
    """The key that lasts longest. It is `running` where nothing could be judged."""
    seconds = {kind: duration(spans) for kind, spans in by_kind(found).items()}
    return max(seconds, key=seconds.__getitem__)


class Look(StrEnum):
    """Where a sensor surely is, by its movement. Model files keep these values."""

    FOOT = "foot"
    SHANK = "shank"
    #: One of those two.
    LOWER_LEG = "lower_leg"
    TRUNK = "trunk"
    #: A thigh, a pocket, the trunk or an arm.
    ABOVE_KNEE = "above_knee"


LOWER_LEGS = (Look.FOOT, Look.SHANK, Look.LOWER_LEG)


class Placement(TypedDict):
    """The verdict on one site. None, and empty lists, mean that nothing is sure."""

    look: Look | None
    side: str | None
    #: Whether those contradict the site's name.
    wrong_segment: bool
    wrong_side: bool
    #: The site whose signal this one repeats.
    copy_of: str | None
    #: Within each of these, the sensor turned on its mount.
    turns: list[Span]
    #: When it lay still, while another sensor ran on.
    still: list[Span]
    #: The directions that show how it is mounted, in its own axes (`placement/mounts.py`).
    mount: list[list[float]]


def is_misnamed(placement: Placement) -> bool:
    return placement["wrong_segment"] or placement["wrong_side"] or bool(placement["copy_of"])


def seen_site(placement: Placement) -> str | None:
    """The name that fits the signal, such as `left_foot`, if the segment is sure."""
    if placement["look"] not in (Look.FOOT, Look.SHANK, Look.TRUNK):
        return None
    return "_".join(filter(None, (placement["side"], placement["look"])))


class Worn(TypedDict):
    """What a model keeps of a sensor that it was trained on."""

    look: Look | None
    side: str | None
    rate_hz: float


def worn_as(placement: Placement, rate_hz: float) -> Worn:
    return {"look": placement["look"], "side": placement["side"], "rate_hz": round(rate_hz, 1)}


class Understanding(TypedDict):
    activity: Activity
    #: By each site that has an accelerometer or a gyroscope.
    placements: Mapping[str, Placement]


def misnamed_sites(placements: Mapping[str, Placement]) -> list[str]:
    return [site for site, placement in placements.items() if is_misnamed(placement)]
