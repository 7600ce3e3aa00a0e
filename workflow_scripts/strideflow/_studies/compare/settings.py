"""The compare study's keys."""

from typing import Annotated, Literal, NotRequired

from strideflow._core.schema import Limit, Positive, Text
from strideflow._studies.measured.settings import MedianSettings, OutcomeSettings, RiskSettings
from strideflow._studies.settings import SampleSettings

MOST_FACTORS = 4
WaveformKind = Literal["stride_size", "stance_axes", "stride_axes"]


class QuestionSettings(OutcomeSettings, RiskSettings):
    label: Annotated[
        Text | Annotated[list[Text], Limit(maxItems=MOST_FACTORS)],
        "The sheets' column that names each recording's condition or group, or up to four such factors",
    ]
    covariates: NotRequired[Annotated[list[Text], "Measures or numeric columns to adjust for"]]
    primary: NotRequired[
        Annotated[
            list[Text], "The outcomes chosen beforehand, which are adjusted apart from the rest"
        ]
    ]
    smallest_difference: NotRequired[
        Annotated[
            dict[str, Positive],
            "By outcome, the smallest that matters: for a test of equivalence, and a follow-up's size",
        ]
    ]
    waveforms: Annotated[
        list[WaveformKind],
        Limit(minItems=0),
        "The [waveforms](studies/compare.md#waveforms) to test",
    ]


class AnalysisSettings(QuestionSettings):
    #: For the methods text.
    trim_s: float


class CompareSettings(SampleSettings, MedianSettings, QuestionSettings):
    pass
