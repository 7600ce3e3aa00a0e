"""Threads, memory and time for jobs. They follow the input, and each retry asks for more."""

import os
from collections.abc import Callable
from functools import cache
from typing import Any

from strideflow._project.cost import fit_seconds
from strideflow._project.project import Project

Request = Callable[..., int]
#: Longer training is resumed from its checkpoint by the next attempt.
_LONGEST_MINUTES = 48 * 60


def _sizes_mb(paths: Any) -> list[float]:
    return [os.path.getsize(path) / 2**20 for path in paths if os.path.isfile(path)] or [0]


def memory(base_mb: int, per_largest_mb: float = 0, per_total_mb: float = 0) -> Request:
    def request(wildcards: Any, input: Any, attempt: int) -> int:
        sizes = _sizes_mb(input)
        return attempt * round(base_mb + per_largest_mb * max(sizes) + per_total_mb * sum(sizes))

    return request


def runtime(minutes_per_mb: float) -> Request:
    def request(wildcards: Any, input: Any, attempt: int) -> int:
        return attempt * round(10 + minutes_per_mb * sum(_sizes_mb(input)))

    return request


def _model(project: Project, wildcards: Any) -> str:
    return wildcards.get("model") or project.plans[wildcards.study].final_model


def _network(project: Project, wildcards: Any) -> dict[str, Any]:
    return (
        project.plans[wildcards.study].model_settings(_model(project, wildcards)).get("network", {})
    )


def threads(project: Project) -> Request:
    return lambda wildcards: _network(project, wildcards).get("threads", 1)


def gpus(project: Project) -> Request:
    return lambda wildcards: int(project.config["gpu"] and bool(_network(project, wildcards)))


def training_memory(project: Project) -> Request:
    """Networks stream what does not fit; the other models hold their features in memory."""

    def request(wildcards: Any, input: Any, attempt: int) -> int:
        total, network = sum(_sizes_mb(input)), _network(project, wildcards)
        if network:
            return attempt * round(1500 + 6000 * network["width"] ** 2 + min(10 * total, 1200))
        return attempt * round(1000 + min(20 * total, 1200) + total)

    return request


def training_runtime(project: Project) -> Request:
    @cache
    def minutes_per_fold(study: str, model: str) -> float:
        return fit_seconds(project, project.plans[study], model) / 60

    def request(wildcards: Any, input: Any, threads: int, attempt: int) -> int:
        plan, model = project.plans[wildcards.study], _model(project, wildcards)
        folds = plan.fits(model) / plan.parts(model) if wildcards.get("part") else 1
        minutes = (
            15
            + 0.02 * sum(_sizes_mb(input))
            + 2 * folds * minutes_per_fold(plan.name, model) / threads
        )
        return min(_LONGEST_MINUTES, attempt * round(minutes))

    return request
