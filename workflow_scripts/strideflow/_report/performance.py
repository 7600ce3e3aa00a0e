"""The performance study's own tables and figures."""

from strideflow._evaluation.metrics import runner_means
from strideflow._report import methods, plots
from strideflow._report.section import Section
from strideflow._report.study import Results

DEPARTURES = [
    ("Fast versus slow", "median of all runners", "median of the runners not tested"),
    ("Network input and target", "as measured", "standardised on the training data"),
]
_FAST_SLOW = "unseen_runner_fast_slow"


def task(results: Results) -> str:
    is_amount = results.about["protocol"] == "unseen_runner"
    return f"predicted {results.settings['label']}" if is_amount else "told fast from slow runners"


def method(results: Results) -> list[str]:
    settings, models = results.settings, results.about["models"]
    return [
        methods.spectrogram_networks(settings, models),
        methods.form(models),
        f"Overground recordings were left out. Runners were divided into {settings['folds']} "
        "parts, one for testing, "
        "one for validation and the rest for training, in "
        f"{min(settings['scored_folds'], settings['folds'])} rotation(s). "
        "The baseline was the mean of the training runners.",
    ]


def describe(section: Section, results: Results) -> None:
    section.text(
        "The paper found that foot kinematics did not predict race time. A model that does not "
        "beat training_mean is a valid, null result."
    )
    models, sensors = results.about["models"], results.sensors
    section.table(
        "Fast versus slow, for unseen runners",
        ("Model", "Accuracy (95 % interval)", "Chance", "Balanced accuracy", "Chance"),
        (
            (
                model,
                *(
                    cell
                    for metric in ("accuracy", "balanced_accuracy")
                    for cell in (
                        results.with_interval(model, sensors, _FAST_SLOW, metric),
                        results.chance(_FAST_SLOW, metric),
                    )
                ),
            )
            for model in results.distinct("model", protocol=_FAST_SLOW)
        ),
    )
    if "unseen_runner" not in results.about["protocols"]:
        return
    figure, axes = plots.panels(len(models), sharex=True, sharey=True)
    for axis, model in zip(axes, models, strict=True):
        rows = results.predictions[model, sensors, "unseen_runner"]
        truth, prediction = (
            list(runner_means(rows, name).values()) for name in ("truth", "prediction")
        )
        axis.scatter(truth, prediction, s=18)
        axis.axline((truth[0], truth[0]), slope=1, color=plots.GREY, ls=":")
        axis.set(title=model, xlabel=plots.short(f"True {results.settings['label']}"))
    axes[0].set(ylabel="Predicted")
    section.figure(
        "predicted_and_true",
        "Each unseen runner's mean prediction against the truth. A useful model follows the dotted line.",
        figure,
    )
