"""A pandas frame of signals, as the table that its file would have been."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
from pandas.api import types

from strideflow._core.errors import StrideflowError
from strideflow._core.text import MAX_COLUMNS
from strideflow._readers.formats.frames import PANDAS_INDEX, typed_table
from strideflow._readers.formats.table import Table
from strideflow._readers.time.dates import STAMP

#: What pandas calls a column that has no heading.
_UNNAMED = re.compile(r"Unnamed: \d+(_level_\d+)?")
_MOST_HEADER_ROWS = 4


def _heading(name: object) -> str:
    """pandas numbers the columns of a table without a header."""
    is_named = isinstance(name, str) and not _UNNAMED.fullmatch(name)
    return str(name).strip() if is_named else ""


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """An index that may be the time becomes a column. One that only numbers the rows does not."""
    index = frame.index
    is_time = types.is_datetime64_any_dtype(index) or types.is_timedelta64_dtype(index)
    if any(index.names):
        return frame.reset_index([name for name in index.names if name not in frame.columns])
    return frame.reset_index(names=PANDAS_INDEX) if is_time else frame


def _holds_a_sample(row: pd.Series) -> bool:
    cells = row.dropna().astype(str)
    has_number = pd.to_numeric(cells, errors="coerce").notna().any()
    return cells.empty or has_number or any(map(STAMP.fullmatch, cells))


def _series(cells: pd.Series) -> pl.Series:
    """Built through NumPy, as polars would need pyarrow to take pandas's own types."""
    if isinstance(cells.dtype, pd.DatetimeTZDtype):
        cells = cells.dt.tz_convert(None)
    if cells.dtype.kind in "mM":
        return pl.Series(cells.dt.as_unit("us").to_numpy())
    if cells.dtype.kind in "iu" and not cells.hasnans:
        return pl.Series(cells.to_numpy(np.int64))
    if cells.dtype.kind in "iuf":
        return pl.Series(cells.to_numpy(np.float64, na_value=np.nan), nan_to_null=True)
    texts = (None if pd.isna(cell) is True else str(cell).strip() or None for cell in cells)
    return pl.Series(list(texts), dtype=pl.String)


def table_of(frame: pd.DataFrame, called: str) -> Table:
    """Rows of text above the samples, such as units, count as further headings."""
    if not isinstance(frame, pd.DataFrame):
        raise StrideflowError(
            f"`from_frame` takes a pandas DataFrame, and was given {type(frame).__name__}. For a "
            "file, call `strideflow.read`."
        )
    if frame.shape[1] > MAX_COLUMNS:
        raise StrideflowError(
            f"{called}: it has over {MAX_COLUMNS:,} columns. Give one row per sample, and one column "
            "per channel."
        )
    frame = _with_index(frame)
    levels = (frame.columns.get_level_values(at) for at in range(frame.columns.nlevels))
    header = [list(map(_heading, level)) for level in levels]
    while len(frame) and len(header) < _MOST_HEADER_ROWS and not _holds_a_sample(frame.iloc[0]):
        header.append(list(map(_heading, frame.iloc[0])))
        frame = frame.iloc[1:]
    columns = {f"c{at}": _series(frame.iloc[:, at]) for at in range(frame.shape[1])}
    table = typed_table(Path(called), pl.LazyFrame(columns), header[0])
    table.header += header[1:]
    return table
