"""Rough training cost from the sheets alone, for job time limits and a warning before long runs."""

import math

from strideflow._project.plan import Plan
from strideflow._project.project import Project

#: Core-seconds per window and epoch, at published width and input size (tests/benchmarks/cost.py).
NETWORK_S = {
    "resnet50v2": 0.17,
    "resnet50": 0.17,
    "resnet18": 0.09,
    "cnn_lstm": 0.33,
    "cnn": 1.7,
    "cnn1d": 0.011,
}
#: Core-seconds per training sample for one fit of any other model.
OTHER_S = 0.002
_PUBLISHED_SAMPLES = {
    "identification": 10_000,
    "performance": 10_000,
    "style": 5000,
    "pronation": 200,
}
#: The papers' recordings and sensor counts stand in where the sheets do not tell.
_PUBLISHED_DURATION_S = {"style": 300, "pronation": 80, "experience": 240}
_PUBLISHED_SITES = {"style": 5, "pronation": 2, "experience": 6, "force": 4}
_DAY_S = 86_400


def _samples(project: Project, plan: Plan, view: str) -> float:
    settings, prefix = plan.settings, f"{view}_" if view else ""
    window_s, hop_s = (
        settings.get(f"{prefix}window_s", 0),
        settings.get(f"{prefix}hop_s", 3.5 if plan.name == "experience" else 0.4),
    )
    total = 0.0
    for name in plan.recordings:
        file = project.cohort.entries[name].files[0]
        duration = (
            file["end_s"] - file.get("start_s", 0)
            if "end_s" in file
            else _PUBLISHED_DURATION_S.get(plan.name, 60)
        )
        total += max(1, (duration - 2 * settings["trim_s"] - window_s) / hop_s + 1)
    return total


def fit_seconds(project: Project, plan: Plan, model: str) -> float:
    """Core-seconds for one fold, with its sites and its search."""
    entry, settings = plan.entry.models[model], plan.settings
    sites = len(settings.get("sites", [])) or _PUBLISHED_SITES.get(plan.name, 1)
    fits: float = {
        "style": sites,
        "pronation": sites + 1,
        "experience": 2**sites / 3,
        "force": 9,
    }.get(plan.name, 1)
    if model in entry.settings:
        fits *= 1 + math.prod(map(len, settings[model].values())) * (settings["inner_folds"] - 1)
    if "search" in entry.settings:
        fits *= 1 + settings["search"]["trials"] * (settings["search"]["inner_folds"] - 1) / 5
    each = OTHER_S
    if entry.network:
        network = settings["network"]
        size = (
            settings["rate_hz"]
            * settings["cnn_window_s" if entry.view else "window_s"]
            / _PUBLISHED_SAMPLES[plan.name]
        )
        width = 1 if entry.only_when_named else network["width"]
        each = network["epochs"] * max(0.0005, NETWORK_S[model] * size * width**2)
    return 0.75 * _samples(project, plan, entry.view) * fits * each


def study_seconds(project: Project, plan: Plan) -> float:
    return sum(fit_seconds(project, plan, model) * plan.fits(model) for model in plan.models)


def long_run_notice(project: Project, plan: Plan) -> str | None:
    days = study_seconds(project, plan) / _DAY_S
    if days < 2:
        return None
    return (
        f"WARNING: from scratch, {plan.name} will take roughly {float(f'{days:.2g}'):,.0f} days "
        "of one CPU core, if "
        "recordings are as long as the paper's. Use a GPU or a cluster, `preset: quick`, or fewer "
        "`models`, `protocols` or `network.epochs` (docs/speed.md)."
    )
