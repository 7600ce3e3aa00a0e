"""The style study's own tables: the paper's three."""

from strideflow._report import methods
from strideflow._report.section import Section
from strideflow._report.study import Results, confusion, protocol_with_chance, which_to_quote

DEPARTURES = [
    ("Random test windows", "five independent draws of 20 %", "folds of one random partition"),
    ("Decision tree criteria", "Gini, deviance, twoing", "Gini, deviance"),
    ("Network input", "as measured", "standardised on the training data"),
]
_PAPER_TUNING = "fine_tuned_5"


def task(results: Results) -> str:
    return f"told {len(results.classes)} classes of {results.settings['label']} apart"


def method(results: Results) -> list[str]:
    settings, models = results.settings, results.about["models"]
    classical = [m for m in models if m in ("naive_bayes", "decision_tree", "svm", "bagged_trees")]
    return [
        methods.windows(settings),
        methods.network(settings, [model for model in models if model.startswith("cnn")]),
        (
            f"Classical models ({', '.join(classical)}) read eight features per axis, and were "
            f"tuned by {settings['search']['trials']} "
            f"trials of Bayesian optimisation over {settings['search']['inner_folds']} folds of "
            "the training data."
        )
        * bool(classical),
        "The paper's models read one accelerometer each, and their class probabilities were averaged."
        * (models != ["recommended"]),
        methods.form(models),
        f"Cross-validation had {settings['folds']} folds.",
    ]


def describe(section: Section, results: Results) -> None:
    which_to_quote(section, results)
    models, protocols, sets = (
        results.about["models"],
        results.about["protocols"],
        results.distinct("sensors"),
    )

    def cell(model: str, sensors: str, protocol: str) -> str:
        return " / ".join(
            filter(
                None, (results.over_folds(model, sensors, protocol, m) for m in ("accuracy", "f1"))
            )
        )

    header = (
        "Model",
        *(
            "fused" if "+" in sensors and sensors == results.sensors else sensors
            for sensors in sets
        ),
    )
    for protocol in (
        p for p in ("random_window", "unseen_runner", "known_runner", "holdout") if p in protocols
    ):
        shown = [
            protocol,
            *[_PAPER_TUNING] * (protocol == "unseen_runner" and _PAPER_TUNING in protocols),
        ]
        section.table(
            "Accuracy / F1 per sensor, mean ± SD over folds: "
            + protocol_with_chance(results, protocol),
            header,
            (
                (m + ", tuned on 5 %" * (p != protocol), *(cell(m, s, p) for s in sets))
                for m in models
                for p in shown
            ),
        )
    if tuned := [p for p in protocols if p.startswith("fine_tuned_")]:
        section.table(
            "Accuracy / F1 of all sensors after tuning on a share of each new runner's windows",
            ("Model", "No tuning", *(f"{p.rpartition('_')[2]} %" for p in tuned)),
            (
                (m, *(cell(m, results.sensors, p) for p in ("unseen_runner", *tuned)))
                for m in models
            ),
        )
    for protocol in dict.fromkeys((results.about["protocol"], "random_window")):
        confusion(section, results, models[0], protocol)
