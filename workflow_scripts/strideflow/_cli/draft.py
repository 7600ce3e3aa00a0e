"""`strideflow init`: a commented config, and sheets drafted from a folder of files."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TypeAlias

from strideflow._core.cells import natural
from strideflow._core.errors import StrideflowError
from strideflow._core.files import write_csv, write_text
from strideflow._core.paths import CONFIG
from strideflow._core.recording import MOTION, SignalFile
from strideflow._readers.file import read_file

_SUFFIXES = re.compile(r"(\.(csv|tsv|txt|dat|wav|flac))(\.gz)?$", re.IGNORECASE)
#: RUNNER_2.5, or RUNNER_run for overground, and then _2 or _3 for a later visit.
_TRIAL = re.compile(
    r"(?P<runner>.+?)_(?:(?P<speed>\d+\.\d+)|(?P<run>run))(?:_(?P<visit>\d+))?", re.IGNORECASE
)
_PART = re.compile(
    r"[\W_]*(?<![a-z])((?P<site>(left|right)[\W_]?(foot|shank|tibia|thigh|wrist)|sacrum|wrist|mic\d*)"
    r"|total ?acceleration|accelerometer|gyroscope|acc|gyro?|force|plate)(?![a-z])",
    re.IGNORECASE,
)
#: Shorter trials are taken to be trimmed already.
_UNTRIMMED_S = 45


#: Cells of the recordings sheet, by column.
_DraftRow: TypeAlias = dict[str, str]


def _row(relative: Path) -> _DraftRow:
    """Files whose names differ only in a site or a quantity were recorded together."""
    stem = _SUFFIXES.sub("", relative.name)
    site = next((part["site"] for part in _PART.finditer(stem) if part["site"]), "")
    stem, folders = _PART.sub("", stem).strip("_- "), list(relative.parts[:-1])
    row: _DraftRow = {"site": re.sub(r"(left|right)[\W_]?", r"\1_", site.lower())}
    if trial := _TRIAL.fullmatch(stem):
        row |= {
            "runner": trial["runner"],
            "surface": "overground" if trial["run"] else "treadmill",
            "speed_m_s": trial["speed"] or "",
            "visit": trial["visit"] or "1",
        }
    name = "_".join(
        filter(None, [*(folder for folder in folders if folder != row.get("runner")), stem])
    )
    row.setdefault("runner", folders[0] if folders else re.split(r"[_ ]", stem)[0] or "runner")
    return row | {"recording": name or "run"}


def _readable(source: Path, notes: list[str]) -> Iterator[tuple[Path, SignalFile]]:
    found = (path for path in source.rglob("*") if path.is_file() and _SUFFIXES.search(path.name))
    for path in sorted(found, key=lambda path: natural(str(path))):
        hidden = any(
            part.startswith(".") or part == "results" for part in path.relative_to(source).parts
        )
        # Sensor Logger saves acceleration twice; the one with gravity is wanted.
        if hidden or (
            path.name == "Accelerometer.csv" and path.with_name("TotalAcceleration.csv").exists()
        ):
            continue
        try:
            yield path, read_file(path)
        except StrideflowError as error:
            notes.append(f"Not listed: {error}")


def _drafted(source: Path, project: Path) -> tuple[list[_DraftRow], list[float], list[str]]:
    rows, durations, notes = [], [], list[str]()
    taken: dict[str, set[tuple[str, str]]] = {}
    for path, file in _readable(source, notes):
        relative = path.relative_to(source)
        row = _row(relative) | {
            "file": Path(os.path.relpath(path.resolve(), project.resolve())).as_posix()
        }
        if len({stream.site for stream in file.streams}) > 1:
            row["site"] = ""
        streams = {(row["site"] or stream.site, stream.quantity) for stream in file.streams}
        if streams & taken.get(row["recording"], set()):
            row["recording"] = relative.as_posix()
        taken.setdefault(row["recording"], set()).update(streams)
        rows.append(row)
        if file.streams[0].rate_hz is None:
            notes.append(f"{relative} holds no sampling rate: fill in its `rate_hz`.")
        elif file.streams[0].quantity in MOTION and row.get("surface") != "overground":
            durations.append(file.streams[0].spans[-1][1])
    return rows, durations, notes


def draft_project(project: Path, source: Path | None) -> str:
    """Writes only files that do not exist yet, and returns what to tell the user."""
    if source is not None and not source.is_dir():
        raise StrideflowError(
            f"{source}: no such folder. `--from` takes the folder that holds the sensor files."
        )
    paths = [project / name for name in ("config.yaml", "recordings.csv", "runners.csv")]
    if existing := [str(path) for path in paths if os.path.lexists(path)]:
        raise StrideflowError(
            f"{', '.join(existing)} already exist(s), and init never overwrites. Choose another "
            "folder, or move them."
        )
    rows, durations, notes = _drafted(source, project) if source else ([], [], [])
    if source and not rows:
        raise StrideflowError(
            "\n".join([f"{source} holds no sensor file that strideflow can read.", *notes[:5]])
        )
    config = (CONFIG / "template.yaml").read_text(encoding="utf-8")
    trim_s = 5 if min(durations, default=0) >= _UNTRIMMED_S else 0
    runners = dict.fromkeys(row["runner"] for row in rows)
    write_csv(paths[1], rows, ("recording", "runner", "file", "site", "rate_hz"))
    write_csv(
        paths[2], ({"runner": name} for name in runners), ("runner", "mass_kg", "race_time_s")
    )
    write_text(paths[0], config.replace("trim_s: 5 ", f"trim_s: {trim_s} "))
    return "\n".join(
        [
            f"Wrote {', '.join(map(str, paths))}, with {len({row['recording'] for row in rows})} "
            f"recordings of {len(runners)} runners.",
            *notes,
            "Runners and recordings are guessed from file names: check them in recordings.csv."
            if rows
            else "List your files in recordings.csv.",
            "Then start the workflow with `strideflow run DIR`.",
        ]
    )
