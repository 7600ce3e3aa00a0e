"""The force study's intervals, bands and tests."""

from unittest import mock

import numpy as np

from calibration.harness import (
    COVERAGE,
    EQUAL,
    ONE_SIDED,
    STATISTICS,
    TWO_SIDED,
    Interval,
    Rate,
    experiments,
    false_claim,
    power,
)
from calibration.pipeline import SETTINGS, names_of
from calibration.predictions import PLACE, verdict
from parts import model_of
from strideflow._core.grouping import groups
from strideflow._core.samples import Samples, SampleTable
from strideflow._evaluation.agreement import limits_of_agreement
from strideflow._evaluation.scoring import figures_of
from strideflow._evaluation.verdicts import verdict_of
from strideflow._studies.force import kernel, statistics

STEPS = 8
#: SDs of the logarithm of a step's error, between runners and within one.
RUNNER_SD, STEP_SD = 0.35, 0.25
NEW_RUNNERS = 40


def step_rows(count, rng, typical_bw, strike_right, model="model"):
    """Each runner has one strike type, and the model mostly repeats one answer for them."""
    runner = np.repeat(np.arange(count), STEPS)
    rmse = typical_bw * rng.lognormal(rng.normal(0, RUNNER_SD, count)[runner], STEP_SD)
    has_peak = (np.arange(count) % 2)[runner]
    concentration = 0.5
    shares = rng.beta(concentration * strike_right, concentration * (1 - strike_right), count)
    said = np.where(rng.random(len(runner)) < shares[runner], has_peak, 1 - has_peak)
    return [
        PLACE
        | {"model": model, "runner": f"r{who}", "rmse_bw": error, "r": 1 - error**2}
        | {"has_impact_peak_true": true, "has_impact_peak_predicted": predicted}
        | {"relative_rmse_percent": 40 * error, "band_coverage": 1}
        for who, error, true, predicted in zip(runner, rmse, has_peak, said, strict=True)
    ]


def by_metric(rows):
    return {figure["metric"]: figure for figure in figures_of(rows, **STATISTICS)}


def strike_verdict(rows):
    figure = by_metric(rows)["strike_accuracy"]
    return verdict_of(figure, figure["chance"], figure["runners_p"])["beats_chance"]


def curve_errors(sizes, rng):
    count = sum(sizes)
    rows, baseline = step_rows(count, rng, 0.1, 0.95), step_rows(count, rng, 0.1, 0.5, "no_sensor")
    mean_square = 0.1**2 * np.exp(2 * (RUNNER_SD**2 + STEP_SD**2))
    truths = {"rmse_bw": mean_square**0.5, "r": 1 - mean_square, "strike_accuracy": 0.95}
    figures = by_metric(rows)
    for name, truth in truths.items():
        yield Interval.of(f"{name}, force", figures[name], truth)
    yield false_claim("beats no_sensor", ONE_SIDED, verdict(rows + baseline, "no_sensor"))
    guessed = strike_verdict(baseline)
    yield false_claim("strike type beats guessing", ONE_SIDED, guessed)
    if count >= 12:
        worse = step_rows(count, rng, 0.2, 0.5, "no_sensor")
        yield power("beats no_sensor", verdict(rows + worse, "no_sensor"))
        yield power("strike type beats guessing", strike_verdict(rows))


def _p_values(count, rng, effect):
    """Of statistics.csv. Two sensor sets err alike, and the third in its own way."""
    runner = np.repeat(np.arange(count), STEPS)

    def measure():
        return rng.normal(size=count)[runner] + rng.normal(0, 0.5, len(runner))

    true, shared = measure(), measure()
    predicted = true + 0.5 * measure() + effect if effect else measure()
    errors = {"a": shared + 0.1 * measure(), "b": shared + 0.1 * measure()}
    errors |= {"c": shared + 0.1 * measure(), "d": measure() + 2 * effect}
    rows = [
        PLACE
        | {"model": "model", "sensors": sensors, "runner": f"r{runner[at]}"}
        | {"peak_true": true[at], "peak_predicted": predicted[at]}
        | dict.fromkeys(("rmse_bw", "relative_rmse_percent"), error[at])
        | dict.fromkeys(("has_impact_peak_true", "has_impact_peak_predicted"), 1)
        for sensors, error in errors.items()
        for at in range(len(runner))
    ]
    with mock.patch.object(statistics, "FORCE_MEASURES", ("peak",)):
        tests = statistics.statistic_rows(rows)
    return {row["test"]: row["p"] for row in tests if row["measure"] in ("peak", "rmse_bw")}


def measure_tests(sizes, rng):
    count, names = sum(sizes), ("paired_t", "pearson_r_runners", "repeated_measures_anova")
    p = _p_values(count, rng, effect=0)
    for name in (*names, "normality_true"):
        yield false_claim(name, TWO_SIDED, p[name] <= TWO_SIDED)
    if count >= 12:
        p = _p_values(count, rng, effect=1)
        yield from (power(name, p[name] <= TWO_SIDED) for name in names)
    if count >= 30:
        skewed = rng.lognormal(size=count)
        yield power("normality_true", statistics.normality(skewed)[1] <= TWO_SIDED)


def _steps(count, rng):
    """Curves that follow mass and speed, and otherwise differ more between runners than within."""
    runner = np.repeat(np.arange(count), STEPS)
    known = rng.normal(size=(count, 3))[runner] + rng.normal(0, 0.3, (len(runner), 3))
    unknown = rng.normal(size=(count, 3))[runner] + rng.normal(0, 0.5, (len(runner), 3))
    shapes = np.sin(np.pi * np.outer([1, 2, 3], np.linspace(0, 1, 101)))
    table = SampleTable(
        runner=names_of(count)[runner],
        recording=names_of(count)[runner],
        mass_kg=70 + 8 * known[:, 0],
        speed_m_s=3 + 0.3 * known[:, 1],
        start_s=np.zeros(len(runner)),
        end_s=0.25 + 0.02 * known[:, 2],
        label=2.5 * shapes[0] + 0.1 * (known + unknown) @ shapes,
    )
    return Samples.of(known[:, None], ["sacrum_acc_z"], 500, table)


def bands(sizes, rng):
    train, new = _steps(sum(sizes), rng), _steps(NEW_RUNNERS, rng)
    settings = SETTINGS["force"] | {"fourier_terms": 5}
    with mock.patch.object(kernel, "_features", lambda samples: samples.load()[:, 0]):
        for name, kind in (("recommended", "recommended"), ("no_sensor", "the paper's model")):
            model = model_of("force", name, settings, None)
            model.fit(train)
            inside = np.abs(model.predict(new) - new.labels) <= model.band(new)
            yield Rate(f"coverage: force band, {kind}", COVERAGE, inside.mean())
    middle = new.labels.shape[1] // 2
    bias, half_width = limits_of_agreement(train.labels[:, middle], groups(train.table.runner))
    inside = np.abs(new.labels[:, middle] - bias) <= half_width
    yield Rate("coverage: limits of agreement", COVERAGE, inside.mean())


EXPERIMENTS = [
    *experiments(curve_errors, ((3, 3), *EQUAL)),
    *experiments(measure_tests, EQUAL),
    *experiments(bands, EQUAL),
]
