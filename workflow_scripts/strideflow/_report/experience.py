"""The experience study's own tables and figures."""

import numpy as np

from strideflow._evaluation.outcome import grouped
from strideflow._files import read_csv, read_json
from strideflow._hdf5 import UNITS
from strideflow._project.cells import natural
from strideflow._readers.signals import quantity_of, site_of
from strideflow._report import methods, plots
from strideflow._report.section import Section, shown
from strideflow._report.study import Results
from strideflow._types import Row

DEPARTURES = [
    (
        "Foot-strike detector",
        "Benson et al. 2019",
        "strideflow's own, validated against a force plate",
    ),
    ("t-tests", "variances not stated", "Welch's, which allows them to differ"),
    ("SPM threshold", "each channel alone", "also adjusted for the number of tests (Bonferroni)"),
]


def task(results: Results) -> str:
    return f"told {' from '.join(results.classes)}"


def method(results: Results) -> list[str]:
    settings, models = results.settings, results.about["models"]
    sites = sorted({row["facts"]["stride_site"] for row in results.index["recordings"].values()})
    return [
        f"Signals were low-passed at {settings['lowpass_hz']:g} Hz (fourth order, zero lag) where "
        "their rate allowed. Strides, found at "
        f"{' or '.join(sites)}, were resampled to {settings['stride_points']} points and averaged "
        f"in groups of {settings['strides_per_average']}.",
        f"A linear SVM read the principal components holding {settings['variance_percent']:g} % "
        "of the z-scored training data." * ("pca_svm" in models),
        methods.form(models),
        f"Each of {len({row['fold'] for row in results.outcome.rows})} folds tested runners of "
        "both groups, and each condition had its own models. "
        "The groups' mean strides were compared by two-tailed SPM t-tests (Welch's, or paired where "
        f"the groups had the same runners), with alpha {settings['alpha']:g} shared among all "
        "channels and conditions.",
    ]


def _participants(section: Section, results: Results) -> None:
    runners = grouped(list(results.index["recordings"].values()), ("label",))
    sizes = {name: len({row["runner"] for row in own}) for (name,), own in sorted(runners.items())}

    def cell(row: Row, name: str) -> str:
        figures = (row[f"{kind}_{name}"] for kind in ("mean", "sd"))
        text = " ± ".join(shown(float(figure)) for figure in figures if figure)
        count = int(row[f"n_{name}"])
        return text if count == sizes[name] else f"{text} (n = {count})"

    section.table(
        "Participants, mean ± SD; p is not adjusted for the number of measures",
        ("Measure", *(f"{name} (n = {size})" for name, size in sizes.items()), "Test", "p"),
        (
            (
                row["measure"],
                *(cell(row, name) for name in sizes),
                row["test"],
                row["p"] and float(row["p"]),
            )
            for row in read_csv(results.extras["participants"])
        ),
    )


def _combinations(section: Section, results: Results) -> None:
    conditions = sorted(
        {row["condition"] for row in results.index["recordings"].values()}, key=natural
    )
    names = [f"accuracy@{condition}" if condition else "accuracy" for condition in conditions]
    labels = [
        f"{results.settings['condition']} {condition}" if condition else "Accuracy"
        for condition in conditions
    ]
    keys = sorted(results.predictions, key=lambda key: (key[0], key[1].count("+")))
    section.table(
        "Accuracy of every sensor combination; a dash where a sensor was missing",
        ("Model", "Sensors", *labels, "All conditions (95 % interval)", "Chance"),
        (
            (
                *key[:2],
                *(results.over_folds(*key, name) for name in names),
                results.with_interval(*key, "accuracy"),
                f"{results.figure(*key, 'accuracy')['chance']:.2f}",
            )
            for key in keys
        ),
    )
    model = results.about["models"][0]
    sets = [
        key[1]
        for key in keys
        if key[0] == model and ("+" not in key[1] or key[1] == results.sensors)
    ]
    figure, (axis,) = plots.panels(size=(7, 1.4 + 0.22 * len(sets) * len(names)))
    for lane, (name, label) in enumerate(zip(names, labels, strict=True)):
        values = [results.value(model, sensors, "unseen_runner", name) for sensors in sets]
        axis.barh(
            np.arange(len(sets)) + 0.8 * (lane + 0.5) / len(names) - 0.4,
            np.array(values, float),
            0.75 / len(names),
            label=plots.short(label),
        )
    if chance := results.chance("unseen_runner", "accuracy"):
        axis.axvline(chance, color="black", ls=":", label="guessing the larger group")
    axis.set_yticks(
        range(len(sets)), ["all together" if "+" in own else plots.short(own) for own in sets]
    )
    axis.set(xlabel="Accuracy", xlim=(0, 1), ylim=(len(sets) - 0.5, -0.5))
    plots.legend(figure, axis)
    section.figure(
        "sensors",
        f"Accuracy of {model} by sensor. Picking the best of many combinations after the fact overstates it.",
        figure,
    )


def _smallest_p(phases: list[Row]) -> str:
    if not phases:
        return ""
    p = min(phase["p_adjusted"] for phase in phases)
    return ", p < 0.001" if p < 0.001 else f", p = {p:.3f}"


def _spm(section: Section, results: Results) -> None:
    tests = read_json(results.extras["groups"])
    if not tests:
        return section.text(
            "SPM needs at least three runners in each group, or three who are in both.",
            "Where the groups differ",
        )
    first, alpha = (
        min((test["condition"] for test in tests), key=natural),
        results.settings["alpha"],
    )
    where = f" at {results.settings['condition']} {first}" * bool(first)
    unadjusted = sum(bool(test["phases"]) for test in tests)
    significant = sum(any(phase["significant"] for phase in test["phases"]) for test in tests)
    designs = " and ".join(sorted({test["design"] for test in tests}))
    section.text(
        f"{significant} of {len(tests)} SPM tests ({designs}) found a significant phase, after "
        f"adjusting for their number. Taken one at a time, as in the paper, {unadjusted} did, where "
        f"about {alpha * len(tests):.1f} would by chance. spm.csv lists them all.",
        "Where the groups differ",
    )
    by_site = grouped(
        [test | {"site": site_of(test["channel"])} for test in tests if test["condition"] == first],
        ("site",),
    )
    for number, ((site,), own) in enumerate(by_site.items(), 1):
        figure, axes = plots.panels(len(own), size=(3.1, 1.9), sharex=True)
        for axis, test in zip(axes, own, strict=True):
            for colour, (name, (mean, spread)) in zip(
                plots.COLOURS, test["groups"].items(), strict=False
            ):
                plots.band(
                    axis,
                    np.linspace(0, 100, len(mean)),
                    np.array(mean),
                    np.array(spread),
                    colour,
                    f" {plots.short(name)}",
                )
            for phase in test["phases"]:
                shade = 0.45 if phase["significant"] else 0.15
                span = phase["from_percent"], phase["to_percent"]
                axis.axvspan(*span, color=plots.GREY, alpha=shade, lw=0)
            smallest = _smallest_p(test["phases"])
            axis.set(
                title=f"{test['channel'][-5:]} ({UNITS[quantity_of(test['channel'])]}){smallest}",
                xlim=(0, 100),
            )
        for axis in axes[-3:]:
            axis.set(xlabel="Stride (%)")
        plots.legend(figure, axes[0])
        section.figure(
            f"spm_{number}",
            f"{site}{where}: mean ± SD of each group. Dark phases are significant after "
            "adjusting for the number of tests, pale ones only before. p is adjusted.",
            figure,
        )


def describe(section: Section, results: Results) -> None:
    for part in (_participants, _combinations, _spm):
        part(section, results)
