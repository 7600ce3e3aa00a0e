"""The performance study's keys."""

from typing import Annotated

from typing_extensions import TypedDict

from strideflow._core.schema import Count, Limit, Several
from strideflow._models.settings import ResNetSettings
from strideflow._prepare.settings import SpectrogramSettings
from strideflow._studies.settings import LabelSettings, WindowStudySettings


class PerformanceSplits(TypedDict):
    folds: Annotated[
        Several, Limit(minimum=3), "Parts of the runners: one is tested, and the next validates"
    ]
    scored_folds: Annotated[Count, "How many of those parts are tested in turn"]


class PerformanceSettings(
    WindowStudySettings, SpectrogramSettings, LabelSettings, PerformanceSplits, ResNetSettings
):
    pass
