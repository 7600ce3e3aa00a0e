"""The tabs of an xlsx workbook as rows of text, within stated limits. Serves sheets and signals."""

import datetime
import re
import warnings
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from strideflow._core.errors import StrideflowError

MAX_UNPACKED_BYTES = 2**28
#: The empty cells to the left of a filled or formatted one count too.
MAX_CELLS = 2**24
_MAX_ROWS = 2**20
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_UNCALCULATED = re.compile(rb' r="([A-Z]+\d+)"[^<>t]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
#: openpyxl passes on whatever its parsers raise.
_READ_ERRORS = (
    *(zipfile.BadZipFile, zlib.error, OSError, EOFError, SyntaxError, RuntimeError),
    *(LookupError, ValueError, TypeError, AttributeError, OverflowError),
)


@dataclass
class Tab:
    name: str
    is_hidden: bool
    #: The rows that have any filled cell, by their number. A merged cell fills all its places.
    rows: dict[int, list[str]] = field(default_factory=dict)
    #: The positions of the columns with a time shown as `h:mm`, which reads like `m:ss`.
    hour_columns: set[int] = field(default_factory=set)
    #: Cells such as `B2` with a formula but no stored result.
    uncalculated: list[str] = field(default_factory=list)


def _as_shown(value: Any, pattern: str) -> str:
    """A cell as the spreadsheet shows it."""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}"
        padding = "0" if seconds < 10 else ""
        return f"{clock}:{padding}{seconds:g}" if "s" in pattern.lower() else clock
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, int | float) and not isinstance(value, bool) and value == int(value):
        return str(int(value)).zfill(len(pattern) if set(pattern) == {"0"} else 0)
    return str(value)


def _in_full(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        return str(value.total_seconds())
    return str(value)


def _past_the_limit(path: Path) -> StrideflowError:
    return StrideflowError(
        f"{path}: past a workbook's limit of {MAX_CELLS:,} cells, or of {MAX_UNPACKED_BYTES >> 20} "
        "MiB unpacked. Delete its unused rows and columns, or save it as CSV."
    )


def _fill(tab: Tab, sheet: Any, as_shown: bool, path: Path) -> None:
    # The stated size may be that of one formatted cell in the far corner.
    sheet.reset_dimensions()
    visited = 0
    for line, row in enumerate(sheet.iter_rows(), 1):
        visited += len(row)
        if visited > MAX_CELLS or line > _MAX_ROWS:
            raise _past_the_limit(path)
        filled = [(at, cell) for at, cell in enumerate(row) if cell.value is not None]
        if not filled:
            continue
        cells = tab.rows[line] = [""] * (filled[-1][0] + 1)
        for at, cell in filled:
            if not as_shown:
                cells[at] = _in_full(cell.value)
                continue
            cells[at] = _as_shown(cell.value, cell.number_format or "")
            is_time = isinstance(cell.value, datetime.time | datetime.timedelta)
            if is_time and re.fullmatch(r"\d:\d\d", cells[at]):
                tab.hour_columns.add(at)


def _spread_merged(tab: Tab, ranges: list[bytes], path: Path) -> None:
    from openpyxl.utils import range_boundaries

    width, last = max(map(len, tab.rows.values()), default=0), max(tab.rows, default=0)
    visited = width * len(tab.rows)
    if visited > MAX_CELLS:
        raise _past_the_limit(path)
    for merged in ranges:
        left, top, right, bottom = range_boundaries(merged.decode())
        right, bottom = min(right, width), min(bottom, last)
        visited += right * max(0, bottom - top + 1)
        if visited > MAX_CELLS:
            raise _past_the_limit(path)
        # A note or a title across a row of its own is no value of the columns under it.
        is_banner = left == 1 and top == bottom and len(tab.rows.get(top, [])) == 1
        if not is_banner and (value := "".join(tab.rows.get(top, [])[left - 1 : left])):
            for cells in (tab.rows[line] for line in range(top, bottom + 1) if line in tab.rows):
                cells += [""] * (right - len(cells))
                cells[left - 1 : right] = [value] * (right - left + 1)


def _tabs(path: Path, as_shown: bool) -> list[Tab]:
    import openpyxl

    tabs = []
    with zipfile.ZipFile(path) as archive, path.open("rb") as stream:
        if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise _past_the_limit(path)
        for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
            tab = Tab(sheet.title, sheet.sheet_state != "visible")
            _fill(tab, sheet, as_shown, path)
            # Only openpyxl's other mode knows merged cells, and it builds every cell that they span.
            markup = archive.read(sheet._worksheet_path)
            _spread_merged(tab, _MERGED.findall(markup), path)
            tab.uncalculated = [cell.decode() for cell in _UNCALCULATED.findall(markup)]
            tabs.append(tab)
    return tabs


def read_tabs(path: Path, as_shown: bool) -> list[Tab]:
    """Without `as_shown`, numbers and times keep all their digits."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return _tabs(path, as_shown)
    except _READ_ERRORS as error:
        cause = f"not a readable xlsx file ({str(error)[:200]})"
        raise StrideflowError(f"{path}: {cause}. Save it again.") from None
