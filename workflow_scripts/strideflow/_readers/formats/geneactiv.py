"""GENEActiv's .bin files: text, with pages of 300 samples in hexadecimal."""

import re
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from strideflow._core.cells import number
from strideflow._core.errors import StrideflowError
from strideflow._core.types import Array, Span
from strideflow._core.words import counted
from strideflow._readers.formats.logged import logged_table, sample_times, wanted_places
from strideflow._readers.formats.table import Table
from strideflow._readers.formats.vendors import Vendor

_OPENING = b"Device Identity"
_PAGE_TIME = rb"Page Time:(\d{4})-(\d\d?)-(\d\d?) (\d\d?):(\d\d?):(\d\d?):(\d{1,3})\s"
#: A few lines of `key:value` lie between a page's time and its samples.
_PAGE = re.compile(_PAGE_TIME + rb"\s*(?:[^:\n]{1,40}:.*\n){1,9}([0-9A-Fa-f]*)")
#: More than the header and two pages.
_SOME_BYTES = 2**14
#: Each sample has 12 bits for each axis, and 12 for light and the button.
_DIGITS_PER_SAMPLE, _PER_PAGE = 12, 300
_VENDOR = Vendor("GENEActiv", "")


def is_geneactiv(path: Path) -> bool:
    with path.open("rb") as file:
        return _OPENING in file.read(2 * len(_OPENING))


def _stated(path: Path, header: str, key: str) -> float:
    found = re.search(rf"^{key}:\s*([-\d.,]+)", header, re.MULTILINE)
    value = number(found[1].replace(",", ".")) if found else None
    if value is None or (value == 0 and not key.endswith("offset")):
        raise StrideflowError(
            f"{path}: its header gives no `{key}`. Extract it from the device again."
        )
    return value


def _seconds(page: re.Match[bytes]) -> float:
    """By the device's own clock, as a table without a time zone would have it. NaN if damaged."""
    year, month, day, hour, minute, second, milliseconds = map(int, page.groups()[:7])
    try:
        whole = datetime(year, month, day, hour, minute, second, tzinfo=UTC)
    except ValueError:
        return np.nan
    return whole.timestamp() + milliseconds / 1000


def _pages(file: BinaryIO, first: int, count: int) -> list[re.Match[bytes]]:
    file.seek(first)
    return [page for page in _PAGE.finditer(file.read(count)) if np.isfinite(_seconds(page))]


def _time_at(file: BinaryIO, place: int) -> float:
    pages = _pages(file, place, _SOME_BYTES)
    return _seconds(pages[0]) if pages else np.inf


def _counts(digits: list[bytes]) -> Array:
    """(sample, axis), as signed numbers."""
    octets = np.frombuffer(bytes.fromhex(b"".join(digits).decode()), np.uint8).reshape(-1, 6)
    a, b, c, d, e, _ = octets.astype(np.int16).T
    unsigned = np.stack([a << 4 | b >> 4, (b & 15) << 8 | c, d << 4 | e >> 4], axis=1)
    return (unsigned ^ 2048) - 2048


def open_geneactiv(path: Path, span_s: Span) -> list[Table]:
    with path.open("rb") as file:
        header = file.read(_SOME_BYTES).decode("latin-1")
        rate_hz = _stated(path, header, "Measurement Frequency")
        time_at = partial(_time_at, file)
        places = wanted_places(path, path.stat().st_size, time_at, span_s, rate_hz)
        pages, first_s = _pages(file, places.start, len(places) + _SOME_BYTES), time_at(0)
    # What was read may end within a page that the file has whole.
    pages = [page for page in pages if page.start() < len(places)]
    counts = np.array([len(page[8]) // _DIGITS_PER_SAMPLE for page in pages])
    if not counts.sum():
        raise StrideflowError(f"{path}: it holds no samples. Extract it from the device again.")
    digits = [page[8][: _DIGITS_PER_SAMPLE * n] for page, n in zip(pages, counts, strict=True)]
    gains, offsets = (
        np.array([_stated(path, header, f"{axis} {key}") for axis in "xyz"])
        for key in ("gain", "offset")
    )
    times_s = sample_times(counts, 0 * counts, np.array(list(map(_seconds, pages))), rate_hz)
    acc_g = (100.0 * _counts(digits) - offsets) / gains
    table = logged_table(path, times_s, first_s, {"acc {} (g)": acc_g})
    table.vendor = _VENDOR
    if short := int(np.sum(counts < _PER_PAGE)):
        table.warnings.append(f"Cut off or damaged, and read in part: {counted(short, 'page')}.")
    return [table]
