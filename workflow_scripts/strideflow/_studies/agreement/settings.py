"""The agreement study's keys."""

from typing import Annotated, NotRequired

from typing_extensions import TypedDict

from strideflow._core.schema import Text
from strideflow._prepare.settings import CutSettings
from strideflow._studies.measured.settings import RiskSettings
from strideflow._studies.settings import SampleSettings


class ReferenceSettings(TypedDict):
    reference: Annotated[
        Text,
        "What the sensors are set against: `force` for the plate, a site, or a segment such as `foot`",
    ]


class PairingSettings(CutSettings, ReferenceSettings):
    pass


class QuestionSettings(ReferenceSettings, RiskSettings):
    measures: NotRequired[
        Annotated[
            list[Text],
            "The stride measures; all that a sensor and the reference share, if not given",
        ]
    ]


class AnalysisSettings(QuestionSettings):
    #: For the methods text.
    trim_s: float


class AgreementSettings(SampleSettings, PairingSettings, QuestionSettings):
    pass
