"""Rough training cost from the sheets alone, for job time limits and a warning before long runs."""

from typing import cast

from strideflow._models.budget import planned_epochs
from strideflow._project.plan import Plan
from strideflow._project.project import Project

#: Core-seconds per training sample for one fit of a model that is no network.
_FIT_S = 0.002
#: Per window and epoch, however small a network is.
_LEAST_EPOCH_S = 0.0005
#: For a network that searches its own.
_BATCH_SIZE = 50
_TRAINING_SHARE = 0.75
_DAY_S = 86_400
_LONG_DAYS = 2


def _samples(project: Project, plan: Plan, view: str) -> float:
    total = 0.0
    for name in plan.recordings:
        file, duration_s = project.cohort.recordings[name].files[0], plan.spec.published_duration_s
        if "end_s" in file:
            duration_s = file["end_s"] - file.get("start_s", 0)
        kept_s = duration_s - 2 * plan.settings["trim_s"]
        total += max(1, plan.spec.samples_in(kept_s, plan.settings, view))
    return total


def _seconds_per_sample(plan: Plan, model: str, samples: float) -> float:
    entry, network = plan.models[model], plan.network(model)
    if network is None:
        return _FIT_S
    epochs = planned_epochs(network, samples, cast(int, network.get("batch_size", _BATCH_SIZE)))
    # A lab's module is of unknown size, and most are far smaller than the papers' networks.
    if model in plan.own_models:
        return _FIT_S * epochs
    size = plan.spec.relative_input_size(plan.settings, entry.view)
    width = network["width"] if entry.has_width else 1
    return epochs * max(_LEAST_EPOCH_S, entry.epoch_cost_s * size * width**2)


def fit_seconds(project: Project, plan: Plan, model: str) -> float:
    """Core-seconds for one fold, with its sites and its search."""
    sites = len(plan.settings.get("sites", [])) or plan.spec.published_sites
    fits = plan.spec.fits_per_fold(model, plan.settings, sites)
    samples = _TRAINING_SHARE * _samples(project, plan, plan.models[model].view)
    return samples * fits * _seconds_per_sample(plan, model, samples)


def study_seconds(project: Project, plan: Plan) -> float:
    return sum(
        fit_seconds(project, plan, model) * plan.training_sets(model) for model in plan.models
    )


def long_run_notice(project: Project, plan: Plan) -> str | None:
    days = study_seconds(project, plan) / _DAY_S
    if days < _LONG_DAYS:
        return None
    return (
        f"WARNING: from scratch, {plan.name} will take roughly {float(f'{days:.2g}'):,.0f} days of one "
        "CPU core, if recordings are as long as the paper's. Use a GPU or a cluster, `preset: quick`, "
        "or fewer `models`, `protocols` or `network.epochs` (docs/speed.md)."
    )
