"""The compare study's section."""

import math
from dataclasses import replace
from functools import cached_property

from typing_extensions import override

from strideflow._core.body import Channel
from strideflow._core.grouping import group_by
from strideflow._core.words import capitalised, joined, words_of
from strideflow._evaluation.linear.decisions import MOST_RUNNERS, POWER
from strideflow._gait.measures.declared import MEASURES
from strideflow._report import plots, waveforms
from strideflow._report.section import Section
from strideflow._studies.compare import figures, paper
from strideflow._studies.compare.cautions import cautions
from strideflow._studies.compare.channels import channel_words
from strideflow._studies.compare.finding import Finding
from strideflow._studies.compare.question import Question
from strideflow._studies.compare.rows import Outcome, PairRow, WaveformTest
from strideflow._studies.compare.settings import CompareSettings
from strideflow._studies.compare.twins import is_speed, names_speed
from strideflow._studies.measured import journal, names
from strideflow._studies.measured.names import level_words
from strideflow._studies.measured.outcomes import Outcomes, in_words
from strideflow._studies.measured.report import MOST_PANELS, MeasuredReport, among_panels

#: Of a sensor's axes. Each takes seconds to draw, and the tables have them all.
_MOST_AXIS_FIGURES = 10
_WAVEFORMS = {
    "stride_size": "Each signal's size over a stride",
    "stance_axes": "Each axis over stance",
    "stride_axes": "Each axis over a stride",
}


def _channel_title(channel: Channel) -> str:
    return channel_words(channel, plots.short(channel.site, 20))


def _verdict(row: PairRow) -> str:
    if math.isnan(row["p"]):
        return "not tested"
    way = "higher" if row["difference"] > 0 else "lower"
    if row["equivalent"]:
        return f"{way}, but equivalent" if row["significant"] else "equivalent"
    return way if row["significant"] else "no clear difference"


def _pair_name(row: PairRow) -> str:
    first, second = (level_words(row[side], row["factor"]) for side in ("group_a", "group_b"))
    at = f", for {level_words(row['at_level'], row['at_factor'])}" if row["at_factor"] else ""
    return f"{second} minus {first}{at}"


def _needed(runners: int | None) -> str:
    return f"{runners:,}" if runners else f"over {MOST_RUNNERS:,}"


class Report(MeasuredReport[CompareSettings]):
    @cached_property
    def _question(self) -> Question:
        return Question(self.settings, self.results.about["facts"])

    @property
    def _outcome(self) -> Outcome:
        return self.stored

    def _main_tables(self) -> None:
        question, header, rows = self._question, self.paper["header"], self.paper["rows"]
        by = joined(map(words_of, question.factors))
        if question.is_one_pair:
            verdicts = {paper.measure_heading(row): _verdict(row) for row in self._outcome["pairs"]}
            judged = ([*row, verdicts.get(row[0], "")] for row in rows)
            self.main_table(f"Measures by {by}", [*header, "Verdict"], judged)
        else:
            self.main_tables(f"Measures by {by}", f"Effects of {by}", len(paper.EFFECT_HEADER))

    def _stated_differences(self) -> None:
        rows = [
            (
                *(paper.measure_heading(row), _pair_name(row), journal.plain(smallest)),
                *(
                    paper.pair_cells(row)[0],
                    journal.p_cell(row["p_equivalence_adjusted"]),
                    _verdict(row),
                ),
                *(_needed(row["runners_needed"]), _needed(row["runners_needed_cautious"])),
            )
            for row in self._outcome["pairs"]
            if (smallest := row["smallest_difference"])
            and not row["at_factor"]
            and math.isfinite(row["p"])
        ]
        header = (
            *("Measure", "Pair", "Smallest that matters", paper.PAIR_HEADER[0]),
            *("Equivalence, adjusted p", "Verdict", "Runners needed", "To be safe"),
        )
        caption = f"Equivalence, and the runners that a follow-up needs for {100 * POWER:g} % power"
        self.main_table(caption, header, rows)

    def _notes(self, finding: Finding, outcomes: Outcomes) -> None:
        section, question = self.section, self._question
        for factor, twins in finding.twins.items():
            if twins:
                section.text(
                    f"{capitalised(in_words(sorted(twins)))}: set by {words_of(factor)} itself, and so "
                    "left out of the finding."
                )
        without = "" if self.settings["use_gyroscopes"] else " without its gyroscopes"
        of_a_foot = (name for name, measure in MEASURES.items() if measure.is_of_a_foot)
        if question.takes_all and (
            absent := [each for each in of_a_foot if not outcomes.values(each)]
        ):
            section.text(
                f"{capitalised(in_words(absent))}: withheld in every recording{without}, and not compared."
            )
        if not question.smallest:
            section.text(
                "To test for equivalence, or to learn how many runners a follow-up needs, state a "
                "`smallest_difference`."
            )

    def _figure(self) -> None:
        question, effects = self._question, self._outcome["effects"]
        changed = {
            row["measure"]
            for row in effects
            if row["significant"] and row["term"] == question.factors[0]
        }
        measures = list(dict.fromkeys(row["measure"] for row in effects))
        drawn = sorted(measures, key=lambda name: name not in {*question.primary, *changed})[
            :MOST_PANELS
        ]
        values = [row for row in self._outcome["values"] if row["measure"] in drawn]
        means = "Black bars are the groups' means, where those are of like runners."
        if not question.is_one_factor:
            means = "Bold lines are the observed means ± SD."
        if values:
            self.section.figure(
                "each_runner",
                f"Each runner's value in each condition, joined by a line. {means} A star marks a measure "
                f"that differs by {words_of(question.factors[0])}, after adjusting for the number of "
                f"tests.{among_panels(len(measures))}",
                figures.each_runner(question, values, changed),
            )

    def _follow_ups(self) -> None:
        """Pairs at one level of another factor are shown where the two interact."""
        effects = self._outcome["effects"]
        found = {
            (row["measure"], frozenset(row["term"].split(":")))
            for row in effects
            if row["significant"]
        }
        by_kind = group_by(self._outcome["pairs"], lambda row: (row["factor"], row["at_factor"]))
        for (factor, other), rows in by_kind.items():
            shown = [
                row
                for row in rows
                if not other or (row["measure"], frozenset((factor, other))) in found
            ]
            where = f" for each {words_of(other)}, where the two interact" if other else ""
            self.section.table(
                f"Pairs by {words_of(factor)}{where}",
                ("Measure", "Pair", "n", *paper.PAIR_HEADER, "Verdict"),
                (
                    (
                        paper.measure_heading(row),
                        _pair_name(row),
                        row["runners"],
                        *paper.pair_cells(row),
                        _verdict(row),
                    )
                    for row in shown
                ),
                folded=False,
            )

    def _slopes(self) -> None:
        rows = (
            (
                *(names.named(row[key]).heading for key in ("measure", "covariate")),
                journal.with_bounds(row["slope"], row["ci_low"], row["ci_high"]),
                *(journal.statistic("t", row["t"], row["df"]), journal.p_cell(row["p"])),
            )
            for row in self._outcome["slopes"]
        )
        header = (
            "Measure",
            "Covariate",
            f"Slope ({journal.INTERVAL})",
            "Statistic",
            "p, not adjusted",
        )
        self.section.table(
            "Change in each measure per unit of a covariate", header, rows, folded=False
        )

    def _waveform_figure(self, name: str, tests: list[WaveformTest]) -> None:
        kind, factor = tests[0]["kind"], tests[0]["factor"]
        first, second = (level_words(level, factor) for level in tests[0]["test"]["groups"])
        across = 2 if kind == "stride_size" else 3
        self.section.figure(
            name,
            f"{_WAVEFORMS[kind]}, for {first} and {second}: {waveforms.READING}",
            waveforms.mean_strides(
                [each["test"] for each in tests], _channel_title, across, kind.partition("_")[0]
            ),
        )

    def _waveforms(self) -> None:
        tests = self._outcome["waveforms"]
        if not tests and self.settings["waveforms"]:
            self.section.text("No waveform has enough runners with a faultless sensor for a test.")
        by_pair = group_by(tests, lambda each: (each["factor"], *each["test"]["groups"]))
        axis_figures = 0
        for count, of_pair in enumerate(by_pair.values(), 1):
            by_kind = group_by(of_pair, lambda each: each["kind"])
            if sizes := by_kind.pop("stride_size", None):
                self._waveform_figure(f"waveforms_{count}", sizes)
            for kind, of_kind in by_kind.items():
                by_site = group_by(of_kind, lambda each: Channel(each["test"]["channel"]).site)
                for number, of_site in enumerate(by_site.values(), 1):
                    axis_figures += 1
                    if axis_figures <= _MOST_AXIS_FIGURES:
                        self._waveform_figure(f"waveforms_{count}_{kind}_{number}", of_site)
        if axis_figures > _MOST_AXIS_FIGURES:
            self.section.text(
                f"Of {axis_figures} figures by axis, the first {_MOST_AXIS_FIGURES} are drawn. The SPM "
                "tables have every test; choose with `sites` or `select` to draw others."
            )

    def _check_confounds(self) -> None:
        question, recordings = self._question, self.results.index.recordings
        amounts = [names.column_of(name) for name in (*question.named, *question.covariates)]
        for factor in question.factors:
            columns = (column for cells in question.sheets.values() for column in cells)
            speeds = filter(names_speed, set(columns) if is_speed(question, factor) else ())
            labelled = {
                key: replace(each, label=question.sheets[key][factor])
                for key, each in recordings.items()
            }
            ignored = {*question.factors, *amounts, *speeds}
            self.check_confounds(factor, "a difference may be due to `{other}`", labelled, ignored)

    @override
    def written(self) -> Section:
        section, question = self.section, self._question
        finding, outcomes = (
            Finding(question, self._outcome),
            Outcomes(self.results.index.recordings, question.sheets),
        )
        section.sentence, section.gauge = finding.sentence(section.simulated), finding.gauge()
        self.warn_of_losses(question.named)
        self.warn_of_other_sites(question.named)
        section.warnings += cautions(question, outcomes, self._outcome)
        self._main_tables()
        self._stated_differences()
        self._notes(finding, outcomes)
        self._figure()
        if not question.is_one_pair:
            section.fold = "Follow-up pairs"
            self._follow_ups()
        section.fold = "Covariates"
        self._slopes()
        section.fold = "Mean waveforms"
        self._waveforms()
        self.describe_methods()
        self._check_confounds()
        self.list_exceptions()
        return section
