"""The compare study's section."""

import math
from functools import cached_property

from typing_extensions import override

from strideflow import __version__
from strideflow._core.body import MOTION, Channel
from strideflow._core.errors import listed
from strideflow._core.files import read_json
from strideflow._core.grouping import group_by
from strideflow._core.types import runner_count
from strideflow._core.words import capitalised, counted, spoken, with_unit
from strideflow._gait.measures.declared import MEASURES
from strideflow._report import plots, waveforms
from strideflow._report.measures import listed_measures
from strideflow._report.section import Section, p_value
from strideflow._report.section_writer import METHODS, SectionWriter
from strideflow._studies.compare import facts, figures, finding
from strideflow._studies.compare.design import INDEPENDENT, MIXED, PAIRED, memberships
from strideflow._studies.compare.measures import MeasureRow, Outcome, runners_on_other_feet
from strideflow._studies.compare.settings import CompareSettings
from strideflow._studies.compare.speed import is_speed, speed_warnings

_TESTS = {
    PAIRED: "a paired t-test where the groups had the same runners",
    INDEPENDENT: "Welch's t-test where the groups had different runners",
    MIXED: "a paired t-test and Welch's, combined by their precision as far as each had three "
    "runners, where only some runners were in both groups",
}
#: Clocks of one kind of sensor differ by less than this ratio.
_SAME_RATE = 1.1


def _channel_title(channel: Channel) -> str:
    _, quantity, unit = MOTION[channel.quantity]
    return f"{capitalised(plots.short(spoken(channel.site), 20))}: {quantity} ({unit})"


def _cells(row: MeasureRow) -> tuple[object, ...]:
    is_tested = math.isfinite(row["p"])
    verdict = "higher" if row["difference"] > 0 else "lower"
    if not row["significant"]:
        verdict = "no clear difference" if is_tested else "not tested"
    return (
        *(MEASURES[row["measure"]].name.heading, row["mean_a"], row["mean_b"]),
        *(finding.signed(row["difference"]), finding.interval_of(row), row["effect_size"]),
        *(p_value(row["p_adjusted"]) if is_tested else "", verdict, row["runners"]),
    )


class Report(SectionWriter[CompareSettings]):
    @cached_property
    def _outcome(self) -> Outcome:
        return read_json(self.results.extras["outcome"])

    @property
    def _label(self) -> str:
        return self.results.about["label_column"] or ""

    def _group(self, name: str) -> str:
        return with_unit(name, self._label)

    def _check_confounds(self) -> None:
        recordings, cells = self.results.index.recordings, self.results.about["facts"]
        if not is_speed(self._label):
            self.section.warnings += speed_warnings(recordings, cells)
        self.check_confounds(self._label, "a difference may be due to `{other}`")
        rates = [float(recording.facts[facts.RATE]) for recording in recordings.values()]
        if max(rates) > _SAME_RATE * min(rates):
            self.section.warnings.append(
                f"The sensors' rates range from {min(rates):.0f} to {max(rates):.0f} Hz. A slower sensor "
                "reads lower peaks, so peaks and waveforms compare only if the groups share their sensors."
            )

    def _warn_of_losses(self) -> None:
        if left_out := self.results.index.left_out:
            self.section.warnings.append(f"Left out, with the reasons below: {listed(left_out)}.")
        recordings = self.results.recordings
        if runners := runners_on_other_feet(recordings):
            self.section.warnings.append(
                f"The recordings of {listed(runners)} have no sensor in common for some measures. A "
                "difference may be one between the feet, or between the sensors' places."
            )
        noted = [recording.facts for recording in recordings]
        having = {name: sum(bool(facts.medians(name, each)) for each in noted) for name in MEASURES}
        if partly := [name for name, count in having.items() if 0 < count < len(recordings)]:
            self.section.warnings.append(
                f"{listed_measures(partly)}: withheld in some recordings, so fewer runners may count. "
                "The hardest strides are the likeliest to be withheld, which can hide a difference."
            )
        if absent := [
            name for name, count in having.items() if not count and MEASURES[name].is_of_a_foot
        ]:
            names = listed_measures(absent)
            self.section.text(f"{names}: withheld in every recording, and not compared.")

    def _tables(self) -> None:
        by_pair = group_by(self._outcome["measures"], lambda row: (row["group_a"], row["group_b"]))
        for pair, rows in by_pair.items():
            a, b = map(self._group, pair)
            self.section.table(
                f"Stride measures: {b} against {a}, {rows[0]['design']}",
                (
                    *("Measure", f"Mean, {a}", f"Mean, {b}", "Difference", "95 % interval"),
                    *("Effect size", "Adjusted p", "Verdict", "Runners"),
                ),
                map(_cells, rows),
                folded=len(by_pair) > 1,
            )

    def _waveforms(self) -> None:
        tests = self._outcome["waveforms"]
        if not tests:
            self.section.text("No waveform has enough runners with a faultless sensor for a test.")
        by_pair = group_by(tests, lambda test: tuple(test["groups"]))
        for count, (pair, of_pair) in enumerate(by_pair.items(), 1):
            a, b = map(self._group, pair)
            self.section.figure(
                f"waveforms_{count}",
                f"Each signal's size over a stride, for {a} and {b}: {waveforms.SHADING}",
                waveforms.mean_strides(of_pair, _channel_title, across=2),
            )

    def _runners(self) -> str:
        """Those that the tests use, among all."""
        recordings = self.results.recordings
        tested = (members.tested() for members in memberships(recordings).values())
        used = {runner for members in tested for part in members for runner in part}
        everybody = runner_count(recordings)
        among = f"{len(used)} of " if 0 < len(used) < everybody else ""
        return among + counted(everybody, "runner")

    def _methods(self) -> str:
        settings = self.settings
        designs = dict.fromkeys(one.design for one in memberships(self.results.recordings).values())
        tests = "; ".join(_TESTS[design] for design in designs)
        return (
            f"We analysed {self.results.cohort} with strideflow {__version__}. Treadmill trials lost "
            f"{settings['trim_s']:g} s at each end, and any overground trials were cut to their steady "
            "legs. Each stride measure's median was taken per foot and recording, and averaged per "
            f"runner and group. Each two groups were compared by {tests}. The effect size is the "
            "difference over the root of the groups' mean variance. Each sensor's resultant was "
            "normalised to the stride and averaged per runner and group, and the means were compared "
            f"by two-tailed SPM t-tests. A risk of {100 * settings['alpha']:g} % was shared among "
            f"{counted(self._outcome['tests'], 'test')}, by Holm's method for measures and Bonferroni's "
            "for waveforms. Where groups differed much in size, a measure's adjusted p took the smaller "
            "group's degrees of freedom. The intervals are not adjusted."
        )

    @override
    def written(self) -> Section:
        section, outcome = self.section, self._outcome
        runners = self._runners()
        section.sentence = finding.sentence(outcome, self._label, runners, section.simulated)
        section.gauge = finding.gauge(outcome)
        self._tables()
        self._warn_of_losses()
        section.figure(
            "each_runner",
            "Each runner's value in each group, joined by a line. A star marks a measure that differs, "
            "after adjusting for the number of tests. Black bars are the groups' means, where those "
            "are of like runners.",
            figures.each_runner(
                outcome["values"],
                {row["measure"] for row in outcome["measures"] if row["significant"]},
            ),
        )
        section.fold = "Mean waveforms"
        self._waveforms()
        section.fold = METHODS
        section.text(self._methods(), METHODS)
        self._check_confounds()
        self.list_exceptions()
        return section
