"""The settings that shape a study's samples."""

from typing import Annotated, NotRequired

from typing_extensions import TypedDict

from strideflow._core.schema import Limit, NotNegative, Positive, Text
from strideflow._core.types import CohortRow

WindowLength = Annotated[float, Limit(minimum=0.5, maximum=3600)]
Hop = Annotated[float, Limit(minimum=0.01, maximum=3600)]


class CutSettings(TypedDict):
    sites: NotRequired[Annotated[list[Text], "The sensors to use; all, if not given"]]
    use_gyroscopes: Annotated[
        bool, "With false, the study and its model for new runs need only accelerometers"
    ]
    trim_s: Annotated[NotNegative, Limit(maximum=3600), "Cut from each end of a treadmill trial"]
    max_clipped_percent: Annotated[
        float | None,
        Limit(minimum=0, maximum=100),
        "Recordings that clip in more of their samples are left out",
    ]


class WindowSettings(CutSettings):
    rate_hz: Annotated[
        float,
        Limit(minimum=10, maximum=10000),
        "Signals are resampled to this rate, and low-passed first if it is lower than theirs",
    ]
    window_s: Annotated[WindowLength, "The length of a window"]
    hop_s: Annotated[Hop, "From the start of one window to that of the next"]
    running_only: Annotated[bool, "Leave out all of a treadmill trial that is not running"]


class SpectrogramSettings(WindowSettings):
    segment_s: Annotated[
        Positive,
        Limit(maximum=3600),
        "The length of a spectrogram's segments, which do not overlap",
    ]


class IndexSettings(TypedDict):
    study: str
    recordings: dict[str, CohortRow]
    #: Recordings that the sheets alone rule out, each with the reason.
    left_out: dict[str, str]
    #: Sites that the config names, and that some recording must therefore have.
    named_sites: list[str]
    #: Facts of cutting on which the recordings must agree.
    shared_facts: list[str]
    #: False where each sensor set is scored on the recordings that have it.
    needs_every_site: bool
    #: False for a study that withholds what a misnamed sensor spoils, and keeps the rest.
    needs_true_names: bool
    #: Whether a runner can be tested only after being trained on.
    tests_known_runners: bool
