"""Fit a study's final model on all its data, and attach what validation found."""

from dataclasses import dataclass

import numpy as np

import strideflow
from strideflow._core.grouping import groups
from strideflow._core.predictions import Predictions, ResultKey, by_key, sensors_name
from strideflow._core.samples import Fold, Samples, no_samples
from strideflow._evaluation.confidence import fit_sharpness
from strideflow._evaluation.rows import Headline, PermutationRow
from strideflow._evaluation.settings import HeadlineChoice
from strideflow._evaluation.validation import with_validation
from strideflow._evaluation.verdicts import headline
from strideflow._gait.placement import novelty
from strideflow._gait.placement.novelty import RunProfile
from strideflow._models.base import AnyModel
from strideflow._models.storage import ModelAbout, Provenance, Trained
from strideflow._prepare.index import SampleIndex
from strideflow._studies.study import AnyStudy, Task

_VALIDATION_PERCENT = 10


@dataclass
class Evidence:
    """What the final model and its baseline did on held-out data, and which of it to quote."""

    predictions: Predictions
    permutations: list[PermutationRow]
    validated: HeadlineChoice
    verification: HeadlineChoice | None


def _profiles(study: AnyStudy, windows: Samples, index: SampleIndex) -> list[RunProfile]:
    rate_hz = windows.rate_hz if study.has_timed_windows else None
    profiles = []
    for rows in groups(windows.table.recording):
        some = windows.load(rows[:: 1 + len(rows) // novelty.PROFILED_SAMPLES])
        profile = novelty.profile(some, windows.channels, rate_hz)
        recording = index.recordings[windows.table.recording[rows[0]]]
        profile["activity"], profile["worn"] = recording.activity, recording.worn
        profiles.append(profile)
    return profiles


def _trained(model: AnyModel, samples: Samples, rate_hz: float | None) -> Trained:
    table, classes = samples.table, model.spec.classes or []
    runners = set(table.runner.tolist())
    by_class = {name: len(set(table.runner[table.label == name])) for name in classes}
    is_amount = table.label.dtype.kind == "f" and bool(np.isfinite(table.label).all())
    return {
        # Not imported by name, or every new version would fit the final models again.
        "strideflow": strideflow.__version__,
        "runners": len(runners),
        "recordings": len(set(table.recording)),
        "samples": len(samples),
        "runners_by_class": {} if set(classes) == runners else by_class,
        "amounts": [table.label.min(), table.label.max()] if is_amount else None,
        "rate_hz": rate_hz,
    }


def fit_final(
    study: AnyStudy,
    task: Task,
    windows: Samples,
    index: SampleIndex,
    evidence: Evidence,
    provenance: Provenance,
) -> tuple[AnyModel, ModelAbout]:
    """`windows` are the task's samples as signals.

    The figures are worked out here and not taken from the study's tables, which wait for all of its
    models. So adding a model does not fit the final one again.
    """
    key = ResultKey(task.model, sensors_name(task.sites), evidence.validated["protocol"])
    rows = evidence.predictions.rows

    def quoted(choice: HeadlineChoice) -> Headline | None:
        return headline(rows, choice, task.sites, evidence.permutations, provenance)

    validated, sharpness = quoted(evidence.validated), fit_sharpness(by_key(rows).get(key, []))
    verification = quoted(evidence.verification) if evidence.verification else None
    # With hundreds of classes, these would take memory that the fit needs.
    for row in rows:
        row.pop("by_class", None)
    fold = Fold("final", 0, np.arange(len(task.samples)), no_samples())
    model, samples = study.new_model(task, fold, task.sites)
    if model.uses_validation:
        fold = with_validation(task.samples.table, fold, _VALIDATION_PERCENT, study.seed)
    train = study.fit(model, samples, fold)
    study.prepare_for_new_runs(model, train, evidence.predictions, key)
    about: ModelAbout = {
        **provenance,
        "corrects_apple_sign": True,
        "channels": train.channels,
        "sites": task.sites,
        "validated": validated,
        "sharpness": sharpness,
        "profiles": _profiles(study, windows.at_sites(task.sites), index),
        "trained": _trained(
            model, task.samples, index.rate_hz if study.has_timed_windows else None
        ),
    }
    if evidence.verification:
        about["verification"] = verification
    return model, about
