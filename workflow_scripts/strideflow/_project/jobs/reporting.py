"""From predictions and metrics to a study's further tables, and to the pages."""

from dataclasses import dataclass
from functools import cached_property

from strideflow._core import layout
from strideflow._core.schema import subset
from strideflow._project.config import departures
from strideflow._project.jobs.job_types import (
    AnalysisInput,
    AnalysisParams,
    DescribeInput,
    DescribeParams,
    ReportInput,
    ReportParams,
    Wildcards,
)
from strideflow._project.planning.plan import Plan
from strideflow._project.project import Project
from strideflow._project.reruns.digests import code_of
from strideflow._report.settings import (
    OwnModelAbout,
    PageAbout,
    ProjectAbout,
    ProtocolAbout,
    SectionAbout,
    StudyAbout,
)
from strideflow._studies.entries import AnalysisEntry


def _own_models(plan: Plan) -> dict[str, OwnModelAbout]:
    return {
        name: {
            "path": settings["lab_class"]["path"],
            "input": settings["lab_class"]["input"],
            "arguments": settings["lab_class"]["arguments"],
        }
        for name, settings in plan.own_models.items()
    }


def _protocols(plan: Plan) -> dict[str, ProtocolAbout]:
    return {
        name: {
            "title": protocol.title,
            "opening": protocol.opening,
            "method": protocol.method,
            "sees_test_runners": protocol.sees_test_runners,
        }
        for name, protocol in plan.protocols.items()
    }


@dataclass
class Analysing:
    """One study's analysis. Each has a rule of its own, as their outputs differ."""

    project: Project
    plan: Plan
    entry: AnalysisEntry

    @property
    def output(self) -> dict[str, str]:
        folder = layout.STUDY_FOLDER.format(study=self.plan.name)
        return {name: f"{folder}/{file}" for name, file in self.entry.outputs.items()}

    def input(self, wildcards: Wildcards) -> AnalysisInput:
        study = self.plan.name
        if self.entry.reads == "windows":
            files = self.project.batch_files(layout.WINDOWS, study)
        else:
            files = self.project.parts(study)
        folds = [layout.FOLDS.format(study=study)] if self.plan.models else []
        return {"files": files, "samples": layout.SAMPLES.format(study=study), "folds": folds}

    def params(self, wildcards: Wildcards) -> AnalysisParams:
        path = self.plan.spec.full_path(self.entry.path)
        return {
            "path": path,
            "settings": subset(self.plan.settings, self.entry.settings),
            "facts": self.project.facts(self.plan.name),
            "simulated": self.project.config["simulated"],
            "code": code_of("analyse", path),
        }


@dataclass
class Reporting:
    project: Project

    @cached_property
    def analyses(self) -> dict[str, Analysing]:
        entries = ((plan, plan.spec.analysis) for plan in self.project.plans.values())
        return {plan.name: Analysing(self.project, plan, each) for plan, each in entries if each}

    @property
    def _page(self) -> PageAbout:
        return subset(self.project.config, PageAbout)

    def _extras(self, study: str) -> dict[str, str]:
        return self.analyses[study].output if study in self.analyses else {}

    def describe_input(self, wildcards: Wildcards) -> DescribeInput:
        study = wildcards.study
        return {
            "parts": self.project.parts(study),
            "samples": layout.SAMPLES.format(study=study),
            "windows": self.project.batch_files(layout.WINDOWS, study),
            "scores": [layout.SCORES.format(study=study)]
            if self.project.plans[study].models
            else [],
            "extras": list(self._extras(study).values()),
        }

    def _section_about(self, plan: Plan) -> SectionAbout:
        return {
            **self._page,
            "name": plan.name,
            "title": plan.spec.title,
            "settings": plan.settings,
            "notices": plan.notices,
            "label_column": plan.label_column,
            "facts": self.project.facts(plan.name) if plan.label_column else {},
        }

    def _study_about(self, plan: Plan) -> StudyAbout:
        return {
            **self._section_about(plan),
            "paper": plan.spec.paper,
            "bootstraps": self.project.config["bootstraps"],
            "departures": departures(plan.spec, plan.settings, plan.models.values()),
            "models": {name: plan.model_title(name) for name in plan.models},
            "own_models": _own_models(plan),
            "reads_spectrograms": any(
                entry.reads == "spectrograms" for entry in plan.models.values()
            ),
            "final_model": plan.final_model,
            "baseline": plan.spec.baseline,
            "protocols": _protocols(plan),
            "protocol": plan.headline_protocol,
        }

    def describe_params(self, wildcards: Wildcards) -> DescribeParams:
        plan = self.project.plans[wildcards.study]
        about = self._study_about(plan) if plan.models else self._section_about(plan)
        path = plan.spec.full_path(plan.spec.report_class)
        code = code_of("describe_study", path)
        return {"path": path, "about": about, "extras": self._extras(plan.name), "code": code}

    def report_input(self, wildcards: Wildcards) -> ReportInput:
        studies = self.project.plans
        return {
            "sections": [layout.SECTION.format(study=study) for study in studies],
            "samples": [layout.SAMPLES.format(study=study) for study in studies],
            "strides": layout.STRIDE_SUMMARIES,
            "previews": [layout.PREVIEWS.format(batch=batch) for batch in self.project.batches],
            "quality": layout.QUALITY,
        }

    def report_params(self, wildcards: Wildcards) -> ReportParams:
        about: ProjectAbout = {**self._page, "notices": self.project.cohort.notices}
        return {"about": about, "code": code_of("write_report")}
