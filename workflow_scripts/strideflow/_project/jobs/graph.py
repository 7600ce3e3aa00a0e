"""A project's jobs and what each reads, without Snakemake. A test holds it to the rules."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from strideflow._core import layout
from strideflow._project.jobs.evaluating import Evaluating
from strideflow._project.jobs.job_types import Wildcards
from strideflow._project.jobs.preparing import Preparing
from strideflow._project.jobs.reporting import Reporting
from strideflow._project.planning.plan import Plan
from strideflow._project.project import Project
from strideflow._project.reruns.work import Work

STRIDE_TABLES = (layout.EVENTS, layout.STRIDES, layout.STRIDE_SUMMARIES, layout.STRIDE_SITES)
_OF_SCORING = (
    *(layout.METRICS, layout.PREDICTIONS, layout.SPLITS, layout.PER_RUNNER),
    *(layout.HYPERPARAMETERS, layout.PERMUTATION_TABLE, layout.COMPARISONS),
    *(layout.IMPORTANCE, layout.LEARNING_CURVES, layout.SCORES),
)
_Function = Callable[[Wildcards], Any]


@dataclass
class _Wildcards:
    """In the order in which a job's name has them."""

    study: str = ""
    model: str = ""
    batch: str = ""
    part: str = ""


def _paths(files: object) -> list[str]:
    if isinstance(files, str):
        return [files]
    parts: Any = files.values() if isinstance(files, Mapping) else files
    return [path for part in parts for path in _paths(part)]


@dataclass(eq=False)
class Node:
    rule: str
    #: Patterns of `layout`; the inputs may be a function instead.
    inputs: _Function | tuple[str, ...]
    patterns: tuple[str, ...]
    params: _Function
    wildcards: _Wildcards = field(default_factory=_Wildcards)
    absent: Callable[[str], list[str]] | None = None

    def _filled(self, patterns: tuple[str, ...]) -> list[str]:
        return [pattern.format(**vars(self.wildcards)) for pattern in patterns]

    @property
    def outputs(self) -> list[str]:
        return self._filled(self.patterns)

    @cached_property
    def work(self) -> Work:
        """Made late, as digesting its code takes time."""
        wildcards = self.wildcards
        name = ".".join([self.rule, *filter(None, vars(wildcards).values())])
        inputs = self.inputs(wildcards) if callable(self.inputs) else self._filled(self.inputs)
        work = Work.of(name, self.params(wildcards), _paths(inputs), self.outputs)
        return replace(work, absent=self.absent(wildcards.batch)) if self.absent else work


class Graph:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._preparing, self._evaluating = Preparing(project), Evaluating(project)
        self._reporting = Reporting(project)
        self.nodes = list(self._shared())
        for plan in project.plans.values():
            self.nodes += self._of_study(plan)
            self.nodes += self._of_models(plan) if plan.models else []
        #: By output.
        self.makers = {path: node for node in self.nodes for path in node.outputs}

    def _shared(self) -> Iterator[Node]:
        preparing, reporting = self._preparing, self._reporting
        if self._project.is_demo:
            yield Node("simulate", (), tuple(preparing.demo_files), preparing.simulate_params)
        for batch in (_Wildcards(batch=name) for name in self._project.batches):
            read = (layout.RECORDINGS,)
            yield Node(
                "read_recordings",
                preparing.raw_files,
                read,
                preparing.read_params,
                batch,
                preparing.absent_files,
            )
            found = (layout.BATCH_STRIDES, layout.STRIDE_MEASURES, layout.PREVIEWS)
            yield Node("find_strides", read, found, preparing.stride_params, batch)
        checks = (layout.QUALITY, layout.QUALITY_TABLE)
        yield Node("check_quality", preparing.quality_input, checks, preparing.quality_params)
        strides, params = preparing.stride_table_input, preparing.stride_table_params
        yield Node("tabulate_strides", strides, STRIDE_TABLES, params)
        page = (layout.REPORT, layout.COHORT_FIGURES, layout.FINDINGS)
        yield Node("write_report", reporting.report_input, page, reporting.report_params)

    def _of_study(self, plan: Plan) -> Iterator[Node]:
        preparing, reporting, study = self._preparing, self._reporting, _Wildcards(plan.name)
        windows, features = (layout.WINDOWS,), (layout.FEATURES,)
        for batch in (replace(study, batch=name) for name in self._project.batches):
            yield Node("cut_samples", preparing.cut_input, windows, preparing.cut_params, batch)
            yield Node("extract_features", windows, features, preparing.feature_params, batch)
        index = (layout.SAMPLES,)
        yield Node("index_samples", preparing.index_input, index, preparing.index_params, study)
        if analysis := reporting.analyses.get(plan.name):
            tables = tuple(analysis.output.values())
            yield Node(f"analyse_{plan.name}", analysis.input, tables, analysis.params)
        page = (layout.SECTION, layout.STUDY_REPORT, layout.FIGURES)
        yield Node(
            "describe_study", reporting.describe_input, page, reporting.describe_params, study
        )

    def _of_models(self, plan: Plan) -> Iterator[Node]:
        jobs, study = self._evaluating, _Wildcards(plan.name)
        yield Node("split", (layout.SAMPLES,), (layout.FOLDS,), jobs.split_params, study)
        windows, described = (layout.WINDOWS,), (layout.DESCRIPTIONS,)
        for model in (replace(study, model=name) for name in plan.models):
            for batch in (replace(model, batch=name) for name in self._project.batches):
                yield Node("describe_windows", windows, described, jobs.description_params, batch)
            yield Node(
                "permute", jobs.folds_input, (layout.PERMUTATION,), jobs.permute_params, model
            )
            for part in (replace(model, part=str(at)) for at in range(plan.parts(model.model))):
                yield Node("train", jobs.folds_input, (layout.PART,), jobs.train_params, part)
        yield Node("score", jobs.score_input, _OF_SCORING, jobs.score_params, study)
        yield Node("fit_final", jobs.final_input, (layout.MODEL,), jobs.final_params, study)

    def behind(self, paths: list[str]) -> list[Node]:
        """The jobs that make these files and all that they need, each after those that it waits for."""
        ordered: dict[Node, None] = {}

        def visit(node: Node) -> None:
            if node not in ordered:
                for path in node.work.inputs:
                    visit(self.makers[path])
                ordered[node] = None

        for path in paths:
            visit(self.makers[path])
        return list(ordered)

    def targets(self) -> dict[str, list[str]]:
        """The files that a user reads, by the target that makes them."""
        found = {study: self._project.results(study) for study in self._project.plans}
        for study, analysis in self._reporting.analyses.items():
            found[study] += analysis.output.values()
        return found | {"strides": list(STRIDE_TABLES), "report": [layout.REPORT]}
