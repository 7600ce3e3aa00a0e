"""A study's results, as its section of the report looks them up."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeAlias, TypeVar, cast

from strideflow._core.predictions import (
    PredictionRow,
    Predictions,
    ResultKey,
    by_key,
    key_of,
    sensors_name,
)
from strideflow._core.types import Span
from strideflow._core.words import counted, sensors_in_words, spoken
from strideflow._evaluation.comparison import compared_keys
from strideflow._evaluation.intervals import ERRORS
from strideflow._evaluation.rows import ComparisonRow, Difference, Estimate, MetricRow, Scores
from strideflow._evaluation.splits import HOLDOUT
from strideflow._prepare.index import IndexedRecording, SampleIndex
from strideflow._report.settings import SectionAbout, StudyAbout

SettingsT = TypeVar("SettingsT", covariant=True)


def with_interval(metric: str, value: float, bounds: Span | None, joint: str = "–") -> str:
    """Shares get two decimals, and errors three significant digits."""
    digits = 2
    if metric in ERRORS:
        largest = max(abs(number) for number in (value, *(bounds or ())))
        digits = max(0, 2 - math.floor(math.log10(largest or 1)))
    text = f"{value:.{digits}f}"
    return f"{text} ({bounds[0]:.{digits}f}{joint}{bounds[1]:.{digits}f})" if bounds else text


def bounds_of(row: Estimate | Difference) -> Span | None:
    return (row["ci_low"], row["ci_high"]) if "ci_low" in row else None


@dataclass
class SampledResults(Generic[SettingsT]):
    """What every study has, whether or not it fits models."""

    about: SectionAbout
    index: SampleIndex
    #: The files of its samples, by batch.
    windows: dict[str, str]
    #: The files that the study's analysis wrote, by name.
    extras: dict[str, str]

    @property
    def settings(self) -> SettingsT:
        return cast(SettingsT, self.about["settings"])

    @property
    def recordings(self) -> list[IndexedRecording]:
        return list(self.index.recordings.values())

    @property
    def classes(self) -> list[str]:
        return sorted({str(recording.label) for recording in self.recordings})

    @property
    def cohort(self) -> str:
        """Its recordings and runners, counted in words."""
        kind = "simulated recording" if self.about["simulated"] else "recording"
        runners = {recording.runner for recording in self.recordings}
        return f"{counted(len(self.recordings), kind)} of {counted(len(runners), 'runner')}"


@dataclass
class StudyResults(SampledResults[SettingsT]):
    about: StudyAbout
    predictions: Predictions
    scores: Scores

    @property
    def models(self) -> list[str]:
        return list(self.about["models"])

    @property
    def protocols(self) -> list[str]:
        return list(self.about["protocols"])

    @property
    def sensors(self) -> str:
        """Those of the headline figure."""
        return sensors_name(self.index.sites)

    @property
    def fold_count(self) -> int:
        return len({row["fold"] for row in self.predictions.rows})

    @cached_property
    def rows(self) -> dict[ResultKey, list[PredictionRow]]:
        return by_key(self.predictions.rows)

    @property
    def sensor_sets(self) -> list[str]:
        return list(dict.fromkeys(key.sensors for key in self.rows))

    @cached_property
    def _estimates(self) -> dict[tuple[ResultKey, str], MetricRow]:
        return {(key_of(row), row["metric"]): row for row in self.scores["metrics"]}

    @cached_property
    def undertrained(self) -> set[ResultKey]:
        return self.predictions.undertrained()

    def is_ranked(self, row: ComparisonRow) -> bool:
        return self.undertrained.isdisjoint(compared_keys(row))

    def marked(self, key: ResultKey, figure: str) -> str:
        return self.marked_if_any([key], figure)

    def marked_if_any(self, keys: Iterable[ResultKey], figure: str) -> str:
        return f"{figure}, undertrained" if self.undertrained.intersection(keys) else figure

    def key(self, model: str, protocol: str) -> ResultKey:
        """With the headline's sensors."""
        return ResultKey(model, self.sensors, protocol)

    def among(self, *models: str) -> list[str]:
        """Those of strideflow's `models` that ran."""
        return [model for model in self.models if model in models]

    def named(self, model: str) -> str:
        """A variant is named after its model, as `cnn1d_noise` is."""
        titles = self.about["models"]
        if model in self.about["own_models"]:
            return f"{model} (the lab's own)"
        if model in titles:
            return titles[model]
        plain = next((name for name in titles if model.startswith(f"{name}_")), None)
        if plain is None:
            return spoken(model)
        return f"{titles[plain]} with {' and '.join(model[len(plain) + 1 :].split('_'))}"

    def all_named(self, models: Iterable[str]) -> str:
        return ", ".join(map(self.named, models))

    def tested_on(self, protocol: str) -> str:
        """A protocol in words, and that of a fold such as `holdout_visits_2`."""
        if protocol in self.about["protocols"]:
            return self.about["protocols"][protocol]["title"]
        details = re.findall(r"([a-z]+)_(\d+)", protocol) if protocol.startswith(HOLDOUT) else []
        if details or protocol == HOLDOUT:
            return ", ".join(["held-out recordings", *map(" ".join, details)])
        return spoken(protocol)

    def in_words(self, key: ResultKey) -> tuple[str, str, str]:
        return self.named(key.model), sensors_in_words(key.sensors), self.tested_on(key.protocol)

    def model_from(self, key: ResultKey) -> str:
        return f"{self.named(key.model)} from {sensors_in_words(key.sensors)}"

    def estimate(self, key: ResultKey, metric: str) -> MetricRow:
        return self._estimates[key, metric]

    def value(self, key: ResultKey, metric: str) -> float | None:
        row = self._estimates.get((key, metric))
        return row["value"] if row else None

    def with_interval(self, key: ResultKey, metric: str) -> str:
        row = self._estimates.get((key, metric))
        return self.marked(key, with_interval(metric, row["value"], bounds_of(row))) if row else ""

    def fold_mean(self, key: ResultKey, metric: str) -> float:
        row = self.estimate(key, metric)
        return row.get("fold_mean", row["value"])

    def over_folds(self, key: ResultKey, *metrics: str) -> str:
        """Each metric as its mean ± SD, with slashes between them."""
        figures = []
        for metric in metrics:
            if row := self._estimates.get((key, metric)):
                spread = f"\u00a0±\u00a0{row['fold_sd']:.2f}" if "fold_sd" in row else ""
                figures.append(f"{self.fold_mean(key, metric):.2f}{spread}")
        return self.marked(key, " / ".join(figures)) if figures else ""

    def chance(self, protocol: str, metric: str) -> float | None:
        """That of the final model, or of the first that ran the protocol, with all sensors."""
        for model in (self.about["final_model"], *self.models):
            if row := self._estimates.get((self.key(model, protocol), metric)):
                return row["chance"]
        return None


AnyResults: TypeAlias = StudyResults[object]
