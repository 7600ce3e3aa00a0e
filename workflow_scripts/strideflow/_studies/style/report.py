"""The style study's own tables: the paper's three."""

from collections.abc import Iterator

from typing_extensions import override

from strideflow._core.predictions import ResultKey
from strideflow._core.words import sensors_in_words, words_of
from strideflow._evaluation import splits
from strideflow._report import methods
from strideflow._report.overview import confusion_figure, protocol_with_chance, which_to_quote
from strideflow._report.published import Published
from strideflow._report.study_report import Departure, StudyReport
from strideflow._studies.style import published
from strideflow._studies.style.settings import StyleSettings

_NETWORKS = ("cnn_lstm", "cnn")
_METRICS = ("accuracy", "f1")
_PAPER_TUNING = "fine_tuned_5"
_TABULATED = (splits.RANDOM_WINDOW, splits.UNSEEN_RUNNER, splits.KNOWN_RUNNER, splits.HOLDOUT)


class Report(StudyReport[StyleSettings]):
    published_source = published.SOURCE

    @override
    def departures(self) -> Iterator[Departure]:
        results = self.results
        yield "Test sets", "five independent draws of 20 %", "folds of one partition"
        if results.among("decision_tree"):
            yield "Decision tree criteria", "Gini, deviance, twoing", "Gini, deviance"
        if results.among(*published.CLASSICAL):
            yield "Bayesian optimisation", "no ranges or budget stated", "Optuna's, over our ranges"
        if results.among(*_NETWORKS):
            yield "Network input", "as measured", "standardised on the training data"
            yield "Pooling", "unclear", "after each block"
        if any(name.startswith("fine_tuned_") for name in results.protocols):
            unstated = "no length or choice of windows stated"
            yield "Fine-tuning", unstated, "on each recording's start"

    @override
    def published(self) -> Iterator[Published]:
        return published.figures(self.results)

    @override
    def task(self) -> str:
        label = words_of(self.settings["label"])
        return f"told {len(self.results.classes)} classes of {label} apart"

    @override
    def method(self) -> Iterator[str]:
        search = self.settings["search"]
        yield methods.windows(self.settings)
        if classical := self.results.among(*published.CLASSICAL):
            yield (
                f"Classical models ({self.results.all_named(classical)}) read eight features per axis, "
                f"and were tuned by {search['trials']} trials of Bayesian optimisation over up to "
                f"{search['inner_folds']} folds of the training data."
            )
        if classical or self.results.among(*_NETWORKS):
            fusion = "their class probabilities were averaged"
            yield f"The paper's models read one accelerometer each, and {fusion}."
        if "recommended" in self.results.models:
            yield methods.FORM_METHOD
        is_tuned = any(row["is_tuning"] for row in self.results.predictions.trainings)
        recalls = self.settings["network"]["tune_with_training"]
        if is_tuned and self.results.among(*_NETWORKS) and recalls:
            yield "The paper's networks were tuned on the new runners' windows mixed with training windows."

    def _cell(self, key: ResultKey) -> str:
        return self.results.over_folds(key, *_METRICS)

    def _mean_of_sensors(self, model: str, protocol: str) -> str:
        results = self.results
        means = (published.mean_of_sensors(results, model, protocol, name) for name in _METRICS)
        return " / ".join(filter(None, means))

    def _per_sensor(self, protocol: str) -> None:
        results, sets = self.results, self.results.sensor_sets
        suffixes = {protocol: ""}
        if protocol == splits.UNSEEN_RUNNER and _PAPER_TUNING in results.protocols:
            suffixes[_PAPER_TUNING] = ", tuned on 5 %"
        rows = [
            (
                results.named(model) + suffix,
                *(self._cell(ResultKey(model, sensors, name)) for sensors in sets),
                self._mean_of_sensors(model, name),
            )
            for model in results.models
            for name, suffix in suffixes.items()
        ]
        fused = results.sensors if "+" in results.sensors else None
        headings = ["fused" if name == fused else sensors_in_words(name) for name in sets]
        caption = "Accuracy / F1 per sensor, mean ± SD over folds"
        caption += f": {protocol_with_chance(results, protocol)}"
        self.section.table(caption, ("Model", *headings, "mean of sensors"), rows)

    def _after_tuning(self, tuned: list[str]) -> None:
        protocols = (splits.UNSEEN_RUNNER, *tuned)
        self.section.table(
            "Accuracy / F1 of all sensors after tuning on a share of each new runner's windows",
            ("Model", "No tuning", *(f"{name.rpartition('_')[2]} %" for name in tuned)),
            (
                (
                    self.results.named(model),
                    *(self._cell(self.results.key(model, name)) for name in protocols),
                )
                for model in self.results.models
            ),
        )

    @override
    def describe(self) -> None:
        results = self.results
        which_to_quote(self.section, results)
        for protocol in _TABULATED:
            if protocol in results.protocols:
                self._per_sensor(protocol)
        if tuned := [name for name in results.protocols if name.startswith("fine_tuned_")]:
            self._after_tuning(tuned)
        for protocol in dict.fromkeys((results.about["protocol"], splits.RANDOM_WINDOW)):
            confusion_figure(self.section, results, results.models[0], protocol)
