"""Read the recordings and runners sheets, as CSV or xlsx."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator

from strideflow._core.cells import number
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.paths import CONFIG
from strideflow._core.text import blocks, check_file, legacy_notice
from strideflow._core.types import Json
from strideflow._core.yaml_files import packaged
from strideflow._readers.formats.workbooks import read_tabs
from strideflow._readers.sheets.rows import RawTable, Sheet, read_rows

MAX_SHEET_BYTES = 2**26


class MissingColumns(StrideflowError):
    pass


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in (".xlsx", ".xlsm")


def _has(table: RawTable, required: set[str]) -> bool:
    return required <= set(table.headings(required)[1])


def _missing(path: Path, tables: list[RawTable], required: set[str]) -> MissingColumns:
    headings = (table.headings(required)[1] for table in tables)
    closest = max(headings, key=lambda keys: (len(required & set(keys)), len(keys)), default=[])
    return MissingColumns(
        f"{path}: the column(s) {listed(sorted(required - set(closest)))} are missing "
        f"(found: {listed(name[:60] for name in closest if name)}). Add them to the header row"
        f"{' of a visible tab' if is_workbook(path) else ''}."
    )


def _workbook_tables(sheet: Sheet, required: set[str]) -> list[RawTable]:
    """Every visible tab that fits. Runners come from a tab that lists no files, if there is one."""
    tabs = [tab for tab in read_tabs(sheet.path, as_shown=True) if tab.rows]
    visible = {
        tab.name: RawTable(
            list(tab.rows.items()), "", tab.name if tabs[1:] else "", tab.hour_columns
        )
        for tab in tabs
        if not tab.is_hidden
    }
    fitting = {name: table for name, table in visible.items() if _has(table, required)}
    if not fitting:
        raise _missing(sheet.path, list(visible.values()), required)
    without_files = {name: table for name, table in fitting.items() if not _has(table, {"file"})}
    fitting = without_files or fitting
    sheet.read_tabs = list(fitting)
    sheet.unread_tabs = [tab.name for tab in tabs if tab.name not in fitting]
    for tab in tabs:
        if tab.name in fitting and tab.uncalculated:
            sheet.notices.append(
                f"{sheet.path.name}, tab {tab.name}: the formulas in {listed(tab.uncalculated)} have "
                "no stored result, and count as empty. Open the workbook and save it again."
            )
    if len(fitting) > 1:
        sheet.notices.append(
            f"{sheet.path.name}: the tabs {listed(fitting)} were all read. Hide any that should not be."
        )
    return list(fitting.values())


def _csv_tables(path: Path) -> Iterator[RawTable]:
    text = ""
    for block in blocks(path):
        text += block
        _check_size(path, len(text))
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            yield RawTable([(reader.line_num, row) for row in reader if any(row)], delimiter)
        except csv.Error as error:
            raise StrideflowError(
                f"{path}, line {reader.line_num}: {error}. Look for an unclosed quote above it."
            ) from None


def _csv_table(sheet: Sheet, required: set[str]) -> RawTable:
    tried = []
    for table in _csv_tables(sheet.path):
        if _has(table, required):
            sheet.notices += filter(None, [legacy_notice(sheet.path)])
            return table
        tried.append(RawTable(table.lines[:50]))
    raise _missing(sheet.path, tried, required)


def _check_size(path: Path, size: int) -> None:
    if size > MAX_SHEET_BYTES:
        raise StrideflowError(
            f"{path}: larger than the {MAX_SHEET_BYTES >> 20} MiB limit of a sheet. "
            "Check that the config names the sheet and not a signal file."
        )


def _add(sheet: Sheet, part: Sheet) -> None:
    """A row that an earlier tab has too counts once."""
    known = {frozenset(row.cells.items()) for row in sheet.rows}
    sheet.rows += [row for row in part.rows if frozenset(row.cells.items()) not in known]
    sheet.columns = list(dict.fromkeys(sheet.columns + part.columns))
    sheet.problems += part.problems
    sheet.notices += part.notices
    sheet.hour_columns |= part.hour_columns


def read_sheet(path: Path, kind: str) -> Sheet:
    """`kind` is one of the sheets' schema. Faults in rows are collected, not raised."""
    check_file(path)
    _check_size(path, path.stat().st_size)
    schema = packaged(CONFIG / "schemas" / "sheets.schema.yaml")["$defs"][kind]
    sheet, required = Sheet(path), set(schema["required"])
    is_tabbed = is_workbook(path)
    tables = _workbook_tables(sheet, required) if is_tabbed else [_csv_table(sheet, required)]
    for table in tables:
        _add(sheet, read_rows(path, table, required))
    if not sheet.rows:
        sheet.problems.append(f"{path}: there are no rows below the header. Add some.")
    _validate(sheet, schema)
    return sheet


def _validate(sheet: Sheet, schema: Json) -> None:
    validator = Draft202012Validator(schema)
    numeric = [name for name, rule in schema["properties"].items() if rule["type"] == "number"]
    checked: dict[Any, list[str]] = {}
    for row in sheet.rows:
        # Most rows differ only in their ids, and validating is slow.
        typed: Json = {name: "text" for name in schema["required"] if name in row.cells}
        for name in filter(row.cells.__contains__, numeric):
            value = number(row.cells[name])
            typed[name] = row.cells[name][:40] if value is None else value
        key = tuple(typed.items())
        if key not in checked:
            checked[key] = [
                f", column `{e.path[0]}`: {e.message}. Correct that cell."
                if e.path
                else f": {e.message}. Fill that cell, or delete the row."
                for e in validator.iter_errors(typed)
            ]
        sheet.problems += [row.place + message for message in checked[key]]
