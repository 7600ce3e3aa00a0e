"""The identification study's own tables and figures."""

import re

import numpy as np
from scipy.special import ndtri

from strideflow._evaluation import metrics
from strideflow._report import methods, plots
from strideflow._report.section import Section, percent
from strideflow._report.study import Results, confusion

DEPARTURES = [
    (
        "Accuracy curves",
        "validation accuracy",
        "test accuracy, with validation on a block of the training data",
    ),
    ("Network input", "decibels", "decibels, standardised on the training data"),
]
_VERIFICATION_METRICS = (
    *("eer", "false_accept_rate", "false_reject_rate"),
    *("rank_1", "rank_2", "rank_3", "rank_5"),
)
_DET_TICKS = np.array([0.001, 0.01, 0.05, 0.2, 0.5])


def task(results: Results) -> str:
    if results.about["protocol"] == "unseen_runner":
        return "told whether two runs were by the same runner"
    return f"named the runner among {len(results.classes)}"


def method(results: Results) -> list[str]:
    own = (
        "The recommended model registered each window's mean stride to a training template in "
        "phase and sensor "
        "orientation, whitened its harmonics against within-runner variation, and compared runners by cosine."
    )
    models, settings = results.about["models"], results.settings
    validation = {
        "test_runners": "The test recordings of 80 % of the runners served for validation instead.",
        "train_block": f"Validation used {settings['validation_percent']:g} % of the training windows.",
    }
    return [
        methods.spectrogram_networks(settings, models),
        validation[settings["validation"]],
        own * ("recommended" in models),
    ]


def _visits(section: Section, results: Results) -> None:
    rows = [
        (
            protocol[-1],
            model,
            sum(key.startswith("p_") for key in own[0]),
            len({row["runner"] for row in own}),
            results.with_interval(model, sensors, protocol, "accuracy"),
        )
        for (model, sensors, protocol), own in sorted(results.predictions.items())
        if protocol.startswith("holdout_visits_")
    ]
    section.table(
        "Accuracy by number of visits",
        ("Visits", "Model", "Runners", "Test runners", "Accuracy (95 % interval)"),
        rows,
    )


def _curves(section: Section, results: Results) -> None:
    curves: dict[tuple[str, int], dict[int, float | None]] = {}
    for model, sensors, protocol in results.predictions:
        if found := re.fullmatch(r"holdout_runners_(\d+)_data_(\d+)", protocol):
            curves.setdefault((model, int(found[2])), {})[int(found[1])] = results.value(
                model, sensors, protocol, "accuracy"
            )
    if not curves:
        return
    figure, (axis,) = plots.panels(size=(6.5, 3.4))
    colours = dict(zip(results.about["models"], plots.COLOURS, strict=False))
    for (model, share), points in curves.items():
        sizes = sorted(points)
        axis.plot(
            sizes,
            [points[n] for n in sizes],
            "o-" if share == 100 else "s--",
            ms=4,
            color=colours[model],
            label=f"{model}, {share} % of the data",
        )
    every = np.arange(sizes[0], sizes[-1] + 1)
    axis.plot(every, 1 / every, ":", color=plots.GREY, label="chance")
    axis.set(
        xlabel="Runners",
        ylabel="Test accuracy",
        ylim=(0, 1.03),
        xticks=sizes[:: 1 + len(sizes) // 15],
    )
    figure.legend(loc="outside right center")
    section.figure(
        "runner_curve",
        "Accuracy over the number of runners and the amount of training data.",
        figure,
    )


def _grad_cam(section: Section, results: Results) -> None:
    maps = {fact["model"]: fact["grad_cam"] for fact in results.outcome.facts}
    if not maps:
        return
    figure, axes = plots.panels(len(maps), size=(4.4, 3))
    extent = (0, results.settings["window_s"], 0, results.settings["rate_hz"] / 2)
    for axis, (model, heat) in zip(axes, maps.items(), strict=True):
        image = axis.imshow(
            heat, origin="lower", aspect="auto", extent=extent, vmin=0, cmap="viridis"
        )
        axis.set(title=model, xlabel="Time in the window (s)", ylabel="Frequency (Hz)")
        figure.colorbar(image, label="Mean importance")
    section.figure(
        "grad_cam",
        "Grad-CAM: where the network looks, averaged over test windows. The map is as coarse as "
        "the layer it comes from.",
        figure,
    )


def _verification(section: Section, results: Results) -> None:
    key = ("recommended", results.sensors, "unseen_runner")
    if key not in results.predictions:
        return
    eer, false_accepts, false_rejects = (
        percent(results.figure(*key, name)["value"]) for name in _VERIFICATION_METRICS[:3]
    )
    section.text(
        f"For runners who were never in training, the equal error rate is {eer} per window. At the "
        f"threshold set on training runners, {false_accepts} of false claims were accepted and "
        f"{false_rejects} of true ones rejected; the table shows how far the true rates may be "
        "from these. Gait is biometric data. If references and claims come from one visit, these "
        "figures partly reflect how the sensor was mounted.",
        "Verification",
    )
    section.table(
        "Verification of unseen runners",
        ("Metric", "Value (95 % interval)", "Chance"),
        (
            (name, results.with_interval(*key, name), results.figure(*key, name)["chance"])
            for name in _VERIFICATION_METRICS
        ),
    )
    trials = metrics.trials(results.predictions[key])
    ranks = metrics.ranks_of(trials.scores)
    false_accept, true_accept = metrics.roc(trials.genuine, ranks, np.ones(len(ranks)))
    figure, (axis,) = plots.panels(size=(4, 3.7))
    axis.plot(
        *(ndtri(np.clip(own, 5e-4, 0.7)) for own in (false_accept, 1 - true_accept)),
        lw=2,
        clip_on=False,
    )
    limits, ticks = (
        ndtri([5e-4, 0.7]),
        (ndtri(_DET_TICKS), [f"{100 * tick:g}" for tick in _DET_TICKS]),
    )
    axis.plot(limits, limits, ":", color=plots.GREY)
    axis.set_xticks(*ticks)
    axis.set_yticks(*ticks)
    axis.set(xlabel="False accepts (%)", ylabel="False rejects (%)", xlim=limits, ylim=limits)
    section.figure(
        "det",
        "DET curve for unseen runners. It crosses the dotted line at the equal error rate; rates "
        "of zero lie on the axes.",
        figure,
    )


def describe(section: Section, results: Results) -> None:
    if results.about["protocol"] != "unseen_runner":
        confusion(section, results, results.about["models"][0], results.about["protocol"])
    for part in (_visits, _curves, _grad_cam, _verification):
        part(section, results)
