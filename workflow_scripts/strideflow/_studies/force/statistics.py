"""Oliveira et al.'s statistics. Tests take one mean per runner; correlations take every step.

Greenhouse and Geisser's correction (1959) and Lilliefors's p (1967) are departures from the paper.
"""

import warnings
from collections.abc import Collection, Iterator
from functools import cache
from itertools import product
from typing import Any, TypeAlias

import numpy as np
from scipy import stats
from scipy.special import ndtr

from strideflow._core import hdf5
from strideflow._core.cells import number
from strideflow._core.grouping import group_by
from strideflow._core.predictions import (
    KEY_COLUMNS,
    PredictionRow,
    Predictions,
    ResultKey,
    by_key,
    column,
    key_of,
    runners_of,
)
from strideflow._core.text import column_key
from strideflow._core.types import Array, Record, SheetCells
from strideflow._evaluation.metrics import runner_means
from strideflow._gait.plate.force_measures import FORCE_MEASURES, strike_from_angle
from strideflow._studies.analysis import Analysis
from strideflow._studies.force.settings import StrikeSettings
from strideflow._studies.force.step_inputs import microphones_of

STATISTIC_COLUMNS = (*KEY_COLUMNS, "measure", "test", "statistic", "p", "runners")
_ERROR_MEASURES = ("rmse_bw", "relative_rmse_percent", "strike_accuracy")
#: A test's name, its statistic, and its p if it has one.
_Result: TypeAlias = tuple[str, float, float | None]
FEWEST_RUNNERS = 3
_NORMAL_SAMPLES = 9999


def repeated_measures_anova(values: Array) -> tuple[float, float]:
    """F and p for (runner, level) values.

    Sensor sets that share a sensor are more alike than the others, which the plain test takes
    for evidence. So its degrees of freedom get Greenhouse and Geisser's correction.
    """
    runners, levels = values.shape
    residuals = values - values.mean(axis=0) - values.mean(axis=1, keepdims=True) + values.mean()
    freedom = np.array([levels - 1, (levels - 1) * (runners - 1)])
    f = runners * values.mean(axis=0).var(ddof=1) / (np.sum(residuals**2) / freedom[1])
    products = residuals.T @ residuals
    sphericity = np.trace(products) ** 2 / ((levels - 1) * np.sum(products**2))
    return float(f), float(stats.f.sf(f, *(sphericity * freedom)))


def _tested(result: Any) -> tuple[float, float]:
    return float(result.statistic), float(result.pvalue)


def _distance_from_normal(samples: Array) -> Array:
    """Kolmogorov and Smirnov's statistic along the last axis, with the mean and SD fitted."""
    count = samples.shape[-1]
    shares = ndtr(np.sort(stats.zscore(samples, axis=-1, ddof=1)))
    return np.abs(shares - (np.arange(count) + 0.5) / count).max(axis=-1) + 0.5 / count


@cache
def _distances_of_normal_samples(count: int) -> Array:
    return _distance_from_normal(np.random.default_rng(0).normal(size=(_NORMAL_SAMPLES, count)))


def normality(values: Array) -> tuple[float, float]:
    """With Lilliefors's p: the plain one assumes a known mean and SD, and almost never rejects."""
    if len(values) < FEWEST_RUNNERS or np.ptp(values) == 0:
        return np.nan, np.nan
    distance = float(_distance_from_normal(values))
    as_far = np.sum(_distances_of_normal_samples(len(values)) >= distance)
    return distance, float((1 + as_far) / (1 + _NORMAL_SAMPLES))


def cohens_d(true: Array, predicted: Array) -> float:
    pooled_sd = np.sqrt((true.var(ddof=1) + predicted.var(ddof=1)) / 2)
    return float((predicted - true).mean() / pooled_sd)


def per_runner(rows: list[PredictionRow], values: Array) -> Array:
    return np.array(list(runner_means(rows, values).values()))


def _agreement(rows: list[PredictionRow], measure: str) -> Iterator[_Result]:
    steps = [column(rows, f"{measure}_true"), column(rows, f"{measure}_predicted")]
    true, predicted = (per_runner(rows, values) for values in steps)
    yield "mean_true", true.mean(), None
    yield "mean_predicted", predicted.mean(), None
    yield "normality_true", *normality(true)
    yield "normality_predicted", *normality(predicted)
    yield "paired_t", *_tested(stats.ttest_rel(predicted, true))
    yield "cohens_d", cohens_d(true, predicted), None
    # Steps of one runner are not independent, so this correlation gets no p-value.
    yield "pearson_r_steps", np.corrcoef(steps)[0, 1], None
    yield "pearson_r_runners", *_tested(stats.pearsonr(true, predicted))
    yield "rmse", np.sqrt(np.mean((steps[1] - steps[0]) ** 2)), None


def _row(key: ResultKey, measure: str, result: _Result, runners: int) -> Record:
    return dict(zip(STATISTIC_COLUMNS, (*key, measure, *result, runners), strict=True))


def per_step(rows: list[PredictionRow], measure: str) -> Array:
    if measure == "strike_accuracy":
        return column(rows, "has_impact_peak_true") == column(rows, "has_impact_peak_predicted")
    return column(rows, measure)


def _across_sensors(rows: list[PredictionRow], measure: str, kind: str) -> Iterator[Record]:
    """For rows of one model, protocol and kind of sensor: does the choice of sensors matter?"""
    by_set = by_key(rows).items()
    means = {key: runner_means(steps, per_step(steps, measure)) for key, steps in by_set}
    for key, by_runner in means.items():
        result = normality(np.array(list(by_runner.values())))
        yield _row(key, measure, ("normality", *result), len(by_runner))
    shared = sorted(set.intersection(*map(set, means.values())))
    if len(means) > 1 and len(shared) >= FEWEST_RUNNERS:
        values = np.array([[each[runner] for each in means.values()] for runner in shared])
        result = repeated_measures_anova(values)
        key = key_of(rows[0])._replace(sensors=f"{kind} sets")
        yield _row(key, measure, ("repeated_measures_anova", *result), len(shared))


def _by_kind(
    rows: list[PredictionRow], microphones: Collection[str]
) -> dict[str, list[PredictionRow]]:
    """The paper compares microphones with each other, and never with a worn sensor."""
    is_sound = group_by(rows, lambda row: row["sensors"].partition("+")[0] in microphones)
    if len(is_sound) < 2:
        return {"all": rows}
    return {"microphone": is_sound[True], "worn": is_sound[False]}


def statistic_rows(
    predictions: list[PredictionRow], microphones: Collection[str] = ()
) -> list[Record]:
    found: list[Record] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for (key, rows), measure in product(by_key(predictions).items(), FORCE_MEASURES):
            runners = len(runners_of(rows))
            if runners >= FEWEST_RUNNERS:
                found += [_row(key, measure, each, runners) for each in _agreement(rows, measure)]
        by_model = group_by(predictions, lambda row: (row["model"], row["protocol"]))
        for rows, measure in product(by_model.values(), _ERROR_MEASURES):
            for kind, of_kind in _by_kind(rows, microphones).items():
                found += _across_sensors(of_kind, measure, kind)
    return found


def strike_rows(
    predictions: list[PredictionRow], facts: dict[str, SheetCells], angle_column: str
) -> list[Record]:
    """Strike type per recording: from most of its steps' impact peaks, and from the sheet's angle."""
    result: list[Record] = []
    by_recording = group_by(predictions, lambda row: (key_of(row), row["runner"], row["recording"]))
    for (key, runner, recording), steps in by_recording.items():
        row: dict[str, object] = {**key.cells(), "runner": runner, "recording": recording}
        for kind in ("true", "predicted"):
            share = float(column(steps, f"has_impact_peak_{kind}").mean())
            row[f"impact_peak_share_{kind}"] = round(share, 3)
            row[f"strike_{kind}"] = "rearfoot" if share >= 0.5 else "non_rearfoot"
        angle = number(facts[recording].get(column_key(angle_column), ""))
        row["strike_from_angle"] = None if angle is None else strike_from_angle(angle)
        result.append(row)
    return result


def _write_curves(predictions: Predictions, path: str, simulated: bool) -> None:
    with hdf5.create(path, "force curves", {"simulated": simulated}) as file:
        file.attrs["channels"] = ["force_vertical_bw"]
        for name in predictions.arrays:
            hdf5.store(file, name, predictions.array(name)).attrs.update(
                units="body weights", axes="row of predictions.csv, percent of stance"
            )


def compare_forces(analysis: Analysis[StrikeSettings]) -> None:
    predictions, angle_column = analysis.predictions(), analysis.settings["contact_angle_column"]
    _write_curves(predictions, analysis.outputs["curves"], analysis.simulated)
    tests = statistic_rows(predictions.rows, microphones_of(analysis.index.channels))
    analysis.write_table("statistics", tests, STATISTIC_COLUMNS)
    analysis.write_table("strikes", strike_rows(predictions.rows, analysis.facts, angle_column))
