"""The reliability and agreement studies: their intervals, limits and tests."""

import numpy as np
from scipy import stats

from calibration.harness import COVERAGE, TWO_SIDED, Interval, Rate, experiments, false_claim, power
from strideflow._studies.agreement.analysis import agreements
from strideflow._studies.agreement.pairing import OF_REFERENCE, OF_SENSOR
from strideflow._studies.measured import facts
from strideflow._studies.measured.outcomes import Outcomes
from strideflow._studies.reliability.analysis import reliability
from support import indexed

SIZES = ((4, 4), (6, 6), (15, 15))
COMPLETE, GAPS, SPARSE = "2 visits", "3 visits, missing cells", "2 visits, many come once"
MISSING_SHARE = {COMPLETE: 0, GAPS: 0.15, SPARSE: 0.4}
SD_RUNNER, SD_VISIT, SD_ERROR = 2, 0.3, 1
MEASURE, SITE = "contact_time_s", "sacrum"


def interval(check, row, value, low, high, truth):
    return Interval(f"coverage: {check}", row[value], row[low], row[high], truth)


def repeated(table, design, rng):
    """`table` is (runner, visit). The first three runners miss nothing."""
    sheets = {
        f"{runner}_{visit}": {"runner": str(runner), "visit": str(visit), "y": repr(float(value))}
        for (runner, visit), value in np.ndenumerate(table)
        if design == COMPLETE or runner < 3 or rng.random() > MISSING_SHARE[design]
    }
    return reliability({"repeat": "visit", "measures": ["y"]}, Outcomes({}, sheets))


def visits(sizes, rng, design):
    runners, count = sum(sizes), 3 if design == GAPS else 2
    own = rng.normal(0, SD_RUNNER, (runners, 1))
    errors = rng.normal(0, SD_ERROR, (runners, count))
    (row,) = repeated(own + errors + rng.normal(0, SD_VISIT, count), design, rng)["measures"]
    within = SD_VISIT**2 + SD_ERROR**2
    icc = SD_RUNNER**2 / (SD_RUNNER**2 + within)
    yield interval(f"ICC(2,1), {design}", row, "icc", "ci_low", "ci_high", icc)
    yield interval(f"SEM, {design}", row, "sem", "sem_low", "sem_high", np.sqrt(within))
    if design == SPARSE:
        return
    (row,) = repeated(2 * own + errors, design, rng)["measures"]
    yield power(f"ICC over zero, {design}", row["p"] <= TWO_SIDED)
    outcome = repeated(errors, design, rng)
    (row,) = outcome["measures"]
    yield false_claim(f"ICC over zero, {design}", TWO_SIDED, row["p"] <= TWO_SIDED)
    yield false_claim(f"shift between visits, {design}", TWO_SIDED, row["shift_p"] <= TWO_SIDED)
    later = [
        each["exceeds"] for each in outcome["values"] if each["repeat"] != each["first_repeat"]
    ]
    yield false_claim(f"a runner changed, {design}", TWO_SIDED, np.mean(later))
    shift = 6 / np.sqrt(runners) * (np.arange(count) > 0)
    (row,) = repeated(own + errors + shift, design, rng)["measures"]
    yield power(f"shift between visits, {design}", row["shift_p"] <= TWO_SIDED)
    errors[0, -1] += 8
    last = [
        each for each in repeated(own + errors, design, rng)["values"] if each["runner"] == "0"
    ][-1]
    yield power(f"a runner changed, {design}", last["exceeds"])


def agreed(runner, sensor, reference):
    keys = [facts.at_site(MEASURE, SITE, kind) for kind in (OF_SENSOR, OF_REFERENCE)]
    recordings = {
        str(at): indexed(str(who), "", dict(zip(keys, values, strict=True)))
        for at, (who, *values) in enumerate(zip(runner, sensor, reference, strict=True))
    }
    return agreements(recordings, {"reference": "force"})["measures"][0]


def sensors(sizes, rng, design):
    """Most of a sensor's error is the runner's own, as it is against a plate."""
    runners, bias, sd_own, sd_each = sum(sizes), 3, 0.9, 0.45
    counts = rng.integers(1, 5, runners) if design == "1 to 4 recordings" else 3
    runner = np.repeat(np.arange(runners), counts)
    truth = 100 + rng.normal(0, 2, runners)[runner] + rng.normal(0, 2, len(runner))
    errors = rng.normal(0, sd_own, runners)[runner] + rng.normal(0, sd_each, len(runner))
    row, sd = agreed(runner, truth + bias + errors, truth), np.hypot(sd_own, sd_each)
    yield interval(f"bias, {design}", row, "bias", "bias_low", "bias_high", bias)
    for limit, way in (("loa_low", -1), ("loa_high", 1)):
        bounds, true = (f"{limit}_ci_low", f"{limit}_ci_high"), bias + way * 1.96 * sd
        yield interval(f"a limit of agreement, {design}", row, limit, *bounds, true)
    for name, low, high, nominal in (
        ("the limits of agreement", "loa_low", "loa_high", 0.9),
        ("the limits' outer bounds", "loa_low_ci_low", "loa_high_ci_high", COVERAGE),
    ):
        inside = np.diff(stats.norm.cdf([row[low], row[high]], bias, sd))[0]
        yield Rate(f"coverage: new differences within {name}, {design}", nominal, inside)
    yield interval(f"proportional bias, {design}", row, "slope", "slope_low", "slope_high", 0)
    of_means = 4 + np.mean(1 / counts) * (4 + sd_each**2 / 2) + sd_own**2 / 2
    names = "effect_size", "effect_size_low", "effect_size_high"
    yield interval(f"Cohen's d of a bias, {design}", row, *names, bias / np.sqrt(of_means))
    row = agreed(runner, truth + errors, truth)
    yield false_claim(f"bias, {design}", TWO_SIDED, row["p"] <= TWO_SIDED)
    yield false_claim(f"proportional bias, {design}", TWO_SIDED, row["slope_p"] <= TWO_SIDED)
    unit = 1 / np.sqrt(runners)
    yield power(
        f"bias, {design}", agreed(runner, truth + errors + 4 * unit, truth)["p"] <= TWO_SIDED
    )
    tilted = agreed(runner, truth * (1 + 1.5 * unit) + errors, truth)
    yield power(f"proportional bias, {design}", tilted["slope_p"] <= TWO_SIDED)


EXPERIMENTS = [
    *experiments(visits, SIZES, COMPLETE),
    *experiments(visits, SIZES, GAPS),
    *experiments(visits, SIZES, SPARSE),
    *experiments(sensors, SIZES, "3 recordings"),
    *experiments(sensors, SIZES, "1 to 4 recordings"),
]
