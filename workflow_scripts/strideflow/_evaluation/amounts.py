"""Read a sheet column as amounts where most of its cells are numbers, times or dates."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial

import numpy as np
from dateutil import parser

from strideflow._core.cells import number_or_duration
from strideflow._core.types import Array

_EPOCH = datetime(2000, 1, 1)
_TWO_NUMBERS = re.compile(r"\d\D+\d")
_DAY_AND_MONTH = re.compile(r"(\d{1,2})[-/.](\d{1,2})\b")
_MONTHS = 12


def _read(cells: list[str], reader: Callable[[str], float]) -> Array:
    """NaN for a cell that the reader refuses, such as `?`."""
    values = np.full(len(cells), np.nan)
    for at, cell in enumerate(cells):
        with suppress(ValueError, OverflowError):
            values[at] = reader(cell)
    return values


def _count(values: Array) -> int:
    return int(np.isfinite(values).sum())


def _seconds(cell: str, day_first: bool) -> float:
    if not _TWO_NUMBERS.search(cell):
        raise ValueError("dateutil would take a bare number or a weekday for a date")
    moment = parser.parse(cell, default=_EPOCH, dayfirst=day_first, ignoretz=True)
    return (moment - _EPOCH).total_seconds()


def _possible_orders(cells: list[str]) -> list[bool]:
    """Whether the day comes first. Both answers stand if no cell settles it."""
    starts = [found for cell in cells if (found := _DAY_AND_MONTH.match(cell))]
    if not starts or any(int(found[2]) > _MONTHS for found in starts):
        return [False]
    return [True] if any(int(found[1]) > _MONTHS for found in starts) else [True, False]


def numbers(cells: list[str]) -> Array | None:
    """Numbers and durations, with NaN for other cells; None if those are half or more."""
    values = _read(cells, number_or_duration)
    return values if 2 * _count(values) > len(cells) else None


def amount_readings(cells: list[str]) -> list[Array]:
    """As `numbers`, or as dates if more cells are those. `03/04/2025` has two readings."""
    plain = numbers(cells)
    fewest = len(cells) // 2 if plain is None else _count(plain)
    if fewest < len(cells):
        orders = _possible_orders(cells)
        dates = [_read(cells, partial(_seconds, day_first=order)) for order in orders]
        if _count(dates[0]) > fewest:
            return dates
    return [] if plain is None else [plain]
