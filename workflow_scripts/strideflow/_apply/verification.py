"""Is this run by the same person as these reference runs?"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from strideflow._apply import strangers
from strideflow._apply.prediction import cautions
from strideflow._apply.run import FileHints, PathLike, cut_run, read_run, stored_models
from strideflow._errors import StrideflowError, listed
from strideflow._models.identity import Identity
from strideflow._prepare.cut import Unusable
from strideflow._prepare.samples import Samples
from strideflow._prepare.summary import fingerprints


def verify(
    project: PathLike,
    references: PathLike | Sequence[PathLike],
    claim: PathLike | Sequence[PathLike],
    *,
    sites: Sequence[str] = (),
    format: str | None = None,
    rate_hz: float | None = None,
    overground: bool = False,
) -> dict[str, Any]:
    """Compare a claimed run with reference runs, of a runner who need not be in the project.

    Where a run is several files, `claim` lists them, and `references` lists each run's files in
    the same order. Returns what `strideflow verify --json` prints (docs/new-runs.md).
    """
    stored = stored_models(project).get("identification")
    if stored is None or not isinstance(stored[0], Identity) or "thresholds" not in stored[0].state:
        raise StrideflowError(
            "Verification needs the identification study's `recommended` model as its final model, "
            "trained on at least four runners. Add it to the config and run that study."
        )
    model, about = stored[0], stored[1]
    known, claimed = (
        [own] if isinstance(own, PathLike) else list(own) for own in (references, claim)
    )
    if not known or not claimed or len(known) % len(claimed):
        raise StrideflowError(
            "Give a claim and references, with as many files for each reference run as for the claim."
        )
    runs = [claimed, *(known[at : at + len(claimed)] for at in range(0, len(known), len(claimed)))]
    samples, prints, warnings, differences = [], [], [], []
    for files in runs:
        recording = read_run(files, about, FileHints(sites, format, rate_hz))
        try:
            own, unlike = cut_run(recording, stored, overground)
        except Unusable as reason:
            raise StrideflowError(f"{listed(files)}: {reason}") from None
        samples.append(own)
        prints.append(fingerprints(recording))
        warnings += recording.warnings
        differences += unlike
    if len(np.intersect1d(prints[0], np.concatenate(prints[1:]))) > 2:
        warnings.append(
            "The claim shares its signal with a reference, so the score proves nothing."
        )
    values = np.concatenate([own.load() for own in samples[1:]])
    pooled = Samples.of(
        values, about["channels"], samples[0].rate_hz, {"runner": np.full(len(values), "reference")}
    )
    score = float(model.compare(pooled, samples[0])[1].mean())
    threshold = model.state["thresholds"]["verify"]
    errors = strangers.verification_errors(stored)
    if not strangers.set_across_recordings(stored):
        warnings.append(
            f"{strangers.SINGLE_RECORDINGS} It is likely too strict: a true claim may well be "
            f"rejected. {strangers.REMEDY}"
        )
    elif errors["error_rates_from"] is None:
        warnings.append(f"{strangers.UNMEASURED} {strangers.REMEDY}")
    warnings += cautions(about, about["verification"], differences)
    return {
        "score": round(score, 4),
        "threshold": round(threshold, 4),
        "same_runner": score >= threshold,
        **errors,
        "warnings": list(dict.fromkeys(warnings)),
    }
