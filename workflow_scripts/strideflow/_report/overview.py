"""The tables that compare a study's models."""

from strideflow._core.grouping import group_by
from strideflow._core.predictions import NO_SENSORS, ResultKey, by_key, key_of, runners_of
from strideflow._core.samples import UNSEEN_GROUP
from strideflow._core.words import capitalised, sensors_in_words, words_and_unit
from strideflow._evaluation import comparison, splits
from strideflow._evaluation.intervals import ERRORS
from strideflow._evaluation.rows import ComparisonRow, Headline, MetricRow, PermutationRow
from strideflow._evaluation.scorers import main_metric, values_of
from strideflow._report import plots
from strideflow._report.finding import BESIDE_THE_INTERVAL, permutation_p
from strideflow._report.illustrated import IllustratedSection
from strideflow._report.results import AnyResults, bounds_of, with_interval
from strideflow._report.section import Section, p_is, p_value, shown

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
#: From the most lenient to the most demanding.
_SIDE_BY_SIDE = (
    splits.RANDOM_WINDOW,
    splits.KNOWN_RUNNER,
    splits.HOLDOUT,
    splits.UNSEEN_RUNNER,
    UNSEEN_GROUP,
)


def is_like_headline(key: ResultKey, results: AnyResults, head: Headline) -> bool:
    return key.sensors in (results.sensors, NO_SENSORS) and key.protocol == head["protocol"]


def _metric_name(results: AnyResults, metric: str) -> str:
    unit = words_and_unit(results.about["label_column"] or "")[1]
    return f"RMSE ({unit})" if metric == "rmse" and unit else _METRIC_NAMES[metric]


def _claim(estimate: MetricRow, test: PermutationRow | None) -> str:
    if estimate["beats_chance"] is None:
        return ""
    if estimate["p"] is None:
        return _VERDICTS[comparison.TOO_FEW]
    reason = f"{p_is(estimate['p'])} over runners"
    if test and estimate["p_from"] == "permutations":
        reason = f"permutation p\u00a0=\u00a0{permutation_p(test['p'], test['permutations'])}"
    return f"{'yes' if estimate['beats_chance'] else 'not clearly'} ({reason})"


def models_compared(section: Section, results: AnyResults, head: Headline) -> None:
    metric, name = head["metric"], _metric_name(results, head["metric"])
    keys = [key for key in results.rows if is_like_headline(key, results, head)]
    tests = {key_of(test): test for test in results.scores["permutations"]}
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
                "" if key.model == results.about["baseline"] else _claim(estimate, tests.get(key)),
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
            f"Better than {'the baseline' if metric in ERRORS else 'chance'}",
            "Runners",
            "Test samples",
        ),
        rows,
    )


def per_runner_figure(section: IllustratedSection, results: AnyResults, head: Headline) -> None:
    series = {
        results.named(key.model): {row["runner"]: row["value"] for row in rows}
        for key, rows in by_key(results.scores["runners"]).items()
        if is_like_headline(key, results, head)
    }
    are_shares = head["metric"] not in ERRORS
    label = "Accuracy" if are_shares else _metric_name(results, head["metric"])
    caption = (
        f"{label} of each test runner, with the median: {results.tested_on(head['protocol'])}."
    )
    section.figure("per_runner", caption, plots.per_runner(series, label, are_shares))


def paired_differences(
    section: Section, results: AnyResults, head: Headline, comparisons: list[ComparisonRow]
) -> None:
    """The `comparisons` all have one reference."""
    comparisons = [row for row in comparisons if is_like_headline(key_of(row), results, head)]
    if not comparisons:
        return
    reference, name = (
        results.named(comparisons[0]["reference"]),
        _metric_name(results, head["metric"]),
    )
    rows, has_claim_across_zero = [], False
    for row in comparisons:
        model, bounds = results.named(row["model"]), bounds_of(row)
        if not results.is_ranked(row):
            rows.append((model, "", "", "not ranked: undertrained"))
            continue
        text = ""
        if "difference" in row:
            text = with_interval(row["metric"], row["difference"], bounds, " to ")
        rows.append(
            (model, text, p_value(row["p"]) if "p" in row else "", _VERDICTS[row["verdict"]])
        )
        if bounds and row["verdict"] in (comparison.BETTER, comparison.WORSE):
            has_claim_across_zero |= bounds[0] <= 0 <= bounds[1]
    section.table(
        f"Each model against {reference} on the same runners: {results.tested_on(head['protocol'])}. "
        "Each test stands alone, unadjusted for the number of models",
        ("Model", f"{name}, less that of {reference} (95 % interval)", "p over runners", "Verdict"),
        rows,
    )
    if has_claim_across_zero:
        section.text(
            f"A verdict can stand beside an interval that includes 0: {BESIDE_THE_INTERVAL}."
        )


def groups_left_out(section: Section, results: AnyResults, head: Headline) -> None:
    key = results.key(head["model"], UNSEEN_GROUP)
    if not (rows := results.rows.get(key)):
        return
    metric = main_metric(rows)
    by_group = group_by(rows, lambda row: row["group"])
    lines = [
        (group, with_interval(metric, values_of(own)[metric], None), len(runners_of(own)))
        for group, own in sorted(by_group.items())
    ]
    lines.append(("All together", results.with_interval(key, metric), len(runners_of(rows))))
    section.table(
        f"{capitalised(results.model_from(key))}: {results.tested_on(UNSEEN_GROUP)}",
        ("Left out", _metric_name(results, metric), "Runners"),
        lines,
    )
    section.text(
        f"The interval and the tests count runners, and so hold for these {len(by_group)} groups. How "
        "far the groups differ is the only guide to a further one."
    )


def which_to_quote(section: Section, results: AnyResults) -> None:
    """The optimistic and the honest figure side by side."""
    protocols = [protocol for protocol in _SIDE_BY_SIDE if protocol in results.protocols]
    quoted, about = results.about["protocol"], results.about["protocols"]
    if quoted == splits.UNSEEN_RUNNER:
        advice = "Quote the figure for unseen runners: it is what to expect for a new runner. "
    elif quoted == UNSEEN_GROUP and not about[quoted]["sees_test_runners"]:
        advice = f"Quote the figure {about[quoted]['opening']}: its runners were unseen too. "
    else:
        quoted = ""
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
            *(
                capitalised(results.tested_on(name)) + " (quote this)" * (name == quoted)
                for name in protocols
            ),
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
