"""The results in the form of Oliveira et al. 2022, over runners' means, and the paper's own."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import stats

from strideflow._core.predictions import PredictionRow, ResultKey, column, runners_of
from strideflow._core.types import Array, Record
from strideflow._core.words import heading_of, sensors_in_words
from strideflow._evaluation.intervals import TAIL
from strideflow._report import plots
from strideflow._report.illustrated import IllustratedSection
from strideflow._report.published import Published
from strideflow._report.results import AnyResults
from strideflow._report.section import shown
from strideflow._studies.force.statistics import FEWEST_RUNNERS, cohens_d, per_runner, per_step

SOURCE = "37 runners overground, with four microphones; its Table 2 is of microphones 3 and 4"


class _Measure(NamedTuple):
    column: str
    heading: str
    published_rmse: str


#: The paper's impulse is in a unit that does not compare.
_MEASURES = (
    _Measure("impact_peak_bw", "Impact peak (BW)", "0.22 ± 0.06"),
    _Measure("impact_time_s", "Time to impact peak (% of stance)", "1.56 ± 0.87"),
    _Measure("active_peak_bw", "Active peak (BW)", "0.12 ± 0.04"),
    _Measure("active_time_s", "Time to active peak (% of stance)", "3.16 ± 1.46"),
    _Measure("loading_rate_1_bw_s", heading_of("loading_rate_1_bw_s"), "6.69 ± 2.62"),
    _Measure("loading_rate_2_bw_s", heading_of("loading_rate_2_bw_s"), "15.46 ± 8.91"),
    _Measure("loading_rate_3_bw_s", heading_of("loading_rate_3_bw_s"), "3.44 ± 1.06"),
    _Measure("impulse_bw_s", "Vertical impulse (BW·s)", ""),
)
_TABLE_2_SENSORS = "mic3+mic4"
_PUBLISHED_STRIKE_PERCENT = {
    "mic1": "73.0 ± 30.9",
    "mic2": "69.8 ± 31.0",
    "mic3": "74.4 ± 27.4",
    "mic4": "70.8 ± 33.5",
    "mic1+mic2": "73.3 ± 29.0",
    "mic1+mic4": "74.5 ± 25.7",
    "mic2+mic3": "72.1 ± 27.1",
    "mic3+mic4": "77.1 ± 26.7",
    "mic1+mic2+mic3+mic4": "75.0 ± 24.8",
}


def _mean_and_sd(values: Array) -> str:
    return f"{shown(float(values.mean()))}\u00a0±\u00a0{shown(float(values.std(ddof=1)))}"


def _strike_percent(rows: list[PredictionRow]) -> Array:
    return 100 * per_runner(rows, per_step(rows, "strike_accuracy"))


def _true_and_predicted(rows: list[PredictionRow], measure: str) -> tuple[Array, Array]:
    """Per step. Times are in percent of stance."""
    true, predicted = (column(rows, f"{measure}_{kind}") for kind in ("true", "predicted"))
    if not measure.endswith("_time_s"):
        return true, predicted
    stance_s = column(rows, "end_s") - column(rows, "start_s")
    return 100 * true / stance_s, 100 * predicted / stance_s


def _rmse(rows: list[PredictionRow], measure: str) -> str:
    true, predicted = _true_and_predicted(rows, measure)
    return _mean_and_sd(np.sqrt(per_runner(rows, (predicted - true) ** 2)))


def _sensor_sets(results: AnyResults, main: ResultKey) -> dict[str, list[PredictionRow]]:
    """The rows of `main`'s model and protocol, where there are runners enough for an SD."""
    alike = (key for key in results.rows if key._replace(sensors=main.sensors) == main)
    enough = (key for key in alike if len(runners_of(results.rows[key])) >= FEWEST_RUNNERS)
    return {key.sensors: results.rows[key] for key in enough}


def _strike_row(sensors: str, rows: list[PredictionRow]) -> tuple[object, ...]:
    shares = _strike_percent(rows)
    half = stats.t.ppf(1 - TAIL, len(shares) - 1) * stats.sem(shares)
    bounds = np.clip([shares.mean() - half, shares.mean() + half], 0, 100).tolist()
    spread = (_mean_and_sd(shares), float(np.median(shares)))
    return (sensors_in_words(sensors), *spread, *(bounds if half else ("", "")))


def _measure_row(rows: list[PredictionRow], measure: _Measure) -> tuple[object, ...]:
    sides = _true_and_predicted(rows, measure.column)
    true, predicted = (per_runner(rows, steps) for steps in sides)
    tests: list[object] = ["", ""]
    if np.ptp(predicted - true) > 0:
        tests = [float(stats.ttest_rel(predicted, true).pvalue), cohens_d(true, predicted)]
    means = _mean_and_sd(true), _mean_and_sd(predicted)
    return measure.heading, *means, *tests, _rmse(rows, measure.column)


def _true_against_predicted(rows: list[PredictionRow]) -> plots.Plot:
    figure, axes = plots.panels(len(_MEASURES), height=1.8)
    drawn: list[Record] = []
    for axis, measure in zip(axes, _MEASURES, strict=True):
        true, predicted = _true_and_predicted(rows, measure.column)
        plots.cloud(axis, true, predicted, plots.GREY)
        axis.scatter(per_runner(rows, true), per_runner(rows, predicted), s=12, zorder=3)
        axis.axline((true.mean(), true.mean()), slope=1, color="black", ls=":", lw=0.8)
        with np.errstate(invalid="ignore", divide="ignore"):
            r = float(np.corrcoef(true, predicted)[0, 1])
        axis.set(
            title=f"{plots.wrapped(measure.heading)}\nr = {shown(r)}",
            xlabel="True",
            ylabel="Predicted",
        )
        runners = [row["runner"] for row in rows]
        name = measure.heading
        drawn += plots.rows_of(measure=name, runner=runners, true=true, predicted=predicted)
    return plots.Plot(figure, drawn)


def tabulate(section: IllustratedSection, results: AnyResults, main: ResultKey) -> None:
    """`main` is the paper's model on steps cut by the plate, with the sensors of its Table 2."""
    sets = _sensor_sets(results, main)
    section.table(
        f"Like the paper's Figure 3: the curves of {results.named(main.model)}, mean ± SD over runners",
        ("Sensors", "r", "RMSE (BW)", "Relative RMSE (%)"),
        (
            (
                sensors_in_words(sensors),
                *(
                    _mean_and_sd(per_runner(rows, column(rows, name)))
                    for name in ("r", "rmse_bw", "relative_rmse_percent")
                ),
            )
            for sensors, rows in sets.items()
        ),
    )
    section.table(
        f"Like the paper's Table 1: percent of a runner's steps whose strike type "
        f"{results.named(main.model)} gets right. The bounds are the paper's plain 95 % t interval, "
        "which is too narrow in a small cohort",
        ("Sensors", "Mean ± SD", "Median", "Lower bound", "Upper bound"),
        (_strike_row(sensors, rows) for sensors, rows in sets.items()),
    )
    section.table(
        f"Like the paper's Table 2: {results.model_from(main)}, mean ± SD over runners",
        ("Measure", "True", "Predicted", "Paired t, p", "Cohen's d", "RMSE"),
        (
            _measure_row(sets[main.sensors], measure)
            for measure in _MEASURES
            if main.sensors in sets
        ),
    )
    if main.sensors in sets:
        section.figure(
            "true_and_predicted",
            f"Like the paper's Figure 6: {results.model_from(main)}. Grey dots are steps, and blue "
            "ones runners' means; r is over steps.",
            _true_against_predicted(sets[main.sensors]),
        )


def figures(results: AnyResults, main: ResultKey) -> Iterator[Published]:
    """The paper's are from microphones, so each figure names its own sensors."""
    sets, model = _sensor_sets(results, main), results.named(main.model)
    sensors = _TABLE_2_SENSORS if _TABLE_2_SENSORS in sets else main.sensors
    rows, source = sets.get(sensors), f"from {sensors_in_words(sensors)}"
    own = f"{_mean_and_sd(per_runner(rows, column(rows, 'r')))} {source}" if rows else ""
    yield Published(f"{model}: r of the curves", "0.99 from microphones", own)
    for measure in _MEASURES:
        if measure.published_rmse:
            published = f"{measure.published_rmse} from microphones 3 and 4"
            own = f"{_rmse(rows, measure.column)} {source}" if rows else ""
            yield Published(f"{model}, RMSE: {measure.heading}", published, own)
    for sensors, published in _PUBLISHED_STRIKE_PERCENT.items():
        own = _mean_and_sd(_strike_percent(sets[sensors])) if sensors in sets else ""
        name = results.model_from(main._replace(sensors=sensors))
        yield Published(f"{name}: strike type right (%)", published, own)
