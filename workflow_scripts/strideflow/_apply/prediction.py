"""Everything that final models say about a new run."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

from strideflow._apply.format_1.answers import with_old_signs
from strideflow._apply.stored import FinalModels
from strideflow._core.errors import StrideflowError
from strideflow._core.files import digest
from strideflow._core.grouping import group_by
from strideflow._core.types import Json
from strideflow._gait.findings import NOT_RUNNING, idle_spans
from strideflow._gait.measures.run import MeasuredRun
from strideflow._gait.placement.novelty import known_activities
from strideflow._models.storage import ModelAbout, ModelFile
from strideflow._prepare.cut import Unusable
from strideflow._readers.run import PathLike, RunHints, as_paths, read_run
from strideflow._signal.resample import duration
from strideflow._studies.answers import Answers, NewRun, NotRunning

_NOTABLE_IDLE_S = 2
VALIDATED = (
    *("protocol", "metric", "value", "ci_low", "ci_high"),
    *("chance", "runners", "permutation_p", "beats_chance"),
)


def _said_by(answers: Answers, run: NewRun) -> Json:
    run, warnings = with_old_signs(run, answers.about)
    answer, validated = answers.answer(run), answers.about["validated"]
    return answer.values | {
        "model": answers.model.spec.name,
        "own_model": answers.recipe["is_own"],
        "validated": validated and {key: validated.get(key) for key in VALIDATED},
        "warnings": warnings + answer.warnings + answers.cautions(validated, answer.differences),
    }


def _idle_warnings(run: NewRun, models: Iterable[ModelFile]) -> list[str]:
    known = set.intersection(*(known_activities(file.about["profiles"]) for file in models))
    idle_s = duration(idle_spans(run.understood["activity"], known))
    if run.overground or idle_s < _NOTABLE_IDLE_S:
        return []
    return [
        f"{idle_s:.0f} s of this run are {NOT_RUNNING}. A model leaves out what it was not "
        "trained on."
    ]


#: Reads a run with the formats and the usual cells that a model's project had.
Reader: TypeAlias = Callable[[ModelAbout], NewRun]


@dataclass
class Said:
    #: As the first model that answers has read it.
    run: NewRun
    #: By study: what its model says, or else why it does not apply.
    answers: dict[str, Json]
    unusable: dict[str, Exception]
    #: Those that hold whichever model answers.
    warnings: list[str]


class Predictor:
    """Opens and checks the models once, for any number of runs."""

    def __init__(self, place: PathLike) -> None:
        self.models = FinalModels.at(place)
        self.outdated, self.unchecked = self.models.checked()
        self.opened = cache(self.models.opened)

    def _runs(self, read: Reader) -> dict[str, NewRun | StrideflowError]:
        """By study, so that a model reads it as it would alone."""
        abouts = {study: file.about for study, file in self.models.files.items()}
        ways = {
            study: digest([each["reading"], each["usual_file"]]) for study, each in abouts.items()
        }
        runs: dict[str, NewRun | StrideflowError] = {}
        for studies in group_by(ways, ways.__getitem__).values():
            try:
                runs |= dict.fromkeys(studies, read(abouts[studies[0]]))
            except StrideflowError as error:
                runs |= dict.fromkeys(studies, error)
        return {study: runs[study] for study in abouts}

    def said(self, read: Reader) -> Said:
        runs = self._runs(read)
        readable = {study: run for study, run in runs.items() if isinstance(run, NewRun)}
        errors = {study: error for study, error in runs.items() if isinstance(error, Exception)}
        if not readable:
            raise next(iter(errors.values()))
        said = Said(next(iter(readable.values())), {}, dict(errors), [])
        for study, run in readable.items():
            try:
                said.answers[study] = _said_by(self.opened(study), run)
            except Unusable as reason:
                said.unusable[study] = reason
            else:
                said.answers[study]["warnings"][:0] = self.outdated[study]
        used = [readable[study] for study in said.answers] or [said.run]
        said.run = used[0]
        of_runs = (warning for run in used for warning in run.warnings)
        of_skipped = (warning for study in said.unusable for warning in self.outdated[study])
        idle = _idle_warnings(said.run, self.models.files.values())
        said.warnings = list(dict.fromkeys([*of_runs, *idle, *self.unchecked, *of_skipped]))
        return said


def predict(
    project: PathLike,
    files: PathLike | Sequence[PathLike],
    *,
    sites: Sequence[str] = (),
    format: str | None = None,
    rate_hz: float | None = None,
    overground: bool = False,
    mass_kg: float | None = None,
    speed_m_s: float | None = None,
    trust_sites: bool = False,
) -> Json:
    """Apply a project's final models, or one model file, to one run.

    Parameters
    ----------
    project
        The folder that holds `config.yaml` and `results/`, or a copy of a study's `model.h5`.
    files
        The run: one file, or several that were recorded together.
    sites
        Where each file's sensor was worn, for files that do not say.
    format
        A name under `formats` in the project's config.
    rate_hz
        The sampling rate, for files that hold none.
    overground
        Keep only the steady legs of the run.
    mass_kg, speed_m_s
        For force models that use them.
    trust_sites
        Let each site's name stand, even where its signal contradicts it.

    Returns
    -------
    dict
        What `strideflow predict --json` prints (docs/new-runs.md).
    """
    predictor, hints = Predictor(project), RunHints(sites, format, rate_hz, trust_sites)

    def read(about: ModelAbout) -> NewRun:
        recording = read_run(as_paths(files), hints, about["reading"], about["usual_file"])
        return NewRun(recording, overground, mass_kg, speed_m_s)

    said = predictor.said(read)
    skipped = {study: str(reason) for study, reason in said.unusable.items()}
    chosen_site = next(iter(predictor.models.files.values())).about.get("chosen_site")
    measured = MeasuredRun(said.run.recording, said.run.understood, chosen_site, mass_kg=mass_kg)
    if not said.answers and not measured.rows:
        is_named_right = any(isinstance(reason, NotRunning) for reason in said.unusable.values())
        hint = "" if is_named_right else " `--site` names a file's sensor."
        reasons = (" ".join([f"- {s}:", why, *predictor.outdated[s]]) for s, why in skipped.items())
        raise StrideflowError("\n".join([f"No model applies to this run.{hint}", *reasons]))
    summary = measured.summary if measured.rows else None
    return {
        "warnings": said.warnings,
        "studies": said.answers,
        "skipped": skipped,
        "strides": summary,
    }
