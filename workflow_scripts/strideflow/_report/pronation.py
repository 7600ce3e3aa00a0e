"""The pronation study's own tables and ROC curves."""

from collections import Counter

import numpy as np

from strideflow._evaluation import metrics
from strideflow._evaluation.outcome import KEY, grouped
from strideflow._report import methods, plots
from strideflow._report.section import Section
from strideflow._report.study import Results, protocol_name, protocol_with_chance, which_to_quote

DEPARTURES = [
    ("Correlation and variance filters", "fitted on all data", "fitted in each training fold")
]


def task(results: Results) -> str:
    return f"classified {results.settings['label']}"


def method(results: Results) -> list[str]:
    settings, models = results.settings, results.about["models"]
    on_features = [model for model in models if model in ("svm", "xgboost", "random_forest")]
    return [
        methods.windows(settings),
        (
            f"Feature models ({', '.join(on_features)}) read TSFEL features, less those correlated above "
            f"{settings['filters']['correlation']:g} or with a variance under "
            f"{settings['filters']['variance']:g} in the training fold."
        )
        * bool(on_features),
        f"The CNN read windows of {settings['cnn_window_s']:g} s every {settings['cnn_hop_s']:g} s."
        * ("cnn1d" in models),
        methods.network(settings, [model for model in models if model == "cnn1d"]),
        methods.form(models),
        f"It read windows of {settings['recommended_window_s']:g} s." * ("recommended" in models),
        f"Cross-validation had {settings['folds']} outer folds, and grids were searched on "
        f"{settings['inner_folds']} inner folds.",
    ]


def _roc_curves(section: Section, results: Results, protocol: str, positive: str) -> None:
    sets = results.distinct("sensors")
    figure, axes = plots.panels(len(sets), sharey=True, size=(3.1, 3.2))
    for axis, sensors in zip(axes, sets, strict=True):
        for model in results.about["models"]:
            rows = results.predictions[model, sensors, protocol]
            is_positive = np.array([row["truth"] == positive for row in rows])
            axis.plot(
                *metrics.roc(
                    is_positive,
                    metrics.ranks_of(metrics.column(rows, f"p_{positive}")),
                    np.ones(len(rows)),
                ),
                label=model,
                lw=1.2,
            )
        axis.plot([0, 1], [0, 1], ":", color=plots.GREY)
        axis.set(title=plots.short(sensors), xlabel="False positive rate")
    axes[0].set(ylabel="True positive rate")
    plots.legend(figure, axes[0])
    section.figure(
        f"roc_{protocol}",
        f"ROC curves for {positive}: {protocol_name(protocol)}.",
        figure,
    )


def _share(value: float | None) -> str:
    return "" if value is None else f"{value:.2f}"


def describe(section: Section, results: Results) -> None:
    which_to_quote(section, results)
    classes = results.classes
    per_class = [(kind, name) for name in classes for kind in ("precision", "recall", "f1")]
    for protocol in results.about["protocols"]:
        keys = [
            key
            for key in results.predictions
            if key[2] == protocol and key[0] in results.about["models"]
        ]
        section.table(
            "Each site and all together, mean ± SD over folds, then pooled per class: "
            + protocol_with_chance(results, protocol),
            (
                "Model",
                "Sensors",
                "Accuracy",
                "MCC",
                "AUC",
                *(f"{name} {kind}" for kind, name in per_class),
            ),
            (
                (
                    *key[:2],
                    *(results.over_folds(*key, m) for m in ("accuracy", "mcc", "auc")),
                    *(_share(results.value(*key, f"{k}_{n}")) for k, n in per_class),
                )
                for key in keys
            ),
        )
        _roc_curves(
            section, results, protocol, "pronated" if "pronated" in classes else classes[-1]
        )
    augmented = [key for key in results.predictions if key[0].startswith("cnn1d_")]
    section.table(
        "The CNN with augmented training data, for unseen runners",
        ("Model", "Sensors", "Accuracy", "MCC", "AUC"),
        (
            (*key[:2], *(results.over_folds(*key, m) for m in ("accuracy", "mcc", "auc")))
            for key in [*(("cnn1d", *key[1:]) for key in augmented[:1]), *augmented]
        ),
    )
    chosen = grouped(
        [
            row
            for row in results.outcome.chosen
            if row["model"] in set(results.about["models"]) - {"recommended"}
        ],
        KEY,
    )
    section.table(
        "Hyperparameters chosen most often over the folds; hyperparameters.csv has each fold's",
        ("Model", "Sensors", "Protocol", "Choice"),
        (
            (
                *key,
                ", ".join(
                    f"{name} {Counter(r['value'] for r in own).most_common(1)[0][0]}"
                    for (name,), own in grouped(rows, ("setting",)).items()
                ),
            )
            for key, rows in chosen.items()
        ),
        folded=True,
    )
