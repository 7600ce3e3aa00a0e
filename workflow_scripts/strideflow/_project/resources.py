"""Threads, memory and time for jobs. They follow the input, and each retry asks for more."""

from collections.abc import Callable, Iterable

from strideflow._project.cost import fit_seconds
from strideflow._project.jobs.job_types import Wildcards
from strideflow._project.plan import Plan
from strideflow._project.project import Project
from strideflow._project.sizes import Sizes

Request = Callable[..., int]
#: Longer training is resumed from its checkpoint by the next attempt.
_LONGEST_MINUTES = 48 * 60
#: Samples beyond this are streamed from disk.
_MOST_SAMPLES_MB = 1200


class JobResources:
    def __init__(self, project: Project) -> None:
        self._sizes = Sizes(project)

    def memory(self, base_mb: int, per_largest_mb: float = 0, per_total_mb: float = 0) -> Request:
        def request(wildcards: Wildcards, input: Iterable[str], attempt: int) -> int:
            sizes = self._sizes.mb(input)
            needed = base_mb + per_largest_mb * max(sizes) + per_total_mb * sum(sizes)
            return attempt * round(needed)

        return request

    def runtime(self, minutes_per_mb: float) -> Request:
        def request(wildcards: Wildcards, input: Iterable[str], attempt: int) -> int:
            return attempt * round(10 + minutes_per_mb * sum(self._sizes.mb(input)))

        return request


class TrainingResources:
    """For the jobs that fit a model: the one that their wildcards name, or else the final one."""

    def __init__(self, project: Project) -> None:
        self._project, self._sizes = project, Sizes(project)
        self._fold_minutes: dict[tuple[str, str], float] = {}

    def _model(self, wildcards: Wildcards) -> tuple[Plan, str]:
        plan = self._project.plans[wildcards.study]
        return plan, getattr(wildcards, "model", plan.final_model)

    def threads(self, wildcards: Wildcards) -> int:
        plan, model = self._model(wildcards)
        if model in plan.own_models:
            return self._project.config["own_models"][model].get("threads", 1)
        network = plan.network(model)
        return network["threads"] if network else 1

    def gpus(self, wildcards: Wildcards) -> int:
        plan, model = self._model(wildcards)
        return int(bool(self._project.config["gpu"]) and plan.network(model) is not None)

    def memory(self, wildcards: Wildcards, input: Iterable[str], attempt: int) -> int:
        """Networks stream what does not fit; the other models hold their features in memory."""
        plan, model = self._model(wildcards)
        input_mb = sum(self._sizes.mb(input))
        if network := plan.network(model):
            needed = 1500 + 8000 * network["width"] ** 2 + min(10 * input_mb, _MOST_SAMPLES_MB)
        else:
            needed = 1000 + min(20 * input_mb, _MOST_SAMPLES_MB) + input_mb
        return attempt * round(needed)

    def runtime(
        self, wildcards: Wildcards, input: Iterable[str], threads: int, attempt: int
    ) -> int:
        plan, model = self._model(wildcards)
        if (plan.name, model) not in self._fold_minutes:
            self._fold_minutes[plan.name, model] = fit_seconds(self._project, plan, model) / 60
        folds = plan.folds_per_part(model) if hasattr(wildcards, "part") else 1
        fitting = folds * self._fold_minutes[plan.name, model] / threads
        minutes = 15 + 0.02 * sum(self._sizes.mb(input)) + 2 * fitting
        return min(_LONGEST_MINUTES, attempt * round(minutes))
