"""Join the recordings and runners sheets into a cohort."""

import os
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import cast

from strideflow._core.cells import canonical, number
from strideflow._core.errors import listed, nearest, refuse
from strideflow._core.grouping import group_by
from strideflow._core.types import SheetCells
from strideflow._readers.settings import FileRow
from strideflow._readers.sheets.cohort import IDS, Cohort, SheetRecording, spelling_clashes
from strideflow._readers.sheets.files import MissingColumns, read_sheet
from strideflow._readers.sheets.headings import FILE_NUMBERS
from strideflow._readers.sheets.rows import TEXT_COLUMNS, Sheet

_FILE_TEXTS = ("site", "format")


def load_cohort(
    recordings_path: Path,
    runners_path: Path | None,
    formats: Collection[str],
    signals: Path | None = None,
) -> Cohort:
    """`signals` replaces the sheet's folder as the root of its `file` column."""
    sheet = read_sheet(recordings_path, "recordings")
    runners = read_sheet(runners_path, "runners") if runners_path else None
    runners = runners or _runners_beside(sheet)
    sheets = [sheet, runners] if runners else [sheet]
    refuse(problem for each in sheets for problem in each.problems)
    problems: list[str] = []
    recordings = _recordings(sheet, formats, signals or sheet.path.parent, problems)
    if runners:
        _add_runners(recordings, runners, problems)
    names = {recording.runner for recording in recordings.values()}
    problems += spelling_clashes(names, "runner", sheet.path)
    refuse(problems)
    per_file = ("file", *_FILE_TEXTS, *FILE_NUMBERS)
    columns = dict.fromkeys(c for each in sheets for c in each.columns if c not in per_file)
    notices = [notice for each in sheets for notice in (*each.notices, *_merged_numbers(each))]
    hour_columns = {column for each in sheets for column in each.hour_columns}
    return Cohort(recordings, list(columns), [*notices, *_unread_tabs(sheets)], hour_columns)


def load_new_runs(path: Path, runners_path: Path | None) -> Cohort:
    """It need name no runners, and a fault in a row is only that recording's."""
    sheet = read_sheet(path, "new_runs")
    runners = read_sheet(runners_path, "runners") if runners_path else _runners_beside(sheet)
    problems = [*sheet.problems, *(runners.problems if runners else [])]
    known = _runners(runners, problems) if runners else {}
    recordings = {}
    for name, rows in group_by(
        sheet.rows, lambda row: row.cells.get("recording", row.place)
    ).items():
        places = tuple(f"{row.place}{mark}" for row in rows for mark in ",:")
        own = [problem for problem in problems if problem.startswith(places)]
        problems = [problem for problem in problems if problem not in own]
        recording = SheetRecording(name, rows[0].cells.get("runner", ""), rows[0].place)
        if not own:
            formats = [row.cells.get("format", "") for row in rows]
            recording = _recordings(Sheet(path, rows=rows), formats, path.parent, own)[name]
        recording.facts = known.get(recording.runner, {}) | recording.facts
        recordings[name], recording.problems = recording, own
    refuse(problems)
    return Cohort(recordings, sheet.columns, sheet.notices)


def _runners_beside(recordings: Sheet) -> Sheet | None:
    """Another tab of the recordings' workbook, if it is a sound list of all their runners."""
    try:
        runners = read_sheet(recordings.path, "runners") if recordings.unread_tabs else None
    except MissingColumns:
        return None
    if runners is None or runners.problems or runners.read_tabs == recordings.read_tabs:
        return None
    problems: list[str] = []
    known = _runners(runners, problems)
    is_whole = all(row.cells.get("runner") in known for row in recordings.rows)
    return runners if is_whole and not problems else None


def _unread_tabs(sheets: list[Sheet]) -> Iterator[str]:
    read = {(sheet.path, tab) for sheet in sheets for tab in sheet.read_tabs}
    for path, tabs in {sheet.path: sheet.unread_tabs for sheet in sheets}.items():
        if unread := [tab for tab in tabs if (path, tab) not in read]:
            yield (
                f"{path.name}: the tab(s) {listed(unread)} were not read. They are hidden, or lack "
                "the headings or the runners that a sheet needs."
            )


def _merged_numbers(sheet: Sheet) -> Iterator[str]:
    """`1.1` and `1.10` are one speed, but may have been meant as two codes."""
    spellings: dict[tuple[str, str], set[str]] = {}
    for row in sheet.rows:
        for column, cell in row.cells.items():
            if "." in cell and column not in (*TEXT_COLUMNS, *FILE_NUMBERS, "speed_m_s", "mass_kg"):
                spellings.setdefault((column, canonical(cell)), set()).add(cell)
    merged = {column: sorted(same) for (column, _), same in spellings.items() if len(same) > 1}
    for column, same in merged.items():
        yield f"{sheet.path.name}: `{column}` has {' and '.join(same)}, which count as one number."


def _recordings(
    sheet: Sheet, formats: Collection[str], root: Path, problems: list[str]
) -> dict[str, SheetRecording]:
    recordings: dict[str, SheetRecording] = {}
    for row, place in ((each.cells, each.place) for each in sheet.rows):
        name = row["recording"]
        recording = recordings.setdefault(name, SheetRecording(name, row.get("runner", ""), place))
        path = os.path.join(root, row["file"])
        if "\\" in row["file"] and not os.path.exists(path):
            path = os.path.join(root, row["file"].replace("\\", "/"))
        texts = {key: row[key] for key in _FILE_TEXTS if key in row}
        amounts = {key: number(row[key]) for key in FILE_NUMBERS if key in row}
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
            value = cell if column in IDS else canonical(cell)
            if column not in file and recording.facts.setdefault(column, value) != value:
                problems.append(
                    f"{place}: recording {name!r} has {column} = {cell!r} here and "
                    f"{recording.facts[column]!r} above. Rows of one recording must agree; give "
                    "separate runs separate `recording` ids."
                )
    return recordings


def _runners(sheet: Sheet, problems: list[str]) -> dict[str, SheetCells]:
    """A workbook's tabs may each say something of a runner."""
    runners: dict[str, SheetCells] = {}
    listed_in = set()
    for row in sheet.rows:
        name = row.cells["runner"]
        known = runners.setdefault(name, {})
        disagrees = any(known.setdefault(key, cell) != cell for key, cell in row.cells.items())
        if (row.tab, name) in listed_in or disagrees:
            problems.append(f"{row.place}: runner {name!r} is listed twice. Keep one row.")
        listed_in.add((row.tab, name))
    return runners


def _add_runners(recordings: dict[str, SheetRecording], sheet: Sheet, problems: list[str]) -> None:
    runners = _runners(sheet, problems)
    for recording in recordings.values():
        if recording.runner not in runners:
            problems.append(
                f"{sheet.path}: runner {recording.runner!r} of the recordings sheet has no row here. "
                "Add one, and check that a spreadsheet has not dropped leading zeros."
            )
        for column, cell in runners.get(recording.runner, {}).items():
            recording.facts.setdefault(column, canonical(cell))
