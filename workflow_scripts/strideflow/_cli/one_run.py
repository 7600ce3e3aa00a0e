"""`strideflow strides`: the measures of one run, and its page, without a project."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from strideflow._core.body import Gives, Site
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.files import marked, write_csv
from strideflow._core.grouping import group_by
from strideflow._core.recording import Recording
from strideflow._core.types import Json
from strideflow._gait.findings import Understanding, misnamed_sites
from strideflow._gait.measures.columns import STRIDE_COLUMNS, rows_at, withheld_reasons
from strideflow._gait.measures.preview import IN_FULL, preview
from strideflow._gait.measures.strides import find_strides
from strideflow._gait.measures.summary import few_strides_warnings, recording_summary
from strideflow._gait.placement.advice import looks_of_unplaced, placement_warnings
from strideflow._gait.placement.guessing import guessed_site
from strideflow._gait.understanding import understand
from strideflow._readers.recording import UNNAMED_SITE
from strideflow._readers.run import RunHints, read_alone
from strideflow._report.page import write_run_page
from strideflow._report.recording_view import describe_recording, overview
from strideflow._report.section import Section

_TABLE, _PAGE = "strides.csv", "report.html"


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


def _stride_sites(
    recording: Recording, files: Sequence[str], understood: Understanding
) -> list[Site]:
    """The feet, or else one sensor of each leg."""
    sites = recording.worn_sites
    upwards = sorted(sites, key=lambda site: site.height)
    landing = (site for site in upwards if site.gives(Gives.CONTACTS))
    legs = group_by(landing, lambda site: site.side)
    chosen = [site for site in sites if site.is_foot] or [of_leg[0] for of_leg in legs.values()]
    if chosen and UNNAMED_SITE not in sites:
        return chosen
    if not sites:
        raise StrideflowError(
            f"{listed(files)}: there is no accelerometer or gyroscope. Give the file of a sensor "
            "on a foot or a leg."
        )
    found = "does not say where its sensor was worn"
    if UNNAMED_SITE not in sites:
        found = f"has no sensor on a foot or a leg (it has: {listed(sites)})"
    hint = looks_of_unplaced(understood["placements"])
    raise StrideflowError(
        f"{listed(files)}: the run {found}.{hint} Say where with `--site`, once per file, as in "
        "`--site left_foot` or `--site right_shank`. A trunk or an arm gives no strides."
    )


def _refuse_overwriting(files: Sequence[str], out: Path) -> None:
    if out.exists() and not out.is_dir():
        raise StrideflowError(f"{out} is a file. Give `--out` a folder.")
    for name in (_TABLE, _PAGE):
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
    stride_sites = _stride_sites(recording, files, understood)
    rows = rows_at(find_strides(recording, understood, stride_sites), stride_sites)
    recording.warnings += [
        *placement_warnings(understood["placements"]),
        *few_strides_warnings(rows),
    ]
    explained = {*(row["site"] for row in rows), *misnamed_sites(understood["placements"])}
    if rows and (idle := set(stride_sites) - explained):
        recording.warnings.append(f"No running strides were found at {listed(sorted(idle))}.")
    summary = recording_summary(rows, understood, stride_sites)
    seen = preview(recording, understood["activity"], rows, summary, IN_FULL)
    if out:
        write_csv(out / _TABLE, marked(rows, simulated=False), (*STRIDE_COLUMNS, "simulated"))
        title = " and ".join(Path(file).name for file in files)
        section = Section("run", title, simulated=False, warnings=recording.warnings)
        describe_recording(section, seen)
        write_run_page(out / _PAGE, section.plain())
    return {
        "summary": {"recording": recording.name, "runner": None, **summary, "simulated": False},
        "withheld": withheld_reasons(str(summary["withheld"])),
        "warnings": recording.warnings,
        "overview": overview(seen),
        "page": str(out / _PAGE) if out else None,
    }
