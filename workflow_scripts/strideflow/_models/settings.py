"""The settings that models of several studies share, and how a job is told which model to build."""

from typing import Annotated, Literal, NotRequired, Required

from typing_extensions import ReadOnly, TypedDict

from strideflow._core.schema import Count, Limit, NotNegative, Positive, Several, Text
from strideflow._core.types import Json

Threads = Annotated[Count, Limit(maximum=1024)]
Schedule = Literal["constant", "one_cycle"]
Initialisation = Annotated[
    Literal["keras", "torch"], "How the first weights are drawn; `torch` learns sooner"
]
#: True takes CUDA, or else MPS.
Gpu = bool | Literal["cuda", "mps"]
OwnInput = Literal["features", "windows", "spectrograms"]
Dataset = Literal["windows", "spectrograms", "features"]


class NoSettings(TypedDict):
    pass


class Training(TypedDict):
    epochs: Annotated[
        Count | Literal["auto"], "Passes over the training data; `auto` takes them from `steps`"
    ]
    steps: Annotated[
        Count, "For `auto`: the steps for 1,000 windows. They grow with the root of that number"
    ]
    learning_rate: Annotated[Positive, "Adam's rate, or its peak under `one_cycle`"]
    schedule: Annotated[Schedule, "`one_cycle` warms up, then falls along a cosine"]


class BatchedTraining(Training):
    batch_size: Annotated[Several, "Samples per training step"]


class NetworkSettings(Training):
    width: Annotated[
        Positive, Limit(maximum=8), "Scales the number of filters and units; 1 is as published"
    ]
    threads: Annotated[Threads, "Cores per training job"]
    bfloat16: Annotated[bool, "Let a large network train in bfloat16, where the hardware has it"]


class StartedTraining(NetworkSettings):
    initialisation: Initialisation


class StartedSettings(TypedDict):
    network: ReadOnly[StartedTraining]


class ValidatedTraining(NetworkSettings, BatchedTraining):
    keep: Annotated[Literal["best", "last"], "The epoch to keep; `best` is by validation"]
    patience: Annotated[
        Count | None,
        "Stop after so many epochs without a gain in validation, or once the training loss is under 0.001",
    ]
    patience_from_fit: Annotated[
        NotNegative,
        Limit(maximum=1),
        "Only a network that fits this share of its training data may stop early",
    ]


class StartingWeights(TypedDict, total=False):
    resnet18: Annotated[Text, "A state dict of torchvision's network to start from"]
    resnet50: Annotated[Text, "The same for `resnet50`"]


class ResNetTraining(ValidatedTraining):
    stall_epochs: Annotated[Count, "After this many without a gain, training starts afresh"]
    residual_start: Annotated[
        Literal["random", "zero"], "`zero` starts each block as the identity, which learns sooner"
    ]
    label_smoothing: Annotated[
        NotNegative, Limit(maximum=0.5), "The share of each target that is spread over all classes"
    ]
    shuffle_segments: Annotated[
        bool, "At each step, draw a window's segments anew from its own, as their order is chance"
    ]
    weights: Annotated[StartingWeights, "Files, relative to the config"]


class ResNetSettings(TypedDict):
    network: Annotated[ResNetTraining, "How the residual networks are trained"]


_OwnClass = TypedDict(
    "_OwnClass",
    {
        "class": Required[
            Annotated[Text, "`package.module:Name`, or `file.py:Name` for a file beside the config"]
        ]
    },
)


class OwnModelEntry(_OwnClass, total=False):
    """One entry under `own_models`, as the lab writes it."""

    input: Annotated[OwnInput, "What it reads; `features`, if not given"]
    settings: Annotated[dict[str, object], "Keyword arguments for the class"]
    files: Annotated[list[Text], "Data files that it reads, relative to the config"]
    network: Annotated[
        BatchedTraining, "How a torch module is trained; as the study's, if not given"
    ]
    permute: Annotated[bool, "Refit it for the permutation test; by default only with `features`"]
    threads: Annotated[Threads, "Cores per job; 1, if not given"]


class LabClass(TypedDict):
    """Which of a lab's code to run, and with what. It always comes from the config."""

    #: The model's name under `own_models`.
    name: str
    path: str
    #: The config's folder.
    folder: str
    arguments: dict[str, object]
    input: OwnInput
    #: Data files, relative to `folder`.
    files: NotRequired[list[str]]


class OwnSettings(TypedDict):
    lab_class: LabClass
    #: A digest of the lab's code and data files.
    code: str
    segment_s: float
    training: BatchedTraining


class Recipe(TypedDict):
    """How a job builds one model, and what it feeds it."""

    name: str
    #: `module:name` of a class or function that takes a `ModelSpec` and a `Progress`.
    path: str
    settings: Json
    reads: Dataset
    #: Whether its samples also need their recordings' stride measures.
    reads_measures: bool
    #: Which of the study's sets of samples it reads.
    view: str
    #: One model per site, with their probabilities averaged.
    fused: bool
    is_own: bool
    #: Those that it needs, and other models do not.
    libraries: list[str]
