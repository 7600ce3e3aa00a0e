"""All that the analysis hands to the report."""

from typing import TYPE_CHECKING

from typing_extensions import TypedDict

from strideflow._studies.compare.measures import MeasureRow, RunnerValue

if TYPE_CHECKING:
    from strideflow._evaluation.spm import ChannelTest


class Outcome(TypedDict):
    values: list[RunnerValue]
    measures: list[MeasureRow]
    waveforms: list["ChannelTest"]
    #: Of measures and waveforms together.
    tests: int
