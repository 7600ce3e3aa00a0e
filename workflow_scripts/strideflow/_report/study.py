"""What every study's section has: a verdict, warnings, results, methods and exclusions."""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType

from strideflow._evaluation import comparison
from strideflow._evaluation.confounds import find_confounds
from strideflow._evaluation.headline import headline
from strideflow._evaluation.intervals import ERRORS
from strideflow._evaluation.outcome import KEY, NO_SENSORS, Outcome, grouped
from strideflow._project.catalogue import STUDIES
from strideflow._report import finding, methods, plots
from strideflow._report.section import Section, shown
from strideflow._text import column_key
from strideflow._types import Row, Settings

_METRIC_NAMES = {
    "balanced_accuracy": "Balanced accuracy",
    "rmse": "RMSE",
    "rmse_bw": "RMSE (BW)",
    "eer": "EER",
}
_VERDICTS = {
    comparison.BETTER: "better",
    comparison.WORSE: "worse",
    comparison.UNCLEAR: "no clear difference",
    comparison.TOO_FEW: "too few runners to say",
}


def _with_interval(row: Row, name: str, joint: str) -> str:
    """The row's figure `name`. Shares get two decimals, and errors three significant digits."""
    if name not in row:
        return ""
    digits = 2
    if row["metric"] in ERRORS:
        largest = max(abs(row.get(key, 0)) for key in (name, "ci_low", "ci_high"))
        digits = max(0, 2 - math.floor(math.log10(largest or 1)))
    text = f"{row[name]:.{digits}f}"
    if "ci_low" in row:
        text += f" ({row['ci_low']:.{digits}f}{joint}{row['ci_high']:.{digits}f})"
    return text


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
        return _with_interval(self.figure(*key), "value", "–")

    def chance(self, protocol: str, metric: str) -> float | None:
        """That of the final model, or of the first that ran the protocol, with all sensors."""
        models = (self.about["final_model"], *self.about["models"])
        figures = (self.figure(model, self.sensors, protocol, metric) for model in models)
        return next((figure["chance"] for figure in figures if figure), None)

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


def _check_labels(section: Section, results: Results) -> None:
    """Warn of whatever else could explain a model's success."""
    recordings = results.index["recordings"]
    label = column_key(results.settings["label"])
    confounds = find_confounds(recordings, results.about["facts"], label, results.about["seed"])
    section.warnings += confounds.warnings
    if confounds.unchecked:
        section.text(f"Not checked for confounding: {'; '.join(confounds.unchecked)}.")
    cases = {(row["runner"], row["label"]) for row in recordings.values()}
    seen = [
        p for p in results.about["protocols"] if p.startswith(("known", "fine_tuned", "random"))
    ]
    if seen and len(cases) < 1.25 * len({runner for runner, _ in cases}):
        section.warnings.append(
            f"Nearly every runner has just one `{label}`, so recognising the runner is enough to score "
            f"well under {', '.join(seen)}. Only unseen_runner shows whether `{label}` itself is detected."
        )


def _overview(section: Section, results: Results, head: Row) -> None:
    metric, protocol = head["metric"], head["protocol"]
    keys = [
        key
        for key in results.predictions
        if key[1] in (results.sensors, NO_SENSORS) and key[2] == protocol
    ]
    p_values = {own["model"]: own["p"] for own in results.scores["permutations"]}
    name = _METRIC_NAMES[metric]
    section.table(
        f"Models compared: {protocol}, {results.sensors}",
        (
            "Model",
            f"{name} (95 % interval)",
            "Baseline" if metric in ERRORS else "Chance",
            "Permutation p",
            "Runners",
            "Test samples",
        ),
        (
            (
                key[0],
                results.with_interval(*key, metric),
                results.figure(*key, metric)["chance"] or head["chance"],
                p_values.get(key[0]),
                *(results.figure(*key, metric)[n] for n in ("runners", "samples")),
            )
            for key in keys
        ),
    )
    runners = grouped(results.scores["runners"])
    series = {key[0]: {row["runner"]: row["value"] for row in runners[key]} for key in keys}
    label = name if metric in ERRORS else "Accuracy"
    section.figure(
        "per_runner",
        f"{label} for each test runner under {protocol}, with the median. per_runner.csv names them.",
        plots.per_runner(series, label),
    )


def _differences(section: Section, results: Results, head: Row) -> None:
    final, name = head["model"], _METRIC_NAMES[head["metric"]]
    rows = [
        row
        for row in results.scores["comparisons"]
        if row["sensors"] in (results.sensors, NO_SENSORS) and row["protocol"] == head["protocol"]
    ]
    section.table(
        f"Each model against {final} on the same runners: {head['protocol']}. Each interval "
        "stands alone, unadjusted for the number of models",
        ("Model", f"{name}, less that of {final} (95 % interval)", "Verdict"),
        (
            (row["model"], _with_interval(row, "difference", " to "), _VERDICTS[row["verdict"]])
            for row in rows
        ),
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
    chances = (results.chance(protocol, "balanced_accuracy") for protocol in protocols)
    chance = " / ".join(dict.fromkeys(f"{value:.2f}" for value in chances if value))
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
                chance,
            )
            for model in results.about["models"]
        ),
    )


def protocol_name(protocol: str) -> str:
    return f"{protocol} (optimistic)" if protocol == "random_window" else protocol


def protocol_with_chance(results: Results, protocol: str) -> str:
    """For the caption of a table of plain accuracies, which guessing can make look good."""
    name, chance = protocol_name(protocol), shown(results.chance(protocol, "accuracy"))
    return f"{name}. Always guessing the commonest class has an accuracy of {chance}"


def confusion(section: Section, results: Results, model: str, protocol: str) -> None:
    if rows := results.predictions.get((model, results.sensors, protocol)):
        section.figure(
            f"confusion_{model}_{protocol}",
            f"Confusion matrix of {model}, {results.sensors}, {protocol_name(protocol)}.",
            plots.confusion_matrix(rows),
        )


def study_section(results: Results, module: ModuleType, folder: Path) -> Section:
    """`module` gives the study's `task` and `method` in words, and `describe` adds its own parts."""
    folder.mkdir(parents=True, exist_ok=True)
    entry = STUDIES[results.name]
    section = Section(results.name, entry.title, results.about["simulated"], folder)
    if "label" in results.settings:
        _check_labels(section, results)
    if head := results.headline():
        section.sentence = finding.sentence(head, module.task(results), section.simulated)
        _overview(section, results, head)
        _differences(section, results, head)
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
