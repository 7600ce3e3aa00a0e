"""The style study's own tables: the paper's three."""

from collections.abc import Iterator

from typing_extensions import override

from strideflow._core.predictions import ResultKey
from strideflow._evaluation import splits
from strideflow._report import methods
from strideflow._report.overview import confusion_figure, protocol_with_chance, which_to_quote
from strideflow._report.study_report import StudyReport
from strideflow._studies.style.settings import StyleSettings

_PAPER_TUNING = "fine_tuned_5"
_TABULATED = (splits.RANDOM_WINDOW, splits.UNSEEN_RUNNER, splits.KNOWN_RUNNER, splits.HOLDOUT)


class Report(StudyReport[StyleSettings]):
    departures = (
        ("Random test windows", "five independent draws of 20 %", "folds of one random partition"),
        ("Decision tree criteria", "Gini, deviance, twoing", "Gini, deviance"),
        ("Network input", "as measured", "standardised on the training data"),
    )

    @override
    def task(self) -> str:
        return f"told {len(self.results.classes)} classes of {self.settings['label']} apart"

    @override
    def method(self) -> Iterator[str]:
        network, search = self.settings["network"], self.settings["search"]
        yield methods.windows(self.settings)
        if networks := self.results.among("cnn_lstm", "cnn"):
            yield methods.networks(networks, network, network["batch_size"])
        if classical := self.results.among("naive_bayes", "decision_tree", "svm", "bagged_trees"):
            yield (
                f"Classical models ({', '.join(classical)}) read eight features per axis, and were "
                f"tuned by {search['trials']} trials of Bayesian optimisation over "
                f"{search['inner_folds']} folds of the training data."
            )
        if networks or classical:
            yield (
                "The paper's models read one accelerometer each, and their class probabilities were "
                "averaged."
            )
        if "recommended" in self.results.models:
            yield methods.FORM_METHOD
        yield f"Cross-validation had {self.settings['folds']} folds."

    def _cell(self, key: ResultKey) -> str:
        figures = (self.results.over_folds(key, metric) for metric in ("accuracy", "f1"))
        return " / ".join(filter(None, figures))

    def _per_sensor(self, protocol: str) -> None:
        results, sets = self.results, self.results.sensor_sets
        suffixes = {protocol: ""}
        if protocol == splits.UNSEEN_RUNNER and _PAPER_TUNING in results.protocols:
            suffixes[_PAPER_TUNING] = ", tuned on 5 %"
        rows = [
            (model + suffix, *(self._cell(ResultKey(model, sensors, name)) for sensors in sets))
            for model in results.models
            for name, suffix in suffixes.items()
        ]
        headings = ["fused" if "+" in name and name == results.sensors else name for name in sets]
        caption = "Accuracy / F1 per sensor, mean ± SD over folds"
        self.section.table(
            f"{caption}: {protocol_with_chance(results, protocol)}", ("Model", *headings), rows
        )

    def _after_tuning(self, tuned: list[str]) -> None:
        protocols = (splits.UNSEEN_RUNNER, *tuned)
        self.section.table(
            "Accuracy / F1 of all sensors after tuning on a share of each new runner's windows",
            ("Model", "No tuning", *(f"{name.rpartition('_')[2]} %" for name in tuned)),
            (
                (model, *(self._cell(self.results.key(model, name)) for name in protocols))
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
