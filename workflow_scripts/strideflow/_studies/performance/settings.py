"""The performance study's keys."""

from typing import Annotated

from typing_extensions import TypedDict

from strideflow._core.schema import Count, Limit, Several
from strideflow._studies.settings import (
    LabelSettings,
    SpectrogramStudySettings,
)


class PerformanceSplits(TypedDict):
    folds: Annotated[
        Several, Limit(minimum=3), "Parts of the runners: one is tested, and the next validates"
    ]
    scored_folds: Annotated[Count, "How many of those parts are tested in turn"]


class PerformanceSettings(SpectrogramStudySettings, LabelSettings, PerformanceSplits):
    pass
