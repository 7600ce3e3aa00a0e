"""One table of a sheet: its heading rows, and its rows as filled cells of text."""

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from strideflow._core.cells import number, spaced
from strideflow._core.errors import listed
from strideflow._core.files import restored
from strideflow._core.text import MAX_COLUMNS, tidy
from strideflow._core.types import SheetCells
from strideflow._core.words import counted
from strideflow._readers.sheets import headings as sheet_headings
from strideflow._readers.sheets.headings import FILE_NUMBERS, keys_of, measure_of

TEXT_COLUMNS = ("recording", "runner", "file", "site", "format")
_DECIMAL_COMMA = re.compile(r"[+\-−]?\d+,\d+")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_EMPTY = ("", "na", "n/a", "nan", "#n/a", "null")
_FORMULA_ERRORS = ("#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!")
#: The headings are among this many rows from the top.
_HEADING_ROWS = 50
#: Each row with its line.
Lines: TypeAlias = list[tuple[int, list[str]]]


@dataclass
class RawTable:
    lines: Lines
    #: Empty for a workbook's tab.
    delimiter: str = ""
    #: Set where a workbook has several.
    tab: str = ""
    hour_columns: set[int] = field(default_factory=set)

    def headings(self, required: set[str]) -> tuple[int, list[str]]:
        """The first row that has the required headings, or else the closest; and its keys."""
        rows = [keys_of(cells[:MAX_COLUMNS]) for _, cells in self.lines[:_HEADING_ROWS]]
        fitting = (row for row in enumerate(rows) if required <= set(row[1]))
        return next(fitting, None) or max(
            enumerate(rows),
            key=lambda row: (len(required & set(row[1])), len(row[1])),
            default=(0, []),
        )


@dataclass
class SheetRow:
    cells: SheetCells
    #: For messages.
    place: str
    tab: str


@dataclass
class Sheet:
    path: Path
    columns: list[str] = field(default_factory=list)
    rows: list[SheetRow] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    #: Columns with times that a workbook shows as `h:mm`, and that read like `m:ss`.
    hour_columns: set[str] = field(default_factory=set)
    #: A workbook's tabs that hold something, and were read or not.
    read_tabs: list[str] = field(default_factory=list)
    unread_tabs: list[str] = field(default_factory=list)


def _cells(names: list[str], cells: list[str], delimiter: str) -> SheetCells:
    row = {}
    for name, cell in zip(names, cells, strict=False):
        cell = cell if name == "file" else spaced(cell)
        if not name or cell in _FORMULA_ERRORS:
            continue
        if name in TEXT_COLUMNS and cell:
            row[name] = cell
        elif cell.lower() not in _EMPTY:
            ambiguous = delimiter != ";" and _THOUSANDS.fullmatch(cell)
            is_decimal = _DECIMAL_COMMA.fullmatch(cell) and not ambiguous
            row[name] = cell.replace(",", ".") if is_decimal else cell
    return row


def _convert_units(part: Sheet) -> None:
    """`Speed (km/h)` gives `speed_m_s`. A converted column stays too, as a config may name it."""
    for name in list(part.columns):
        measure = measure_of(name)
        if measure is None or measure.column in part.columns:
            continue
        if measure.is_contradictory:
            part.problems.append(
                f"{part.path}: the column `{name}` states two different units. Leave only the true one, "
                f"or give `{measure.column}` in the unit of its name."
            )
            continue
        rows = [row.cells for row in part.rows if name in row.cells]
        is_of_file = measure.column in FILE_NUMBERS
        has_text = any(number(row[name]) is None and ":" not in row[name] for row in rows)
        # Beside a file, a weight may be a load that was carried.
        is_doubtful = name.startswith("weight") and "file" in part.columns
        if measure.factor is None or is_doubtful or (has_text and not is_of_file):
            if is_of_file or measure.unit:
                part.notices.append(
                    f"{part.path.name}: the column `{name}` is not taken as `{measure.column}`. "
                    "If it should be, give it that name and unit."
                )
            continue
        is_replaced = is_of_file or measure.is_same
        for row in rows:
            row[measure.column] = measure.converted(row.pop(name) if is_replaced else row[name])
        at = part.columns.index(name)
        part.columns[at : at + is_replaced] = [measure.column]
        shows_hours = measure.unit in ("h", "min") or ":" in measure.unit
        if name in part.hour_columns and not shows_hours:
            part.hour_columns.add(measure.column)


def _note_losses(part: Sheet, where: str, names: list[str], rows: list[list[str]]) -> None:
    nameless = (at for at, name in enumerate(names) if not name)
    # The first is often an index.
    if filled := [at + 1 for at in nameless if at and any(any(row[at : at + 1]) for row in rows)]:
        part.notices.append(f"{where}: column {listed(filled)} has no heading, and was not read.")
    if errors := sum(cell in _FORMULA_ERRORS for row in rows for cell in row):
        cells = counted(errors, "cell")
        part.notices.append(f"{where}: a formula's error counts as empty, in {cells}.")


def read_rows(path: Path, table: RawTable, required: set[str]) -> Sheet:
    """The table must have the required headings. Faults in rows are collected, not raised."""
    where = f"{path}, tab {table.tab}" if table.tab else str(path)
    at, names = table.headings(required)
    if at:
        names = sheet_headings.with_names_above(keys_of(table.lines[at - 1][1]), names)
    lines = [(line, [restored(tidy(cell)) for cell in raw]) for line, raw in table.lines[at + 1 :]]
    lines = [(line, cells) for line, cells in lines if any(cells)]
    while lines and sheet_headings.is_second_row(names, keys_of(lines[0][1]), required):
        names = sheet_headings.joined(names, keys_of(lines.pop(0)[1][:MAX_COLUMNS]))
    names = ["" if name.startswith("unnamed:") else name for name in names]
    if not table.delimiter:
        names += [""] * (max((len(cells) for _, cells in lines), default=0) - len(names))
    part = Sheet(path, list(filter(None, names)))
    part.hour_columns = {name for at, name in enumerate(names) if at in table.hour_columns}
    for name, count in Counter(part.columns).items():
        if count > 1:
            part.problems.append(f"{where}: two columns are named {name!r}. Rename one.")
    for line, cells in lines:
        if cells[0].startswith("#") and not any(cells[1:]) and len(names) > 1:
            continue
        has_open_quote = any("\n" in c and c.count(table.delimiter or "\0") > 1 for c in cells)
        if any(cells[len(names) :]) or has_open_quote:
            part.problems.append(
                f"{where}, line {line}: the cells do not match the {len(names)} headings. "
                "Put quotes around text or numbers that hold a comma, and close every quote."
            )
        elif row := _cells(names, cells, table.delimiter):
            part.rows.append(SheetRow(row, f"{where}, line {line}", table.tab))
    _note_losses(part, where, names, [cells for _, cells in lines])
    _convert_units(part)
    return part
