"""A project: its config, its cohort in batches, and a plan for each study."""

import os
from collections.abc import Collection
from pathlib import Path

from strideflow._core import layout
from strideflow._core.errors import StrideflowError, refuse
from strideflow._core.paths import DEMO_FOLDER
from strideflow._core.schema import subset
from strideflow._core.types import Json, SheetCells
from strideflow._evaluation.settings import Statistics
from strideflow._project.batches import batches_of
from strideflow._project.config import resolved
from strideflow._project.planning.plan import Plan
from strideflow._project.planning.planner import make_plan
from strideflow._project.registry import STUDIES
from strideflow._project.settings import ProjectSettings
from strideflow._readers.settings import ReadingSettings
from strideflow._readers.sheets.cohort import Cohort
from strideflow._readers.sheets.joining import load_cohort
from strideflow._studies.spec import Context


def _overground(config: ProjectSettings, cohort: Cohort) -> set[str]:
    if "overground" in config:
        return set(cohort.selected(config["overground"], "overground"))
    return {name for name, recording in cohort.recordings.items() if recording.is_overground}


def cohort_of(config: ProjectSettings, folder: Path, is_demo: bool) -> Cohort:
    runners = folder / config["runners"] if "runners" in config else None
    signals = DEMO_FOLDER if is_demo else None
    return load_cohort(folder / config["recordings"], runners, config["formats"], signals)


class Project:
    def __init__(
        self, config: Json, folder: Path, is_demo: bool = False, workdir: Path = Path()
    ) -> None:
        """`folder` is the config's, which its paths are relative to. `workdir` holds `results`."""
        self.config, self.is_demo = resolved(config), is_demo
        self.folder, self.workdir = folder, workdir.absolute()
        self.cohort = cohort_of(self.config, folder, is_demo)
        self.batches = batches_of(self.cohort, self.config["batches"], self.workdir)
        self.plans: dict[str, Plan] = {}
        self.overground = _overground(self.config, self.cohort)
        context = Context(self.cohort, self.overground, folder)
        problems = []
        for study in (study for study in STUDIES if study in self.config["studies"]):
            given = config["studies"][study] or {}
            try:
                self.plans[study] = make_plan(STUDIES[study], self.config, context, given)
            except StrideflowError as error:
                problems.append(str(error))
        if problems:
            refuse(problems + self.missing_files())

    def missing_files(self) -> list[str]:
        if self.is_demo or self.config["on_bad_recording"] != "stop":
            return []
        return [
            f"{recording.place}: {row['file']}: no such file. Correct the path, which is relative to "
            "the sheet."
            for recording in self.cohort.recordings.values()
            for row in recording.files
            if not os.path.isfile(row["file"])
        ]

    @property
    def statistics(self) -> Statistics:
        return subset(self.config, Statistics)

    @property
    def reading(self) -> ReadingSettings:
        return subset(self.config, ReadingSettings)

    def facts(self, study: str) -> dict[str, SheetCells]:
        return {name: self.cohort.recordings[name].facts for name in self.plans[study].recordings}

    def runners_in(self, study: str | None, batch: str | None) -> dict[str, str]:
        """By recording, of those that a study and a batch have in common. None stands for all."""
        names = self.batches[batch] if batch else self.cohort.recordings
        taken = self.plans[study].overground if study else self.cohort.recordings
        return {name: self.cohort.recordings[name].runner for name in names if name in taken}

    def batch_files(self, pattern: str, study: str, model: str = "") -> list[str]:
        """For the batches that hold any of the study's recordings."""
        cut = self.plans[study].overground
        used = (batch for batch, names in self.batches.items() if cut.keys() & names)
        return [pattern.format(study=study, model=model, batch=batch) for batch in used]

    def descriptions(self, study: str, model: str) -> list[str]:
        is_described = self.plans[study].models[model].describes_alone
        return self.batch_files(layout.DESCRIPTIONS, study, model) if is_described else []

    def parts(self, study: str, models: Collection[str | None] | None = None) -> list[str]:
        """The files of predictions, of all the study's models or of some."""
        plan = self.plans[study]
        wanted = (model for model in plan.models if models is None or model in models)
        jobs = ((model, part) for model in wanted for part in range(plan.parts(model)))
        return [layout.PART.format(study=study, model=model, part=part) for model, part in jobs]

    def permutations(self, study: str, models: Collection[str] | None = None) -> list[str]:
        plan = self.plans[study]
        if not plan.is_permutable or not self.config["permutations"]:
            return []
        cheap = (model for model in models or plan.models if plan.models[model].cheap)
        return [layout.PERMUTATION.format(study=study, model=model) for model in cheap]

    def results(self, study: str) -> list[str]:
        """What a study's target makes; nothing, if the config does not have the study."""
        if study not in self.plans:
            return []
        of_models = (layout.METRICS, layout.MODEL) if self.plans[study].models else ()
        return [path.format(study=study) for path in (layout.STUDY_REPORT, *of_models)]
