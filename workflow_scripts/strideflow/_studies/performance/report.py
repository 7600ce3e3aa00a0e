"""The performance study's own tables and figures."""

from collections.abc import Iterator

from typing_extensions import override

from strideflow._core.predictions import column
from strideflow._evaluation import splits
from strideflow._evaluation.metrics import runner_means
from strideflow._report import methods, plots
from strideflow._report.study_report import StudyReport
from strideflow._studies.entries import RESNETS
from strideflow._studies.performance.settings import PerformanceSettings

_FAST_SLOW = "unseen_runner_fast_slow"


class Report(StudyReport[PerformanceSettings]):
    departures = (
        ("Fast versus slow", "median of all runners", "median of the runners not tested"),
        ("Network input and target", "as measured", "standardised on the training data"),
    )

    @override
    def task(self) -> str:
        if self.results.about["protocol"] == _FAST_SLOW:
            return "told fast from slow runners"
        return f"predicted {self.settings['label']}"

    @override
    def method(self) -> Iterator[str]:
        settings = self.settings
        yield methods.windows(settings)
        if resnets := self.results.among(*RESNETS):
            yield methods.spectrogram_networks(resnets, settings["segment_s"], settings["network"])
        if "recommended" in self.results.models:
            yield methods.FORM_METHOD
        rotations = min(settings["scored_folds"], settings["folds"])
        yield (
            f"Overground recordings were left out. Runners were divided into {settings['folds']} "
            f"parts, one for testing, one for validation and the rest for training, in {rotations} "
            "rotation(s). The baseline was the mean of the training runners."
        )

    def _fast_and_slow(self) -> None:
        results, table = self.results, []
        for key in (key for key in results.rows if key.protocol == _FAST_SLOW):
            cells: list[object] = [key.model]
            for metric in ("accuracy", "balanced_accuracy"):
                cells += [results.with_interval(key, metric), results.chance(_FAST_SLOW, metric)]
            table.append(cells)
        header = ("Model", "Accuracy (95 % interval)", "Chance", "Balanced accuracy", "Chance")
        self.section.table("Fast versus slow, for unseen runners", header, table)

    def _predicted_and_true(self) -> None:
        figure, axes = plots.panels(len(self.results.models), sharex=True, sharey=True)
        for axis, model in zip(axes, self.results.models, strict=True):
            rows = self.results.rows[self.results.key(model, splits.UNSEEN_RUNNER)]
            truth = list(runner_means(rows, column(rows, "truth")).values())
            prediction = list(runner_means(rows, column(rows, "prediction")).values())
            axis.scatter(truth, prediction, s=18)
            axis.axline((truth[0], truth[0]), slope=1, color=plots.GREY, ls=":")
            axis.set(title=model, xlabel=plots.short(f"True {self.settings['label']}"))
        axes[0].set(ylabel="Predicted")
        self.section.figure(
            "predicted_and_true",
            "Each unseen runner's mean prediction against the truth. A useful model follows the "
            "dotted line.",
            figure,
        )

    @override
    def describe(self) -> None:
        self.section.text(
            "The paper found that foot kinematics did not predict race time. A model that does not "
            "beat training_mean is a valid, null result."
        )
        self._fast_and_slow()
        if splits.UNSEEN_RUNNER in self.results.protocols:
            self._predicted_and_true()
