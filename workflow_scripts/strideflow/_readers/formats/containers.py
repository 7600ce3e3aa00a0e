"""The kinds of file that hold tables. A new binary format is one entry here."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from strideflow._core.errors import StrideflowError
from strideflow._core.text import blocks, check_file
from strideflow._readers.formats.bids import open_bids
from strideflow._readers.formats.c3d import open_c3d
from strideflow._readers.formats.companions import BIDS_MOTION
from strideflow._readers.formats.delimited import sniff
from strideflow._readers.formats.frames import open_parquet
from strideflow._readers.formats.table import Table
from strideflow._readers.formats.workbooks import Tab, read_tabs

_SECTIONS = "Devices|Events|Gait Cycle Parameters|Joints|Model Outputs|Segments|Trajectories"
_VICON_SECTION = re.compile(rf"^({_SECTIONS})[,;\t]*$", re.MULTILINE)


class Container(NamedTuple):
    #: Searched for in the file's name, in any letter case.
    pattern: str
    #: Gives the file's tables. Their headings are then understood as a text file's are.
    open: Callable[[Path], list[Table]]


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


def _vicon_devices(path: Path, size: int | None = None) -> Iterator[str]:
    """The section `Devices`, from its title on."""
    source = blocks(path, size)
    for block in source:
        titles = (found for found in _VICON_SECTION.finditer(block) if found[1] == "Devices")
        if title := next(titles, None):
            block, after = block[title.start() :] + next(source, ""), len(title[0])
            while block and not (end := _VICON_SECTION.search(block, after)):
                yield block
                block, after = next(source, ""), 0
            if block and end:
                yield block[: end.start()]
            return


def _open_vicon(path: Path) -> list[Table]:
    lines_before, titles = 0, {}
    for block in blocks(path):
        for title in _VICON_SECTION.finditer(block):
            titles[title[1]] = lines_before + block.count("\n", 0, title.start())
        lines_before += block.count("\n")
    if "Devices" not in titles:
        return [sniff(path)]
    table = sniff(path, partial(_vicon_devices, path), titles.pop("Devices"))
    table.ignored += [f"the section {title}" for title in titles]
    return [table]


def _open_text(path: Path) -> list[Table]:
    is_vicon = _VICON_SECTION.search(next(blocks(path, 100), ""))
    return _open_vicon(path) if is_vicon else [sniff(path)]


CONTAINERS = (
    Container(r"\.c3d$", open_c3d),
    Container(r"\.(parquet|pq)$", open_parquet),
    Container(r"\.xls[xm]$", _open_workbook),
    Container(f"^{BIDS_MOTION.pattern}", open_bids),
)


def open_tables(path: Path) -> list[Table]:
    check_file(path)
    for container in CONTAINERS:
        if re.search(container.pattern, path.name, re.IGNORECASE):
            return container.open(path)
    return _open_text(path)
