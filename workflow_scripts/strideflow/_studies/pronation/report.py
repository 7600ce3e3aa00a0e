"""The pronation study's own tables and ROC curves."""

from collections import Counter
from collections.abc import Iterator
from itertools import product

import numpy as np
from typing_extensions import override

from strideflow._core import by_class
from strideflow._core.grouping import group_by
from strideflow._core.predictions import ResultKey, by_key
from strideflow._core.types import Record
from strideflow._core.words import sensors_in_words, spoken, words_of
from strideflow._evaluation import metrics
from strideflow._report import methods, plots
from strideflow._report.overview import protocol_with_chance, which_to_quote
from strideflow._report.published import Published
from strideflow._report.study_report import Departure, StudyReport
from strideflow._studies.pronation import published
from strideflow._studies.pronation.settings import PronationSettings

_ON_FEATURES = ("svm", "xgboost", "random_forest")
_HEADER = ("Model", "Sensors", "Accuracy", "MCC", "AUC")


class Report(StudyReport[PronationSettings]):
    published_source = published.SOURCE

    @override
    def departures(self) -> Iterator[Departure]:
        if self.results.among(*_ON_FEATURES):
            filters = "Correlation and variance filters"
            yield filters, "fitted on all data", "fitted in each training fold"
            yield "TSFEL features", "1,260 per sensor", self._features_offered()
        if self.results.among("cnn1d"):
            yield "CNN padding", "not stated", "each layer keeps its input's length"

    def _features_offered(self) -> str:
        choices = self.results.predictions.choices
        of_one_site = (row for row in choices if "+" not in row["sensors"])
        counts = [row["value"] for row in of_one_site if row["setting"] == "features_offered"]
        return f"{' or '.join(f'{count:,}' for count in dict.fromkeys(counts))}, from today's TSFEL"

    @override
    def published(self) -> Iterator[Published]:
        return published.figures(self.results)

    @override
    def task(self) -> str:
        return f"classified {words_of(self.settings['label'])}"

    @override
    def method(self) -> Iterator[str]:
        settings, filters = self.settings, self.settings["filters"]
        yield methods.windows(settings)
        if on_features := self.results.among(*_ON_FEATURES):
            yield (
                f"Feature models ({self.results.all_named(on_features)}) read TSFEL features, less those "
                f"correlated above {filters['correlation']:g} or with a variance under "
                f"{filters['variance']:g} in the training fold."
            )
        if "cnn1d" in self.results.models:
            length_s, hop_s = settings["cnn_window_s"], settings["cnn_hop_s"]
            yield f"The CNN read windows of {length_s:g} s every {hop_s:g} s."
            if settings["network"]["pooling"]:
                yield "It pooled by two after each convolution."
        if "recommended" in self.results.models:
            yield methods.FORM_METHOD
            yield f"It read windows of {settings['recommended_window_s']:g} s."
        if self.results.among(*_ON_FEATURES, "cnn1d"):
            yield f"Grids were searched on up to {settings['inner_folds']} folds of the training data."

    def _over_folds(self, key: ResultKey) -> list[str]:
        figures = [self.results.over_folds(key, metric) for metric in ("accuracy", "mcc", "auc")]
        return [*self.results.in_words(key)[:2], *figures]

    def _scores(self, protocol: str) -> None:
        results, rows = self.results, []
        per_class = list(product(results.classes, ("precision", "recall", "f1")))
        for key in results.rows:
            if key.protocol == protocol and key.model in results.models:
                shares = [results.over_folds(key, f"{kind}_{name}") for name, kind in per_class]
                rows.append([*self._over_folds(key), *shares])
        self.section.table(
            "Each site and all together, mean ± SD over folds: "
            + protocol_with_chance(results, protocol),
            (*_HEADER, *(f"{name}: {kind.replace('f1', 'F1')}" for name, kind in per_class)),
            rows,
        )

    def _roc_curves(self, protocol: str) -> None:
        results, sets = self.results, self.results.sensor_sets
        positive = "pronated" if "pronated" in results.classes else results.classes[-1]
        figure, axes = plots.panels(len(sets), sharey=True, height=2.3)
        drawn: list[Record] = []
        for axis, sensors in zip(axes, sets, strict=True):
            for model in results.models:
                rows = results.rows[ResultKey(model, sensors, protocol)]
                is_positive = np.array([row["truth"] == positive for row in rows])
                ranks = metrics.ranks_of(by_class.of_rows(rows).column(f"p_{positive}"))
                false, true = metrics.roc(is_positive, ranks)
                axis.plot(false, true, label=plots.short(results.named(model)))
                rates: Record = {"false_positive_rate": false, "true_positive_rate": true}
                drawn += plots.rows_of(model=model, sensors=sensors, **rates)
            axis.plot([0, 1], [0, 1], ":", color=plots.GREY)
            axis.set(title=plots.short(sensors_in_words(sensors)), xlabel="False positive rate")
        axes[0].set(ylabel="True positive rate")
        plots.legend(figure, axes[0])
        caption = f"ROC curves for {positive}: {results.tested_on(protocol)}."
        self.section.figure(f"roc_{protocol}", caption, plots.Plot(figure, drawn))

    def _augmented(self) -> None:
        if keys := [key for key in self.results.rows if key.model not in self.results.models]:
            plain = keys[0]._replace(model="cnn1d")
            caption = "The CNN with augmented training data, for unseen runners"
            self.section.table(caption, _HEADER, map(self._over_folds, [plain, *keys]))

    def _hyperparameters(self) -> None:
        table = []
        for key, rows in by_key(self.results.predictions.choices).items():
            if key.model in (*_ON_FEATURES, "cnn1d"):
                commonest = [
                    f"{spoken(setting)} {Counter(row['value'] for row in folds).most_common(1)[0][0]}"
                    for setting, folds in group_by(rows, lambda row: row["setting"]).items()
                ]
                table.append((*self.results.in_words(key), ", ".join(commonest)))
        caption = (
            "Hyperparameters chosen most often over the folds; hyperparameters.csv has each fold's"
        )
        self.section.table(caption, ("Model", "Sensors", "Tested on", "Choice"), table, folded=True)

    @override
    def describe(self) -> None:
        self.section.text(
            "In the paper, every runner analysed was neutral before 10 km and pronated after it, so its "
            "models may have detected fatigue. If your labels also follow the time in a run, so may these."
        )
        which_to_quote(self.section, self.results)
        for protocol in self.results.protocols:
            self._scores(protocol)
            self._roc_curves(protocol)
        self._augmented()
        self._hyperparameters()
