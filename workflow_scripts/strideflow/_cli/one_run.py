"""`strideflow strides`: the measures of one run, and its page, without a project."""

from collections.abc import Sequence
from pathlib import Path

from strideflow._core.body import Gives, Site
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.files import marked, write_csv
from strideflow._core.grouping import group_by
from strideflow._core.recording import Recording
from strideflow._core.types import Json
from strideflow._gait.activity.gaits import activity
from strideflow._gait.measures.columns import STRIDE_COLUMNS, rows_at, withheld_reasons
from strideflow._gait.measures.preview import IN_FULL, preview
from strideflow._gait.measures.strides import find_strides
from strideflow._gait.measures.summary import summary_row
from strideflow._readers.recording import UNNAMED_SITE
from strideflow._readers.run import RunHints, read_alone
from strideflow._report.page import write_run_page
from strideflow._report.recording_view import describe_recording, overview
from strideflow._report.section import Section

_TABLE, _PAGE = "strides.csv", "report.html"


def _stride_sites(recording: Recording, files: Sequence[str]) -> list[Site]:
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
    raise StrideflowError(
        f"{listed(files)}: the run {found}. Say where with `--site`, once per file, as in "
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
    files: Sequence[str], sites: Sequence[str], rate_hz: float | None, out: Path | None
) -> Json:
    """What `--json` prints, with the run in a sentence and the path of its page."""
    if out:
        _refuse_overwriting(files, out)
    recording = read_alone(files, RunHints(sites, None, rate_hz))
    stride_sites = _stride_sites(recording, files)
    rows = rows_at(find_strides(recording, stride_sites), stride_sites)
    if rows and (idle := set(stride_sites) - {row["site"] for row in rows}):
        recording.warnings.append(f"No running strides were found at {listed(sorted(idle))}.")
    summary = summary_row(rows)
    seen = preview(recording, activity(recording), rows, summary, IN_FULL)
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
