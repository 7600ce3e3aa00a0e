"""Is this run by the same person as these reference runs?"""

from collections.abc import Sequence
from contextlib import suppress

from strideflow._apply.format_1.answers import with_old_signs
from strideflow._apply.stored import FinalModels
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.types import Json
from strideflow._prepare.cut import Unusable
from strideflow._project.registry import STUDIES
from strideflow._readers.run import PathLike, RunHints, as_paths, read_run
from strideflow._studies.answers import Answers, NewRun


def _verifier(project: PathLike) -> tuple[Answers, list[str]]:
    """Also gives the warnings of its being outdated or unchecked."""
    able = [name for name in STUDIES if any(each.verifies_with for each in STUDIES[name].protocols)]
    models = FinalModels.at(project, able)
    for study in filter(able.__contains__, models.files):
        with suppress(Unusable):
            outdated, unchecked = models.checked()
            return models.opened(study), [*outdated[study], *unchecked]
    raise StrideflowError(
        f"Verification needs the {listed(able)} study's `recommended` model as its final model, "
        "trained on at least four runners. Add it to the config and run that study."
    )


def verify(
    project: PathLike,
    references: PathLike | Sequence[PathLike],
    claim: PathLike | Sequence[PathLike],
    *,
    sites: Sequence[str] = (),
    format: str | None = None,
    rate_hz: float | None = None,
    overground: bool = False,
    trust_sites: bool = False,
) -> Json:
    """Compare a claimed run with reference runs, of a runner who need not be in the project.

    Parameters
    ----------
    project
        The folder that holds `config.yaml` and `results/`, or a copy of the model file.
    references
        Runs that are known to be by the runner. Where a run is several files, list each run's
        files in the order of `claim`.
    claim
        The run in question: one file, or several that were recorded together.
    sites, format, rate_hz, overground, trust_sites
        As for `predict`. They hold for every run.

    Returns
    -------
    dict
        What `strideflow verify --json` prints (docs/new-runs.md).
    """
    verifier, warnings = _verifier(project)
    known, claimed = as_paths(references), as_paths(claim)
    if not known or not claimed or len(known) % len(claimed):
        raise StrideflowError(
            "Give a claim and references, with as many files for each reference run as for the claim."
        )
    hints, about = RunHints(sites, format, rate_hz, trust_sites), verifier.about

    def run_of(files: list[PathLike]) -> NewRun:
        recording = read_run(files, hints, about["reading"], about["usual_file"])
        recording.name = listed(files)
        run, found = with_old_signs(NewRun(recording, overground), about)
        warnings.extend(found)
        return run

    firsts = range(0, len(known), len(claimed))
    run = run_of(claimed)
    answer = verifier.verify(run, [run_of(known[at : at + len(claimed)]) for at in firsts])
    return answer | {"warnings": [*answer["warnings"], *dict.fromkeys(warnings)]}
