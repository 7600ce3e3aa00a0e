"""Whether a cohort allows the paper's design of one model per speed."""

from collections import defaultdict
from typing import TYPE_CHECKING

from strideflow._studies.experience.settings import ExperienceSettings

if TYPE_CHECKING:
    from strideflow._readers.sheets.cohort import Cohort

SPEED = "speed_m_s"
FEWEST_PER_GROUP = 2


def condition_of(settings: ExperienceSettings, cohort: "Cohort") -> str | None:
    """`auto` is the speed, if there are several, and each has enough runners of both groups."""
    if settings["condition"] != "auto":
        return settings["condition"]
    label = cohort.column(settings["label"], "studies.experience.label")
    names = cohort.selected(settings.get("select", {}), "studies.experience.select")
    runners = defaultdict(set)
    for recording in (cohort.recordings[name] for name in names):
        if label in recording.facts:
            runners[recording.facts.get(SPEED), recording.facts[label]].add(recording.runner)
    speeds, labels = {speed for speed, _ in runners}, {label for _, label in runners}
    if len(speeds) < 2 or None in speeds:
        return None
    fewest = min(len(runners[speed, label]) for speed in speeds for label in labels)
    return SPEED if fewest >= FEWEST_PER_GROUP else None
