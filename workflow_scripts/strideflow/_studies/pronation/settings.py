"""The pronation study's keys."""

from typing import Annotated, Literal

from typing_extensions import TypedDict

from strideflow._core.schema import Count, Limit, NotNegative, Positive, Several, Text
from strideflow._models.settings import StartedTraining
from strideflow._prepare.settings import Hop, WindowLength, WindowSettings
from strideflow._studies.settings import HoldoutSettings, LabelSettings, WindowStudySettings

_Size = Annotated[Count, Limit(maximum=2048)]
Augmentation = Literal["noise", "scale", "warp", "noise_scale", "noise_warp"]


class PronationWindows(WindowSettings):
    cnn_window_s: Annotated[WindowLength, "The length of the CNN's windows"]
    cnn_hop_s: Annotated[Hop, "Their hop"]
    recommended_window_s: Annotated[
        WindowLength, Limit(minimum=2), "The length of `recommended`'s windows"
    ]
    recommended_hop_s: Annotated[Hop, "Their hop"]


class GridSettings(TypedDict):
    inner_folds: Annotated[Several, "Folds of the training data that judge each point of a grid"]


class Filters(TypedDict):
    correlation: Annotated[
        Positive, Limit(maximum=1), "Drop a feature that correlates above this with an earlier one"
    ]
    variance: Annotated[NotNegative, "Drop a feature whose variance is not above this"]


class FeatureSettings(GridSettings):
    filters: Annotated[Filters, "Which of TSFEL's features are kept"]


class SvmGrid(TypedDict):
    kernel: Annotated[list[Literal["linear", "rbf"]], "Kernels"]
    C: Annotated[list[Positive], "Penalties"]
    gamma: Annotated[list[Positive], "Inverse widths of the `rbf` kernel"]


class SvmSettings(FeatureSettings):
    svm: Annotated[SvmGrid, "The grid of `svm`"]


class TreeGrid(TypedDict):
    n_estimators: Annotated[list[Count], "Numbers of trees"]
    max_depth: Annotated[list[Count], "Their depths"]


class XgBoostGrid(TreeGrid):
    learning_rate: Annotated[list[Positive], "Step sizes"]
    max_bin: Annotated[list[Several], "Bins per feature"]


class XgBoostSettings(FeatureSettings):
    xgboost: Annotated[XgBoostGrid, "The grid of `xgboost`"]


class ForestGrid(TreeGrid):
    criterion: Annotated[list[Literal["entropy", "gini"]], "Split criteria"]


class ForestSettings(FeatureSettings):
    random_forest: Annotated[ForestGrid, "The grid of `random_forest`"]


class CnnGrid(TypedDict):
    layers: Annotated[list[Annotated[Count, Limit(maximum=3)]], "Numbers of convolutions"]
    first_filters: Annotated[list[_Size], "Filters in the first"]
    later_filters: Annotated[list[_Size], "Filters in each of the others"]
    kernel: Annotated[list[_Size], "Kernel lengths"]
    batch_size: Annotated[list[Several], "Samples per training step"]


class AugmentationSettings(TypedDict):
    settings: Annotated[list[Augmentation], Limit(minItems=0), "Each gives one further CNN"]
    site: Annotated[Text | None, "The site whose CNN is augmented; the foot, if none is given"]
    noise_sd: Annotated[NotNegative, "Of the added noise, on standardised windows"]
    scale_sd: Annotated[NotNegative, "Of each channel's random factor"]
    warp_sd: Annotated[NotNegative, "Of the speed at which time runs"]
    warp_knots: Annotated[_Size, "Knots of the curve that this speed follows"]


class CnnTraining(StartedTraining):
    pooling: Annotated[bool, "Halve the signal's length after each convolution, which is faster"]


class Cnn1dSettings(GridSettings):
    network: Annotated[CnnTraining, "How the CNN is trained"]
    cnn1d: Annotated[CnnGrid, "The grid of `cnn1d`"]
    augmentation: Annotated[AugmentationSettings, "Changed copies of the CNN's training windows"]


class PronationSettings(
    WindowStudySettings,
    PronationWindows,
    LabelSettings,
    HoldoutSettings,
    SvmSettings,
    XgBoostSettings,
    ForestSettings,
    Cnn1dSettings,
):
    label_type: Annotated[
        Literal["auto", "class", "fpi6"], "Whether the label's cells are classes or FPI-6 scores"
    ]
