"""The reliability study's section."""

from functools import cached_property

from matplotlib.axes import Axes
from typing_extensions import override

from strideflow._core.errors import listed
from strideflow._core.grouping import group_by
from strideflow._core.words import counted, heading_of, words_of
from strideflow._report import plots
from strideflow._report.finding import lead_of
from strideflow._report.section import Gauge, Section, shown
from strideflow._studies.measured import names
from strideflow._studies.measured.outcomes import Outcomes, in_words
from strideflow._studies.measured.report import MOST_PANELS, MeasuredReport, among_panels
from strideflow._studies.reliability.paper import FIGURES_HEADER, heading
from strideflow._studies.reliability.repeats import condition_words
from strideflow._studies.reliability.rows import MeasureRow, Outcome, RunnerValue
from strideflow._studies.reliability.settings import ReliabilitySettings

#: Koo and Li (2016) call an ICC good from here, judged by the lower end of its interval.
_GOOD_ICC = 0.75
#: Of unchanged runners, this share passes the smallest detectable change.
_BY_CHANCE = 0.05
_MOST_NAMED = 6


def _draw_changes(axis: Axes, values: list[RunnerValue], repeats: list[str]) -> None:
    axis.axhspan(-values[0]["mdc95"], values[0]["mdc95"], color=plots.GREY, alpha=0.2, lw=0)
    by_runner = group_by(values, lambda row: row["runner"])
    changed = [runner for runner, own in by_runner.items() if any(row["exceeds"] for row in own)]
    for runner, own in by_runner.items():
        places, changes = (
            [repeats.index(row["repeat"]) for row in own],
            [row["change"] for row in own],
        )
        colour, alpha = (plots.COLOURS[1], 1) if runner in changed else (plots.COLOURS[0], 0.5)
        axis.plot(places, changes, "o-", ms=2.2, mew=0, lw=0.6, color=colour, alpha=alpha)
    # More names than the highest and the lowest would overlap.
    for furthest in (max, min):
        row = furthest(values, key=lambda row: row["change"])
        if row["exceeds"]:
            place, name = (
                (repeats.index(row["repeat"]), row["change"]),
                plots.short(row["runner"], 10),
            )
            axis.annotate(
                name, place, (3, -2), textcoords="offset points", color=plots.COLOURS[1], size=6
            )


class Report(MeasuredReport[ReliabilitySettings]):
    @property
    def _outcome(self) -> Outcome:
        return self.stored

    @cached_property
    def _estimated(self) -> list[MeasureRow]:
        """The least reliable first."""
        rows = (row for row in self._outcome["measures"] if "icc" in row)
        return sorted(rows, key=lambda row: row["icc"])

    @cached_property
    def _changes(self) -> list[RunnerValue]:
        values = self._outcome["values"]
        return [row for row in values if "exceeds" in row and row["repeat"] != row["first_repeat"]]

    def _words(self, row: MeasureRow) -> str:
        condition = row["condition"] and f" at {condition_words(row['condition'], self.settings)}"
        return names.named(row["measure"]).words + condition

    def _sentence(self) -> str:
        values, rows = self._outcome["values"], self._estimated
        everybody = {row["runner"] for row in values}
        repeated = {row["runner"] for row in values if row["repeat"] != row["first_repeat"]}
        runners = counted(len(everybody), "runner")
        runners += f" ({len(repeated)} of them repeated)" if repeated < everybody else ""
        lead = lead_of(
            f"in {runners}, from one {words_of(self.settings['repeat'])} to another",
            self.section.simulated,
        )
        if not rows:
            return (
                f"{lead}, nothing could be estimated: too few were repeated, or no value changes."
            )
        worst, best = rows[0], rows[-1]
        if len(rows) == 1:
            mdc = names.named(worst["measure"]).with_unit(shown(worst["mdc95"]))
            return (
                f"{lead}, {self._words(worst)} has an ICC of {worst['icc']:.2f} (95\u00a0% interval "
                f"{worst['ci_low']:.2f} to {worst['ci_high']:.2f}). The smallest detectable change is {mdc}."
            )
        good = sum(row["ci_low"] >= _GOOD_ICC for row in rows)
        return (
            f"{lead}, the ICC ranges from {worst['icc']:.2f} for {self._words(worst)} to "
            f"{best['icc']:.2f} for {self._words(best)}. For {good} of {len(rows)}, its whole interval "
            f"counts as good ({_GOOD_ICC} or more)."
        )

    def _gauge(self) -> Gauge | None:
        if not self._estimated:
            return None
        row = self._estimated[0]
        return Gauge(
            scale=(min(0, row["ci_low"], row["icc"]), 1),
            value=row["icc"],
            value_text=f"{'lowest ' * (len(self._estimated) > 1)}ICC {row['icc']:.2f}",
            interval=(row["ci_low"], row["ci_high"]),
            rival=_GOOD_ICC,
            rival_text=f"good {_GOOD_ICC}",
            is_clear=row["ci_low"] >= _GOOD_ICC,
        )

    def _warn(self) -> None:
        settings, section, repeat = self.settings, self.section, self.settings["repeat"]
        named = settings.get("measures", [])
        self.warn_of_losses(named)
        self.warn_of_other_sites(named)
        outcomes = Outcomes(self.results.index.recordings, self.results.about["facts"])
        section.warnings += outcomes.warnings(named, not named)
        shifted = (row for row in self._estimated if row["shift_p_adjusted"] <= settings["alpha"])
        if measures := dict.fromkeys(row["measure"] for row in shifted):
            section.warnings.append(
                f"The runners shift together from one {words_of(repeat)} to another, in "
                f"{in_words(measures, _MOST_NAMED)}. That lowers the ICC and widens the smallest detectable "
                "change. If something was done in between, `compare` is the study for it."
            )

    def _changes_plot(self, rows: list[MeasureRow]) -> plots.Plot:
        by_case = group_by(self._outcome["values"], lambda row: (row["measure"], row["condition"]))
        repeats = self._outcome["repeats"]
        figure, axes = plots.panels(len(rows), height=1.45 if len(rows) > 3 else 2.1)
        for axis, row in zip(axes, rows, strict=True):
            _draw_changes(axis, by_case[row["measure"], row["condition"]], repeats)
            axis.set_xticks(range(len(repeats)), [plots.short(repeat, 10) for repeat in repeats])
            axis.set(title=plots.wrapped(plots.short(heading(row, self.settings), 56)))
            axis.set(xlim=(-0.2, len(repeats) - 0.5))
        for axis in axes[-3:]:
            axis.set(xlabel=plots.short(heading_of(self.settings["repeat"])))
        for axis in axes[::3]:
            axis.set(ylabel="Change")
        return plots.Plot(
            figure, [each for row in rows for each in by_case[row["measure"], row["condition"]]]
        )

    def _monitoring(self) -> None:
        section, repeat = self.section, self.settings["repeat"]
        if not (rows := [row for row in self._outcome["measures"] if "icc" in row]):
            return
        section.figure(
            "changes",
            f"Each runner's change from their first {words_of(repeat)}. The grey band is the smallest "
            f"detectable change (MDC95). A runner who leaves it is orange.{among_panels(len(rows))}",
            self._changes_plot(rows[:MOST_PANELS]),
        )
        beyond = [row for row in self._changes if row["exceeds"]]
        who = f": {listed(dict.fromkeys(row['runner'] for row in beyond))}" if beyond else ""
        section.text(
            f"{len(beyond)} of {counted(len(self._changes), 'change')} went beyond the band{who}. About "
            f"{_BY_CHANCE * len(self._changes):.1f} would by chance. The band comes from these same "
            "recordings, so real changes widen it."
        )
        section.table(
            "Who changed by more than the smallest detectable change",
            ("Runner", "Measure", "From", "To", "Change", "MDC95"),
            (
                (
                    *(row["runner"], heading(row, self.settings)),
                    *(names.level_words(row[key], repeat) for key in ("first_repeat", "repeat")),
                    *(row["change"], row["mdc95"]),
                )
                for row in sorted(beyond, key=lambda row: row["runner"])
            ),
        )

    @override
    def written(self) -> Section:
        section = self.section
        section.sentence, section.gauge = self._sentence(), self._gauge()
        self._warn()
        self.main_tables(
            f"Measures by {words_of(self.settings['repeat'])}", "Reliability", len(FIGURES_HEADER)
        )
        self._monitoring()
        self.describe_methods()
        self.list_exceptions()
        return section
