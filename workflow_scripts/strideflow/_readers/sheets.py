"""Read the recordings and runners sheets, as CSV or xlsx."""

import csv
import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator

from strideflow._core.cells import number
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.files import restored
from strideflow._core.paths import CONFIG
from strideflow._core.text import MAX_COLUMNS, blocks, check_file, column_key, is_legacy, tidy
from strideflow._core.types import Json, SheetCells
from strideflow._core.yaml_files import packaged

MAX_SHEET_BYTES = 2**26
TEXT_COLUMNS = ("recording", "runner", "file", "site", "format")
_DECIMAL_COMMA = re.compile(r"[+\-−]?\d+,\d+")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_EMPTY = ("", "na", "n/a", "nan", "#n/a", "null")
_Lines = list[tuple[int, list[str]]]


@dataclass
class Sheet:
    """Rows hold their filled cells as text; `lines` says where each stands in the file."""

    path: Path
    columns: list[str]
    rows: list[SheetCells] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def _as_shown(value: Any, pattern: str) -> str:
    """An xlsx cell as the spreadsheet shows it."""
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
    return "" if value is None else str(value)


def _xlsx_tables(path: Path) -> Iterator[tuple[_Lines, str]]:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(item.file_size for item in archive.infolist()) > 4 * MAX_SHEET_BYTES:
                raise ValueError("it unpacks past the size limit")
        with path.open("rb") as stream:
            tables = [
                [
                    (line, [_as_shown(cell.value, cell.number_format or "") for cell in row])
                    for line, row in enumerate(tab.iter_rows(), 1)
                ]
                for tab in openpyxl.load_workbook(stream, read_only=True, data_only=True)
            ]
    except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError, OSError) as error:
        raise StrideflowError(
            f"{path}: not a readable xlsx file ({error}). Save it again."
        ) from None
    return ((table, "") for table in tables)


def _csv_tables(path: Path) -> Iterator[tuple[_Lines, str]]:
    text = "".join(blocks(path))
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            yield [(reader.line_num, row) for row in reader], delimiter
        except csv.Error as error:
            raise StrideflowError(
                f"{path}, line {reader.line_num}: {error}. Look for an unclosed quote above it."
            ) from None


def read_sheet(path: Path, kind: str) -> Sheet:
    """`kind` is `recordings` or `runners`. Faults in rows are collected, not raised."""
    check_file(path)
    if path.stat().st_size > MAX_SHEET_BYTES:
        raise StrideflowError(
            f"{path}: larger than the {MAX_SHEET_BYTES >> 20} MiB limit of a sheet. "
            f"Check that `{kind}` names the sheet and not a signal file."
        )
    schema = packaged(CONFIG / "schemas" / "sheets.schema.yaml")["$defs"][kind]
    required = set(schema["required"])
    is_xlsx = path.suffix.lower() in (".xlsx", ".xlsm")
    closest: list[str] = []
    for table, delimiter in _xlsx_tables(path) if is_xlsx else _csv_tables(path):
        for at, (_, cells) in enumerate(table[:50]):
            names = [column_key(restored(cell)) for cell in cells[:MAX_COLUMNS]]
            if required <= set(names):
                sheet = _filled(Sheet(path, names), table[at + 1 :], delimiter, required)
                if not is_xlsx and is_legacy(path):
                    sheet.notices.append(
                        f"{path.name} is not UTF-8 and was read as Windows-1252. If accents look "
                        "wrong, save it as CSV UTF-8."
                    )
                _validate(sheet, schema)
                return sheet
            closest = max(closest, names, key=lambda n: (len(required & set(n)), len(n)))
    raise StrideflowError(
        f"{path}: the column(s) {listed(sorted(required - set(closest)))} are missing "
        f"(found: {listed(filter(None, closest))}). Add them to the header row."
    )


def _filled(sheet: Sheet, table: _Lines, delimiter: str, required: set[str]) -> Sheet:
    names = sheet.columns
    sheet.columns = [name for name in names if name and not name.startswith("unnamed:")]
    for name in {name for name in sheet.columns if names.count(name) > 1}:
        sheet.problems.append(f"{sheet.path}: two columns are named {name!r}. Rename one.")
    for line, raw in table:
        cells = [restored(tidy(cell)) for cell in raw]
        if not any(cells) or (cells[0].startswith("#") and not any(cells[1:]) and len(names) > 1):
            continue
        if any(cells[len(names) :]) or any(
            "\n" in c and c.count(delimiter or "\0") > 1 for c in cells
        ):
            sheet.problems.append(
                f"{sheet.path}, line {line}: the cells do not match the {len(names)} headings. "
                "Put quotes around text or numbers that hold a comma, and close every quote."
            )
            continue
        row = {}
        for name, cell in zip(names, cells, strict=False):
            if name in TEXT_COLUMNS and cell:
                row[name] = cell
            elif name in sheet.columns and cell.lower() not in _EMPTY:
                ambiguous = delimiter != ";" and _THOUSANDS.fullmatch(cell)
                is_decimal = _DECIMAL_COMMA.fullmatch(cell) and not ambiguous
                row[name] = cell.replace(",", ".") if is_decimal else cell
        is_units = not sheet.rows and not required & set(row) and not any(map(number, row.values()))
        if row and not is_units:
            sheet.rows.append(row)
            sheet.lines.append(line)
    if not sheet.rows:
        sheet.problems.append(f"{sheet.path}: there are no rows below the header. Add some.")
    return sheet


def _validate(sheet: Sheet, schema: Json) -> None:
    validator = Draft202012Validator(schema)
    numeric = [name for name, rule in schema["properties"].items() if rule["type"] == "number"]
    checked: dict[Any, list[str]] = {}
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        # Most rows differ only in their ids, and validating is slow.
        typed: Json = {name: "text" for name in schema["required"] if name in row}
        typed |= {
            n: row[n] if number(row[n]) is None else number(row[n]) for n in numeric if n in row
        }
        key = tuple(typed.items())
        if key not in checked:
            checked[key] = [
                f", column `{e.path[0]}`: {e.message}. Correct that cell."
                if e.path
                else f": {e.message}. Fill that cell, or delete the row."
                for e in validator.iter_errors(typed)
            ]
        sheet.problems += [f"{sheet.path}, line {line}{message}" for message in checked[key]]
