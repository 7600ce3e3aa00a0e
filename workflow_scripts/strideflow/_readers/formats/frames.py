"""Tables whose file stores numbers as numbers, and Parquet files in particular."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
from typing_extensions import override

from strideflow._core.errors import StrideflowError
from strideflow._core.text import MAX_COLUMNS, MAX_PACKING_RATIO
from strideflow._core.types import Array
from strideflow._readers.formats.length import check_table
from strideflow._readers.formats.table import SAMPLE_ROWS, Columns, Table, Wanted
from strideflow._readers.time.dates import seconds_from_stamps

#: Below this many cells, any packing is believed.
_FEW_CELLS = 2**22
_BYTES_PER_CELL = 4
PANDAS_INDEX = "__index_level_0__"
_READ_ERRORS = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError)


def _unreadable(path: Path, error: BaseException) -> StrideflowError:
    cause = str(error).partition("\n")[0][:200]
    return StrideflowError(f"{path}: the table cannot be read ({cause}). Export it again.")


@dataclass(kw_only=True)
class FrameTable(Table):
    frame: pl.LazyFrame

    def _numbers(self, series: pl.Series, column: int, lines: Array, is_clock: bool) -> Array:
        if is_clock and self.has_stamps(column):
            return seconds_from_stamps(series, self.path, lines)
        numbers = series.cast(pl.Float64 if is_clock else pl.Float32, strict=False)
        if len(bad := (numbers.is_null() & series.is_not_null()).arg_true()):
            raise StrideflowError(
                f"{self.path}, row {lines[bad[0]]}, column {column + 1}: expected a number and "
                f"found {str(series[bad[0]])[:40]!r}. Store that column as numbers."
            )
        return numbers.to_numpy()

    @override
    def read(self, wanted: Wanted) -> Columns:
        order = sorted(wanted.signals | wanted.clocks | wanted.labels)
        try:
            check_table(self.path, self.frame.select(pl.len()).collect().item(), len(order))
            frame = self.frame.select(pl.nth(order)).collect()
        except _READ_ERRORS as error:
            raise _unreadable(self.path, error) from None
        columns = Columns({}, np.arange(1, frame.height + 1))
        for column, series in zip(order, frame, strict=True):
            if column in wanted.labels:
                columns.labels[column] = series.cast(pl.String)
            else:
                is_clock = column in wanted.clocks
                columns.values[column] = self._numbers(series, column, columns.lines, is_clock)
        return columns


def frame_table(path: Path, frame: pl.LazyFrame, headings: list[str]) -> FrameTable:
    rows = frame.head(SAMPLE_ROWS).select(pl.all().cast(pl.String).fill_null("")).collect().rows()
    if not rows or not headings:
        raise StrideflowError(f"{path}: it holds no samples. Check that the export finished.")
    sample = [list(row) for row in rows]
    return FrameTable(
        path=path, header=[headings], sample=sample, first_line=1, width=len(headings), frame=frame
    )


def _plain(number: int, name: str, kind: pl.DataType) -> tuple[pl.Expr, str]:
    """A column as numbers or text, and its heading. Times become seconds."""
    column, is_index = pl.nth(number), name == PANDAS_INDEX
    time_heading = "time (s)" if is_index else f"{name} (s)"
    if isinstance(kind, pl.Datetime):
        return column.dt.epoch("us") / 1e6, time_heading
    if isinstance(kind, pl.Duration):
        return column.dt.total_microseconds() / 1e6, time_heading
    if kind.is_numeric():
        return column, "" if is_index else name
    if kind.is_nested() or isinstance(kind, pl.Binary):
        return pl.when(column.is_null()).then(pl.lit("")).otherwise(pl.lit("list")), name
    return column.cast(pl.String), name


def array_table(path: Path, channels: Sequence[tuple[str, Array]]) -> FrameTable:
    """From each column's heading and values."""
    frame = pl.LazyFrame({f"c{at}": values for at, (_, values) in enumerate(channels)})
    return frame_table(path, frame, [heading for heading, _ in channels])


def typed_table(path: Path, frame: pl.LazyFrame, names: list[str]) -> FrameTable:
    """Of a frame whose columns may also be times, flags or lists."""
    kinds = zip(names, frame.collect_schema().dtypes(), strict=True)
    plain = [_plain(number, *column) for number, column in enumerate(kinds)]
    frame = frame.select(column.alias(f"c{at}") for at, (column, _) in enumerate(plain))
    return frame_table(path, frame, [heading for _, heading in plain])


def open_parquet(path: Path) -> list[Table]:
    try:
        frame = pl.scan_parquet(path, glob=False, hive_partitioning=False)
        schema = frame.collect_schema()
        cells = len(schema) * frame.select(pl.len()).collect().item()
        most = max(_FEW_CELLS, MAX_PACKING_RATIO * path.stat().st_size // _BYTES_PER_CELL)
        if len(schema) > MAX_COLUMNS or cells > most:
            raise StrideflowError(
                f"{path}: it unpacks past the limit of {MAX_COLUMNS:,} columns, or of "
                f"{MAX_PACKING_RATIO} times its size. Export only the sensors and the time you need."
            )
        return [typed_table(path, frame, schema.names())]
    except _READ_ERRORS as error:
        raise _unreadable(path, error) from None
