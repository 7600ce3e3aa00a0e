"""Threads, memory and time for jobs. They follow the input, and each retry asks for more."""

import math
from collections.abc import Callable, Iterable

from strideflow._core import layout
from strideflow._project.jobs.fitting import Fittings
from strideflow._project.jobs.job_types import Wildcards
from strideflow._project.jobs.sizes import Sizes
from strideflow._project.project import Project

Request = Callable[..., int]
#: Longer training is resumed from its checkpoint by the next attempt.
_LONGEST_MINUTES = 48 * 60
#: Samples beyond this are streamed from disk.
_MOST_SAMPLES_MB = 1200
#: Each kind of model has so many priorities. All are below those of preparation.
_PRIORITIES_PER_KIND = 15


class JobResources:
    def __init__(self, project: Project) -> None:
        self._project, self._sizes = project, Sizes(project)

    def memory(self, base_mb: int, per_largest_mb: float = 0, per_total_mb: float = 0) -> Request:
        def request(wildcards: Wildcards, input: Iterable[str], attempt: int) -> int:
            sizes = self._sizes.mb(input)
            needed = base_mb + per_largest_mb * max(sizes) + per_total_mb * sum(sizes)
            return attempt * round(needed)

        return request

    def memory_without_windows(self, base_mb: int, per_total_mb: float) -> Request:
        """For a job that has all of a study's windows as input, and reads only a few."""
        whole = self.memory(base_mb, per_total_mb=per_total_mb)

        def request(wildcards: Wildcards, input: Iterable[str], attempt: int) -> int:
            windows = set(self._project.batch_files(layout.WINDOWS, wildcards.study))
            return whole(wildcards, [path for path in input if path not in windows], attempt)

        return request

    def runtime(self, minutes_per_mb: float) -> Request:
        def request(wildcards: Wildcards, input: Iterable[str], attempt: int) -> int:
            return attempt * round(10 + minutes_per_mb * sum(self._sizes.mb(input)))

        return request


class TrainingResources:
    """For the jobs that fit a model."""

    def __init__(self, project: Project) -> None:
        self._project, self._sizes = project, Sizes(project)
        self._fittings = Fittings(project)

    def threads(self, wildcards: Wildcards) -> int:
        plan, model, _ = self._fittings.of(wildcards)
        if model in plan.own_models:
            return self._project.config["own_models"][model].get("threads", 1)
        network = plan.network(model)
        return network["threads"] if network else 1

    def priority(self, wildcards: Wildcards) -> int:
        """Quick models go first, for an early finding. Then the longest, so that no core idles at the end.

        Networks count as longer than the rest, whose estimate is only a generous allowance.
        """
        fitting = self._fittings.of(wildcards)
        if fitting.plan.is_quick(fitting.model):
            return 2 * _PRIORITIES_PER_KIND
        lowest = _PRIORITIES_PER_KIND if fitting.plan.network(fitting.model) else 0
        by_cost = round(math.log1p(self._fittings.core_seconds(fitting)))
        return lowest + min(by_cost, _PRIORITIES_PER_KIND - 1)

    def gpus(self, wildcards: Wildcards) -> int:
        plan, model, _ = self._fittings.of(wildcards)
        return int(bool(self._project.config["gpu"]) and plan.network(model) is not None)

    def memory(self, wildcards: Wildcards, input: Iterable[str], attempt: int) -> int:
        """Networks stream what does not fit; the other models hold their features in memory."""
        plan, model, _ = self._fittings.of(wildcards)
        input_mb = sum(self._sizes.mb(input))
        if network := plan.network(model):
            needed = 1500 + 8000 * network["width"] ** 2 + min(10 * input_mb, _MOST_SAMPLES_MB)
        else:
            needed = 1000 + min(20 * input_mb, _MOST_SAMPLES_MB) + input_mb
        return attempt * round(needed)

    def runtime(
        self, wildcards: Wildcards, input: Iterable[str], threads: int, attempt: int
    ) -> int:
        fitting_minutes = self._fittings.core_seconds(self._fittings.of(wildcards)) / 60 / threads
        minutes = 15 + 0.02 * sum(self._sizes.mb(input)) + 2 * fitting_minutes
        return min(_LONGEST_MINUTES, attempt * round(minutes))
