"""The experience study's keys."""

from typing import Annotated

from typing_extensions import TypedDict

from strideflow._core.schema import Count, Limit, Percent, Positive, Text
from strideflow._prepare.settings import CutSettings
from strideflow._studies.settings import FoldSettings, LabelSettings, StudySettings


class StrideSettings(CutSettings):
    stride_site: Annotated[
        Text | None, "The sensor that strides are found with; the right foot, if none is given"
    ]
    lowpass_hz: Annotated[Positive, Limit(maximum=10_000), "The cutoff of the zero-lag filter"]
    stride_points: Annotated[
        int, Limit(minimum=30, maximum=5000), "Points per time-normalised stride"
    ]
    strides_per_average: Annotated[Count, "Strides in each average; averages do not overlap"]


class PcaSettings(TypedDict):
    variance_percent: Annotated[Percent, "The variance that the principal components hold"]


class SpmSettings(TypedDict):
    alpha: Annotated[Positive, Limit(exclusiveMaximum=1), "The risk of any false finding by SPM"]


class ExperienceSettings(
    StudySettings, StrideSettings, LabelSettings, FoldSettings, PcaSettings, SpmSettings
):
    condition: Annotated[
        Text | None,
        "A column whose values get a model each; `auto` is `speed_m_s`, where that allows",
    ]
