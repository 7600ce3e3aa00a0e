"""Write a project's config and sheets, and say what was found."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from strideflow._cli.drafting import by_signal, patterns
from strideflow._cli.drafting.config_text import config_text, suggestions, why_no_study
from strideflow._cli.drafting.rows import DraftRecording, recordings_of
from strideflow._cli.drafting.structure import guessed
from strideflow._cli.drafting.survey import signal_paths, surveyed
from strideflow._core.body import Side
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.files import write_csv, write_text
from strideflow._core.paths import path_from
from strideflow._core.types import SheetCells
from strideflow._project.registry import STUDIES
from strideflow._readers.formats.companions import BIDS_MOTION
from strideflow._readers.sheets.files import read_sheet

_MOST_UNLISTED = 10


@dataclass
class _Draft:
    recordings: list[DraftRecording] = field(default_factory=list)
    #: Of devices whose site the paths do not give.
    addresses: list[str] = field(default_factory=list)
    #: What the signals suggest for those, and for names in the files that give no place.
    site_names: dict[str, str] = field(default_factory=dict)
    #: The sites that were drafted from the signals.
    seen_sites: list[str] = field(default_factory=list)
    is_sure: bool = True
    #: Why each file that is left out is.
    unlisted: list[str] = field(default_factory=list)


def _drafted(source: Path, pattern_text: str | None) -> _Draft:
    draft, paths = _Draft(), signal_paths(source)
    pattern = patterns.compiled(pattern_text) if pattern_text else None
    if pattern:
        fitting = [path for path in paths if pattern.fullmatch(path.relative_to(source).as_posix())]
        misfits = sorted(set(paths) - set(fitting))
        for path in misfits:
            draft.unlisted.append(f"{path.relative_to(source)} does not fit the pattern.")
        paths = fitting
    files = list(surveyed(source, paths, draft.unlisted))
    if not files:
        raise StrideflowError(
            "\n".join([f"{source} holds no sensor file that can be listed.", *draft.unlisted[:5]])
        )
    if pattern:
        tried = (patterns.by_pattern(pattern, file.relative) for file in files)
        guesses = list(filter(None, tried))
    elif BIDS_MOTION.match(files[0].path.name):
        guesses = [patterns.by_bids(file.path) for file in files]
    else:
        needs_site = [file.worn_sites == {""} for file in files]
        guesses, draft.is_sure = guessed([file.parts for file in files], needs_site)
    by_path, guesses = guesses, by_signal.with_seen_sites(files, guesses)
    draft.recordings = recordings_of(files, guesses)
    sites = {site for recording in draft.recordings for _, site in recording.files}
    draft.addresses = sorted(sites & {guess.address for guess in guesses if guess.address})
    draft.site_names = by_signal.seen_site_names(draft.recordings, draft.addresses)
    changed = (guess.site for guess, old in zip(guesses, by_path, strict=True) if guess != old)
    draft.seen_sites = sorted({*changed, *draft.site_names.values()})
    return draft


def _recording_rows(draft: _Draft, project: Path) -> Iterator[SheetCells]:
    for recording in draft.recordings:
        for file, site in recording.files:
            path = path_from(project.resolve(), file.path.resolve())
            ids = {"recording": recording.name, "runner": recording.runner}
            yield {**recording.conditions, **ids, "file": path, "site": site}


def _runner_rows(draft: _Draft, source: Path | None) -> list[SheetCells]:
    """With what a Motion-BIDS data set says of them."""
    known: dict[str, SheetCells] = {}
    if source and (source / "participants.tsv").is_file():
        rows = read_sheet(source / "participants.tsv", "runners").rows
        known = {row.cells.get("runner", ""): row.cells for row in rows}
    runners = dict.fromkeys(recording.runner for recording in draft.recordings)
    return [known.get(runner, {"runner": runner}) for runner in runners]


def _findings(draft: _Draft) -> Iterator[str]:
    recordings = draft.recordings
    sites = sorted(
        {draft.site_names.get(site, site) for each in recordings for site in each.worn_sites}
    )
    yield f"Runners: {listed(dict.fromkeys(recording.runner for recording in recordings), 12)}"
    yield f"Sites: {listed(sites, 12)}"
    for column in dict.fromkeys(column for each in recordings for column in each.conditions):
        values = dict.fromkeys(filter(None, (each.conditions.get(column) for each in recordings)))
        yield f"Column {column}: {listed(values)}"
    yield from (f"Not listed: {reason}" for reason in draft.unlisted[:_MOST_UNLISTED])
    if len(draft.unlisted) > _MOST_UNLISTED:
        yield f"Nor are {len(draft.unlisted) - _MOST_UNLISTED} more. `strideflow inspect` says why."
    files = (file for recording in recordings for file, _ in recording.files)
    if rateless := [file.relative for file in files if file.duration_s is None]:
        yield f"Fill in `rate_hz` for the files that hold no sampling rate: {listed(rateless, 3)}."
    if draft.seen_sites:
        yield f"Guessed from the signals, so check them: {listed(draft.seen_sites, 12)}."
    wrong = list(by_signal.contradicted(recordings))
    yield from (f"Check the site of {line}" for line in wrong[:_MOST_UNLISTED])
    if len(wrong) > _MOST_UNLISTED:
        yield f"And of {len(wrong) - _MOST_UNLISTED} more. A run lists them all in quality.csv."
    if set(draft.addresses) - set(draft.site_names):
        yield "Say where each device was worn, under `site_names` in config.yaml."
    if set(Side) & set(sites):
        yield "The names give only a side. For stride measures, make the sites left_foot and so on."
    if reason := why_no_study(recordings):
        yield f"No study is switched on, as {reason}. A run checks the files and measures strides."
    for name in suggestions(recordings):
        yield f"Suggested in config.yaml, to be uncommented: `{name}` ({STUDIES[name].asks})"
    doubt = "Check" if draft.is_sure else "The paths do not show which part is the runner, so check"
    yield f"{doubt} recordings.csv. If it is wrong, draft again with --pattern {patterns.EXAMPLE}."


def draft_project(project: Path, source: Path | None, pattern: str | None = None) -> str:
    """Writes only files that do not exist yet, and returns what to tell the user."""
    if (source or pattern) and not (source and source.is_dir()):
        raise StrideflowError(
            f"{source or '--pattern'}: no such folder. `--from` takes the folder of the sensor files."
        )
    paths = [project / name for name in ("config.yaml", "recordings.csv", "runners.csv")]
    if existing := [str(path) for path in paths if os.path.lexists(path)]:
        raise StrideflowError(
            f"{', '.join(existing)} already exist(s), and init never overwrites. Choose another "
            "folder, or move them."
        )
    draft = _drafted(source, pattern) if source else _Draft()
    runners = _runner_rows(draft, source)
    columns = ("recording", "runner", "file", "site", "rate_hz")
    write_csv(paths[1], _recording_rows(draft, project), columns)
    write_csv(paths[2], runners, ("runner", "mass_kg", "race_time_s"))
    write_text(paths[0], config_text(draft.recordings, draft.addresses, draft.site_names))
    return "\n".join(
        [
            f"Wrote {', '.join(map(str, paths))}, with {len(draft.recordings)} recordings of "
            f"{len(runners)} runners.",
            *(_findings(draft) if source else ["List your files in recordings.csv."]),
            "Then start the workflow with `strideflow run DIR`.",
        ]
    )
