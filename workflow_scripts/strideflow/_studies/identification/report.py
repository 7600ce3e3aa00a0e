"""The identification study's own tables and figures."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri
from typing_extensions import override

from strideflow._core import by_class
from strideflow._core.predictions import PredictionRow, runners_of
from strideflow._core.types import Record
from strideflow._evaluation import claims, splits
from strideflow._report import methods, plots
from strideflow._report.overview import confusion_figure
from strideflow._report.published import Published
from strideflow._report.section import percent
from strideflow._report.study_report import Departure, StudyReport
from strideflow._studies.entries import RESNETS
from strideflow._studies.identification import published
from strideflow._studies.identification.curve import curve_point
from strideflow._studies.identification.settings import IdentificationSettings

_VERIFICATION_METRICS = {
    "eer": "Equal error rate",
    "false_accept_rate": "False accepts",
    "false_reject_rate": "False rejects",
    "rank_1": "The right runner is the best match",
    **{f"rank_{rank}": f"Among the best {rank}" for rank in (2, 3, 5)},
}
_ACCURACIES = {
    "accuracy": "Per window",
    "accuracy_per_recording": "Per recording",
    "accuracy_per_runner": "Per runner, as in the paper",
}
_DET_TICKS = np.array([0.001, 0.01, 0.05, 0.2, 0.5])
_DET_LIMITS = (5e-4, 0.7)


def _det_curve(rows: list[PredictionRow]) -> plots.Plot:
    false_accept, true_accept = claims.corners(rows)
    figure, (axis,) = plots.panels(height=2.8)
    axis.plot(*ndtri(np.clip([false_accept, 1 - true_accept], *_DET_LIMITS)), lw=2, clip_on=False)
    limits, labels = ndtri(_DET_LIMITS), [f"{100 * tick:g}" for tick in _DET_TICKS]
    axis.plot(limits, limits, ":", color=plots.GREY)
    axis.set_xticks(ndtri(_DET_TICKS), labels)
    axis.set_yticks(ndtri(_DET_TICKS), labels)
    axis.set(xlabel="False accepts (%)", ylabel="False rejects (%)", xlim=limits, ylim=limits)
    rates = plots.rows_of(false_accept_rate=false_accept, false_reject_rate=1 - true_accept)
    return plots.Plot(figure, rates)


class Report(StudyReport[IdentificationSettings]):
    published_source = published.SOURCE

    @override
    def departures(self) -> Iterator[Departure]:
        if "runner_curve" in self.results.protocols:
            used = "test accuracy, with validation taken from the training data"
            yield "Accuracy curves", "validation accuracy", used
        if self.results.among(*RESNETS):
            yield "Network input", "decibels", "decibels, standardised on the training data"

    @override
    def published(self) -> Iterator[Published]:
        return published.figures(self.results)

    @override
    def task(self) -> str:
        if self.results.about["protocol"] == splits.UNSEEN_RUNNER:
            return "told whether two runs were by the same runner"
        return f"named the runner among {len(self.results.classes)}"

    @override
    def method(self) -> Iterator[str]:
        settings = self.settings
        yield methods.windows(settings)
        if resnets := self.results.among(*RESNETS):
            yield methods.spectrograms(
                self.results.all_named(resnets), settings["segment_s"], settings["network"]
            )
        if "recommended" in self.results.models:
            yield (
                "The recommended model registered each window's mean stride to a training template in "
                "phase and sensor orientation, read its harmonics, its spectra and the timing of its "
                "axes, whitened each reading against within-runner variation, and compared runners "
                "by their mean cosine."
            )

    def _visits(self) -> None:
        table = []
        for key, rows in sorted(self.results.rows.items()):
            if key.protocol.startswith("holdout_visits_"):
                enrolled = len(by_class.of_row(rows[0]).names)
                tested = len(runners_of(rows))
                accuracies = (self.results.with_interval(key, metric) for metric in _ACCURACIES)
                model = self.results.named(key.model)
                table.append((key.protocol[-1], model, enrolled, tested, *accuracies))
        header = ("Visits", "Model", "Runners", "Test runners", *_ACCURACIES.values())
        self.section.table("Accuracy by number of visits, with its 95 % interval", header, table)

    def _curve_label(self, model: str, share: int) -> str:
        """A network trains on less than the curve's share, as some of it validates."""
        own = (row for row in self.results.predictions.trainings if row["model"] == model)
        alike = (row for row in own if row["protocol"].endswith(f"_data_{share}"))
        used = [share * (1 - row["set_aside_share"]) for row in alike]
        label = f"{self.results.named(model)}, {share} % of the data"
        undertrained = self.results.undertrained
        if any(key.model == model and curve_point(key.protocol) for key in undertrained):
            label += ",\nundertrained at some points"
        return f"{label}\n({np.mean(used):.0f} % after validation)" if used else label

    def _curves(self) -> None:
        curves: dict[tuple[str, int], dict[int, float | None]] = {}
        for key in self.results.rows:
            if point := curve_point(key.protocol):
                size, share = point
                curve = curves.setdefault((key.model, share), {})
                curve[size] = self.results.value(key, "accuracy")
        if not curves:
            return
        figure, (axis,) = plots.panels(height=2.6, is_wide=True)
        rows: list[Record] = []
        colours = plots.colours_of(self.results.models)
        for (model, share), points in curves.items():
            sizes, style = sorted(points), "o-" if share == 100 else "s--"
            accuracies, label = [points[size] for size in sizes], self._curve_label(model, share)
            axis.plot(sizes, accuracies, style, ms=4, color=colours[model], label=label)
            drawn = {"runners": sizes, "accuracy": accuracies}
            rows += plots.rows_of(model=model, data_percent=share, **drawn)
        every = np.arange(sizes[0], sizes[-1] + 1)
        axis.plot(every, 1 / every, ":", color=plots.GREY, label="chance")
        ticks = sizes[:: 1 + len(sizes) // 15]
        axis.set(xlabel="Runners", ylabel="Test accuracy", ylim=(0, 1.03), xticks=ticks)
        figure.legend(loc="outside right center")
        caption = "Accuracy over the number of runners and the amount of training data."
        self.section.figure("runner_curve", caption, plots.Plot(figure, rows))

    def _grad_cam(self) -> None:
        maps = {found["model"]: found["heat"] for found in self.results.predictions.explanations}
        if not maps:
            return
        figure, axes = plots.panels(len(maps), height=2.1)
        rows: list[Record] = []
        extent = (0, self.settings["window_s"], 0, self.settings["rate_hz"] / 2)
        for axis, (model, heat) in zip(axes, maps.items(), strict=True):
            scale = {"extent": extent, "vmin": 0, "interpolation": "none"}
            image = axis.imshow(heat, origin="lower", aspect="auto", **scale)
            axis.set(xlabel="Time in the window (s)", ylabel="Frequency (Hz)")
            axis.set(title=self.results.named(model))
            figure.colorbar(image, label="Mean importance")
            bands, moments = ((np.arange(count) + 0.5) / count for count in np.shape(heat))
            place = {"time_s": extent[1] * moments, "frequency_hz": extent[3] * bands[:, None]}
            rows += plots.rows_of(model=model, **place, importance=heat)
        caption = "Grad-CAM: where the network looks, averaged over test windows."
        caption += " The map is as coarse as the layer it comes from."
        self.section.figure("grad_cam", caption, plots.Plot(figure, rows))

    def _verification(self) -> None:
        results, key = self.results, self.results.key("recommended", splits.UNSEEN_RUNNER)
        if key not in results.rows:
            return
        estimates = {name: results.estimate(key, name) for name in _VERIFICATION_METRICS}
        rates = {name: percent(estimate["value"]) for name, estimate in estimates.items()}
        self.section.text(
            f"For runners who were never in training, the equal error rate is {rates['eer']} per "
            f"window. At the threshold set on training runners, {rates['false_accept_rate']} of false "
            f"claims were accepted and {rates['false_reject_rate']} of true ones rejected; the table "
            "shows how far the true rates may be from these. Gait is biometric data. If references "
            "and claims come from one visit, these figures partly reflect how the sensor was mounted.",
            "Verification",
        )
        self.section.table(
            "Verification of unseen runners",
            ("Metric", "Value (95 % interval)", "Chance"),
            (
                (words, results.with_interval(key, name), estimates[name]["chance"])
                for name, words in _VERIFICATION_METRICS.items()
            ),
        )
        caption = "DET curve for unseen runners. It crosses the dotted line at the equal "
        caption += "error rate; rates of zero lie on the axes."
        self.section.figure("det", caption, _det_curve(results.rows[key]))

    @override
    def describe(self) -> None:
        protocol = self.results.about["protocol"]
        if protocol != splits.UNSEEN_RUNNER:
            confusion_figure(self.section, self.results, self.results.models[0], protocol)
        self._visits()
        self._curves()
        self._grad_cam()
        self._verification()
