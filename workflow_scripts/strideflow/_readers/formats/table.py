"""A table of samples, whatever kind of file holds it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from strideflow._core.types import Array
from strideflow._readers.formats.vendors import Vendor
from strideflow._readers.time.dates import STAMP

#: Enough to tell what each column holds.
SAMPLE_ROWS = 40


@dataclass
class Wanted:
    """The positions of the columns to read: as float32, as float64 and as text."""

    signals: set[int]
    clocks: set[int]
    labels: set[int]
    #: Whether rows may end early.
    ragged: bool = False


@dataclass
class Columns:
    """Values by column position, NaN where a cell is empty, and each row's line in the file."""

    values: dict[int, Array]
    lines: Array
    warnings: list[str] = field(default_factory=list)
    labels: dict[int, pl.Series] = field(default_factory=dict)

    def take(self, rows: Array) -> "Columns":
        return Columns({at: column[rows] for at, column in self.values.items()}, self.lines[rows])


@dataclass(kw_only=True)
class Table(ABC):
    path: Path
    #: The rows above the samples.
    header: list[list[str]]
    #: The first samples, as text.
    sample: list[list[str]]
    first_line: int
    width: int
    #: What the file says beside the table. Without a vendor, the header must show it.
    vendor: Vendor | None = None
    rate_hz: float | None = None
    origin_s: float | None = None
    #: Whether `origin_s` is from a trial's frame numbers.
    counts_frames: bool = False
    #: The seconds of the file before the rows, if only a span of it was read.
    skipped_s: float = 0
    #: By column, where the file says which sensor it is of, and its heading does not.
    sites: dict[int, str] = field(default_factory=dict)
    #: Whether it says that zero stands for a missing value.
    zero_is_missing: bool = False
    #: A workbook's tab.
    name: str = ""
    #: Parts of the file that this table leaves out.
    ignored: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def cells(self, column: int) -> list[str]:
        """A column's filled cells in the sample."""
        return [row[column] for row in self.sample if column < len(row) and row[column]]

    def has_stamps(self, column: int) -> bool:
        return any(STAMP.fullmatch(cell) for cell in self.cells(column)[:9])

    @abstractmethod
    def read(self, wanted: Wanted) -> Columns: ...
