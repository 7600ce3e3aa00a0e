"""Everything that final models say about a new run."""

from collections.abc import Iterable, Sequence
from functools import cache

from strideflow._apply.format_1.answers import with_old_signs
from strideflow._apply.stored import FinalModels
from strideflow._core.errors import StrideflowError
from strideflow._core.types import Json
from strideflow._gait.findings import NOT_RUNNING, idle_spans
from strideflow._gait.measures.run import MeasuredRun
from strideflow._gait.placement.novelty import known_activities
from strideflow._models.storage import ModelFile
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


class Predictor:
    """Opens and checks the models once, for any number of runs."""

    def __init__(self, place: PathLike) -> None:
        self.models = FinalModels.at(place)
        self.about = next(iter(self.models.files.values())).about
        self.outdated, self.unchecked = self.models.checked()
        self.opened = cache(self.models.opened)

    def answers(self, run: NewRun) -> tuple[dict[str, Json], dict[str, Unusable]]:
        """By study: what its model says, or else why it does not apply."""
        said, unusable = {}, {}
        for study in self.models.files:
            try:
                said[study] = _said_by(self.opened(study), run)
            except Unusable as reason:
                unusable[study] = reason
            else:
                said[study]["warnings"][:0] = self.outdated[study]
        return said, unusable

    def warnings(self, run: NewRun) -> list[str]:
        """Those that hold whichever model answers."""
        return [*run.warnings, *_idle_warnings(run, self.models.files.values()), *self.unchecked]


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
    predictor = Predictor(project)
    hints, about = RunHints(sites, format, rate_hz, trust_sites), predictor.about
    recording = read_run(as_paths(files), hints, about["reading"], about["usual_file"])
    run = NewRun(recording, overground, mass_kg, speed_m_s)
    studies, unusable = predictor.answers(run)
    skipped = {study: str(reason) for study, reason in unusable.items()}
    measured = MeasuredRun(recording, run.understood, about.get("chosen_site"), mass_kg=mass_kg)
    if not studies and not measured.rows:
        is_named_right = any(isinstance(reason, NotRunning) for reason in unusable.values())
        hint = "" if is_named_right else " `--site` names a file's sensor."
        reasons = "\n".join(f"- {study}: {reason}" for study, reason in skipped.items())
        raise StrideflowError(f"No model applies to this run.{hint}\n{reasons}")
    summary = measured.summary if measured.rows else None
    of_skipped = (warning for study in skipped for warning in predictor.outdated[study])
    warnings = [*predictor.warnings(run), *of_skipped]
    return {"warnings": warnings, "studies": studies, "skipped": skipped, "strides": summary}
