"""The experience study's own tables and figures."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from typing_extensions import override

from strideflow._core.body import MOTION, Channel
from strideflow._core.cells import natural, number
from strideflow._core.files import read_csv, read_json
from strideflow._core.grouping import group_by
from strideflow._core.predictions import ResultKey
from strideflow._core.text import column_key
from strideflow._core.types import Record, runner_count
from strideflow._core.words import capitalised, counted, heading_of, spoken, with_unit, words_of
from strideflow._report import examples, methods, plots, waveforms
from strideflow._report.published import Published
from strideflow._report.section import shown
from strideflow._report.study_report import Departure, StudyReport
from strideflow._studies.experience import published
from strideflow._studies.experience.settings import ExperienceSettings
from strideflow._studies.experience.speeds import FEWEST_PER_GROUP, SPEED

if TYPE_CHECKING:
    # Importing it for real would load spm1d, which only the analysis job should.
    from strideflow._evaluation.spm import ChannelTest


def _axis_title(channel: Channel) -> str:
    _, quantity, unit = MOTION[channel.quantity]
    return capitalised(f"{quantity}, {channel.axis} ({unit})")


class Report(StudyReport[ExperienceSettings]):
    published_source = published.SOURCE

    @property
    def _pooled_speeds(self) -> bool:
        facts = self.results.about["facts"]
        speeds = {facts[name].get(SPEED) for name in self.results.index.recordings}
        return len(speeds) > 1 and column_key(self.settings["condition"] or "") != SPEED

    @override
    def departures(self) -> Iterator[Departure]:
        if self._pooled_speeds:
            needs = f"each speed needs {FEWEST_PER_GROUP} runners of each group"
            needs += ", and `condition: auto`"
            yield "Speeds", "one model each", f"pooled; to part them, {needs}"
        detector = "strideflow's own, validated against a force plate"
        yield "Foot-strike detector", "Benson et al. 2019", detector
        yield "t-tests", "variances not stated", "Welch's, which allows them to differ"
        adjusted = "also adjusted for the number of tests (Bonferroni)"
        yield "SPM threshold", "each channel alone", adjusted

    @override
    def published(self) -> Iterator[Published]:
        return published.figures(self.results, {} if self._pooled_speeds else self._accuracies())

    @override
    def task(self) -> str:
        return f"told {' from '.join(self.results.classes)}"

    @override
    def method(self) -> Iterator[str]:
        settings, results = self.settings, self.results
        sites = sorted({str(recording.facts["stride_site"]) for recording in results.recordings})
        yield (
            f"Signals were low-passed at {settings['lowpass_hz']:g} Hz (fourth order, zero lag) where "
            f"their rate allowed. Strides, found at {' or '.join(map(spoken, sites))}, were resampled to "
            f"{settings['stride_points']} points and averaged in groups of "
            f"{settings['strides_per_average']}."
        )
        if "pca_svm" in results.models:
            variance = f"{settings['variance_percent']:g} % of the z-scored training data"
            yield f"A linear SVM read the principal components holding {variance}."
        if "recommended" in results.models:
            yield methods.FORM_METHOD
        conditions = {row["condition"] for row in results.predictions.rows}
        if len(conditions) > 1:
            condition = words_of(settings["condition"] or "")
            yield f"Each of the {len(conditions)} values of {condition} had its own models."
        else:
            yield "Each model was trained on all recordings together, whatever their speed."
        yield (
            "The groups' mean strides were compared by two-tailed SPM t-tests "
            "(Welch's, or paired where the groups had the same runners), with alpha "
            f"{settings['alpha']:g} shared among all channels and conditions."
        )

    def _participants(self) -> None:
        by_label = group_by(self.results.recordings, lambda row: row.label)
        sizes = {name: runner_count(by_label[name]) for name in self.results.classes}

        def cell(row: dict[str, str], group: str) -> str:
            figures = (row[f"mean_{group}"], row[f"sd_{group}"])
            text = " ± ".join(shown(float(figure)) for figure in figures if figure)
            count = int(row[f"n_{group}"])
            return text if count == sizes[group] else f"{text} (n = {count})"

        self.section.table(
            "Participants, mean ± SD; p is not adjusted for the number of measures",
            ("Measure", *(f"{name} (n = {size})" for name, size in sizes.items()), "Test", "p"),
            (
                (
                    heading_of(row["measure"]),
                    *(cell(row, name) for name in sizes),
                    spoken(row["test"]),
                    number(row["p"]),
                )
                for row in read_csv(self.results.extras["participants"])
            ),
        )

    def _condition(self, value: str) -> str:
        column = self.settings["condition"] or ""
        return f"{words_of(column)} {with_unit(value, column)}"

    def _accuracies(self) -> dict[str, str]:
        """The metric of each condition, with its heading."""
        conditions = {str(row.columns["condition"]) for row in self.results.recordings}
        if conditions == {""}:
            return {"accuracy": "Accuracy"}
        in_order = sorted(conditions, key=natural)
        return {f"accuracy@{condition}": self._condition(condition) for condition in in_order}

    def _combinations(self, keys: list[ResultKey]) -> None:
        results, accuracies = self.results, self._accuracies()
        self.section.table(
            f"Accuracy of every sensor combination: {results.tested_on(results.about['protocol'])}. "
            "A dash shows that a sensor was missing",
            ("Model", "Sensors", *accuracies.values(), "All conditions (95 % interval)", "Chance"),
            (
                (
                    *results.in_words(key)[:2],
                    *(results.over_folds(key, metric) for metric in accuracies),
                    results.with_interval(key, "accuracy"),
                    f"{results.estimate(key, 'accuracy')['chance']:.2f}",
                )
                for key in keys
            ),
        )

    def _by_sensor(self, keys: list[ResultKey]) -> None:
        results, accuracies, model = self.results, self._accuracies(), self.results.models[0]
        keys = [key for key in keys if key.model == model]
        keys = [key for key in keys if "+" not in key.sensors or key.sensors == results.sensors]
        lanes = len(accuracies)
        figure, (axis,) = plots.panels(height=0.8 + 0.16 * len(keys) * lanes, is_wide=True)
        rows: list[Record] = []
        for lane, (metric, heading) in enumerate(accuracies.items()):
            values = np.array([results.value(key, metric) for key in keys], float)
            places = np.arange(len(keys)) + 0.8 * (lane + 0.5) / lanes - 0.4
            axis.barh(places, values, 0.75 / lanes, label=plots.short(heading))
            sets = [key.sensors for key in keys]
            rows += plots.rows_of(metric=metric, sensors=sets, value=values)
        if chance := results.chance(results.about["protocol"], "accuracy"):
            axis.axvline(chance, color="black", ls=":", label="guessing the larger group")
        spelt = (spoken(key.sensors) for key in keys)
        names = ["all together" if "+" in name else plots.short(name) for name in spelt]
        axis.set_yticks(range(len(keys)), names)
        axis.set(xlabel="Accuracy", xlim=(0, 1), ylim=(len(keys) - 0.5, -0.5))
        plots.legend(figure, axis)
        caption = f"Accuracy of {results.named(model)} by sensor."
        caption += " Picking the best of many combinations after the fact overstates it."
        self.section.figure("sensors", caption, plots.Plot(figure, rows))

    def _spm(self) -> None:
        tests: list[ChannelTest] = read_json(self.results.extras["groups"])
        heading = "Where the groups differ"
        if not tests:
            needs = "SPM needs at least three runners in each group, or three who are in both."
            self.section.text(needs, heading)
            return
        unadjusted = sum(bool(test["phases"]) for test in tests)
        significant = waveforms.differing(tests)
        designs = " and ".join(sorted({test["design"] for test in tests}))
        self.section.text(
            f"{significant} of {counted(len(tests), 'SPM test')} ({designs}) found a significant phase, "
            f"after adjusting for their number. Taken one at a time, as in the paper, {unadjusted} did, "
            f"where about {self.settings['alpha'] * len(tests):.1f} would by chance. spm.csv lists them all.",
            heading,
        )
        first = min((test["condition"] for test in tests), key=natural)
        where = f" at {self._condition(first)}" if first else ""
        drawn = [test for test in tests if test["condition"] == first]
        by_site = group_by(drawn, lambda test: Channel(test["channel"]).site)
        for count, (site, site_tests) in enumerate(by_site.items(), 1):
            caption = f"{capitalised(spoken(site))}{where}: {waveforms.READING}"
            plot = waveforms.mean_strides(site_tests, _axis_title)
            self.section.figure(f"spm_{count}", caption, plot)

    @override
    def show_example(self) -> None:
        examples.strides_figure(self.section, self.results)

    @override
    def describe(self) -> None:
        quoted = (
            key for key in self.results.rows if key.protocol == self.results.about["protocol"]
        )
        keys = sorted(quoted, key=lambda key: (key.model, key.sensors.count("+")))
        self._participants()
        self._combinations(keys)
        self._by_sensor(keys)
        self._spm()
