"""The style study's keys."""

from typing import Annotated

from typing_extensions import TypedDict

from strideflow._core.schema import Count, Limit, Positive, Several
from strideflow._models.settings import StartedTraining, ValidatedTraining
from strideflow._studies.settings import (
    FoldSettings,
    HoldoutSettings,
    LabelSettings,
    ValidationPercent,
    WindowStudySettings,
)


class StyleSplits(FoldSettings):
    validation_percent: ValidationPercent


class StyleTraining(ValidatedTraining, StartedTraining):
    tune_epochs: Annotated[Count, "Epochs of fine-tuning on a new runner"]
    tune_learning_rate: Annotated[Positive, "The learning rate of that"]
    tune_with_training: Annotated[
        bool, "Tune on as many training windows again, so that the other classes are not forgotten"
    ]


class CnnSettings(TypedDict):
    network: Annotated[StyleTraining, "How the networks are trained"]


class CnnLstmSettings(CnnSettings):
    sub_segments: Annotated[Count, "The parts of a window that the LSTM reads in turn"]


class Search(TypedDict):
    trials: Annotated[Count, "Settings to try"]
    inner_folds: Annotated[Several, "Folds of the training data that judge each"]
    max_trees: Annotated[Count, Limit(minimum=10), "The most trees in `bagged_trees`"]


class SearchSettings(TypedDict):
    search: Annotated[Search, "Bayesian optimisation of the classical models"]


class StyleSettings(
    WindowStudySettings,
    LabelSettings,
    HoldoutSettings,
    StyleSplits,
    CnnLstmSettings,
    SearchSettings,
):
    pass
