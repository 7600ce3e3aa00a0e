"""What every study's section has: a verdict, warnings, results, methods and exclusions."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType

from strideflow._evaluation.confounds import confound_warnings
from strideflow._evaluation.headline import headline
from strideflow._evaluation.outcome import KEY, Outcome, grouped
from strideflow._project.catalogue import STUDIES
from strideflow._report import methods, plots
from strideflow._report.section import Section, percent, shown
from strideflow._text import column_key
from strideflow._types import Row, Settings

_METRIC_NAMES = {
    "balanced_accuracy": "Balanced accuracy",
    "rmse": "RMSE",
    "rmse_bw": "RMSE (BW)",
    "eer": "EER",
}


@dataclass
class Results:
    name: str
    about: Row
    index: Row
    outcome: Outcome
    scores: Row
    extras: dict[str, str]

    @property
    def settings(self) -> Settings:
        return self.about["settings"]

    @property
    def sensors(self) -> str:
        return "+".join(self.index["sites"])

    @property
    def classes(self) -> list[str]:
        return sorted({row["label"] for row in self.index["recordings"].values()})

    @cached_property
    def predictions(self) -> dict[tuple[str, ...], list[Row]]:
        return grouped(self.outcome.rows)

    @cached_property
    def _figures(self) -> dict[tuple[str, ...], Row]:
        return {
            key: own[0] for key, own in grouped(self.scores["metrics"], (*KEY, "metric")).items()
        }

    def distinct(self, column: str, **where: str) -> list[str]:
        keys = (dict(zip(KEY, key, strict=True)) for key in self.predictions)
        return list(dict.fromkeys(key[column] for key in keys if where.items() <= key.items()))

    def figure(self, *key: str) -> Row:
        """The row of metrics.csv for a model, sensors, protocol and metric; empty if none."""
        return self._figures.get(key, {})

    def value(self, *key: str) -> float | None:
        return self.figure(*key).get("value")

    def with_interval(self, *key: str) -> str:
        own = self.figure(*key)
        digits = 0 if own.get("value", 0) >= 100 else 3 if key[-1] == "rmse_bw" else 2
        interval = (
            f" ({own['ci_low']:.{digits}f}–{own['ci_high']:.{digits}f})" if "ci_low" in own else ""
        )
        return f"{own['value']:.{digits}f}{interval}" if own else ""

    def over_folds(self, *key: str) -> str:
        own = self.figure(*key)
        if "fold_mean" in own:
            return f"{own['fold_mean']:.2f}\u00a0±\u00a0{own['fold_sd']:.2f}"
        return f"{own['value']:.2f}" if own else ""

    def headline(self, protocol: str | None = None) -> Row | None:
        """Of the final model, which the config names: never of the one that scored best."""
        model, protocol = self.about["final_model"], protocol or self.about["protocol"]
        return headline(
            self.outcome.rows,
            model,
            self.index["sites"],
            protocol,
            self.scores["permutations"],
            self.about,
        )


def _sentence(results: Results, head: Row, task: str) -> str:
    is_error = head["metric"].startswith("rmse")
    unit = " BW" * (head["metric"] == "rmse_bw")
    show = (lambda value: shown(value) + unit) if is_error else percent
    kinds = {"eer": "an equal error rate", "balanced_accuracy": "a balanced accuracy"}
    figure = f"{kinds.get(head['metric'], 'an error (RMSE)')} of {show(head['value'])}"
    context = (
        [f"95\u00a0% interval {show(head['ci_low'])} to {show(head['ci_high'])}"]
        if head.get("ci_low") != head.get("ci_high")
        else []
    )
    if head["chance"] is not None:
        context.append(f"{'without any sensor' if is_error else 'chance'} {show(head['chance'])}")
    verdict = f", which is not clearly better than {'that baseline' if is_error else 'chance'}" * (
        head["beats_chance"] is False
    )
    where = methods.PROTOCOLS.get(head["protocol"], ("after tuning on new runners",))[0]
    lead = f"In simulation, {where}" if results.about["simulated"] else where[0].upper() + where[1:]
    figure += f" ({'; '.join(context)})" * bool(context)
    return f"{lead}, the {head['model']} model {task} with {figure}{verdict}."


def _warnings(results: Results) -> list[str]:
    recordings = results.index["recordings"]
    if "label" not in results.settings:
        return []
    label = column_key(results.settings["label"])
    warnings = confound_warnings(recordings, results.about["facts"], label, results.about["seed"])
    cases = {(row["runner"], row["label"]) for row in recordings.values()}
    seen = [
        p for p in results.about["protocols"] if p.startswith(("known", "fine_tuned", "random"))
    ]
    if seen and len(cases) < 1.25 * len({runner for runner, _ in cases}):
        warnings.append(
            f"Nearly every runner has just one `{label}`, so recognising the runner is enough to score "
            f"well under {', '.join(seen)}. Only unseen_runner shows whether `{label}` itself is detected."
        )
    return warnings


def _overview(section: Section, results: Results, head: Row) -> None:
    metric, protocol = head["metric"], head["protocol"]
    keys = [
        key
        for key in results.predictions
        if key[1] in (results.sensors, "none") and key[2] == protocol
    ]
    p_values = {own["model"]: own["p"] for own in results.scores["permutations"]}
    name = _METRIC_NAMES[metric]
    section.table(
        f"Models compared: {protocol}, {results.sensors}",
        (
            "Model",
            f"{name} (95 % interval)",
            "Baseline" if metric.startswith("rmse") else "Chance",
            "Permutation p",
            "Runners",
            "Test samples",
        ),
        (
            (
                key[0],
                results.with_interval(*key, metric),
                head["chance"],
                p_values.get(key[0]),
                *(results.figure(*key, metric)[n] for n in ("runners", "samples")),
            )
            for key in keys
        ),
    )
    runners = grouped(results.scores["runners"])
    series = {key[0]: {row["runner"]: row["value"] for row in runners[key]} for key in keys}
    label = name if metric.startswith("rmse") else "Accuracy"
    section.figure(
        "per_runner",
        f"{label} for each test runner under {protocol}, with the median. per_runner.csv names them.",
        plots.per_runner(series, label),
    )


def which_to_quote(section: Section, results: Results) -> None:
    """The optimistic and the honest figure side by side."""
    protocols = [
        p
        for p in ("random_window", "known_runner", "holdout", "unseen_runner")
        if p in results.about["protocols"]
    ]
    advice = "Quote the unseen_runner figure: it is what to expect for a runner who was not in the study. "
    if "unseen_runner" not in protocols:
        advice = "None of these tells what to expect for a new runner; the unseen_runner protocol would. "
    if "random_window" in protocols:
        advice += (
            "The random_window figure is optimistic, because its test windows come from the same "
            "recordings as its training windows, and may overlap them. Use it only to compare with the paper."
        )
    section.text(advice, "Which figure to quote")
    chance = 1 / len(results.classes)
    marks = {"random_window": " (optimistic)", "unseen_runner": " (quote this)"}
    section.table(
        f"Balanced accuracy with its 95 % interval, {results.sensors}",
        ("Model", *(p + marks.get(p, "") for p in protocols), "Chance"),
        (
            (
                model,
                *(
                    results.with_interval(model, results.sensors, p, "balanced_accuracy")
                    for p in protocols
                ),
                f"{chance:.2f}",
            )
            for model in results.about["models"]
        ),
    )


def confusion(section: Section, results: Results, model: str, protocol: str) -> None:
    if rows := results.predictions.get((model, results.sensors, protocol)):
        mark = " (optimistic)" * (protocol == "random_window")
        section.figure(
            f"confusion_{model}_{protocol}",
            f"Confusion matrix of {model}, {results.sensors}, {protocol}{mark}.",
            plots.confusion_matrix(rows),
        )


def study_section(results: Results, module: ModuleType, folder: Path) -> Section:
    """`module` gives the study's `task` and `method` in words, and `describe` adds its own parts."""
    folder.mkdir(parents=True, exist_ok=True)
    entry = STUDIES[results.name]
    section = Section(
        results.name, entry.title, results.about["simulated"], folder, warnings=_warnings(results)
    )
    if head := results.headline():
        section.sentence = _sentence(results, head, module.task(results))
        _overview(section, results, head)
    module.describe(section, results)
    section.text(
        methods.paragraph(results.about, results.index, entry.paper, module.method(results)),
        "Methods",
    )
    section.table(
        f"Departures from {entry.paper}",
        ("Setting", "The paper, or its preset", "Used"),
        [
            *((key, str(paper), str(used)) for key, paper, used in results.about["departures"]),
            *module.DEPARTURES,
        ],
    )
    notes = {
        name: " ".join(row["notes"])
        for name, row in results.index["recordings"].items()
        if row["notes"]
    }
    for caption, reasons in (
        ("Recordings left out", results.index["left_out"]),
        ("Notices", notes),
    ):
        same = grouped([{"name": name, "why": why} for name, why in reasons.items()], ("why",))
        section.table(
            caption,
            ("Reason", "Recordings"),
            ((why, ", ".join(row["name"] for row in own)) for (why,), own in same.items()),
        )
    return section
