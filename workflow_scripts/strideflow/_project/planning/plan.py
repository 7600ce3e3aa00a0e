"""What one study will do: its recordings, models, protocols and jobs."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import cast

from strideflow._core.schema import subset
from strideflow._core.types import CohortRow, Json, Record, runner_count
from strideflow._core.words import spoken
from strideflow._evaluation.settings import HeadlineChoice
from strideflow._models.settings import OwnSettings, Recipe
from strideflow._project.config import merged
from strideflow._project.reruns.digests import lab_files
from strideflow._studies.entries import UNSEEN_GROUPS, ModelEntry, ProtocolEntry
from strideflow._studies.settings import StudySettings
from strideflow._studies.spec import AnySpec

#: Fewer runners have so few relabellings that even a flawless model could not pass.
_FEWEST_TO_PERMUTE = 8
#: Every job lists every batch, so more would slow Snakemake down on a large cohort.
_MOST_JOBS_PER_MODEL = 30


def recipe_of(spec: AnySpec, name: str, entry: ModelEntry, settings: Record) -> Recipe:
    libraries = ["torch"] if "network" in entry.settings.__annotations__ else []
    return {
        "name": name,
        "path": spec.full_path(entry.path),
        "settings": dict(settings),
        "reads": entry.reads,
        "reads_measures": entry.reads_measures,
        "view": entry.view,
        "fused": entry.fused,
        "is_own": entry != spec.models.get(name),
        "libraries": [*libraries, *entry.libraries],
    }


@dataclass
class Plan:
    spec: AnySpec
    settings: StudySettings
    #: The recordings whose samples are cut, and whether each is overground.
    overground: dict[str, bool]
    #: Those that have a label, and the others, each with the reason.
    recordings: dict[str, CohortRow]
    left_out: dict[str, str]
    #: The first, if the label has several.
    label_column: str | None
    #: How it was fitted to the cohort.
    notices: list[str] = field(default_factory=list)
    #: Why it cannot go further than its samples. A run that needs more of it is refused.
    refusal: str | None = None
    models: dict[str, ModelEntry] = field(default_factory=dict)
    #: Those of `models` that are the lab's own.
    own_models: dict[str, OwnSettings] = field(default_factory=dict)
    protocols: dict[str, ProtocolEntry] = field(default_factory=dict)
    #: Those of `own_models` that are torch modules. Only the main process tries them and knows.
    own_networks: set[str] = field(default_factory=set)

    @property
    def name(self) -> str:
        return self.spec.name

    @cached_property
    def runner_count(self) -> int:
        return runner_count(self.recordings.values())

    @property
    def final_model(self) -> str:
        default = "recommended" if "recommended" in self.models else next(iter(self.models))
        return self.settings.get("final_model", default)

    @property
    def headline_protocol(self) -> str:
        """The most demanding one that runs."""
        by_demand = [name for name, protocol in self.protocols.items() if protocol.outranks_all]
        by_demand += [*(protocol.name for protocol in self.spec.protocols), *self.protocols]
        return next(name for name in by_demand if name in self.protocols)

    @property
    def new_run_protocol(self) -> str:
        """The one that `predict` quotes, even if it does not run."""
        headline = self.protocols[self.headline_protocol]
        alike = (each.name for each in (headline, *self.spec.protocols) if each.is_like_new_run)
        return next(alike, headline.name)

    @property
    def is_permutable(self) -> bool:
        """Whether shuffling runners' labels is a fair test of the headline."""
        enough = self.runner_count >= _FEWEST_TO_PERMUTE
        return enough and self.protocols[self.headline_protocol].permutable

    @property
    def cutting(self) -> Json:
        return subset(self.settings, self.spec.samples.settings)

    @property
    def views(self) -> list[str]:
        """The sets of samples that any of the study's models reads. The main one has no name."""
        return sorted({"", *(entry.view for entry in self.spec.models.values())})

    @property
    def reads_strides(self) -> bool:
        return "stride_site" in self.cutting or self.spec.samples.reads_every_site

    @property
    def reads_measures(self) -> bool:
        return any(entry.reads_measures for entry in self.models.values())

    @property
    def stride_site(self) -> str | None:
        return self.cutting.get("stride_site")

    def change(self, changes: Json) -> "Plan":
        self.settings = cast(StudySettings, merged(dict(self.settings), changes))
        return self

    def choice(self, protocol: str) -> HeadlineChoice:
        return {"model": self.final_model, "protocol": protocol, "baseline": self.spec.baseline}

    def model_title(self, model: str) -> str:
        return model if model in self.own_models else self.models[model].title or spoken(model)

    def recipe(self, model: str) -> Recipe:
        entry = self.models[model]
        settings = self.own_models.get(model) or subset(self.settings, entry.settings)
        return recipe_of(self.spec, model, entry, settings)

    def network(self, model: str) -> Json | None:
        """How a model is trained, if it is a network."""
        if model in self.own_networks:
            return {**self.own_models[model]["training"], "width": 1}
        return self.recipe(model)["settings"].get("network")

    def is_quick(self, model: str) -> bool:
        return self.models[model].cheap or model in ("recommended", self.spec.baseline)

    def lab_files(self, model: str) -> tuple[Path, ...]:
        own = self.own_models.get(model)
        return tuple(sorted(lab_files(own["lab_class"]))) if own else ()

    def libraries(self, model: str) -> list[str]:
        return ["torch"] if model in self.own_networks else self.recipe(model)["libraries"]

    def families(self, model: str) -> dict[str, str]:
        """The protocols that a model runs, each with the family whose jobs it shares."""
        return {name: each.family for name, each in self.protocols.items() if each.suits(model)}

    def _folds_of(self, family: str) -> int:
        if family == UNSEEN_GROUPS.name:
            return len({recording.columns["group"] for recording in self.recordings.values()})
        return self.spec.training_sets(family, self.settings, self.runner_count)

    def training_sets(self, model: str) -> int:
        """How many a model has, as far as the sheets tell."""
        return sum(map(self._folds_of, set(self.families(model).values())))

    def parts(self, model: str) -> int:
        """The number of jobs that share a model's training sets."""
        if self.models[model].runs == "always":
            return 1
        jobs = math.ceil(self.training_sets(model) / self.settings["folds_per_job"])
        return min(_MOST_JOBS_PER_MODEL, jobs)

    def folds_per_part(self, model: str) -> float:
        return self.training_sets(model) / self.parts(model)
