"""Find the numbers in a delimited text file, and read the wanted columns."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeAlias

import numpy as np
import polars as pl
from typing_extensions import override

from strideflow._core.errors import StrideflowError
from strideflow._core.text import MAX_COLUMNS, blocks, text_bytes, tidy
from strideflow._core.types import Array, Json
from strideflow._readers.columns.names import parse_name
from strideflow._readers.formats.length import check_table
from strideflow._readers.formats.table import SAMPLE_ROWS, Columns, Table, Wanted
from strideflow._readers.time.dates import STAMP, seconds_from_stamps

_HEAD_LINES, _HEAD_CHARACTERS = 400, 2**18
_NUMBER = re.compile(r"[+\-−]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+\-−]?\d{1,3}([,.' \u00a0\u202f]\d{3})+[.,]\d+")
_COMMENT = re.compile(r"//|#(?!N/A|DIV/0|VALUE|REF|NUM|NAME|NULL|###)")
_MISSING = ["", "-", "nan", "-nan", "na", "n/a", "#n/a", "null", "none"]
_MISSING_MARKS = ["-", "n/a", "NA"]
_DELIMITERS = "\t;|, "
#: A row of lost samples, without even a time.
_LOST_ROW = re.compile(r"(?:[\t;|, ]*(?:-?nan|n/a|na|null))+[\t;|, ]*", re.IGNORECASE)
#: A column of text takes the memory of this many further numbers.
_TEXT_COSTS = 10


#: Gives a table's text in blocks of whole lines, of about so many characters.
TextSource: TypeAlias = Callable[[int | None], Iterator[str]]


@dataclass(kw_only=True)
class TextTable(Table):
    """How a table's cells are written, and where its text comes from."""

    delimiter: str
    decimal_comma: bool
    source: TextSource
    #: The file's lines above that text.
    lines_before: int = 0

    @override
    def read(self, wanted: Wanted) -> Columns:
        return _read_columns(self, wanted)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = line.strip()
    if '"' not in line:
        return line.split() if delimiter == " " else line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def is_value(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or STAMP.fullmatch(cell) or _GROUPED.fullmatch(cell))


def _is_data(cells: list[str]) -> bool:
    kinds = "".join("v" if is_value(c) else " " if c.lower() in _MISSING else "w" for c in cells)
    return kinds.count("v") > kinds.count("w") or "vvv" in kinds


def _is_labelled_data(cells: list[str]) -> bool:
    """A row of a long table may have more labels than numbers."""
    return sum(map(is_value, cells)) >= 2


def _delimiter(lines: list[str]) -> str:
    """The one that turns most of the last lines into values; commas also mark decimals."""

    def score(delimiter: str) -> float:
        rows = [[tidy(c) for c in _split(line, delimiter)[:200]] for line in lines[-12:]]
        shares = [sum(map(is_value, r)) / max(1, sum(map(bool, r))) for r in rows if len(r) > 1]
        return sum(shares) * {",": 0.9, " ": 0.5}.get(delimiter, 1.0)

    best = max(_DELIMITERS, key=lambda delimiter: (score(delimiter), delimiter == ";"))
    # Rows of one cell show none, though their header may.
    return best if score(best) else max(";\t|,", key="".join(lines).count)


def _names_a_signal(cells: list[str]) -> bool:
    return any(name and name.axis for name in map(parse_name, cells))


def _header_and_sample(
    lines: list[str], delimiter: str, is_data: Callable[[list[str]], bool]
) -> tuple[list[list[str]], list[list[str]], int]:
    """Also gives the sample's first line."""
    header: list[list[str]] = []
    sample: list[list[str]] = []
    first_line = 0
    for number, line in enumerate(lines, 1):
        cells = [tidy(cell) for cell in _split(line, delimiter)]
        if not any(cells):
            continue
        if is_data(cells) and not _COMMENT.match(line):
            first_line = first_line if sample else number
            sample.append(cells)
        else:
            is_first_row = sample and header and sum(map(is_value, sample[0])) >= 3
            has_begun = len(sample) > 1 or is_first_row
            # Rows of numbers above the first row that names a signal are a preamble.
            is_first_naming = _names_a_signal(cells) and not any(map(_names_a_signal, header))
            if not has_begun or is_first_naming:
                header, sample = [*header, *sample, cells], []
        if len(sample) == SAMPLE_ROWS:
            break
    return header, sample, first_line


def _head(source: TextSource) -> tuple[list[str], range]:
    """The first lines but for the first run of lost rows, however long, and that run's places."""
    lines: list[str] = []
    lost, characters = range(0), 0
    every_line = (line for block in source(_HEAD_CHARACTERS) for line in io.StringIO(block))
    for number, line in enumerate(every_line):
        is_next = not lost or number == lost.stop
        if is_next and _LOST_ROW.fullmatch(line.rstrip("\n")):
            lost = range(lost.start if lost else number, number + 1)
            continue
        lines.append(line.rstrip("\n"))
        characters += len(line)
        if len(lines) == _HEAD_LINES or characters > _HEAD_CHARACTERS:
            break
    return lines, lost


def _with_own_delimiter(header: list[list[str]], line: str, width: int) -> list[list[str]]:
    """The names may be separated otherwise than the numbers are."""
    if not header:
        return header
    for delimiter in _DELIMITERS if len(header[-1]) == 1 else _DELIMITERS.strip(" "):
        cells = [tidy(cell) for cell in _split(line, delimiter)]
        if len(cells) == width and _names_a_signal(cells):
            return [*header[:-1], cells]
    return header


def sniff(path: Path, source: TextSource | None = None, lines_before: int = 0) -> TextTable:
    """`source` stands in for the whole file's text."""
    source = source or partial(blocks, path)
    lines, lost = _head(source)
    delimiter = _delimiter([line for line in lines if line.strip(" \t;,")])
    if any(line.count(delimiter) >= MAX_COLUMNS for line in lines):
        raise StrideflowError(
            f"{path}: more columns than the limit of {MAX_COLUMNS:,}. "
            "Export one row per sample, with only the sensors you need."
        )
    header, sample, first_line = _header_and_sample(lines, delimiter, _is_data)
    if not sample:
        header, sample, first_line = _header_and_sample(lines, delimiter, _is_labelled_data)
    if not sample:
        raise StrideflowError(
            f"{path}: no rows of numbers in the first {_HEAD_LINES} lines. "
            "Check that this is the sensor's data file, and that the export finished."
        )
    numbers = [cell for row in sample for cell in row if _NUMBER.fullmatch(cell)]
    width = Counter(map(len, sample)).most_common(1)[0][0]
    names = next((line for line in reversed(lines[: first_line - 1]) if line.strip()), "")
    # Lost rows just above the first numbers are samples, and those further up are not.
    skipped = len(lost) if lost.start < first_line - 1 else 0
    return TextTable(
        path=path,
        header=_with_own_delimiter(header, names, width),
        sample=sample,
        first_line=lines_before + first_line + skipped,
        width=width,
        delimiter=delimiter,
        decimal_comma=sum("," in cell for cell in numbers) > sum("." in cell for cell in numbers),
        source=source,
        lines_before=lines_before,
    )


def _read_columns(table: TextTable, wanted: Wanted) -> Columns:
    order = sorted(wanted.signals | wanted.clocks | wanted.labels)
    stamps = {column for column in wanted.clocks if table.has_stamps(column)}
    as_text = stamps | wanted.labels
    parts: dict[int, list[Array]] = {column: [] for column in order}
    texts: dict[int, list[pl.Series]] = {column: [] for column in as_text}
    lines, warnings = list[Array](), list[str]()
    source = table.source(None)
    block = next(source).split("\n", table.first_line - table.lines_before - 1)[-1]
    line = table.first_line
    while block:
        following = next(source, "")
        if not following:
            block = _without_tail(table, block, wanted.ragged, warnings)
        data = block.encode()
        count = _count(data, "\n")
        frame = _parse_regular(table, data, count, order, as_text)
        numbers = np.arange(line, line + count)
        if frame is None:
            frame, numbers = _parse_irregular(table, block, line, order, as_text, wanted.ragged)
        # Not before the first block is parsed, as the parser's threads take memory too.
        if following and not lines:
            rows = count * text_bytes(table.path) / len(block)
            check_table(table.path, rows, len(order) + _TEXT_COSTS * len(as_text))
        for column, series in zip(order, frame, strict=True):
            if column in as_text:
                texts[column].append(series)
            else:
                # Beyond float32, a number becomes infinite, which `stacked` refuses by its line.
                with np.errstate(over="ignore"):
                    parts[column].append(
                        series.to_numpy().astype("f8" if column in wanted.clocks else "f4")
                    )
        lines.append(numbers)
        block, line = following, line + count
    all_lines = np.concatenate(lines)
    values = {c: np.concatenate(parts.pop(c)) for c in order if c not in as_text}
    for column in stamps:
        values[column] = seconds_from_stamps(pl.concat(texts[column]), table.path, all_lines)
    labels = {column: pl.concat(texts[column]) for column in sorted(wanted.labels)}
    return Columns(values, all_lines, warnings, labels)


def _without_tail(table: TextTable, block: str, ragged: bool, warnings: list[str]) -> str:
    """Drop footer text, and a last line that the logger did not finish."""
    finished = block.endswith("\n")
    is_data = _is_data if _is_data(table.sample[0]) else _is_labelled_data
    block = block.rstrip("\x00\x1a")
    for _ in range(20):
        body, _, last = block.rstrip("\n").rpartition("\n")
        cells = [tidy(cell) for cell in _split(last, table.delimiter)]
        if not body or not any(cells):
            block, finished = body or block, True
        elif _COMMENT.match(last) or not is_data(cells) or _is_summary(table, cells):
            warnings.append(f"Ignored a line below the samples: {last[:60]!r}.")
            block, finished = body, True
        else:
            if not ragged and _is_cut(table, cells, finished):
                warnings.append("The last line is cut off and was left out.")
                block = body
            break
    return block.rstrip("\n") + "\n"


def _is_summary(table: TextTable, cells: list[str]) -> bool:
    is_a_word = cells[0][:1].isalpha() and cells[0].lower() not in _MISSING
    return is_a_word and is_value(table.sample[0][0])


def _is_cut(table: TextTable, cells: list[str], finished: bool) -> bool:
    full = [row for row in table.sample if len(row) == table.width]
    if len(cells) < table.width - (not any(row[-1] for row in full)):
        return True
    if finished or not all(is_value(row[-1]) for row in full):
        return False
    *above, decimals = (len(re.sub(r"^[^.,]*[.,]?", "", row[-1])) for row in (*full, cells))
    return not is_value(cells[-1]) or (len(above) > 20 and decimals < min(above) == max(above))


def _count(data: bytes, character: str) -> int:
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord(character)))


def _parse_regular(
    table: TextTable, data: bytes, count: int, order: list[int], as_text: set[int]
) -> pl.DataFrame | None:
    """The fast path, for a block whose rows all have the same number of clean cells."""
    if _count(data, table.delimiter) != count * (table.width - 1) or order[-1] >= table.width:
        return None
    numeric = set(order) - as_text
    schema = {f"c{c}": pl.Float64 if c in numeric else pl.String for c in range(table.width)}
    dialect: Json = {"separator": table.delimiter, "decimal_comma": table.decimal_comma}
    parse = partial(pl.read_csv, data, has_header=False, schema=schema, **dialect)
    frame = None
    # Looking for the marks of missing numbers takes a fifth of the time, and most files have none.
    for marks in (_MISSING_MARKS,) if as_text else (None, _MISSING_MARKS):
        with suppress(pl.exceptions.PolarsError):
            frame = parse(null_values=marks)[:, order]
            break
    if frame is None:
        return None
    gappy = any(series.null_count() for series in frame)
    blank = gappy and frame.select(pl.all_horizontal(pl.all().is_null()).any()).item()
    return frame if frame.height == count and not blank else None


def _parse_irregular(
    table: TextTable, block: str, line: int, order: list[int], as_text: set[int], ragged: bool
) -> tuple[pl.DataFrame, Array]:
    """Line by line, so that a fault can be named."""
    needed = max(i + 1 for row in table.sample for i, cell in enumerate(row) if cell)
    rows, numbers = [], []
    for number, text in enumerate(block.split("\n"), line):
        if not text.strip(f' \t"\u00a0{table.delimiter}') or _COMMENT.match(text):
            continue
        cells = _split(text, table.delimiter)
        surplus = any(cell.strip() for cell in cells[table.width :])
        if not ragged and (surplus or len(cells) < min(needed, table.width)):
            raise StrideflowError(
                f"{table.path}, line {number}: expected {table.width} cells and found "
                f"{len(cells)}. Mend or delete that line."
            )
        rows.append([cells[column] if column < len(cells) else "" for column in order])
        numbers.append(number)
    schema = {f"c{column}": pl.String for column in order}
    frame = pl.DataFrame(rows, schema=schema, orient="row")
    columns = [
        series if column in as_text else _numbers(table, series, column, numbers)
        for column, series in zip(order, frame, strict=True)
    ]
    return pl.DataFrame(columns), np.array(numbers, dtype=int)


def _numbers(table: TextTable, cells: pl.Series, column: int, lines: list[int]) -> pl.Series:
    text = cells.str.strip_chars(" \t\u00a0\u202f\u200b").str.replace("−", "-", literal=True)
    if table.decimal_comma:
        text = text.str.replace_all(".", "?", literal=True).str.replace(",", ".", literal=True)
    values = text.cast(pl.Float64, strict=False)
    bad = (values.is_null() & ~text.str.to_lowercase().is_in(_MISSING)).arg_true()
    if len(bad):
        raise StrideflowError(
            f"{table.path}, line {lines[bad[0]]}, column {column + 1}: expected a number and found "
            f"{cells[bad[0]][:40]!r}. Mend or delete that line. Numbers need one decimal mark "
            "throughout, and no thousands separators."
        )
    return values
