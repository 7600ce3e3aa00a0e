"""The tables that compare a study's models."""

from strideflow._core.predictions import NO_SENSORS, ResultKey, by_key, key_of
from strideflow._core.words import capitalised, sensors_in_words, words_and_unit
from strideflow._evaluation import comparison, splits
from strideflow._evaluation.intervals import ERRORS
from strideflow._evaluation.rows import Headline
from strideflow._report import plots
from strideflow._report.illustrated import IllustratedSection
from strideflow._report.results import AnyResults, bounds_of, with_interval
from strideflow._report.section import Section, shown

_METRIC_NAMES = {
    "balanced_accuracy": "Balanced accuracy",
    "rmse": "RMSE",
    "rmse_bw": "RMSE (BW)",
    "eer": "Equal error rate",
}
_VERDICTS = {
    comparison.BETTER: "better",
    comparison.WORSE: "worse",
    comparison.UNCLEAR: "no clear difference",
    comparison.TOO_FEW: "too few runners to say",
}
#: From the most lenient to the most demanding, each with its mark in a table.
_SIDE_BY_SIDE = dict.fromkeys((splits.RANDOM_WINDOW, splits.KNOWN_RUNNER, splits.HOLDOUT), "")
_SIDE_BY_SIDE[splits.UNSEEN_RUNNER] = " (quote this)"


def _is_like_headline(key: ResultKey, results: AnyResults, head: Headline) -> bool:
    return key.sensors in (results.sensors, NO_SENSORS) and key.protocol == head["protocol"]


def _metric_name(results: AnyResults, metric: str) -> str:
    unit = words_and_unit(results.about["label_column"] or "")[1]
    return f"RMSE ({unit})" if metric == "rmse" and unit else _METRIC_NAMES[metric]


def models_compared(section: Section, results: AnyResults, head: Headline) -> None:
    metric, name = head["metric"], _metric_name(results, head["metric"])
    keys = [key for key in results.rows if _is_like_headline(key, results, head)]
    p_values = {test["model"]: test["p"] for test in results.scores["permutations"]}
    per_recording = {"balanced_accuracy_per_recording": "The same per recording"}
    if metric != "balanced_accuracy":
        per_recording = {}
    rows = []
    for key in keys:
        estimate = results.estimate(key, metric)
        rows.append(
            (
                results.named(key.model),
                results.with_interval(key, metric),
                *(results.with_interval(key, each) for each in per_recording),
                estimate["chance"] or head["chance"],
                p_values.get(key.model),
                estimate["runners"],
                estimate["samples"],
            )
        )
    rival = "Baseline" if metric in ERRORS else "Chance"
    section.table(
        f"Models compared on {results.tested_on(head['protocol'])}, from "
        f"{sensors_in_words(results.sensors)}",
        (
            "Model",
            f"{name}, with 95 % interval",
            *per_recording.values(),
            rival,
            "Permutation p",
            "Runners",
            "Test samples",
        ),
        rows,
    )


def per_runner_figure(section: IllustratedSection, results: AnyResults, head: Headline) -> None:
    series = {
        results.named(key.model): {row["runner"]: row["value"] for row in rows}
        for key, rows in by_key(results.scores["runners"]).items()
        if _is_like_headline(key, results, head)
    }
    are_shares = head["metric"] not in ERRORS
    label = "Accuracy" if are_shares else _metric_name(results, head["metric"])
    caption = (
        f"{label} of each test runner, with the median: {results.tested_on(head['protocol'])}."
    )
    section.figure("per_runner", caption, plots.per_runner(series, label, are_shares))


def paired_differences(section: Section, results: AnyResults, head: Headline) -> None:
    final, name = results.named(head["model"]), _metric_name(results, head["metric"])
    rows = []
    for row in results.scores["comparisons"]:
        if _is_like_headline(key_of(row), results, head):
            text = ""
            if "difference" in row:
                text = with_interval(row["metric"], row["difference"], bounds_of(row), " to ")
            verdict = _VERDICTS[row["verdict"]]
            if not results.undertrained.isdisjoint(comparison.compared_keys(row)):
                text, verdict = "", "not ranked: undertrained"
            rows.append((results.named(row["model"]), text, verdict))
    section.table(
        f"Each model against {final} on the same runners: {results.tested_on(head['protocol'])}. "
        "Each interval stands alone, unadjusted for the number of models",
        ("Model", f"{name}, less that of {final} (95 % interval)", "Verdict"),
        rows,
    )


def which_to_quote(section: Section, results: AnyResults) -> None:
    """The optimistic and the honest figure side by side."""
    protocols = [protocol for protocol in _SIDE_BY_SIDE if protocol in results.protocols]
    advice = "Quote the figure for unseen runners: it is what to expect for a new runner. "
    if splits.UNSEEN_RUNNER not in protocols:
        advice = (
            "None of these tells what to expect for a new runner; a test on unseen runners would. "
        )
    if splits.RANDOM_WINDOW in protocols:
        advice += (
            "The figure for random windows is optimistic, because its test windows come from the same "
            "recordings as its training windows, and may overlap them. Use it only to compare with the paper."
        )
    section.text(advice, "Which figure to quote")
    chances = (results.chance(protocol, "balanced_accuracy") for protocol in protocols)
    chance = " / ".join(dict.fromkeys(f"{value:.2f}" for value in chances if value))
    rows = []
    for model in results.models:
        keys = [results.key(model, protocol) for protocol in protocols]
        cells = [results.with_interval(key, "balanced_accuracy") for key in keys]
        rows.append((results.named(model), *cells, chance))
    section.table(
        f"Balanced accuracy with its 95 % interval, from {sensors_in_words(results.sensors)}",
        (
            "Model",
            *(capitalised(results.tested_on(name)) + _SIDE_BY_SIDE[name] for name in protocols),
            "Chance",
        ),
        rows,
    )


def protocol_with_chance(results: AnyResults, protocol: str) -> str:
    """For the caption of a table of plain accuracies, which guessing can make look good."""
    name, chance = results.tested_on(protocol), shown(results.chance(protocol, "accuracy"))
    return f"{name}. Always guessing the commonest class has an accuracy of {chance}"


def confusion_figure(
    section: IllustratedSection, results: AnyResults, model: str, protocol: str
) -> None:
    if rows := results.rows.get(results.key(model, protocol)):
        section.figure(
            f"confusion_{model}_{protocol}",
            f"Confusion matrix of {results.model_from(results.key(model, protocol))}: "
            f"{results.tested_on(protocol)}.",
            plots.confusion_matrix(rows),
        )
