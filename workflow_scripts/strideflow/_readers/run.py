"""Read the files of one run that no sheet describes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from strideflow._core.errors import StrideflowError, listed, nearest, refuse
from strideflow._core.memory import TooLong
from strideflow._core.recording import Recording
from strideflow._core.text import check_file
from strideflow._core.types import Record
from strideflow._readers.checks import examine
from strideflow._readers.file import DEFAULT_MAX_GAP_S
from strideflow._readers.recording import UNNAMED_SITE, InMemory, read_recording
from strideflow._readers.settings import FileHints, FileRow, ReadingSettings

NO_PROJECT: ReadingSettings = {
    "formats": {},
    "site_names": {},
    "max_gap_s": DEFAULT_MAX_GAP_S,
    "trust_sites": False,
}
PathLike = str | Path


class _NotUnderstood(StrideflowError):
    """A file that a sheet's cells might have explained."""


@dataclass(frozen=True)
class RunHints:
    """What sheet rows would say of the files. `sites` has one entry per file, or none."""

    sites: Sequence[str] = ()
    format: str | None = None
    rate_hz: float | None = None
    trust_sites: bool = False


def as_paths(files: PathLike | Sequence[PathLike]) -> list[PathLike]:
    return [files] if isinstance(files, PathLike) else list(files)


def _rows(files: Sequence[PathLike], hints: RunHints) -> list[FileRow]:
    if not files or (hints.sites and len(hints.sites) != len(files)):
        raise StrideflowError(
            "Give at least one file, and either one site per file (`--site`, or `sites`) or none."
        )
    return [
        {"file": str(file), "site": site, "format": hints.format, "rate_hz": hints.rate_hz}
        for file, site in zip(files, hints.sites or [""] * len(files), strict=True)
    ]


def _assumptions(usual: Record) -> list[FileHints]:
    """The project's format if it has one; else nothing, then its site, then its rate too."""
    steps: tuple[list[str], ...] = ([], ["site"], ["site", "rate_hz"], list(usual))
    attempts = [{key: usual[key] for key in keys if key in usual} for keys in steps]
    attempts.sort(key=lambda assumed: "format" not in assumed)
    return cast(list[FileHints], attempts)


def _lacking(row: Record, assumed: Record) -> Record:
    return {key: value for key, value in assumed.items() if not row.get(key)}


def _options(reading: ReadingSettings) -> str:
    if reading is NO_PROJECT:
        return (
            "Without a project, `--rate-hz` and `--site` stand in for the sheet; in Python they are "
            "`rate_hz` and `sites`."
        )
    return (
        "For a new run, the options `--rate-hz`, `--site` and `--format` stand in for the sheet; in "
        "Python they are `rate_hz`, `sites` and `format`."
    )


def read_rows(
    rows: list[FileRow],
    reading: ReadingSettings,
    usual_file: FileHints,
    trust_sites: bool,
    in_memory: InMemory | None = None,
) -> Recording:
    """Files as they describe themselves; failing that, as all of the project's files were described."""
    formats = reading["formats"]
    unknown = {row.get("format") for row in rows} - {None, "", *formats}
    refuse(f"The project has no format {name!r}. {nearest(name, formats)}" for name in unknown)
    files = list(dict.fromkeys(row["file"] for row in rows))
    for file in [] if in_memory else files:
        check_file(Path(file))
    usual = {key: value for key, value in usual_file.items() if value and not rows[0].get(key)}
    errors: list[StrideflowError] = []
    for assumed in _assumptions(usual):
        completed = [cast(FileRow, {**row, **_lacking(row, assumed)}) for row in rows]
        try:
            recording = read_recording("the run", completed, reading, in_memory)
        except TooLong:
            raise
        except StrideflowError as error:
            errors.insert(len(errors) if assumed else 0, error)
            continue
        if recording.motion([UNNAMED_SITE]) and "site" in usual and "site" not in assumed:
            continue
        for key, value in assumed.items():
            recording.warnings.append(f"Took `{key}` to be {value}, as for the project's files.")
        recording.trusts_sites |= trust_sites
        found = examine(recording.streams)
        refuse(f"{listed(files)}: {problem}" for problem in found.problems)
        recording.warnings += found.warnings
        return recording
    raise _NotUnderstood(str(errors[0]))


def read_run(
    files: Sequence[PathLike],
    hints: RunHints,
    reading: ReadingSettings,
    usual_file: FileHints,
    in_memory: InMemory | None = None,
) -> Recording:
    rows = _rows(files, hints)
    try:
        return read_rows(rows, reading, usual_file, hints.trust_sites, in_memory)
    except _NotUnderstood as error:
        raise StrideflowError(f"{error} {_options(reading)}") from None


def check_rate(rate_hz: float | None) -> None:
    if rate_hz is not None and not 0 < rate_hz < math.inf:
        raise StrideflowError(f"`rate_hz` is {rate_hz!r}. Give a positive number.")


def read_alone(files: Sequence[PathLike], hints: RunHints) -> Recording:
    """A run that belongs to no project. It is named after its first file."""
    check_rate(hints.rate_hz)
    recording = read_run(files, hints, NO_PROJECT, {})
    recording.name = Path(files[0]).name.removesuffix(".gz").rpartition(".")[0] or "run"
    return recording
