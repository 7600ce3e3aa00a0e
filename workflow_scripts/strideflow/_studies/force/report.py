"""The force study's own tables."""

from collections import Counter
from collections.abc import Iterator

from typing_extensions import override

from strideflow._core.body import Site
from strideflow._core.cells import number
from strideflow._core.errors import listed
from strideflow._core.files import read_csv
from strideflow._core.predictions import KEY_COLUMNS, ResultKey, runners_of, sensors_name
from strideflow._core.recording import sites_of
from strideflow._core.samples import UNSEEN_GROUP
from strideflow._core.words import heading_of, sensors_in_words, spoken
from strideflow._evaluation import splits
from strideflow._gait.plate.force_measures import FORCE_MEASURES
from strideflow._report import examples
from strideflow._report.published import Published
from strideflow._report.section import percent
from strideflow._report.study_report import Departure, StudyReport
from strideflow._studies.force import figures, paper_tables
from strideflow._studies.force.settings import ForceSettings
from strideflow._studies.force.step_inputs import microphones_of

#: Each heading, with the test and the column of statistics.csv that fill it.
_AGREEMENT_COLUMNS = {
    "True": ("mean_true", "statistic"),
    "Predicted": ("mean_predicted", "statistic"),
    "RMSE": ("rmse", "statistic"),
    "Paired t, p": ("paired_t", "p"),
    "Cohen's d": ("cohens_d", "statistic"),
    "r, steps": ("pearson_r_steps", "statistic"),
    "r, runners": ("pearson_r_runners", "statistic"),
}
_CUT_ERRORS = {
    "contact_error_ms": "Contact error (ms)",
    "toe_off_error_ms": "Toe-off error (ms)",
    "false_step_share": "Share of false steps",
    "rmse_bw_with_false_steps": "RMSE with them (BW)",
}
_MOST_FALSE_SHARE = 0.02
_LOWEST_COVERAGE = 0.85


def _of_key(rows: list[dict[str, str]], key: ResultKey) -> list[dict[str, str]]:
    return [row for row in rows if tuple(row[name] for name in KEY_COLUMNS) == key]


class Report(StudyReport[ForceSettings]):
    published_source = paper_tables.SOURCE

    @override
    def departures(self) -> Iterator[Departure]:
        if len(self._microphones) < len(sites_of(self.results.index.channels)):
            both = "sound, and apart from it " if self._microphones else ""
            worn = "worn sensors, of which Fourier-PCA reads the vertical acceleration"
            yield "Input", "footstep sound", f"{both}{worn}"
        if self._microphones:
            ours = "high-pass only, as 20 kHz sampling holds nothing above 10 kHz"
            yield "Sound filter", "5 to 20,000 Hz band-pass", ours
            yield "Sound unit", "decibels, by a method that it only cites", "linear amplitude"
            yield "Microphones of Table 2", "the set that scored best", "all of them"
        yield "Plate baseline", "no correction stated", "removed, from the flight phases"
        yield "Impulse unit", "xBW/s", "BW·s"
        yield "Repeated-measures ANOVA", "no correction stated", "Greenhouse-Geisser correction"
        yield "Kolmogorov-Smirnov test", "no correction stated", "Lilliefors's p-value"

    @property
    def _as_published(self) -> ResultKey:
        sensors = sensors_name(self._microphones) if self._microphones else self.results.sensors
        return ResultKey("fourier_pca", sensors, splits.UNSEEN_RUNNER)

    @override
    def published(self) -> Iterator[Published]:
        return paper_tables.figures(self.results, self._as_published)

    @property
    def _microphones(self) -> list[Site]:
        return microphones_of(self.results.index.channels)

    @override
    def task(self) -> str:
        return f"predicted the vertical force from {sensors_in_words(self.results.sensors)}"

    @override
    def method(self) -> Iterator[str]:
        settings, models = self.settings, self.results.models
        thresholds = [float(row.facts["threshold_n"]) for row in self.results.recordings]
        extremes = dict.fromkeys((f"{min(thresholds):.0f}", f"{max(thresholds):.0f}"))
        yield (
            f"Force was low-passed at {settings['force_lowpass_hz']:g} Hz, zeroed on the flight phases "
            f"and given in body weights (BW); stance was force above {' to '.join(extremes)} N. "
            "Steps that landed partly off the plate were left out."
        )
        if self._microphones:
            yield (
                f"Sound was resampled to {settings['sound_rate_hz']} Hz, high-passed at "
                f"{settings['sound_highpass_hz']:g} Hz, rectified and low-passed at "
                f"{settings['envelope_hz']:g} Hz."
            )
        if "fourier_pca" in models:
            shares = " or ".join(map(str, settings["variance_percent"]))
            yield (
                f"The Fourier-PCA model took {settings['fourier_terms']} Fourier terms of each input "
                "(sound envelope or vertical acceleration) and of force, with mass, speed and stance "
                f"time, kept the principal components holding {shares} % of their variance (as chosen "
                "on held-out training runners), and predicted force as the Gaussian conditional mean."
            )
        if "no_sensor" in models:
            yield "The no-sensor baseline had only mass, speed and stance time."
        if "recommended" in models:
            signals = "the signals during and around each stance"
            yield f"The recommended model was a kernel ridge regression on {signals}."

    def _warn(self) -> None:
        if self._microphones:
            self.section.warnings.append(
                "strideflow's sound path has been checked on simulated data only, as no public data "
                "pairs sound with force."
            )
        recordings = self.results.index.recordings.items()
        if estimated := [name for name, row in recordings if row.facts.get("from_insoles")]:
            self.section.warnings.append(
                f"{listed(estimated)} had no force plate. The insoles' own estimate of force stands in "
                "for it, so errors there are against that estimate and not against measured force."
            )
        if out_of_step := [name for name, row in recordings if row.out_of_step]:
            self.section.warnings.append(
                f"The plate is out of step with the sensors in {listed(out_of_step)}, which makes them "
                "look worse than they are. quality.csv gives the offsets to set."
            )
        figures = self.results.scores["metrics"]
        unseen = (row for row in figures if row["protocol"] == splits.UNSEEN_RUNNER)
        coverages = (row for row in unseen if row["metric"] == "band_coverage")
        narrow = {row["model"] for row in coverages if row["value"] < _LOWEST_COVERAGE}
        if narrow:
            self.section.warnings.append(
                f"The 95 % band of {self.results.all_named(sorted(narrow))} is too narrow for unseen "
                "runners: with some sensors it holds under 85 % of the true curve. The tables give its "
                "measured coverage."
            )

    def _warn_of_false_steps(self) -> None:
        shares = (
            row for row in self.results.scores["metrics"] if row["metric"] == "false_step_share"
        )
        sensors = dict.fromkeys(
            row["sensors"] for row in shares if row["value"] > _MOST_FALSE_SHARE
        )
        if sensors:
            self.section.warnings.append(
                f"Over {percent(_MOST_FALSE_SHARE)} of the steps found from "
                f"{listed(map(sensors_in_words, sensors))} are not on the plate. A new run's curve would "
                "include such steps."
            )

    def _steps(self, key: ResultKey) -> str:
        count, by_plate = len(self.results.rows[key]), key._replace(protocol=splits.UNSEEN_RUNNER)
        if key != by_plate and by_plate in self.results.rows:
            return f"{count} of {len(self.results.rows[by_plate])}"
        return str(count)

    def _scores(self, protocol: str) -> None:
        results, rows = self.results, []
        caption = "Steps cut by the sensors themselves, as for a new run"
        if protocol == splits.UNSEEN_RUNNER:
            caption = "Steps cut by the force plate, as in the paper"
        elif protocol == UNSEEN_GROUP:
            caption += f": {results.tested_on(protocol)}"
        for key in (key for key in results.rows if key.protocol == protocol):
            strikes = results.estimate(key, "strike_accuracy")
            rows.append(
                (
                    *results.in_words(key)[:2],
                    results.with_interval(key, "rmse_bw"),
                    results.value(key, "r"),
                    results.value(key, "relative_rmse_percent"),
                    f"{strikes['value']:.2f} / {strikes['chance']:.2f}",
                    results.value(key, "band_coverage"),
                    self._steps(key),
                )
            )
        header = (
            *("Model", "Sensors", "RMSE (BW)", "r", "Relative RMSE (%)"),
            *("Strike type right / by guessing", "Inside the 95 % band", "Steps"),
        )
        self.section.table(caption, header, rows)
        if protocol != splits.UNSEEN_RUNNER:
            self._cutting(protocol)

    def _cutting(self, protocol: str) -> None:
        results = self.results
        self.section.table(
            "How well the sensors cut the steps",
            ("Model", "Sensors", *_CUT_ERRORS.values()),
            (
                (
                    *results.in_words(key)[:2],
                    *(results.value(key, metric) for metric in _CUT_ERRORS),
                )
                for key in results.rows
                if key.protocol == protocol
            ),
        )

    def _statistics(self, key: ResultKey) -> None:
        rows = read_csv(self.results.extras["statistics"])
        tests = {(row["measure"], row["test"]): row for row in _of_key(rows, key)}
        self.section.table(
            f"True and predicted measures, {self.results.model_from(key)}; p is not adjusted for the "
            "number of measures. statistics.csv has all models, and the normality tests",
            ("Measure", *_AGREEMENT_COLUMNS),
            (
                (
                    heading_of(measure),
                    *(
                        number(tests[measure, test][cell])
                        for test, cell in _AGREEMENT_COLUMNS.values()
                    ),
                )
                for measure in FORCE_MEASURES
                if (measure, "rmse") in tests
            ),
        )
        self.section.table(
            "Does the choice of sensors matter? Repeated-measures ANOVA over the sensor sets of one kind",
            ("Model", "Sensors", "Tested on", "Measure", "F", "p", "Runners"),
            (
                (
                    *self.results.in_words(
                        ResultKey(row["model"], row["sensors"], row["protocol"])
                    ),
                    heading_of(row["measure"]),
                    *(number(row["statistic"]), number(row["p"]), row["runners"]),
                )
                for row in rows
                if row["test"] == "repeated_measures_anova"
            ),
            folded=True,
        )

    def _strikes(self, key: ResultKey) -> None:
        kinds = Counter(
            (row["strike_true"], row["strike_predicted"], row["strike_from_angle"])
            for row in _of_key(read_csv(self.results.extras["strikes"]), key)
        )
        sources = ["From the plate's impact peak", "From the predicted curve"]
        header = [*sources, "From foot contact angle", "Recordings"]
        counts = ((*map(spoken, kind), count) for kind, count in sorted(kinds.items()))
        self.section.table("Strike type per recording", header, counts)
        estimate = self.results.estimate(key, "strike_accuracy")
        text = (
            f"The curves of {self.results.named(key.model)} show the right strike type in "
            f"{percent(estimate['value'])} of the steps. Always guessing the commoner type would be right in "
            f"{percent(estimate['chance'] or 0)}."
        )
        if not estimate["beats_chance"]:
            text += " That is no clear gain: do not read strike type from the predicted curves."
        self.section.text(text)

    def _curves(self, main: ResultKey) -> None:
        published = main._replace(model="fourier_pca")
        from_sound = published._replace(sensors=sensors_name(self._microphones))
        for key in dict.fromkeys([main, published, from_sound]):
            if key in self.results.rows:
                self.section.figure(
                    f"curves_{key.model}_{'main' if key.sensors == main.sensors else 'sound'}",
                    f"{self.results.model_from(key)}: the median step of runners from the best to the "
                    "worst predicted.",
                    figures.example_curves(self.results.predictions, key),
                )

    @override
    def show_example(self) -> None:
        self.section.figure(
            examples.FIGURE_NAME,
            "What the models saw: the signals about one step, and the force that they had to predict. "
            "Stance is shaded.",
            figures.example_step(self.results),
        )

    @override
    def describe(self) -> None:
        results = self.results
        self._warn()
        self._warn_of_false_steps()
        for protocol in results.protocols:
            self._scores(protocol)
        paper_tables.tabulate(self.section, results, self._as_published)
        main = results.key(results.about["final_model"], results.about["protocol"])
        self._curves(main)
        if main not in results.rows:
            return
        if len(runners_of(results.rows[main])) > 1:
            self.section.figure(
                "bland_altman",
                f"Bland-Altman plots of {results.model_from(main)}, one dot per step, with bias "
                "and 95 % limits of agreement for a step of a new runner.",
                figures.bland_altman(results.rows[main]),
            )
        self._statistics(main)
        self._strikes(main)
