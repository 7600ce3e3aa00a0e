"""The keys of a whole project."""

from typing import Annotated, Literal, NotRequired, Required

from strideflow._core.schema import Limit, NotNegative, Selector, Text
from strideflow._evaluation.settings import Statistics
from strideflow._models.settings import Gpu, OwnModelEntry
from strideflow._readers.settings import ReadingSettings
from strideflow._studies.settings import StudySettings


class ProjectSettings(ReadingSettings, Statistics):
    recordings: Required[
        Annotated[Text, "The [recordings sheet](inputs.md), relative to the config"]
    ]
    runners: NotRequired[Annotated[Text, "The runners sheet"]]
    preset: Annotated[
        Literal["quick", "paper"],
        "`paper` has every published setting; `quick` fits a laptop, and the report lists how",
    ]
    on_bad_recording: Annotated[
        Literal["stop", "exclude"], "Stop at a bad recording, or leave it out with the reason"
    ]
    overground: NotRequired[
        Annotated[Selector, "The overground trials; else those whose `surface` is `overground`"]
    ]
    stride_site: Annotated[
        Text | None,
        "The sensor to take [strides](strides.md#which-sensor-counts) from, in place of the best one",
    ]
    align_plate: Annotated[
        bool,
        "Move a force plate that is [out of step](studies/force.md#the-plate) with the sensors",
    ]
    gpu: Annotated[
        Gpu, "Train networks on a [GPU](running.md#on-a-gpu): `true` takes `cuda`, or else `mps`"
    ]
    batches: Annotated[
        Literal["auto", 2, 4, 8, 16, 32, 64],
        "Runners are prepared in at least this many jobs, of at most 40 runners each. "
        "`auto` takes two, and halves any that has over 400 MB of files",
    ]
    permutations: Annotated[
        int,
        Limit(maximum=100_000, **{"if": {"const": 0}, "else": {"minimum": 19}}),
        "Of the [permutation test](statistics.md): at least 19, or 0 to skip it",
    ]
    checkpoint_every_s: Annotated[NotNegative, "How often long training saves its state"]
    own_models: Annotated[
        dict[str, OwnModelEntry],
        "A [lab's own models](own-models.md), by the names that `models` uses",
    ]
    studies: Annotated[dict[str, StudySettings], "A study runs when its section is here"]
