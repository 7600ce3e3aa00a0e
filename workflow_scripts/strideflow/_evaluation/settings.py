"""The settings that scoring depends on."""

from typing import Annotated

from typing_extensions import TypedDict

from strideflow._core.schema import Limit


class Resampling(TypedDict):
    seed: Annotated[
        int, Limit(minimum=0, maximum=1_000_000_000), "Seeds splits, training and resampling"
    ]
    bootstraps: Annotated[
        int, Limit(minimum=100, maximum=100_000), "Samples behind each [interval](statistics.md)"
    ]


class Statistics(Resampling):
    simulated: Annotated[bool, "Marks every table and figure as simulated"]


class HeadlineChoice(TypedDict):
    """Which result to quote. The config decides that, never the scores."""

    model: str
    protocol: str
    #: The model that an error is judged against, if any.
    baseline: str | None
