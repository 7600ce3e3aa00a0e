"""What a study's own analysis is given."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from strideflow._core.files import marked, write_csv
from strideflow._core.predictions import Predictions
from strideflow._core.samples import Samples
from strideflow._core.types import Record, SheetCells
from strideflow._prepare.index import SampleIndex, by_batch
from strideflow._prepare.sample_values import stored_samples

SettingsT = TypeVar("SettingsT")


@dataclass
class Analysis(Generic[SettingsT]):
    settings: SettingsT
    index: SampleIndex
    #: The sheets' cells, by recording.
    facts: dict[str, SheetCells]
    simulated: bool
    #: The files that its `AnalysisEntry` reads, and those that it must write.
    inputs: list[str]
    outputs: dict[str, str]

    def samples(self) -> Samples:
        return stored_samples(self.index, by_batch(self.inputs))

    def predictions(self) -> Predictions:
        return Predictions.read(self.inputs)

    def write_table(self, name: str, rows: Iterable[Record], columns: Sequence[str] = ()) -> None:
        write_csv(self.outputs[name], marked(rows, self.simulated), columns)
