"""The recordings of a project: their files, their runner and what the sheets say about them."""

import hashlib
import os
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from strideflow._errors import StrideflowError, listed, refuse
from strideflow._project.cells import canonical, number
from strideflow._project.config import nearest
from strideflow._project.sheets import Sheet, read_sheet
from strideflow._text import column_key
from strideflow._types import Row, Settings

_FILE_TEXTS = ("site", "format")
_FILE_NUMBERS = ("rate_hz", "start_s", "end_s", "offset_s")
_IDS = ("recording", "runner")
_MOST_RUNNERS_PER_BATCH = 40


@dataclass
class Entry:
    """One recording. `files` is all that reading it depends on; `facts` is the rest."""

    name: str
    runner: str
    place: str
    files: list[Row] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)


@dataclass
class Cohort:
    entries: dict[str, Entry]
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

    def selected(self, selector: Settings, key: str, among: list[str] | None = None) -> list[str]:
        """The recordings that match every column of a selector, in any of its values."""
        names = list(self.entries) if among is None else among
        for given, wanted in selector.items():
            column = self.column(given, key)
            cells = {entry.facts.get(column, "") for entry in self.entries.values()} - {""}
            matched: set[str] = set()
            for value in wanted if isinstance(wanted, list) else [wanted]:
                own = {cell for cell in cells if _matches(cell, value, column in _IDS)}
                if not own:
                    raise StrideflowError(
                        f"Config: `{key}` selects no recording with {column} = {value!r} (the "
                        f"sheets have: {listed(sorted(cells))}). Correct it; put ids in quotes."
                    )
                matched |= own
            names = [name for name in names if self.entries[name].facts.get(column) in matched]
        if not names:
            raise StrideflowError(
                f"Config: `{key}` selects no recording; none meets all of {selector}. Loosen it."
            )
        return names

    def batches(self, fewest: int) -> dict[str, list[str]]:
        """Recordings in batches of runners, by hash, so that a new runner disturbs one batch."""
        bits = {
            runner: f"{int(hashlib.sha256(runner.encode()).hexdigest()[:16], 16):064b}"
            for runner in {entry.runner for entry in self.entries.values()}
        }
        depth = dict.fromkeys(bits, (fewest - 1).bit_length())
        for level in range((fewest - 1).bit_length(), 64):
            sizes = Counter(code[:level] for runner, code in bits.items() if depth[runner] == level)
            if max(sizes.values(), default=0) <= _MOST_RUNNERS_PER_BATCH:
                break
            for runner, code in bits.items():
                depth[runner] += sizes[code[:level]] > _MOST_RUNNERS_PER_BATCH
        batches: dict[str, list[str]] = {}
        for name, entry in self.entries.items():
            batches.setdefault(f"batch_{bits[entry.runner][: depth[entry.runner]]}", []).append(
                name
            )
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


def load_cohort(config: Settings, folder: Path, signals: Path | None = None) -> Cohort:
    """`signals` replaces the sheet's folder as the root of its `file` column."""
    sheet = read_sheet(folder / config["recordings"], "recordings")
    runners = read_sheet(folder / config["runners"], "runners") if "runners" in config else None
    sheets = [sheet, runners] if runners else [sheet]
    refuse(problem for each in sheets for problem in each.problems)
    problems: list[str] = []
    entries = _entries(sheet, config, signals or sheet.path.parent, problems)
    if runners:
        _add_runners(entries, runners, problems)
    problems += spelling_clashes({entry.runner for entry in entries.values()}, "runner", sheet.path)
    refuse(problems)
    per_file = ("file", *_FILE_TEXTS, *_FILE_NUMBERS)
    columns = dict.fromkeys(c for each in sheets for c in each.columns if c not in per_file)
    return Cohort(entries, list(columns), [notice for each in sheets for notice in each.notices])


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


def _entries(sheet: Sheet, config: Settings, root: Path, problems: list[str]) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        place, name = f"{sheet.path}, line {line}", row["recording"]
        entry = entries.setdefault(name, Entry(name, row["runner"], place))
        path = os.path.join(root, row["file"])
        if "\\" in row["file"] and not os.path.exists(path):
            path = os.path.join(root, row["file"].replace("\\", "/"))
        file = {"file": path} | {key: row[key] for key in _FILE_TEXTS if key in row}
        file |= {key: number(row[key]) for key in _FILE_NUMBERS if key in row}
        if "format" in row and row["format"] not in config["formats"]:
            problems.append(
                f"{place}: format {row['format']!r} is not under `formats` in the config. Describe "
                f"it there, or leave the cell empty. {nearest(row['format'], config['formats'])}"
            )
        if "end_s" in file and file["end_s"] <= file.get("start_s", 0):
            problems.append(f"{place}: `end_s` is not after `start_s`. Correct one of them.")
        entry.files.append(file)
        for column, cell in row.items():
            value = cell if column in _IDS else canonical(cell)
            if column not in file and entry.facts.setdefault(column, value) != value:
                problems.append(
                    f"{place}: recording {name!r} has {column} = {cell!r} here and "
                    f"{entry.facts[column]!r} above. Rows of one recording must agree; give "
                    "separate runs separate `recording` ids."
                )
    return entries


def _add_runners(entries: dict[str, Entry], sheet: Sheet, problems: list[str]) -> None:
    runners: dict[str, Row] = {}
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        if runners.setdefault(row["runner"], row) is not row:
            problems.append(
                f"{sheet.path}, line {line}: runner {row['runner']!r} is listed twice. Keep one row."
            )
    for entry in entries.values():
        if entry.runner not in runners:
            problems.append(
                f"{sheet.path}: runner {entry.runner!r} of the recordings sheet has no row here. "
                "Add one, and check that a spreadsheet has not dropped leading zeros."
            )
        for column, cell in runners.get(entry.runner, {}).items():
            entry.facts.setdefault(column, canonical(cell))
