"""Why a model works: what it relies on, and whether a few stride measures do as well."""

from collections.abc import Iterator

import numpy as np

from strideflow._core import by_class
from strideflow._core.body import Channel, Segment
from strideflow._core.grouping import group_by
from strideflow._core.parts import phase_site
from strideflow._core.predictions import UNMEASURED, ResultKey, key_of
from strideflow._core.types import STRIDE_MEASURES
from strideflow._core.words import capitalised, sensors_in_words, spoken
from strideflow._evaluation import comparison
from strideflow._evaluation.rows import Headline, ImportanceRow
from strideflow._gait.measures.declared import MEASURES
from strideflow._report import overview, plots
from strideflow._report.illustrated import IllustratedSection
from strideflow._report.results import AnyResults
from strideflow._report.section import Section, percent

WHY_IT_WORKS = "Why it works"
_PANELS = {
    "site": "Without a sensor",
    "phase": "Without a phase of the stride",
    "channel": "Without a channel",
    "measure": "Without a stride measure",
}
#: Of each kind, the figure shows the parts that matter most.
_MOST_SHOWN = 8
_NOTABLE_UNMEASURED = 0.1


def methods(results: AnyResults) -> Iterator[str]:
    if results.among(STRIDE_MEASURES) and STRIDE_MEASURES not in results.about["own_models"]:
        yield (
            "The stride measures model was a linear discriminant or a ridge regression on each sample's "
            "medians of stride measures, which were chosen on the training data."
        )
    if results.scores["importance"]:
        yield (
            "Importance was the balanced accuracy lost on test samples when one part of each was taken "
            "from another sample (Breiman 2001)."
        )


def _in_words(row: ImportanceRow) -> str:
    if row["part"] == "channel":
        channel = Channel(row["name"])
        return f"{spoken(channel.site)}, {channel.quantity} {channel.axis}"
    return MEASURES[row["name"]].name.words if row["part"] == "measure" else spoken(row["name"])


def _importance_plot(rows: list[ImportanceRow]) -> plots.Plot:
    by_kind = group_by(rows, lambda row: row["part"])
    kinds = [kind for kind in _PANELS if kind in by_kind]
    figure, axes = plots.panels(len(kinds), across=2, height=1.7, is_wide=True, sharex=True)
    drawn = []
    for axis, kind in zip(axes, kinds, strict=True):
        shown = by_kind[kind]
        if kind != "phase":
            shown = sorted(shown, key=lambda row: -row["drop"])[:_MOST_SHOWN]
        for place, row in enumerate(shown):
            colour = plots.COLOURS[0] if row.get("ci_low", 0) > 0 else plots.GREY
            if "ci_low" in row:
                axis.plot(
                    [row["ci_low"], row["ci_high"]], [place] * 2, color=colour, lw=2.5, alpha=0.45
                )
            axis.plot(row["drop"], place, "o", color=colour, ms=4)
        axis.axvline(0, color="black", lw=0.6)
        axis.set_yticks(range(len(shown)), [plots.short(_in_words(row)) for row in shown])
        more = len(by_kind[kind]) > len(shown)
        title = _PANELS[kind] + (f" (top {len(shown)} of {len(by_kind[kind])})" if more else "")
        axis.set(title=title, xlabel="Balanced accuracy lost", ylim=(len(shown) - 0.5, -0.5))
        axis.tick_params(labelbottom=True)
        drawn += shown
    return plots.Plot(figure, list(drawn))


def _importance_remarks(results: AnyResults, rows: list[ImportanceRow]) -> Iterator[str]:
    yield (
        "Each part was replaced in turn by that of another sample, and the model was not trained again. "
        "Correlated sensors, channels or measures can stand in for each other: a small loss shows that "
        "the model can do without that part, and not that the part holds no information."
    )
    if any(row["part"] == "phase" for row in rows):
        site = phase_site(results.index.sites)
        lands = site.segment in (Segment.FOOT, Segment.SHANK)
        moment = ", which comes about as the foot lands" if lands else ""
        yield f"Phases count from the peak of acceleration at the {spoken(site)}{moment}."
    elif any(row["part"] == "channel" for row in rows):
        yield (
            "A borrowed channel is also out of step with the others, which can cost this model more than "
            "the channel's own information."
        )
    if not results.estimate(key_of(rows[0]), "balanced_accuracy")["beats_chance"]:
        yield "This model is not clearly better than chance, so its losses may be noise."


def importance(section: IllustratedSection, results: AnyResults) -> None:
    if not (rows := results.scores["importance"]):
        return
    key = key_of(rows[0])
    caption = (
        f"What the {results.named(key.model)} model loses without each part, from "
        f"{sensors_in_words(key.sensors)}: {results.tested_on(key.protocol)}. Bars are 95 % intervals "
        "over runners, and blue ones lie above zero."
    )
    if any(row["model"] != key.model for row in rows):
        caption += f" The measures are those of the {results.named(STRIDE_MEASURES)} model."
    section.figure("importance", caption, _importance_plot(rows))
    section.text(" ".join(_importance_remarks(results, rows)))


def against_the_measures(section: Section, results: AnyResults, head: Headline) -> None:
    """One sentence: whether any larger model beats the one that a person can read."""
    rows = [
        row
        for row in results.scores["against_measures"]
        if overview.is_like_headline(key_of(row), results, head)
        and results.is_ranked(row)
        and row["model"] != results.about["baseline"]
    ]
    if not rows:
        return
    name = f"the {results.named(STRIDE_MEASURES)} model"
    by_verdict = group_by(rows, lambda row: row["verdict"])
    named = {
        key: results.all_named(row["model"] for row in each) for key, each in by_verdict.items()
    }
    text = f"No larger model clearly beats {name}, which does not show that they are equal."
    if comparison.BETTER in named:
        text = f"{capitalised(name)} is beaten by: {named[comparison.BETTER]}."
    elif set(named) == {comparison.TOO_FEW}:
        text = f"There are too few runners to say whether a larger model beats {name}."
    if comparison.WORSE in named:
        text += f" It beats: {named[comparison.WORSE]}."
    section.text(text)


def _meaning(results: AnyResults, key: ResultKey, effects: list[float]) -> str:
    """Of a higher value, where all folds agree on it."""
    rows = results.rows[key]
    if len(set(np.sign(effects))) > 1:
        return "the folds disagree"
    if not isinstance(rows[0]["truth"], str):
        return "more" if effects[0] > 0 else "less"
    classes = sorted(by_class.of_row(rows[0]).classes)
    return classes[effects[0] > 0] if len(classes) == 2 else ""


def chosen_measures(section: Section, results: AnyResults, head: Headline) -> None:
    key = results.key(STRIDE_MEASURES, head["protocol"])
    choices = (row for row in results.predictions.choices if key_of(row) == key)
    by_name = group_by(choices, lambda row: row["setting"])
    values = {name: [float(str(row["value"])) for row in rows] for name, rows in by_name.items()}
    if not (unmeasured := values.pop(UNMEASURED, None)):
        return
    if np.mean(unmeasured) > _NOTABLE_UNMEASURED:
        section.warnings.append(
            f"{percent(float(np.mean(unmeasured)))} of the samples lack a measure that the "
            f"{results.named(STRIDE_MEASURES)} model needs, so it does worse than it could. "
            "strides/sites.csv says what each sensor withholds, and why."
        )
    rows = []
    for name, effects in sorted(values.items(), key=lambda item: -len(item[1])):
        site, _, measure = name.rpartition(".")
        used = f"{len(effects)} of {len(unmeasured)}"
        is_usual = 2 * len(effects) >= len(unmeasured)
        meaning = _meaning(results, key, effects) if is_usual else ""
        heading = MEASURES[measure].name.heading
        rows.append((heading, spoken(site), used, float(np.mean(effects)), meaning))
    section.table(
        f"The measures that the {results.named(STRIDE_MEASURES)} model chose. Each weight holds the "
        "other chosen measures fixed",
        ("Measure", "Sensor", "Fits that use it", "Weight per SD", "Higher values point to"),
        rows,
    )
    overview.paired_differences(section, results, head, results.scores["against_measures"])
