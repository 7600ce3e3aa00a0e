"""Fit a study's final model on all its data, and attach what validation found."""

import numpy as np

from strideflow._apply import calibration, novelty
from strideflow._evaluation import splits
from strideflow._evaluation.agreement import prediction_band
from strideflow._evaluation.headline import headline
from strideflow._evaluation.outcome import KEY, Outcome, grouped
from strideflow._models.base import Model
from strideflow._prepare.samples import Samples
from strideflow._project.catalogue import STUDIES
from strideflow._studies.base import Study, Task
from strideflow._types import Row

_VALIDATION_PERCENT = 10


def fit_final(
    study: Study,
    task: Task,
    windows: Samples,
    outcome: Outcome,
    permutations: list[Row],
    about: Row,
) -> tuple[Model, Row]:
    """`windows` are the samples as signals; `outcome` has held-out predictions, the baseline's too."""
    rows = outcome.rows
    entry, table = STUDIES[study.name].models[task.model], task.samples.table
    fold = splits.Fold("final", 0, np.arange(len(task.samples)), np.zeros(0, int))
    if entry.network and "inner_folds" not in entry.settings:
        fold = splits.with_validation(table, fold, _VALIDATION_PERCENT, study.seed)
    model, samples = study.posed(task, fold, task.sites)
    train = study.fit(model, samples, fold)
    protocols = {"validated": about["protocol"]}
    if study.name == "performance":
        protocols["validated"] = "unseen_runner"
    elif study.name == "force":
        model.state["finder"] = study.fit_finder(train)  # type: ignore[attr-defined]
        protocols["validated"] = "unseen_runner_wearable_cut"
        key = (task.model, "+".join(task.sites), protocols["validated"])
        if own := [at for at, row in enumerate(rows) if tuple(row[k] for k in KEY) == key]:
            # A new run's band must also cover the error of cutting its steps without a plate.
            true, predicted = (
                np.concatenate(outcome.arrays[n])[own] for n in ("true_bw", "predicted_bw")
            )
            runners = splits.groups(np.array([rows[at]["runner"] for at in own]))
            model.state["cut_band"] = prediction_band((true - predicted).astype(float), runners)
    elif hasattr(model, "fit_thresholds"):
        model.fit_thresholds(train)
        protocols["verification"] = "unseen_runner"
    learned: Row = {
        name: headline(rows, task.model, task.sites, protocol, permutations, about)
        for name, protocol in protocols.items()
    }
    held_out = grouped(rows).get((task.model, "+".join(task.sites), protocols["validated"]), [{}])
    learned["sharpness"] = (
        calibration.fit_sharpness(held_out)
        if any(key.startswith("p_") for key in held_out[0])
        else None
    )
    rate_hz = train.rate_hz if STUDIES[study.name].cutter == "windows" else None
    windows = windows.at_sites(task.sites)
    learned["profiles"] = [
        novelty.profile(windows.load(own[:: 1 + len(own) // 20]), windows.channels, rate_hz)
        for own in splits.groups(windows.table["recording"])
    ]
    return model, learned | {"channels": train.channels, "sites": task.sites}
