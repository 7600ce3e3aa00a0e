"""The performance study's own tables and figures."""

from collections.abc import Iterator

from typing_extensions import override

from strideflow._core.predictions import column
from strideflow._core.types import Record
from strideflow._core.words import counted, heading_of, with_unit, words_of
from strideflow._evaluation import splits
from strideflow._evaluation.metrics import runner_means
from strideflow._report import methods, plots
from strideflow._report.published import Published
from strideflow._report.study_report import Departure, StudyReport
from strideflow._studies.entries import RESNETS
from strideflow._studies.performance.settings import PerformanceSettings

_FAST_SLOW = "unseen_runner_fast_slow"
_PUBLISHED_RMSE = {"resnet50v2": ("ResNet50V2", "473 s")}
_PUBLISHED_RMSE["training_mean"] = ("Training mean", "486 s")


class Report(StudyReport[PerformanceSettings]):
    published_source = (
        "119 runners with insoles on a treadmill, and their best 10 km times in seconds"
    )

    @override
    def departures(self) -> Iterator[Departure]:
        if _FAST_SLOW in self.results.protocols:
            yield "Fast versus slow", "median of all runners", "median of the runners not tested"
        if self.results.among(*RESNETS):
            yield "Network input and target", "as measured", "standardised on the training data"

    @override
    def published(self) -> Iterator[Published]:
        results, label = self.results, self.settings["label"]
        for model, (title, rmse) in _PUBLISHED_RMSE.items():
            own = results.with_interval(results.key(model, splits.UNSEEN_RUNNER), "rmse")
            yield Published(f"{title}, unseen runners: RMSE", rmse, own and with_unit(own, label))
        for unit, metric in (("runner", "accuracy_per_runner"), ("window", "accuracy")):
            own = results.with_interval(results.key("resnet50v2", _FAST_SLOW), metric)
            yield Published(f"ResNet50V2, fast versus slow: accuracy, here per {unit}", "0.57", own)

    @override
    def task(self) -> str:
        if self.results.about["protocol"] == _FAST_SLOW:
            return "told fast from slow runners"
        return f"predicted {words_of(self.settings['label'])}"

    @override
    def method(self) -> Iterator[str]:
        settings = self.settings
        yield methods.windows(settings)
        if resnets := self.results.among(*RESNETS):
            yield methods.spectrograms(
                self.results.all_named(resnets), settings["segment_s"], settings["network"]
            )
        if "recommended" in self.results.models:
            yield methods.FORM_METHOD
        yield (
            f"Overground recordings were left out. Runners were divided into {settings['folds']} "
            f"parts, one for testing, one for validation and the rest for training, in "
            f"{counted(self.results.fold_count, 'rotation')}. The baseline was the mean of the "
            "training runners."
        )

    def _fast_and_slow(self) -> None:
        results, table = self.results, []
        for key in (key for key in results.rows if key.protocol == _FAST_SLOW):
            cells: list[object] = [results.named(key.model)]
            for metric in ("accuracy", "balanced_accuracy"):
                cells += [results.with_interval(key, metric), results.chance(_FAST_SLOW, metric)]
            table.append([*cells, results.with_interval(key, "accuracy_per_runner")])
        header = ["Model", "Accuracy (95 % interval)", "Chance"]
        header += ["Balanced accuracy", "Chance", "Accuracy per runner"]
        self.section.table("Fast versus slow, for unseen runners", header, table)

    def _predicted_and_true(self) -> None:
        figure, axes = plots.panels(len(self.results.models), sharex=True, sharey=True)
        drawn: list[Record] = []
        for axis, model in zip(axes, self.results.models, strict=True):
            rows = self.results.rows[self.results.key(model, splits.UNSEEN_RUNNER)]
            by_runner = runner_means(rows, column(rows, "truth"))
            truth = list(by_runner.values())
            prediction = list(runner_means(rows, column(rows, "prediction")).values())
            axis.scatter(truth, prediction, s=18)
            axis.axline((truth[0], truth[0]), slope=1, color=plots.GREY, ls=":")
            true_label = plots.short(f"{heading_of(self.settings['label'])}, true")
            axis.set(title=plots.short(self.results.named(model)), xlabel=true_label)
            runners = list(by_runner)
            drawn += plots.rows_of(model=model, runner=runners, truth=truth, prediction=prediction)
        axes[0].set(ylabel="Predicted")
        caption = "Each unseen runner's mean prediction against the truth."
        caption += " A useful model follows the dotted line."
        self.section.figure("predicted_and_true", caption, plots.Plot(figure, drawn))

    @override
    def describe(self) -> None:
        self.section.text(
            "The paper found that foot kinematics did not predict race time. A model that does not "
            "beat the training mean is a valid, null result."
        )
        self._fast_and_slow()
        if splits.UNSEEN_RUNNER in self.results.protocols:
            self._predicted_and_true()
