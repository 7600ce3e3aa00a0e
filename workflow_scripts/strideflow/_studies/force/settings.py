"""The force study's keys."""

from typing import Annotated, Literal

from typing_extensions import TypedDict

from strideflow._core.schema import Limit, Percent, Positive, Several, Text
from strideflow._prepare.settings import CutSettings
from strideflow._studies.settings import StudySettings


class StepSettings(CutSettings):
    force_lowpass_hz: Annotated[
        Positive, Limit(maximum=100_000), "The cutoff of the plate's filter"
    ]
    threshold_n: Annotated[
        Positive | Literal["auto"],
        "Stance is force above this; `auto` takes it from the plate's noise in flight",
    ]
    sound_rate_hz: Annotated[
        int, Limit(minimum=1000, maximum=384_000), "Sound is resampled to this rate"
    ]
    sound_highpass_hz: Annotated[Positive, Limit(maximum=400), "And high-passed at this"]
    envelope_hz: Annotated[Positive, Limit(maximum=200), "The cutoff of its envelope"]


class ForceSplits(TypedDict):
    folds: Annotated[
        Several | None, "Folds of runners; with none, one runner is left out at a time"
    ]


class FourierSettings(TypedDict):
    fourier_terms: Annotated[Several, Limit(maximum=50), "Terms per curve, with the constant"]
    variance_percent: Annotated[
        list[Percent], "The variance that the components hold; held-out training runners choose"
    ]


class StrikeSettings(TypedDict):
    contact_angle_column: Annotated[Text, "The sheets' column with the foot's angle at contact"]


class ForceSettings(StudySettings, StepSettings, ForceSplits, FourierSettings, StrikeSettings):
    pass
