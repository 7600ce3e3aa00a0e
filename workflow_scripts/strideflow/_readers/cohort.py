"""The recordings of a project: their files, their runner and what the sheets say about them."""

import hashlib
import os
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from strideflow._core.cells import canonical, number
from strideflow._core.errors import StrideflowError, listed, nearest, refuse
from strideflow._core.schema import Selector
from strideflow._core.text import column_key
from strideflow._core.types import SheetCells
from strideflow._readers.settings import FileRow
from strideflow._readers.sheets import Sheet, read_sheet

_FILE_TEXTS = ("site", "format")
_FILE_NUMBERS = ("rate_hz", "start_s", "end_s", "offset_s")
_IDS = ("recording", "runner")
_MOST_RUNNERS_PER_BATCH = 40


@dataclass
class SheetRecording:
    """One recording. `files` is all that reading it depends on; `facts` is the rest."""

    name: str
    runner: str
    place: str
    files: list[FileRow] = field(default_factory=list)
    facts: SheetCells = field(default_factory=dict)


@dataclass
class Cohort:
    recordings: dict[str, SheetRecording]
    columns: list[str]
    notices: list[str]

    def column(self, name: str, key: str) -> str:
        """The sheets' column that the config key `key` names."""
        if column_key(name) not in self.columns:
            raise StrideflowError(
                f"Config: `{key}` needs the column {name!r}, which is in neither sheet. "
                f"Add it, or change `{key}`. {nearest(name, self.columns)}"
            )
        return column_key(name)

    def selected(self, selector: Selector, key: str, among: list[str] | None = None) -> list[str]:
        """The recordings that match every column of a selector, in any of its values."""
        names = list(self.recordings) if among is None else among
        for given, wanted in selector.items():
            column = self.column(given, key)
            cells = {recording.facts.get(column, "") for recording in self.recordings.values()} - {
                ""
            }
            matched: set[str] = set()
            for value in wanted if isinstance(wanted, list) else [wanted]:
                matching = {cell for cell in cells if _matches(cell, value, column in _IDS)}
                if not matching:
                    raise StrideflowError(
                        f"Config: `{key}` selects no recording with {column} = {value!r} (the "
                        f"sheets have: {listed(sorted(cells))}). Correct it; put ids in quotes."
                    )
                matched |= matching
            names = [name for name in names if self.recordings[name].facts.get(column) in matched]
        if not names:
            raise StrideflowError(
                f"Config: `{key}` selects no recording; none meets all of {selector}. Loosen it."
            )
        return names

    def batches(self, fewest: int) -> dict[str, list[str]]:
        """Recordings in batches of runners, by hash, so that a new runner disturbs one batch."""
        bits = {
            runner: f"{int(hashlib.sha256(runner.encode()).hexdigest()[:16], 16):064b}"
            for runner in {recording.runner for recording in self.recordings.values()}
        }
        depth = dict.fromkeys(bits, (fewest - 1).bit_length())
        for level in range((fewest - 1).bit_length(), 64):
            sizes = Counter(code[:level] for runner, code in bits.items() if depth[runner] == level)
            if max(sizes.values(), default=0) <= _MOST_RUNNERS_PER_BATCH:
                break
            for runner, code in bits.items():
                depth[runner] += sizes[code[:level]] > _MOST_RUNNERS_PER_BATCH
        batches: dict[str, list[str]] = {}
        for name, recording in self.recordings.items():
            prefix = bits[recording.runner][: depth[recording.runner]]
            batches.setdefault(f"batch_{prefix}", []).append(name)
        return dict(sorted(batches.items()))


def _matches(cell: str, value: object, is_id: bool) -> bool:
    if is_id:
        return cell == str(value)
    if isinstance(value, bool):
        return cell.lower() in (("true", "yes", "on") if value else ("false", "no", "off"))
    as_number = number(cell)
    return cell.lower() == str(value).lower() or (
        as_number is not None and as_number == number(str(value))
    )


def load_cohort(
    recordings_path: Path,
    runners_path: Path | None,
    formats: Collection[str],
    signals: Path | None = None,
) -> Cohort:
    """`signals` replaces the sheet's folder as the root of its `file` column."""
    sheet = read_sheet(recordings_path, "recordings")
    runners = read_sheet(runners_path, "runners") if runners_path else None
    sheets = [sheet, runners] if runners else [sheet]
    refuse(problem for each in sheets for problem in each.problems)
    problems: list[str] = []
    recordings = _recordings(sheet, formats, signals or sheet.path.parent, problems)
    if runners:
        _add_runners(recordings, runners, problems)
    problems += spelling_clashes(
        {recording.runner for recording in recordings.values()}, "runner", sheet.path
    )
    refuse(problems)
    per_file = ("file", *_FILE_TEXTS, *_FILE_NUMBERS)
    columns = dict.fromkeys(c for each in sheets for c in each.columns if c not in per_file)
    return Cohort(recordings, list(columns), [notice for each in sheets for notice in each.notices])


def spelling_clashes(values: set[str], column: str, place: object) -> list[str]:
    spellings: dict[str, list[str]] = {}
    for value in sorted(values):
        spellings.setdefault(value.casefold(), []).append(value)
    return [
        f"{place}: column `{column}` has {' and '.join(map(repr, same))}, which differ only in "
        "letter case. Spell them alike if they are the same, or clearly apart if not."
        for same in spellings.values()
        if len(same) > 1
    ]


def _recordings(
    sheet: Sheet, formats: Collection[str], root: Path, problems: list[str]
) -> dict[str, SheetRecording]:
    recordings: dict[str, SheetRecording] = {}
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        place, name = f"{sheet.path}, line {line}", row["recording"]
        recording = recordings.setdefault(name, SheetRecording(name, row["runner"], place))
        path = os.path.join(root, row["file"])
        if "\\" in row["file"] and not os.path.exists(path):
            path = os.path.join(root, row["file"].replace("\\", "/"))
        texts = {key: row[key] for key in _FILE_TEXTS if key in row}
        amounts = {key: number(row[key]) for key in _FILE_NUMBERS if key in row}
        file = cast(FileRow, {"file": path, **texts, **amounts})
        if "format" in row and row["format"] not in formats:
            problems.append(
                f"{place}: format {row['format']!r} is not under `formats` in the config. Describe "
                f"it there, or leave the cell empty. {nearest(row['format'], formats)}"
            )
        if "end_s" in file and file["end_s"] <= file.get("start_s", 0):
            problems.append(f"{place}: `end_s` is not after `start_s`. Correct one of them.")
        recording.files.append(file)
        for column, cell in row.items():
            value = cell if column in _IDS else canonical(cell)
            if column not in file and recording.facts.setdefault(column, value) != value:
                problems.append(
                    f"{place}: recording {name!r} has {column} = {cell!r} here and "
                    f"{recording.facts[column]!r} above. Rows of one recording must agree; give "
                    "separate runs separate `recording` ids."
                )
    return recordings


def _add_runners(recordings: dict[str, SheetRecording], sheet: Sheet, problems: list[str]) -> None:
    runners: dict[str, SheetCells] = {}
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        if runners.setdefault(row["runner"], row) is not row:
            problems.append(
                f"{sheet.path}, line {line}: runner {row['runner']!r} is listed twice. Keep one row."
            )
    for recording in recordings.values():
        if recording.runner not in runners:
            problems.append(
                f"{sheet.path}: runner {recording.runner!r} of the recordings sheet has no row here. "
                "Add one, and check that a spreadsheet has not dropped leading zeros."
            )
        for column, cell in runners.get(recording.runner, {}).items():
            recording.facts.setdefault(column, canonical(cell))
