"""The compare study's keys."""

from typing import Annotated

from typing_extensions import TypedDict

from strideflow._core.schema import Limit, Positive, Text
from strideflow._prepare.settings import CutSettings
from strideflow._studies.settings import SampleSettings


class BoutSettings(CutSettings):
    stride_site: Annotated[
        Text | None, "The sensor to take strides from; the project's, if none is given"
    ]


class RiskSettings(TypedDict):
    alpha: Annotated[Positive, Limit(exclusiveMaximum=1), "The risk of any false finding"]


class CompareSettings(SampleSettings, BoutSettings, RiskSettings):
    label: Annotated[Text, "The sheets' column that names each recording's condition or group"]
