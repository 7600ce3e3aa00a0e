"""The keys of every study of measures."""

from typing import Annotated, NotRequired

from typing_extensions import TypedDict

from strideflow._core.schema import Limit, Positive, Text
from strideflow._prepare.settings import CutSettings


class OutcomeSettings(TypedDict):
    measures: NotRequired[
        Annotated[
            list[Text],
            "The [outcomes](studies/compare.md#outcomes); every stride measure, if not given",
        ]
    ]


class MedianSettings(CutSettings, OutcomeSettings):
    stride_site: Annotated[
        Text | None, "The sensor to take strides from; the project's, if none is given"
    ]


class RiskSettings(TypedDict):
    alpha: Annotated[Positive, Limit(exclusiveMaximum=1), "The risk of any false finding"]
