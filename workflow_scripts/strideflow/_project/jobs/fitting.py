"""Which model a job fits, and at about what cost."""

from typing import NamedTuple

from strideflow._project.jobs.job_types import Wildcards
from strideflow._project.planning.cost import fit_seconds
from strideflow._project.planning.plan import Plan
from strideflow._project.project import Project

#: The rules that fit a model, each with the console's words for it.
FITTING_RULES = {
    "train": "training {model}",
    "permute": "testing {model} against shuffled labels",
    "fit_final": "fitting the final model",
}


class Fitting(NamedTuple):
    plan: Plan
    model: str
    folds: float


class Fittings:
    def __init__(self, project: Project) -> None:
        self._project = project
        #: By study and model. Each estimate goes over the whole cohort.
        self._fold_seconds: dict[tuple[str, str], float] = {}

    def of(self, wildcards: Wildcards) -> Fitting:
        """A job whose wildcards name no model fits the final one."""
        plan = self._project.plans[wildcards.study]
        if hasattr(wildcards, "model"):
            return Fitting(plan, wildcards.model, plan.folds_per_part(wildcards.model))
        return Fitting(plan, plan.final_model, plan.models[plan.final_model].final_cost)

    def core_seconds(self, fitting: Fitting) -> float:
        key = fitting.plan.name, fitting.model
        if key not in self._fold_seconds:
            self._fold_seconds[key] = fit_seconds(self._project, fitting.plan, fitting.model)
        return fitting.folds * self._fold_seconds[key]
