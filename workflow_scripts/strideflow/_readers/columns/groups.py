"""Which columns of a table make which stream."""

from dataclasses import dataclass, field

from strideflow._core.body import Quantity
from strideflow._core.types import Array
from strideflow._readers.columns.names import Name
from strideflow._readers.formats.table import Columns
from strideflow._readers.formats.vendors import GENERIC, Vendor

DESCRIBE = "describe the file under `formats` in the config, and name that in the sheet's `format`"


@dataclass(frozen=True)
class Clock:
    column: int
    unit: str | None
    counts_samples: bool = False
    name: str = ""


@dataclass
class ColumnGroup:
    """The columns of one stream, or of one force plate. `quantity` and `unit` are None if unsaid."""

    site: str
    quantity: Quantity | None
    columns: list[int]
    unit: str | None
    clocks: list[Clock]
    rate_hz: float | None = None
    scale: float = 1.0
    #: Tells the variants of one sensor's quantity apart; see `names.py`.
    rank: int = 0
    #: Each column's axis, for a plate, whose vertical one is yet to be found.
    axes: str = "xyz"
    gravity_columns: list[int] = field(default_factory=list)
    #: From their unit to that of `columns`.
    gravity_scale: float = 1.0
    #: Of a second accelerometer in the same sensor, with a wider range.
    high_g_columns: list[int] = field(default_factory=list)
    #: Those in which the vendor marks a sample as lost.
    witness_columns: list[int] = field(default_factory=list)
    is_insole: bool = False
    #: In a long table, the label that its rows have in each of these columns.
    labels: dict[int, str] = field(default_factory=dict)

    @property
    def name(self) -> Name:
        return Name(self.quantity, self.unit, self.site, rank=self.rank)

    @property
    def label(self) -> str:
        """For messages."""
        return f"{self.site or 'the sensor'} {self.quantity or 'x, y, z'}"

    @property
    def all_columns(self) -> list[int]:
        return [*self.columns, *self.gravity_columns, *self.high_g_columns, *self.witness_columns]


@dataclass
class Layout:
    name: str
    column_groups: list[ColumnGroup]
    vendor: Vendor = GENERIC
    #: As the file has them, and in words that `names.py` knows.
    headings: list[str] = field(default_factory=list)
    reworded: list[str] = field(default_factory=list)
    #: Columns that are understood, whether or not they are used.
    understood: set[int] = field(default_factory=set)
    #: By a `formats` entry, whose sites and quantities stand.
    is_described: bool = False

    def heading(self, column: int) -> str:
        return "".join(self.headings[column : column + 1]) or f"column {column + 1}"


@dataclass
class Signal:
    """A group's (axis, row) values in the project's units, NaN where a row has none."""

    group: ColumnGroup
    values: Array
    #: Those that it was read from, with its clocks.
    rows: Columns
    #: How many of those rows held filler.
    filler_rows: int = 0
    #: Some sensors open every file with one empty sample, which still counts as a row of theirs.
    opens_empty: bool = False
    sign_was_reversed: bool = False
    #: More than one if the sensor was polled faster than it samples. The repeats are NaN.
    rows_per_sample: float = 1


@dataclass
class Account:
    """What became of a table's columns."""

    used: set[int] = field(default_factory=set)
    #: Rows and tabs that were left out.
    ignored: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
