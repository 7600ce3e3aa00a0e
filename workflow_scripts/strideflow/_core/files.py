"""Outputs that appear whole or not at all, and tables that are safe to open in a spreadsheet."""

import csv
import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import is_dataclass
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

from strideflow._core.errors import StrideflowError
from strideflow._core.types import Record

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
#: The encoding that starts with a mark, without which Excel garbles signs such as ±.
FOR_EXCEL = "utf-8-sig"
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """A temporary path that takes the name `path` only if the block succeeds."""
    final = Path(path)
    final.parent.mkdir(parents=True, exist_ok=True)
    partial = final.with_name(f".{final.name}.partial")
    try:
        yield partial
        os.replace(partial, final)
    finally:
        partial.unlink(missing_ok=True)


def damaged(path: str | Path, cause: object) -> StrideflowError:
    remedy = "Delete it and run the workflow again; it will be rebuilt."
    return StrideflowError(f"{path} is damaged and cannot be read ({cause}). {remedy}")


def digest(value: object) -> str:
    """A short fingerprint of anything JSON can hold."""
    text = json.dumps(value, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def write_text(path: str | Path, text: str) -> None:
    with atomic(path) as partial:
        partial.write_text(text, encoding="utf-8")


def write_if_new(path: Path, text: str) -> None:
    """A file that has this text already keeps its date."""
    if not path.is_file() or path.read_text("utf-8", "replace") != text:
        write_text(path, text)


def as_json(value: object) -> str:
    """Of plain values, dataclasses and NumPy's arrays."""
    return json.dumps(value, default=lambda of: vars(of) if is_dataclass(of) else of.tolist())


def write_json(path: str | Path, value: object) -> None:
    write_text(path, as_json(value))


def read_json(path: str | Path) -> Any:
    try:
        return json.loads(Path(path).read_text(encoding="utf-8"))
    except ValueError as error:
        raise damaged(path, error) from None


def defused(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(cell, str):
        return f"'{cell}" if _FORMULA.match(cell) and not _PLAIN_NUMBER.fullmatch(cell) else cell
    return "" if cell is None or cell != cell else cell


def restored(cell: str) -> str:
    """Undo `defused`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def marked(rows: Iterable[Record], simulated: bool) -> Iterator[Record]:
    """The rows, with the column that says whether they come from simulated data."""
    return ({**row, "simulated": simulated} for row in rows)


def print_lines(stream: TextIO, lines: Iterable[Iterable[object]]) -> None:
    """A table, from the cells of its header and of each row."""
    csv.writer(stream, lineterminator="\n").writerows(map(defused, line) for line in lines)


def write_lines(
    path: str | Path, lines: Iterable[Iterable[object]], encoding: str = "utf-8"
) -> None:
    with atomic(path) as partial, partial.open("w", newline="", encoding=encoding) as stream:
        print_lines(stream, lines)


def as_lines(rows: Iterable[Record], columns: Sequence[str] = ()) -> Iterable[Iterable[object]]:
    """`columns` come first, then any further keys in order of appearance."""
    table = list(rows)
    names = list(dict.fromkeys([*columns, *(key for row in table for key in row)]))
    return chain([names], (map(row.get, names) for row in table))


def write_csv(path: str | Path, rows: Iterable[Record], columns: Sequence[str] = ()) -> None:
    write_lines(path, as_lines(rows, columns))


def read_csv(path: str | Path) -> list[dict[str, str]]:
    """A table that `write_csv` wrote, every cell as text."""
    try:
        with open(path, newline="", encoding="utf-8") as stream:
            header, *rows = ([restored(cell) for cell in row] for row in csv.reader(stream))
        return [dict(zip(header, row, strict=True)) for row in rows]
    except (ValueError, csv.Error) as error:
        raise damaged(path, error) from None
