"""What one study will do: its recordings, models, protocols and jobs."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from strideflow._errors import StrideflowError, listed, refuse
from strideflow._project.catalogue import STUDIES, StudyEntry, family_of
from strideflow._project.cells import number
from strideflow._project.cohort import Cohort
from strideflow._project.config import nearest
from strideflow._project.curve import curve_sizes
from strideflow._project.labels import labels_of
from strideflow._text import column_key
from strideflow._types import Row, Settings

#: Verification needs runners to learn from and runners to test on, in each of two folds.
_FEWEST_TO_VERIFY = 8
#: Fewer runners have so few relabellings that even a flawless model could not pass.
_FEWEST_TO_PERMUTE = 8
#: Every job lists every batch, so more would slow Snakemake down on a large cohort.
_MOST_JOBS_PER_MODEL = 30
_SPLITTING = [
    "folds",
    "scored_folds",
    "validation",
    "validation_percent",
    "runner_step",
    "curve_points",
    "curve_data_percent",
]


@dataclass
class Plan:
    name: str
    settings: Settings
    #: The recordings whose samples are cut, and whether each is overground.
    overground: dict[str, bool]
    #: Those that have a label: `runner`, `label`, `role`, and study-specific facts.
    recordings: dict[str, Row]
    left_out: dict[str, str]
    models: list[str]
    protocols: list[str]

    @property
    def entry(self) -> StudyEntry:
        return STUDIES[self.name]

    @property
    def final_model(self) -> str:
        default = "recommended" if "recommended" in self.models else self.models[0]
        return self.settings.get("final_model", default)

    @property
    def headline_protocol(self) -> str:
        """The most demanding one that runs; the registry lists them in that order."""
        return next((p for p in self.entry.protocols if p in self.protocols), self.protocols[0])

    @property
    def honest_protocol(self) -> str | None:
        """The headline protocol, if shuffling runners' labels is a fair test of it."""
        runners = len({row["runner"] for row in self.recordings.values()})
        if runners < _FEWEST_TO_PERMUTE:
            return None
        fair = (
            ("holdout", "known_runner")
            if self.name == "identification"
            else ("unseen_runner", "holdout")
        )
        return self.headline_protocol if self.headline_protocol in fair else None

    @property
    def named_sites(self) -> list[str]:
        augmented = self.settings.get("augmentation", {}).get("site")
        return [*self.settings.get("sites", []), *filter(None, [augmented])]

    @property
    def cutting(self) -> Settings:
        keys = ("sites", "trim_s", "max_clipped_percent", *self.entry.cutting)
        return {key: self.settings.get(key) for key in keys}

    @property
    def splitting(self) -> Settings:
        return {key: self.settings[key] for key in _SPLITTING if key in self.settings}

    def model_settings(self, model: str) -> Settings:
        return {key: self.settings[key] for key in self.entry.models[model].settings}

    def families(self, model: str) -> list[str]:
        """Only `recommended` can compare runners that it has never seen."""
        barred = self.name == "identification" and model != "recommended"
        wanted = [p for p in self.protocols if not (barred and p == "unseen_runner")]
        return list(dict.fromkeys(map(family_of, wanted)))

    def fits(self, model: str) -> int:
        """How many training sets a model has, as far as the sheets tell."""
        settings, runners = self.settings, len({row["runner"] for row in self.recordings.values()})
        counts = {"holdout": 1, "visits": 3}
        if "runner_curve" in self.protocols:
            sizes = curve_sizes(runners, settings["runner_step"], settings["curve_points"])
            counts["runner_curve"] = len(sizes) * len(settings["curve_data_percent"])
        folds = min(settings.get("scored_folds", math.inf), settings["folds"] or runners)
        return sum(counts.get(family, folds) for family in self.families(model))

    def parts(self, model: str) -> int:
        """The number of jobs that share a model's training sets."""
        if model == self.entry.baseline:
            return 1
        return min(
            _MOST_JOBS_PER_MODEL, math.ceil(self.fits(model) / self.settings["folds_per_job"])
        )


def make_plan(study: str, config: Settings, cohort: Cohort, folder: Path) -> Plan:
    settings, key = config["studies"][study], f"studies.{study}"
    _check_settings(study, settings, config, folder)
    names = cohort.selected(settings.get("select", {}), f"{key}.select")
    overground = overground_recordings(config, cohort)
    left_out = {}
    if study == "performance":
        left_out = {
            n: "Overground: its free speed could give away the race time."
            for n in names
            if n in overground
        }
        names = [name for name in names if name not in overground]
    labels = labels_of(study, settings, cohort, names)
    left_out |= {n: f"Its `{settings['label']}` cell is empty." for n in names if n not in labels}
    roles = _roles(study, settings, cohort, list(labels), overground)
    if study == "identification" and roles:
        left_out |= {n: "Neither `train` nor `test` selects it." for n in labels if n not in roles}
        labels = {name: label for name, label in labels.items() if name in roles}
    recordings = {
        name: {"runner": cohort.entries[name].runner, "label": label, "role": roles.get(name, "")}
        | _facts(study, settings, cohort, name)
        for name, label in labels.items()
    }
    plan = Plan(study, settings, {n: n in overground for n in names}, recordings, left_out, [], [])
    plan.models = _models(plan)
    plan.protocols = _protocols(plan)
    if "recommended" in plan.models and study != "pronation" and settings.get("window_s", 2) < 2:
        raise StrideflowError(
            f"Config: `{key}.window_s` is under 2 s, too short for `recommended` to find the stride. "
            "Raise it, or leave that model out of `models`."
        )
    for model in plan.models:
        if not plan.families(model):
            if "models" in settings:
                raise StrideflowError(
                    f"Config: {model} cannot verify unseen runners, the only protocol in "
                    f"`{key}.protocols`. Use `recommended`, or add `holdout`."
                )
            plan.models = [name for name in plan.models if name != model]
    return plan


def overground_recordings(config: Settings, cohort: Cohort) -> set[str]:
    if "overground" in config:
        return set(cohort.selected(config["overground"], "overground"))
    return {
        n for n, e in cohort.entries.items() if e.facts.get("surface", "").lower() == "overground"
    }


def _check_settings(study: str, settings: Settings, config: Settings, folder: Path) -> None:
    if (
        "segment_s" in settings
        and not 4 / settings["rate_hz"] <= settings["segment_s"] <= settings["window_s"]
    ):
        raise StrideflowError(
            f"Config: `studies.{study}.segment_s` must hold at least 4 samples and fit in "
            "`window_s`. Change one of them."
        )
    if settings.get("sub_segments", 0) * 8 > settings.get("window_s", 0) * settings.get(
        "rate_hz", 0
    ):
        raise StrideflowError(
            "Config: a style sub-segment needs at least 8 samples. Raise `window_s` or `rate_hz`, "
            "or lower `sub_segments`."
        )
    weights = settings.get("network", {}).get("weights", {})
    for model, file in weights.items():
        weights[model] = str(folder / file)
        if not (folder / file).is_file():
            raise StrideflowError(
                f"Config: `studies.{study}.network.weights.{model}`: no such file "
                f"{weights[model]}. Correct the path, which is relative to the config."
            )
    if study == "experience":
        settings["stride_site"] = settings["stride_site"] or config["stride_site"]


def _roles(
    study: str, settings: Settings, cohort: Cohort, names: list[str], overground: set[str]
) -> dict[str, str]:
    """`train` or `test` for the holdout protocol. Either defaults to what the other leaves."""
    train, test = (
        cohort.selected(settings[role], f"studies.{study}.{role}", names)
        if role in settings
        else None
        for role in ("train", "test")
    )
    if train is None and test is None:
        test = [name for name in names if name in overground]
        if study != "identification" or len(test) in (0, len(names)):
            return {}
    roles = dict.fromkeys(train or [], "train")
    if both := [name for name in test or [] if name in roles]:
        raise StrideflowError(
            f"{study}: `train` and `test` both select {listed(both)}. Make them exclusive."
        )
    roles |= dict.fromkeys(test or [], "test")
    if train is None or test is None:
        roles = dict.fromkeys(names, "train" if train is None else "test") | roles
    if len(set(roles.values())) < 2:
        raise StrideflowError(
            f"{study}: `{'test' if train is None else 'train'}` selects every recording and "
            "leaves none for the other role. Narrow it."
        )
    if study == "identification":
        known = {cohort.entries[n].runner for n, role in roles.items() if role == "train"}
        if absent := sorted({cohort.entries[name].runner for name in roles} - known):
            raise StrideflowError(
                f"identification: test runner(s) {listed(absent)} have no training recording, so "
                "they cannot be identified. Widen `train`, or leave them out with `select`."
            )
    return roles


def _facts(study: str, settings: Settings, cohort: Cohort, name: str) -> Row:
    entry = cohort.entries[name]
    if study == "identification":
        return {"visit": entry.facts.get(column_key(settings["visit_column"]), "")}
    if study == "experience":
        if not settings["condition"]:
            return {"condition": ""}
        column = cohort.column(settings["condition"], "studies.experience.condition")
        if column not in entry.facts:
            raise StrideflowError(
                f"{entry.place}: `{column}`, the experience study's condition, is empty. Fill it."
            )
        return {"condition": entry.facts[column]}
    if study == "force":
        return {column: number(entry.facts.get(column, "")) for column in ("mass_kg", "speed_m_s")}
    return {}


def _models(plan: Plan) -> list[str]:
    known, settings = plan.entry.models, plan.settings
    models = settings.get("models") or [name for name, m in known.items() if not m.only_when_named]
    refuse(
        f"Config: `studies.{plan.name}.models` has no model {name!r}. {nearest(name, known)}"
        for name in models
        if name not in known
    )
    if settings.get("final_model", models[0]) not in models:
        raise StrideflowError(
            f"Config: `studies.{plan.name}.final_model` is not among the study's models. "
            f"{nearest(settings['final_model'], models)}"
        )
    return list(dict.fromkeys([*models, *filter(None, [plan.entry.baseline])]))


def _obstacle(plan: Plan, protocol: str) -> str | None:
    """Why a protocol does not apply to this project."""
    rows = plan.recordings.values()
    held_out = any(row["role"] for row in rows)
    is_identity = plan.name == "identification"
    if not held_out and (protocol == "holdout" or (is_identity and protocol != "known_runner")):
        return "needs a `test` selector" + " or overground recordings" * is_identity
    if protocol == "visits":
        visits = Counter(
            runner
            for runner, _ in {(r["runner"], r["visit"]) for r in rows if r["role"] == "train"}
        )
        if sum(count > 1 for count in visits.values()) < 2:
            return f"needs two runners with several values of `{plan.settings['visit_column']}`"
    if is_identity and protocol == "unseen_runner":
        if "recommended" not in plan.models:
            return "needs the `recommended` model"
        needed = _FEWEST_TO_VERIFY * plan.settings["folds"] // 2
        if len({row["runner"] for row in rows if row["role"] == "test"}) < needed:
            return f"needs at least {needed} runners with test recordings"
    return None


def _protocols(plan: Plan) -> list[str]:
    known = plan.entry.protocols
    if "protocols" not in plan.settings:
        protocols = [
            p for p in known if p not in plan.entry.only_when_named and not _obstacle(plan, p)
        ]
        fallback = plan.name == "identification" and "holdout" in protocols
        return [p for p in protocols if not (fallback and p == "known_runner")]
    problems = []
    for protocol in plan.settings["protocols"]:
        place = f"Config: `studies.{plan.name}.protocols`"
        tuned = plan.name == "style" and re.fullmatch(r"fine_tuned_[1-7]?\d", protocol)
        if (protocol not in known and not tuned) or protocol == "fine_tuned_0":
            problems.append(f"{place} has no protocol {protocol!r}. {nearest(protocol, known)}")
        elif obstacle := _obstacle(plan, protocol):
            problems.append(f"{place}: {protocol} {obstacle}. Add that, or remove the protocol.")
    refuse(problems)
    return plan.settings["protocols"]
