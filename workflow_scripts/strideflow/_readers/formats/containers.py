"""The kinds of file that hold tables. A new binary format is one entry here."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from strideflow._core.errors import StrideflowError
from strideflow._core.text import check_file
from strideflow._core.types import Span
from strideflow._readers.formats.axivity import open_cwa
from strideflow._readers.formats.bids import open_bids
from strideflow._readers.formats.c3d import open_c3d
from strideflow._readers.formats.companions import BIDS_MOTION
from strideflow._readers.formats.delimited import sniff
from strideflow._readers.formats.frames import open_parquet
from strideflow._readers.formats.geneactiv import is_geneactiv, open_geneactiv
from strideflow._readers.formats.table import Table
from strideflow._readers.formats.vicon import is_vicon, open_vicon
from strideflow._readers.formats.workbooks import Tab, read_tabs


class Container(NamedTuple):
    #: Searched for in the file's name, in any letter case.
    pattern: str
    #: Gives the file's tables. Their headings are then understood as a text file's are.
    open: Callable[..., list[Table]]
    #: Whether `open` also takes the span that is wanted, in seconds, after the path.
    takes_span: bool = False


def _tab_text(tab: Tab, size: int | None = None) -> Iterator[str]:
    lines, width = [], max(map(len, tab.rows.values()))
    for line in range(1, max(tab.rows) + 1):
        cells = [" ".join(cell.split()) for cell in tab.rows.get(line, [])]
        lines.append("\t".join(cells + [""] * (width - len(cells))) if cells else "")
    yield "\n".join(lines) + "\n"


def _open_workbook(path: Path) -> list[Table]:
    tables: list[Table] = []
    ignored = []
    for tab in read_tabs(path, as_shown=False):
        if not tab.rows:
            continue
        try:
            table = None if tab.is_hidden else sniff(path, partial(_tab_text, tab))
        except StrideflowError:
            table = None
        if table is None:
            ignored.append(f"the tab {tab.name}")
        else:
            table.name = tab.name
            tables.append(table)
    if not tables:
        raise StrideflowError(
            f"{path}: no visible tab has rows of numbers. Check that this is the sensor's data file."
        )
    tables[0].ignored += ignored
    return tables


def _open_text(path: Path) -> list[Table]:
    return open_vicon(path) if is_vicon(path) else [sniff(path)]


def _open_bin(path: Path, span_s: Span) -> list[Table]:
    return open_geneactiv(path, span_s) if is_geneactiv(path) else _open_text(path)


CONTAINERS = (
    Container(r"\.c3d$", open_c3d),
    Container(r"\.cwa$", open_cwa, takes_span=True),
    Container(r"\.bin$", _open_bin, takes_span=True),
    Container(r"\.(parquet|pq)$", open_parquet),
    Container(r"\.xls[xm]$", _open_workbook),
    Container(f"^{BIDS_MOTION.pattern}", open_bids),
)


def open_tables(path: Path, span_s: Span) -> list[Table]:
    check_file(path)
    for container in CONTAINERS:
        if re.search(container.pattern, path.name, re.IGNORECASE):
            return container.open(path, span_s) if container.takes_span else container.open(path)
    return _open_text(path)
