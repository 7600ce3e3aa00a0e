"""Dates and times of day in a time column."""

import re
from pathlib import Path

import numpy as np
import polars as pl

from strideflow._core.errors import StrideflowError
from strideflow._core.types import Array

_PATTERN = (
    r"(?:(?P<a>\d{1,4})[-/.](?P<b>\d{1,2})[-/.](?P<c>\d{1,4}),?[T _]+)?"
    r"(?:(?P<hour>\d{1,2})[:.])?(?P<minute>\d{1,2})[:.](?P<second>\d{2})(?:[.,:_](?P<part>\d+))?"
    r" ?(?P<half>[AaPp][Mm])? ?(?:Z|UTC|(?P<zone>[+-]\d{2}):?(?P<zone_minute>\d{2})?)?"
    r"(?: ?\[[\w/+-]+\]| \(?[A-Z][A-Za-z/_ ]{2,40}\)?)?"
)
STAMP = re.compile(rf"(?=.*[:T]){_PATTERN}")
_DAY_S = 86_400
#: With this many rows each, `9:14` and `9:15` may well be a minute apart and not a second.
_ROWS_OF_A_MINUTE = 300


def _lacks_seconds(parts: pl.DataFrame) -> bool:
    """Whether stamps of two parts are hours and minutes, as a spreadsheet leaves them."""
    filled = {name for name in parts.columns if parts[name].null_count() < parts.height}
    if filled & {"hour", "part"}:
        return False
    distinct = parts.select("minute", "second").n_unique()
    return bool(filled & {"a", "half"}) or parts.height >= _ROWS_OF_A_MINUTE * distinct


def seconds_from_stamps(cells: pl.Series, path: Path, lines: Array) -> Array:
    """Epoch seconds where the year comes first, else seconds from the first day's midnight.

    Whether 01/02/2024 is in January does not matter: a recording needs only the time of
    day, and a new day when the date changes.
    """
    text = cells.fill_null("").str.strip_chars()
    parts = text.str.extract_groups(f"^{_PATTERN}$").struct.unnest()
    bad = (parts["second"].is_null() & (text != "")).arg_true()
    if len(bad):
        raise StrideflowError(
            f"{path}, line {lines[bad[0]]}: expected a date or time and found "
            f"{text[bad[0]][:40]!r}. Mend or delete that line."
        )

    if _lacks_seconds(parts):
        zero = pl.when(pl.col("second").is_not_null()).then(pl.lit("0"))
        parts = parts.with_columns(hour="minute", minute="second", second=zero)

    def number(name: str) -> Array:
        return parts[name].cast(pl.Float64, strict=False).fill_null(0).to_numpy()

    hour = number("hour")
    if parts["half"].null_count() < len(text):
        hour = hour % 12 + 12 * (parts["half"].fill_null("").str.to_lowercase() == "pm").to_numpy()
    fraction = ("0." + parts["part"].fill_null("0")).cast(pl.Float64).to_numpy()
    zone = 3600 * number("zone") + np.copysign(60 * number("zone_minute"), number("zone"))
    seconds = 3600 * hour + 60 * number("minute") + number("second") + fraction - zone
    known = parts["second"].is_not_null().to_numpy()
    seconds = np.where(known, seconds, np.nan)
    if number("a").max() > 1000:
        date = pl.concat_str("a", "b", "c", separator="-").str.to_date("%Y-%m-%d", strict=False)
        return seconds + _DAY_S * parts.select(date.cast(pl.Float64)).to_series().to_numpy()
    period = _DAY_S if parts["hour"].null_count() < len(text) else 3600
    rollover = np.diff(seconds[known], prepend=seconds[known][:1]) < -period / 2
    seconds[known] += period * np.cumsum(rollover)
    return seconds
