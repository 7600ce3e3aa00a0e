"""What final models say about each recording of a sheet."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from strideflow._apply.prediction import Predictor
from strideflow._core.errors import StrideflowError, refuse
from strideflow._core.types import Json
from strideflow._models.storage import ModelAbout
from strideflow._readers.run import RunHints, check_rate, read_rows
from strideflow._readers.settings import FileRow
from strideflow._readers.sheets.cohort import Cohort, SheetRecording
from strideflow._readers.sheets.joining import load_new_runs
from strideflow._studies.answers import NewRun

#: Each study's own follow these.
COLUMNS = ("recording", "study", "prediction", "confidence", "reason", "warnings", "model")


@dataclass(frozen=True)
class ForEmptyCells:
    """What holds for every recording whose rows do not say."""

    hints: RunHints
    overground: bool
    mass_kg: float | None
    speed_m_s: float | None

    def files(self, recording: SheetRecording) -> list[FileRow]:
        hints = self.hints
        usual = {"site": "".join(hints.sites), "format": hints.format, "rate_hz": hints.rate_hz}
        return [cast(FileRow, {**usual, **row}) for row in recording.files]


def read_new_runs(sheet: Path, runners: Path | None, usual: ForEmptyCells) -> Cohort:
    hints = usual.hints
    check_rate(hints.rate_hz)
    if len(hints.sites) > 1:
        raise StrideflowError(
            "With `--sheet`, give `--site` once, or fill the sheet's `site` column."
        )
    return load_new_runs(sheet, runners)


def _cells(predictor: Predictor, study: str, answer: Json, warnings: list[str]) -> Json:
    cells = predictor.opened(study).cells(answer)
    return cells | {"warnings": " ".join([*answer["warnings"], *warnings])}


def _by_study(
    predictor: Predictor, listed: SheetRecording, usual: ForEmptyCells
) -> dict[str, Json]:
    refuse(listed.problems)
    overground = listed.is_overground if "surface" in listed.facts else usual.overground
    mass_kg, speed_m_s = listed.mass_kg or usual.mass_kg, listed.speed_m_s or usual.speed_m_s

    def read(about: ModelAbout) -> NewRun:
        rows, trust_sites = usual.files(listed), usual.hints.trust_sites
        recording = read_rows(rows, about["reading"], about["usual_file"], trust_sites)
        return NewRun(recording, overground, mass_kg, speed_m_s)

    said = predictor.said(read)
    cells = {
        study: _cells(predictor, study, each, said.warnings) for study, each in said.answers.items()
    }
    remarks = {"warnings": " ".join(said.warnings)}
    return cells | {study: {"reason": str(why), **remarks} for study, why in said.unusable.items()}


def rows_of(predictor: Predictor, listed: SheetRecording, usual: ForEmptyCells) -> Iterator[Json]:
    """One for each model. A recording that gets no answer has its `reason`."""
    files = predictor.models.files
    try:
        by_study = _by_study(predictor, listed, usual)
    except (StrideflowError, OSError) as error:
        by_study = {study: {"reason": str(error)} for study in files}
    # One recording must not cost the answers of all the others.
    except Exception as error:
        reason = f"Unexpected error ({error!r}). Please report it."
        by_study = {study: {"reason": reason} for study in files}
    runner = {"runner": listed.runner} if listed.runner else {}
    for study, file in files.items():
        about = {"model": file.spec.name, **runner, "simulated": file.about["simulated"]}
        yield {"recording": listed.name, "study": study, **about, **by_study[study]}
