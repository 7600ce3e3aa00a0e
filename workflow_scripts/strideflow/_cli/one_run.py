"""`strideflow strides`: the measures of one run, and its page, without a project."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from strideflow._core.body import Gives, Site
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.files import marked, write_csv
from strideflow._core.recording import Recording
from strideflow._core.types import Json
from strideflow._gait.findings import Understanding, misnamed_sites
from strideflow._gait.measures.columns import (
    SITE_COLUMNS,
    STRIDE_COLUMNS,
    withheld_reasons,
)
from strideflow._gait.measures.preview import IN_FULL, preview
from strideflow._gait.measures.readings import readings
from strideflow._gait.measures.run import MeasuredRun
from strideflow._gait.measures.sources import measured_sites
from strideflow._gait.placement.advice import looks_of_unplaced, placement_warnings
from strideflow._gait.placement.guessing import guessed_site
from strideflow._gait.understanding import understand
from strideflow._readers.recording import UNNAMED_SITE
from strideflow._readers.run import RunHints, read_alone
from strideflow._report import coach
from strideflow._report.page import write_run_page
from strideflow._report.recording_view import describe_recording, overview
from strideflow._report.section import Section

_TABLE, _SITES, _PAGE = "strides.csv", "sites.csv", "report.html"


def _took(what: str, site: str) -> str:
    return (
        f"Took {what} to be {site}, which its signal looks like. If it was worn elsewhere, say "
        "where with `--site`."
    )


def _name_by_signal(recording: Recording) -> None:
    """Rename the sensors whose names give no segment, where the signal is sure, and say so."""
    for site, placement in understand(recording)["placements"].items():
        guess = guessed_site(site, placement)
        if guess and guess not in recording.sites:
            for stream in recording.motion([site]):
                stream.site = Site(guess)
            recording.warnings.append(_took("the sensor" if site == UNNAMED_SITE else site, guess))


def _site_by_signal(file: str, hints: RunHints) -> str | None:
    """Of a file with one sensor, which it does not name."""
    found = understand(read_alone([file], hints))["placements"]
    return guessed_site(UNNAMED_SITE, found[UNNAMED_SITE]) if UNNAMED_SITE in found else None


def _read(files: Sequence[str], hints: RunHints) -> Recording:
    try:
        recording = read_alone(files, hints)
    except StrideflowError:
        # Several files that do not name their sensors cannot be read as one.
        guesses = [] if hints.sites else [_site_by_signal(file, hints) for file in files]
        sites = list(dict.fromkeys(filter(None, guesses)))
        if len(sites) < len(files):
            raise
        recording = read_alone(files, replace(hints, sites=sites))
        recording.warnings += map(_took, (Path(file).name for file in files), sites)
    names_a_leg = any(site.gives(Gives.CONTACTS) for site in recording.worn_sites)
    if not hints.sites and (UNNAMED_SITE in recording.sites or not names_a_leg):
        _name_by_signal(recording)
    return recording


def _refuse_unplaced(recording: Recording, files: Sequence[str], understood: Understanding) -> None:
    sites = recording.worn_sites
    if measured_sites(recording) and UNNAMED_SITE not in sites:
        return
    if not sites:
        raise StrideflowError(
            f"{listed(files)}: there is no accelerometer, gyroscope or force plate. Give the file of "
            "a sensor that the runner wore."
        )
    found = "does not say where its sensor was worn"
    if UNNAMED_SITE not in sites:
        found = f"has no sensor on a known part of the body (it has: {listed(sites)})"
    hint = looks_of_unplaced(understood["placements"])
    raise StrideflowError(
        f"{listed(files)}: the run {found}.{hint} Say where with `--site`, once per file: such as "
        "left_foot, right_shank, sacrum, pocket or wrist."
    )


def _refuse_overwriting(files: Sequence[str], out: Path) -> None:
    if out.exists() and not out.is_dir():
        raise StrideflowError(f"{out} is a file. Give `--out` a folder.")
    for name in (_TABLE, _SITES, _PAGE):
        if (out / name).resolve() in (Path(file).resolve() for file in files):
            raise StrideflowError(
                f"{out / name} would be overwritten. Give `--out` another folder."
            )


def one_run(
    files: Sequence[str],
    sites: Sequence[str],
    rate_hz: float | None,
    out: Path | None,
    trust_sites: bool = False,
) -> Json:
    """What `--json` prints, with the run in a sentence and the path of its page."""
    if out:
        _refuse_overwriting(files, out)
    recording = _read(files, RunHints(sites, None, rate_hz, trust_sites))
    understood = understand(recording)
    _refuse_unplaced(recording, files, understood)
    run = MeasuredRun(recording, understood)
    recording.warnings += [*placement_warnings(understood["placements"]), *run.warnings]
    explained = {*(row["site"] for row in run.rows), *misnamed_sites(understood["placements"])}
    if run.rows and (idle := set(run.sites) - explained):
        recording.warnings.append(f"No running strides were found at {listed(sorted(idle))}.")
    seen = preview(recording, understood["activity"], run.rows, run.summary, IN_FULL)
    read = readings(run)
    if out:
        write_csv(out / _TABLE, marked(run.rows, simulated=False), (*STRIDE_COLUMNS, "simulated"))
        write_csv(out / _SITES, marked(run.by_site, simulated=False), (*SITE_COLUMNS, "simulated"))
        title = " and ".join(Path(file).name for file in files)
        section = Section("run", title, simulated=False, warnings=recording.warnings)
        coach.describe_run(section, run.summary, read)
        describe_recording(section, seen, lists_measures=False)
        write_run_page(out / _PAGE, section.plain())
    return {
        "summary": {"recording": recording.name, "runner": None, **run.summary, "simulated": False},
        "pace_s_per_km": coach.pace_s_per_km(run.summary),
        "measures": read,
        "reference": coach.reference_line(run.summary) if read else None,
        "sites": run.by_site,
        "withheld": withheld_reasons(str(run.summary["withheld"])),
        "warnings": recording.warnings,
        "overview": overview(seen),
        "page": str(out / _PAGE) if out else None,
    }
