"""`strideflow predict --sheet`: one table of answers."""

import json
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from rich.console import Console
from rich.progress import track

from strideflow._apply.prediction import Predictor
from strideflow._apply.sheet import COLUMNS, ForEmptyCells, read_new_runs, rows_of
from strideflow._core.console import say
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.files import as_lines, print_lines, write_csv
from strideflow._core.types import Json
from strideflow._core.words import counted
from strideflow._readers.run import RunHints
from strideflow._readers.sheets.cohort import SheetRecording
from strideflow._readers.sheets.files import is_workbook

_PLAIN_STEPS = 5


def _with_progress(recordings: list[SheetRecording]) -> Iterator[SheetRecording]:
    """A bar in a terminal, and else a few lines."""
    console = Console(stderr=True)
    if sys.stderr.isatty() and console.is_interactive:
        yield from track(recordings, "Recordings", console=console, transient=True)
        return
    every = max(_PLAIN_STEPS, len(recordings) // _PLAIN_STEPS)
    for done, recording in enumerate(recordings):
        if done and not done % every:
            print(f"{done} of {len(recordings)} recordings done.", file=sys.stderr, flush=True)
        yield recording


def _check_out(out: Path, read: list[Path]) -> None:
    """Before the work, so that none is lost."""
    if out.is_dir() or is_workbook(out):
        raise StrideflowError(
            f"{out} cannot hold CSV text. Give `--out` a file such as answers.csv."
        )
    if out.exists() and any(path.exists() and out.samefile(path) for path in read):
        raise StrideflowError(f"{out} would be overwritten. Give `--out` another file.")
    out.parent.mkdir(parents=True, exist_ok=True)


def _summary(rows: list[Json]) -> str:
    answered = {row["recording"] for row in rows if "reason" not in row}
    names = list(dict.fromkeys(row["recording"] for row in rows))
    text = f"Answered for {len(answered)} of {counted(len(names), 'recording')}."
    if unanswered := [name for name in names if name not in answered]:
        text += f" The column `reason` says why not for {listed(unanswered)}."
    if warned := {row["recording"] for row in rows if row.get("warnings")}:
        text += f" Read the `warnings` of {len(warned)}."
    return text


def many_runs(
    project: str,
    sheet: Path,
    runners: Path | None,
    out: Path | None,
    as_json: bool,
    *,
    sites: Sequence[str],
    format: str | None,
    rate_hz: float | None,
    trust_sites: bool,
    overground: bool,
    mass_kg: float | None,
    speed_m_s: float | None,
) -> int:
    """The exit code, which is 1 only if no recording got an answer."""
    predictor, hints = Predictor(project), RunHints(sites, format, rate_hz, trust_sites)
    usual = ForEmptyCells(hints, overground, mass_kg, speed_m_s)
    cohort = read_new_runs(sheet, runners, usual)
    recordings = list(cohort.recordings.values())
    if out:
        signals = [Path(row["file"]) for recording in recordings for row in recording.files]
        _check_out(out, [sheet, runners or sheet, *predictor.models.paths.values(), *signals])
    outdated = (warning for warnings in predictor.outdated.values() for warning in warnings)
    for notice in (*cohort.notices, *outdated, *predictor.unchecked):
        say(notice)
    rows = [row for each in _with_progress(recordings) for row in rows_of(predictor, each, usual)]
    if out:
        write_csv(out, rows, COLUMNS)
    if as_json:
        print(json.dumps(rows, indent=2, allow_nan=False))
    elif not out:
        print_lines(sys.stdout, as_lines(rows, COLUMNS))
    sys.stdout.flush()
    print(_summary(rows) + (f" Table: {out}" if out else ""), file=sys.stderr)
    return 1 if all("reason" in row for row in rows) else 0
