"""The keys that every study has, and those that several share."""

from typing import Annotated, NotRequired

from typing_extensions import TypedDict

from strideflow._core.schema import Count, Limit, Positive, Selector, Several, Text
from strideflow._models.settings import ResNetSettings
from strideflow._prepare.settings import CutSettings, SpectrogramSettings, WindowSettings

ValidationPercent = Annotated[
    Positive, Limit(maximum=50), "The share of the training windows that networks validate on"
]


class FoldSettings(TypedDict):
    folds: Annotated[
        Several, "Folds of cross-validation; by default no more than there are runners"
    ]


class SampleSettings(CutSettings):
    """Those of every study."""

    select: NotRequired[Annotated[Selector, "The study's recordings; all, if not given"]]


class StudySettings(SampleSettings):
    """Those of a study that fits models."""

    models: NotRequired[Annotated[list[Text], "The models to run; all that apply, if not given"]]
    protocols: NotRequired[Annotated[list[Text], "How to test them; all that apply, if not given"]]
    final_model: NotRequired[
        Annotated[
            Text,
            "The model that the finding quotes and `predict` uses; `recommended`, or else the first",
        ]
    ]
    group: NotRequired[
        Annotated[
            Text,
            "A column such as the lab, device, shoe or day; `unseen_group` leaves out each of its values",
        ]
    ]
    folds_per_job: Annotated[Count, "Fewer gives a cluster more jobs to spread, up to 30 per model"]


class WindowStudySettings(StudySettings, WindowSettings, FoldSettings):
    pass


class SpectrogramStudySettings(WindowStudySettings, SpectrogramSettings, ResNetSettings):
    pass


class LabelSettings(TypedDict):
    label: Annotated[Text, "The sheets' column to predict"]


class HoldoutSettings(TypedDict):
    train: NotRequired[Annotated[Selector, "What `holdout` trains on; else what `test` leaves"]]
    test: NotRequired[Annotated[Selector, "What `holdout` tests on; else what `train` leaves"]]
