"""The reliability study's keys."""

from typing import Annotated, NotRequired

from strideflow._core.schema import Text
from strideflow._studies.measured.settings import MedianSettings, OutcomeSettings, RiskSettings
from strideflow._studies.settings import SampleSettings


class RepeatSettings(OutcomeSettings, RiskSettings):
    repeat: Annotated[Text, "The sheets' column that names each recording's visit or trial"]
    condition: NotRequired[
        Annotated[Text | list[Text], "Columns such as the speed, whose values are analysed apart"]
    ]


class AnalysisSettings(RepeatSettings):
    #: For the methods text.
    trim_s: float


class ReliabilitySettings(SampleSettings, MedianSettings, RepeatSettings):
    pass
