"""Vicon Nexus's text export, whose sections each have a table."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from strideflow._core.cells import number
from strideflow._core.text import blocks
from strideflow._readers.formats.delimited import TextTable, sniff
from strideflow._readers.formats.table import Table

_SECTIONS = "Devices|Events|Gait Cycle Parameters|Joints|Model Outputs|Segments|Trajectories"
_VICON_SECTION = re.compile(rf"^({_SECTIONS})[,;\t]*$", re.MULTILINE)
_FRAME_AND_SUB_FRAME = re.compile(r"^(\d{1,9})[,;\t](\d{1,9})[,;\t]", re.MULTILINE)
_HEAD_CHARACTERS = 2**18


def is_vicon(path: Path) -> bool:
    return bool(_VICON_SECTION.search(next(blocks(path, 100), "")))


def _start_s(table: TextTable) -> float | None:
    """In the trial, whose first frame is 1. The line below the title has the rate of the sub frames."""
    rate_hz = number(table.header[1][0].replace(",", ".")) if table.header[1:] else None
    has_frames = any(row[0].lower() == "frame" for row in table.header)
    places = _FRAME_AND_SUB_FRAME.findall(next(table.source(_HEAD_CHARACTERS)))
    if not rate_hz or not has_frames or not places:
        return None
    per_frame = 1 + max(int(sub_frame) for _, sub_frame in places)
    frame, sub_frame = map(int, places[0])
    return (max(0, frame - 1) * per_frame + sub_frame) / rate_hz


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


def open_vicon(path: Path) -> list[Table]:
    lines_before, titles = 0, {}
    for block in blocks(path):
        for title in _VICON_SECTION.finditer(block):
            titles[title[1]] = lines_before + block.count("\n", 0, title.start())
        lines_before += block.count("\n")
    if "Devices" not in titles:
        return [sniff(path)]
    table = sniff(path, partial(_vicon_devices, path), titles.pop("Devices"))
    table.ignored += [f"the section {title}" for title in titles]
    table.origin_s, table.counts_frames = _start_s(table), True
    return [table]
