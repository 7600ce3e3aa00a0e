"""From samples to folds, predictions, metrics and the final model."""

from dataclasses import dataclass

from strideflow._core import layout
from strideflow._core.schema import subset
from strideflow._core.types import Json
from strideflow._models.settings import ResNetTraining
from strideflow._project.jobs.job_types import (
    DescriptionParams,
    FinalInput,
    FinalParams,
    FoldsInput,
    ModelInput,
    ModelParams,
    PermuteParams,
    ScoreInput,
    ScoreParams,
    SplitParams,
    StudyRecipe,
    TrainParams,
    Wildcards,
)
from strideflow._project.planning.plan import Plan
from strideflow._project.project import Project
from strideflow._project.reruns.digests import code_of
from strideflow._readers.settings import FileHints, FileRow


def _usual_file(rows: list[FileRow]) -> FileHints:
    """What the sheet says of every file, if it says the same of all."""
    first, *others = (subset(row, FileHints) for row in rows)
    return first if all(other == first for other in others) else {}


@dataclass
class Evaluating:
    project: Project

    def _study(self, plan: Plan) -> StudyRecipe:
        path, seed = plan.spec.full_path(plan.spec.study_class), self.project.config["seed"]
        settings: Json = subset(plan.settings, plan.spec.split_settings)
        return {"name": plan.name, "path": path, "settings": settings, "seed": seed}

    def _model_input(self, plan: Plan, model: str) -> ModelInput:
        pattern = layout.FEATURES if plan.models[model].reads == "features" else layout.WINDOWS
        batches = self.project.batch_files(pattern, plan.name)
        measures = self.project.batch_files(layout.STRIDE_MEASURES, plan.name)
        return {
            "batches": batches,
            "descriptions": self.project.descriptions(plan.name, model),
            "measures": measures if plan.models[model].reads_measures else [],
            "samples": layout.SAMPLES.format(study=plan.name),
        }

    def _model_params(self, script: str, plan: Plan, model: str, *paths: str) -> ModelParams:
        study, recipe = self._study(plan), plan.recipe(model)
        code = code_of(script, study["path"], recipe["path"], *paths, lab=plan.lab_files(model))
        weights = subset(plan.network(model) or {}, ResNetTraining)["weights"] or {}
        return {
            "study": study,
            "model": recipe,
            "use_gyroscopes": plan.settings["use_gyroscopes"],
            "sources": list(map(str, weights.values())),
            "code": code,
        }

    def description_params(self, wildcards: Wildcards) -> DescriptionParams:
        plan = self.project.plans[wildcards.study]
        path, recipe = self._study(plan)["path"], plan.recipe(wildcards.model)
        code = code_of("describe_windows", path, recipe["path"])
        return {"study": plan.name, "path": path, "model": recipe, "code": code}

    def split_params(self, wildcards: Wildcards) -> SplitParams:
        """Every view is split whichever models run, so that adding a model splits nothing anew."""
        plan = self.project.plans[wildcards.study]
        study = self._study(plan)
        protocols, code = list(plan.protocols), code_of("split", study["path"])
        return {"study": study, "protocols": protocols, "views": plan.views, "code": code}

    def folds_input(self, wildcards: Wildcards) -> FoldsInput:
        plan = self.project.plans[wildcards.study]
        folds = layout.FOLDS.format(study=plan.name)
        return {**self._model_input(plan, wildcards.model), "folds": folds}

    def train_params(self, wildcards: Wildcards) -> TrainParams:
        plan = self.project.plans[wildcards.study]
        shared = self._model_params("train", plan, wildcards.model)
        parts, families = plan.parts(wildcards.model), plan.families(wildcards.model)
        return {**shared, "part": int(wildcards.part), "parts": parts, "families": families}

    def permute_params(self, wildcards: Wildcards) -> PermuteParams:
        plan = self.project.plans[wildcards.study]
        test = plan.spec.full_path(plan.spec.permutation_test)
        shared = self._model_params("permute", plan, wildcards.model, test)
        count = self.project.config["permutations"]
        return {**shared, "test": test, "protocol": plan.headline_protocol, "permutations": count}

    def score_input(self, wildcards: Wildcards) -> ScoreInput:
        study = wildcards.study
        return {
            "parts": self.project.parts(study),
            "permutations": self.project.permutations(study),
            "samples": layout.SAMPLES.format(study=study),
            "folds": layout.FOLDS.format(study=study),
        }

    def score_params(self, wildcards: Wildcards) -> ScoreParams:
        plan = self.project.plans[wildcards.study]
        return {
            "statistics": self.project.statistics,
            "headline": plan.choice(plan.headline_protocol),
            "for_new_runs": plan.choice(plan.new_run_protocol),
            "views": {name: entry.view for name, entry in plan.models.items()},
            "code": code_of("score"),
        }

    def final_input(self, wildcards: Wildcards) -> FinalInput:
        """Of the evaluation, only the final model's and its baseline's."""
        project, plan = self.project, self.project.plans[wildcards.study]
        return {
            **self._model_input(plan, plan.final_model),
            "windows": project.batch_files(layout.WINDOWS, plan.name),
            "parts": project.parts(plan.name, [plan.final_model, plan.spec.baseline]),
            "permutations": project.permutations(plan.name, [plan.final_model]),
        }

    def final_params(self, wildcards: Wildcards) -> FinalParams:
        project, plan = self.project, self.project.plans[wildcards.study]
        rows = [row for name in plan.recordings for row in project.cohort.recordings[name].files]
        verification = next((each.name for each in plan.spec.protocols if each.verifies_with), None)
        return {
            **self._model_params("fit_final", plan, plan.final_model),
            "provenance": {
                **project.statistics,
                "cutting": plan.cutting,
                "reading": project.reading,
                "label": str(plan.settings.get("label", "")) or None,
                "protocol": plan.headline_protocol,
                "chosen_site": project.config["stride_site"],
                "usual_file": _usual_file(rows),
            },
            "validated": plan.choice(plan.new_run_protocol),
            "verification": plan.choice(verification) if verification else None,
        }
