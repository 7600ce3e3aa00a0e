"""The identification study's keys."""

from typing import Annotated, Literal

from strideflow._core.schema import Count, Limit, Several, Text
from strideflow._studies.settings import (
    FoldSettings,
    HoldoutSettings,
    SpectrogramStudySettings,
    ValidationPercent,
)


class IdentificationSplits(FoldSettings):
    validation: Annotated[
        Literal["test_runners", "train_block"],
        "Validate on the test recordings of 80 % of the runners, or on a block of the training data",
    ]
    validation_percent: ValidationPercent
    runner_step: Annotated[Several, "Runners between the points of the accuracy curve"]
    curve_points: Annotated[Count | None, "The most points on that curve"]
    curve_data_percent: Annotated[
        list[Annotated[Count, Limit(maximum=100)]], "One curve for each share of the training data"
    ]


class IdentificationSettings(SpectrogramStudySettings, HoldoutSettings, IdentificationSplits):
    visit_column: Annotated[Text, "The sheets' column that tells a runner's visits apart"]
