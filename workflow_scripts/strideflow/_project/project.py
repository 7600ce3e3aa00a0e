"""A project as the rules see it: each job's inputs, and only the settings that bear on it."""

import os
from functools import cached_property
from pathlib import Path

from strideflow._errors import StrideflowError, refuse
from strideflow._project import layout
from strideflow._project.catalogue import STUDIES
from strideflow._project.cohort import load_cohort
from strideflow._project.config import departures, resolved
from strideflow._project.paths import DEMO_FOLDER
from strideflow._project.plan import Plan, make_plan
from strideflow._types import Row, Settings


class Project:
    def __init__(self, config: Settings, folder: Path, is_demo: bool = False) -> None:
        self.config, self.is_demo = resolved(config), is_demo
        self.cohort = load_cohort(self.config, folder, DEMO_FOLDER if is_demo else None)
        self.batches = self.cohort.batches(self.config["batches"])
        self.plans: dict[str, Plan] = {}
        problems = []
        for study in (study for study in STUDIES if study in self.config["studies"]):
            try:
                self.plans[study] = make_plan(study, self.config, self.cohort, folder)
            except StrideflowError as error:
                problems.append(str(error))
        refuse(problems + (self.missing_files() if problems else []))

    def missing_files(self) -> list[str]:
        if self.is_demo or self.config["on_bad_recording"] != "stop":
            return []
        return [
            f"{entry.place}: {row['file']}: no such file. Correct the path, which is relative to the sheet."
            for entry in self.cohort.entries.values()
            for row in entry.files
            if not os.path.isfile(row["file"])
        ]

    @property
    def demo_recordings(self) -> list[tuple[Row, list[Row]]]:
        return [(entry.facts, entry.files) for entry in self.cohort.entries.values()]

    @property
    def demo_files(self) -> list[str]:
        return [row["file"] for _, files in self.demo_recordings for row in files]

    @cached_property
    def runners(self) -> dict[str, str]:
        return {name: entry.runner for name, entry in self.cohort.entries.items()}

    @property
    def stride_site(self) -> str | None:
        experience = self.config["studies"].get("experience", {})
        return self.config["stride_site"] or experience.get("stride_site")

    @property
    def statistics(self) -> Settings:
        return {key: self.config[key] for key in ("bootstraps", "seed", "simulated")}

    def files(self, batch: str) -> dict[str, list[Row]]:
        """Sorted, so that reordering the sheet rereads nothing."""
        return {name: self.cohort.entries[name].files for name in sorted(self.batches[batch])}

    def _paths(self, batch: str) -> list[str]:
        return list(
            dict.fromkeys(row["file"] for rows in self.files(batch).values() for row in rows)
        )

    def raw_files(self, batch: str) -> list[str]:
        """A missing file is the reader's to report, and Snakemake takes braces for wildcards."""
        return [
            p
            for p in self._paths(batch)
            if self.is_demo or (os.path.isfile(p) and not {"{", "}"} & set(p))
        ]

    def stamps(self, batch: str) -> list[list[int]]:
        """Sizes and times, because Snakemake misses a file that is replaced by an older one."""
        found = (
            os.stat(path)
            for path in self._paths(batch)
            if not self.is_demo and os.path.isfile(path)
        )
        return [[stat.st_size, stat.st_mtime_ns] for stat in found]

    def reading(self, batch: str | None = None) -> Settings:
        used = {
            row.get("format")
            for name in self.batches.get(batch or "", [])
            for row in self.cohort.entries[name].files
        }
        formats = {
            name: own
            for name, own in self.config["formats"].items()
            if batch is None or name in used
        }
        return {"formats": formats} | {key: self.config[key] for key in ("site_names", "max_gap_s")}

    def overground(self, study: str, batch: str) -> dict[str, bool]:
        own = self.plans[study].overground
        return {name: own[name] for name in sorted(self.batches[batch]) if name in own}

    def batch_files(self, pattern: str, study: str) -> list[str]:
        own = self.plans[study].overground
        used = (
            batch for batch, names in self.batches.items() if any(name in own for name in names)
        )
        return [pattern.format(study=study, batch=batch) for batch in used]

    def cutter(self, study: str) -> str:
        return f"strideflow._prepare.{STUDIES[study].cutter}"

    def views(self, study: str) -> list[str]:
        return sorted({model.view for model in STUDIES[study].models.values()})

    def modules(self, study: str, model: str | None = None) -> list[str]:
        return [
            f"strideflow._studies.{study}",
            *([STUDIES[study].models[model].module] if model else []),
        ]

    def study(self, study: str) -> Settings:
        return {"name": study, "settings": self.plans[study].splitting, "seed": self.config["seed"]}

    def model(self, study: str, model: str | None = None) -> Settings:
        """The final model, if none is named."""
        plan = self.plans[study]
        name = model or plan.final_model
        return {
            "name": name,
            "settings": plan.model_settings(name),
            "entry": repr(plan.entry.models[name]),
        }

    def model_inputs(self, study: str, model: str) -> Row:
        plan = self.plans[study]
        pattern = (
            layout.FEATURES if plan.entry.models[model].reads == "features" else layout.WINDOWS
        )
        weights = plan.model_settings(model).get("network", {}).get("weights", {})
        return {
            "batches": self.batch_files(pattern, study),
            "samples": layout.SAMPLES.format(study=study),
            "weights": list(weights.values()),
        }

    def parts(self, study: str, models: list[str] | None = None) -> list[str]:
        plan = self.plans[study]
        return [
            layout.PART.format(study=study, model=model, part=part)
            for model in plan.models
            for part in range(plan.parts(model))
            if model in (models or plan.models)
        ]

    def permutations(self, study: str, models: list[str] | None = None) -> list[str]:
        plan = self.plans[study]
        wanted = plan.honest_protocol and self.config["permutations"]
        return [
            layout.PERMUTATION.format(study=study, model=model)
            for model in models or plan.models
            if wanted and plan.entry.models[model].cheap
        ]

    def final_inputs(self, study: str) -> Row:
        """Of the evaluation, only the final model's and its baseline's."""
        plan = self.plans[study]
        return self.model_inputs(study, plan.final_model) | {
            "windows": self.batch_files(layout.WINDOWS, study),
            "parts": self.parts(study, [plan.final_model, "training_mean", "no_sensor"]),
            "permutations": self.permutations(study, [plan.final_model]),
        }

    def about_model(self, study: str) -> Row:
        plan = self.plans[study]
        rows = [row for name in plan.recordings for row in self.cohort.entries[name].files]
        described = {tuple(row.get(key) for key in ("format", "site", "rate_hz")) for row in rows}
        return {
            "cutting": plan.cutting,
            "reading": self.reading(),
            "label": plan.settings.get("label"),
            "protocol": plan.headline_protocol,
            "stride_site": self.stride_site,
            "usual_file": dict(zip(("format", "site", "rate_hz"), described.pop(), strict=True))
            if len(described) == 1
            else {},
        }

    def facts(self, study: str) -> dict[str, Row]:
        return {name: self.cohort.entries[name].facts for name in self.plans[study].recordings}

    def about_study(self, study: str) -> Row:
        plan = self.plans[study]
        return {
            "settings": plan.settings,
            "preset": self.config["preset"],
            "departures": [list(own) for own in departures(study, plan.settings)],
            "models": plan.models,
            "final_model": plan.final_model,
            "protocols": plan.protocols,
            "protocol": plan.headline_protocol,
            "facts": self.facts(study) if "label" in plan.settings else {},
        }

    @property
    def about(self) -> Row:
        return {"notices": self.cohort.notices} | {
            key: self.config[key] for key in ("preset", "seed", "simulated")
        }

    def results(self, study: str) -> list[str]:
        return [
            path.format(study=study) for path in (layout.STUDY_REPORT, layout.METRICS, layout.MODEL)
        ]
