"""From raw files to samples and strides."""

import os
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from strideflow._core import layout
from strideflow._prepare.settings import IndexSettings
from strideflow._project.jobs.job_types import (
    BatchesInput,
    CutInput,
    CutParams,
    IndexParams,
    Params,
    QualityInput,
    QualityParams,
    ReadParams,
    SimulateParams,
    StrideParams,
    StrideTableParams,
    Wildcards,
)
from strideflow._project.project import Project
from strideflow._project.reruns.digests import code_of
from strideflow._readers.formats.companions import companions
from strideflow._readers.settings import FileRow

#: Snakemake takes `{word}` in a path for a wildcard, and `<word>` for a variable.
_SPECIAL = re.compile(r"[{}<>]")


@dataclass
class Preparing:
    project: Project

    def _every_batch(self, pattern: str) -> list[str]:
        return [pattern.format(batch=batch) for batch in self.project.batches]

    @cached_property
    def _home(self) -> str:
        """The start of the project's paths, if jobs run in its folder."""
        folder = self.project.folder
        return os.path.join(folder, "") if folder.samefile(self.project.workdir) else ""

    def _movable(self, path: str) -> str:
        """Results quote the path of a bad file, and must still be right once the project has moved."""
        return path.removeprefix(self._home)

    def _files(self, batch: str) -> dict[str, list[FileRow]]:
        """Sorted, so that reordering the sheet rereads nothing."""
        recordings = self.project.cohort.recordings
        return {
            name: [{**row, "file": self._movable(row["file"])} for row in recordings[name].files]
            for name in sorted(self.project.batches[batch])
        }

    def _paths(self, batch: str) -> list[str]:
        rows = (row for rows in self._files(batch).values() for row in rows)
        return list(dict.fromkeys(row["file"] for row in rows))

    def absent_files(self, batch: str) -> list[str]:
        """The demo's files are results, and so never the user's to miss."""
        listed = [] if self.project.is_demo else self._paths(batch)
        return [path for path in listed if not os.path.isfile(self.project.workdir / path)]

    @property
    def targets(self) -> list[str]:
        indexes = [layout.SAMPLES.format(study=study) for study in self.project.plans]
        return [layout.QUALITY_TABLE, *(indexes or [layout.REPORT])]

    @property
    def demo_files(self) -> list[str]:
        recordings = self.project.cohort.recordings.values()
        return [row["file"] for recording in recordings for row in recording.files]

    def simulate_params(self, wildcards: Wildcards) -> SimulateParams:
        recordings = self.project.cohort.recordings.values()
        sheets = [(recording.facts, recording.files) for recording in recordings]
        seed = self.project.config["seed"]
        return {"recordings": sheets, "seed": seed, "code": code_of("simulate")}

    def raw_files(self, wildcards: Wildcards) -> list[str]:
        """A missing file is the reader's to report. Receipts follow the files that are left out."""
        paths = self._paths(wildcards.batch)
        if self.project.is_demo:
            return [Path(path).as_posix() for path in paths]
        absent = self.absent_files(wildcards.batch)
        return [path for path in paths if path not in absent and not _SPECIAL.search(path)]

    def read_params(self, wildcards: Wildcards) -> ReadParams:
        files, reading = self._files(wildcards.batch), self.project.reading
        used = {row.get("format") for rows in files.values() for row in rows}
        formats = {name: entry for name, entry in reading["formats"].items() if name in used}
        listed = [] if self.project.is_demo else self._paths(wildcards.batch)
        absent = self.absent_files(wildcards.batch)
        signals = [path for path in listed if path not in absent]
        beside = (each for path in signals for each in companions(self.project.workdir / path))
        sidecars = [self._movable(str(path)) for path in beside]
        return {
            "files": files,
            "sources": [*signals, *sidecars],
            "reading": {**reading, "formats": formats},
            "align_plate": self.project.config["align_plate"],
            "code": code_of("read_recordings"),
        }

    def quality_input(self, wildcards: Wildcards) -> QualityInput:
        return {"batches": self._every_batch(layout.RECORDINGS)}

    def quality_params(self, wildcards: Wildcards) -> QualityParams:
        recordings = self.project.cohort.recordings
        return {
            "runners": {name: recording.runner for name, recording in recordings.items()},
            "overground": sorted(self.project.overground),
            "stop": self.project.config["on_bad_recording"] == "stop",
            "code": code_of("check_quality"),
        }

    def cut_input(self, wildcards: Wildcards) -> CutInput:
        strides = layout.BATCH_STRIDES.format(batch=wildcards.batch)
        return {
            "recordings": layout.RECORDINGS.format(batch=wildcards.batch),
            "strides": [strides] if self.project.plans[wildcards.study].reads_strides else [],
        }

    def cut_params(self, wildcards: Wildcards) -> CutParams:
        plan = self.project.plans[wildcards.study]
        names = [name for name in self.project.batches[wildcards.batch] if name in plan.overground]
        cutter = plan.spec.full_path(plan.spec.samples.cutter)
        return {
            "overground": {name: plan.overground[name] for name in sorted(names)},
            "columns": {
                name: plan.recordings[name].columns
                for name in sorted(names)
                if plan.spec.samples.reads_columns and name in plan.recordings
            },
            "cutter": cutter,
            "settings": plan.cutting,
            "code": code_of("cut_samples", cutter),
        }

    def feature_params(self, wildcards: Wildcards) -> Params:
        return {"code": code_of("extract_features")}

    def index_input(self, wildcards: Wildcards) -> BatchesInput:
        batches = self.project.batch_files(layout.WINDOWS, wildcards.study)
        return {"batches": batches, "quality": layout.QUALITY}

    def index_params(self, wildcards: Wildcards) -> IndexParams:
        plan = self.project.plans[wildcards.study]
        settings: IndexSettings = {
            "study": plan.name,
            "recordings": plan.recordings,
            "left_out": plan.left_out,
            "named_sites": plan.spec.named_sites(plan.settings),
            "shared_facts": list(plan.spec.samples.shared_facts),
            "needs_true_names": bool(plan.spec.models),
            "needs_every_site": plan.spec.samples.needs_every_site,
            "tests_known_runners": plan.spec.tests_known_runners,
        }
        return {"settings": settings, "code": code_of("index_samples")}

    def stride_params(self, wildcards: Wildcards) -> StrideParams:
        plans = [
            plan
            for plan in self.project.plans.values()
            if plan.reads_strides or plan.reads_measures
        ]
        recordings = self.project.cohort.recordings
        return {
            "stride_site": self.project.config["stride_site"],
            "masses_kg": {name: recordings[name].mass_kg for name in self._files(wildcards.batch)},
            "study_sites": sorted({plan.stride_site for plan in plans if plan.stride_site}),
            "every_site": any(plan.spec.samples.reads_every_site for plan in plans),
            "without_gyroscopes": not all(plan.settings["use_gyroscopes"] for plan in plans),
            "code": code_of("find_strides"),
        }

    def stride_table_input(self, wildcards: Wildcards) -> BatchesInput:
        return {"batches": self._every_batch(layout.BATCH_STRIDES), "quality": layout.QUALITY}

    def stride_table_params(self, wildcards: Wildcards) -> StrideTableParams:
        recordings = self.project.cohort.recordings
        return {
            "facts": {name: recording.facts for name, recording in recordings.items()},
            "simulated": self.project.config["simulated"],
            "code": code_of("tabulate_strides"),
        }
