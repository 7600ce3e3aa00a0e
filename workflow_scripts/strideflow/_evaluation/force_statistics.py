"""Oliveira et al.'s statistics. Tests take one mean per runner; correlations take every step."""

import warnings
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats
from scipy.special import ndtr

from strideflow import _hdf5
from strideflow._evaluation.metrics import column, runner_means
from strideflow._evaluation.outcome import KEY, Outcome, grouped
from strideflow._gait.force_measures import MEASURES, strike_from_angle
from strideflow._project.cells import number
from strideflow._text import column_key
from strideflow._types import Array, Row

COLUMNS = (*KEY, "measure", "test", "statistic", "p", "runners")
_FEWEST_RUNNERS = 3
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
    if len(values) < _FEWEST_RUNNERS or np.ptp(values) == 0:
        return np.nan, np.nan
    distance = float(_distance_from_normal(values))
    as_far = np.sum(_distances_of_normal_samples(len(values)) >= distance)
    return distance, float((1 + as_far) / (1 + _NORMAL_SAMPLES))


def _agreement(rows: list[Row], measure: str) -> Iterator[tuple[str, float, float | None]]:
    names = (f"{measure}_true", f"{measure}_predicted")
    true, predicted = (np.array(list(runner_means(rows, name).values())) for name in names)
    steps = [column(rows, name) for name in names]
    yield "mean_true", true.mean(), None
    yield "mean_predicted", predicted.mean(), None
    yield "normality_true", *normality(true)
    yield "normality_predicted", *normality(predicted)
    yield "paired_t", *_tested(stats.ttest_rel(predicted, true))
    yield (
        "cohens_d",
        (predicted - true).mean() / np.sqrt((true.var(ddof=1) + predicted.var(ddof=1)) / 2),
        None,
    )
    # Steps of one runner are not independent, so this correlation gets no p-value.
    yield "pearson_r_steps", np.corrcoef(steps)[0, 1], None
    yield "pearson_r_runners", *_tested(stats.pearsonr(true, predicted))
    yield "rmse", np.sqrt(np.mean((steps[1] - steps[0]) ** 2)), None


def statistic_rows(predictions: list[Row]) -> list[Row]:
    found: list[tuple[object, ...]] = []
    rows = [
        row | {"strike_accuracy": row["has_impact_peak_true"] == row["has_impact_peak_predicted"]}
        for row in predictions
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for key, own in grouped(rows).items():
            runners = len(grouped(own, ("runner",)))
            found += [
                (*key, m, *test, runners)
                for m in MEASURES
                if runners >= _FEWEST_RUNNERS
                for test in _agreement(own, m)
            ]
        for (model, protocol), own in grouped(rows, ("model", "protocol")).items():
            for measure in ("rmse_bw", "relative_rmse_percent", "strike_accuracy"):
                means = {
                    s: runner_means(part, measure)
                    for (s,), part in grouped(own, ("sensors",)).items()
                }
                for sensors, each in means.items():
                    found.append(
                        (
                            model,
                            sensors,
                            protocol,
                            measure,
                            "normality",
                            *normality(np.array(list(each.values()))),
                            len(each),
                        )
                    )
                shared = sorted(set.intersection(*map(set, means.values())))
                if len(means) > 1 and len(shared) >= _FEWEST_RUNNERS:
                    test = repeated_measures_anova(
                        np.array([[each[r] for each in means.values()] for r in shared])
                    )
                    found.append(
                        (
                            model,
                            "all sets",
                            protocol,
                            measure,
                            "repeated_measures_anova",
                            *test,
                            len(shared),
                        )
                    )
    return [dict(zip(COLUMNS, row, strict=True)) for row in found]


def strike_rows(predictions: list[Row], facts: dict[str, Row], angle_column: str) -> list[Row]:
    """Strike type per recording: from most of its steps' impact peaks, and from the sheet's angle."""
    result = []
    for key, rows in grouped(predictions, (*KEY, "runner", "recording")).items():
        row: Row = dict(zip((*KEY, "runner", "recording"), key, strict=True))
        for kind in ("true", "predicted"):
            share = float(column(rows, f"has_impact_peak_{kind}").mean())
            row |= {
                f"impact_peak_share_{kind}": round(share, 3),
                f"strike_{kind}": "rearfoot" if share >= 0.5 else "non_rearfoot",
            }
        angle = number(facts[row["recording"]].get(column_key(angle_column), ""))
        result.append(
            row | {"strike_from_angle": None if angle is None else strike_from_angle(angle)}
        )
    return result


def write_curves(outcome: Outcome, path: str | Path, settings: Row) -> None:
    with _hdf5.create(path, "force curves", settings) as file:
        file.attrs["channels"] = ["force_vertical_bw"]
        for name, parts in outcome.arrays.items():
            _hdf5.store(file, name, np.concatenate(parts)).attrs.update(
                units="body weights", axes="row of predictions.csv, percent of stance"
            )
