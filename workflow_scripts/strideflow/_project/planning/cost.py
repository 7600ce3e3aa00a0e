"""Rough training cost from the sheets alone, for job time limits and a warning before long runs."""

from collections.abc import Iterator
from dataclasses import replace

from strideflow._core.schema import subset
from strideflow._core.types import Json
from strideflow._models.budget import planned_epochs
from strideflow._models.settings import Training
from strideflow._project.planning.plan import Plan
from strideflow._project.project import Project
from strideflow._studies.window_spec import window_and_hop_s

#: Core-seconds per training sample for one fit of a model that is no network.
_FIT_S = 0.002
#: Per window and epoch, however small a network is.
_LEAST_EPOCH_S = 0.0005
#: For a network that searches its own.
_BATCH_SIZE = 50
_TRAINING_SHARE = 0.75
_DAY_S = 86_400
_LONG_DAYS = 2
#: A change is named if it leaves under this share of the cost.
_WORTHWHILE_SHARE = 0.8
_MOST_SAVINGS = 3


def sample_count(project: Project, plan: Plan, view: str) -> float:
    total, length_s, hop_s = 0.0, 0.0, plan.spec.size.sample_s
    if plan.spec.samples.kind == "windows":
        length_s, hop_s = window_and_hop_s(plan.settings, view)
    for name in plan.recordings:
        file, duration_s = project.cohort.recordings[name].files[0], plan.spec.size.duration_s
        if "end_s" in file:
            duration_s = file["end_s"] - file.get("start_s", 0)
        kept_s = duration_s - 2 * plan.settings["trim_s"]
        total += max(1, (kept_s - length_s) / hop_s + 1)
    return total


def _seconds_per_sample(plan: Plan, model: str, samples: float) -> float:
    entry, network = plan.models[model], plan.network(model)
    if network is None:
        return _FIT_S
    batch_size = network.get("batch_size", _BATCH_SIZE)
    epochs = planned_epochs(subset(network, Training), samples, batch_size)
    # A lab's module is of unknown size, and most are far smaller than the papers' networks.
    if model in plan.own_models:
        return _FIT_S * epochs
    window_s, _ = window_and_hop_s(plan.settings, entry.view)
    size = plan.cutting["rate_hz"] * window_s / plan.spec.size.window_samples
    width = network["width"] if entry.has_width else 1
    return epochs * max(_LEAST_EPOCH_S, entry.epoch_cost_s * size * width**2)


def fit_seconds(project: Project, plan: Plan, model: str) -> float:
    """Core-seconds for one fold, with its sites and its search."""
    sites = len(plan.settings.get("sites", [])) or plan.spec.size.sites
    fits = plan.spec.fits_per_fold(model, plan.settings, sites)
    samples = _TRAINING_SHARE * sample_count(project, plan, plan.models[model].view)
    return samples * fits * _seconds_per_sample(plan, model, samples)


def study_seconds(project: Project, plan: Plan) -> float:
    return sum(fit_seconds(project, plan, name) * plan.training_sets(name) for name in plan.models)


def _days(seconds: float) -> str:
    days = float(f"{seconds / _DAY_S:.2g}")
    return f"{days:,.0f}" if days >= 10 else f"{days:g}"


def _lighter_plans(plan: Plan) -> Iterator[tuple[str, Plan]]:
    """Each with one change, in the config's words. A setting changes to its value under `quick`."""
    quick = dict(plan.spec.presets.get("quick") or {})
    changes: list[tuple[str, Json]] = []
    for key, value in quick.pop("network", {}).items():
        changes.append((f"`network.{key}: {value}`", {"network": {key: value}}))
    for key, value in quick.items():
        words = f"a smaller `{key}`" if isinstance(value, dict) else f"`{key}: {value}`"
        changes.append((words, {key: value}))
    for words, change in changes:
        yield words, replace(plan).change(change)
    for name in plan.protocols.keys() - {plan.headline_protocol}:
        others = {other: entry for other, entry in plan.protocols.items() if other != name}
        yield f"`protocols` without {name}", replace(plan, protocols=others)
    for name in plan.models:
        rest = {other: entry for other, entry in plan.models.items() if other != name}
        yield f"`models` without {name}", replace(plan, models=rest)


def _savings(project: Project, plan: Plan) -> list[str]:
    """The changes that save the most, and still train some network."""
    costs = sorted(
        (study_seconds(project, lighter), words)
        for words, lighter in _lighter_plans(plan)
        if any(lighter.network(model) for model in lighter.models)
    )
    worthwhile = _WORTHWHILE_SHARE * study_seconds(project, plan)
    savings = [f"{words} ({_days(seconds)})" for seconds, words in costs if seconds < worthwhile]
    return savings[:_MOST_SAVINGS]


def long_run_notice(project: Project, plan: Plan) -> str | None:
    seconds = study_seconds(project, plan)
    if seconds < _LONG_DAYS * _DAY_S:
        return None
    notice = (
        f"WARNING: from scratch, {plan.name} will take roughly {_days(seconds)} days of one CPU core, "
        "if recordings are as long as the paper's."
    )
    if savings := _savings(project, plan):
        notice += f" These save the most, with the days that each leaves: {', '.join(savings)}."
    networks = filter(None, map(plan.network, plan.models))
    if any(network.get("patience", True) is None for network in networks):
        notice += " `network.patience` stops training early."
    return f"{notice} Or use a GPU, a cluster or `preset: quick` (docs/speed.md)."
