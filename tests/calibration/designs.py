"""The compare study with two factors: its F tests, pairs, effect sizes, equivalence and sample sizes.

Runners differ in their level, in how they answer to the shoe, and in their slope over speed. That
slope breaks sphericity, as it does in real runners.
"""

from itertools import product

import numpy as np
from scipy import stats

from calibration.harness import TWO_SIDED, Interval, Rate, experiments, false_claim, power
from strideflow._studies.compare.analysis import compare
from strideflow._studies.compare.question import Question
from strideflow._studies.measured.outcomes import Outcomes

SHOES, PACES = "ab", "123"
SD_RUNNER, SD_SHOE, SD_SLOPE, SD_CELL = 5, 0.7, 1, 1
MISSING_SHARE = 0.15
COVARIATE_SLOPE = 2
#: With these, only `y` has any effect.
OUTCOMES = ["y", "null", "other"]
BALANCED, GAPS, REPEATS = "balanced", "missing cells", "missing cells and unequal repeats"
COVARIATE, GROUPS = (
    "missing cells and a covariate",
    "groups of 1 : 2 with unequal SDs, missing cells",
)
SIZES = ((4, 4), (6, 6), (15, 15))


def kept_cells(runners, design, rng):
    """Each as its runner, shoe and pace. The plan refuses a cell with under three runners."""
    cells = list(product(range(runners), range(len(SHOES)), range(len(PACES))))
    if design == GROUPS:
        cells = [cell for cell in cells if cell[1] == (cell[0] >= max(3, runners // 3))]
    while design != BALANCED:
        kept = [cell for cell in cells if rng.random() > MISSING_SHARE]
        if np.bincount([3 * shoe + pace for _, shoe, pace in kept], minlength=6).min() >= 3:
            return np.array(kept)
    return np.array(cells)


def cohort(runners, design, rng, means):
    """`means` is `y` by shoe and pace."""
    cells = kept_cells(runners, design, rng)
    repeats = rng.integers(1, 4, len(cells)) if design == REPEATS else 1
    runner, shoe, pace = np.repeat(cells, repeats, axis=0).T
    columns = {"drift": rng.normal(0.5 * shoe, 1)}
    for name in OUTCOMES:
        values = rng.normal(0, SD_RUNNER, runners)[runner]
        values += rng.normal(0, SD_SHOE, (runners, 2))[runner, shoe]
        values += rng.normal(0, SD_SLOPE, runners)[runner] * (pace - 1)
        values += rng.normal(0, SD_CELL, (runners, 2, 3))[runner, shoe, pace]
        values += rng.normal(0, 0.5, len(runner)) * (design == REPEATS)
        values *= 2 - shoe if design == GROUPS else 1
        columns[name] = 100 + values + COVARIATE_SLOPE * columns["drift"] * (design == COVARIATE)
    columns["y"] += np.asarray(means)[shoe, pace]
    return {
        str(at): {"runner": str(runner[at]), "shoe": SHOES[shoe[at]], "pace": PACES[pace[at]]}
        | {name: repr(float(values[at])) for name, values in columns.items()}
        for at in range(len(runner))
    }


def compared(sheets, design, measures, **keys):
    settings = {"label": ["shoe", "pace"], "alpha": TWO_SIDED, "measures": measures} | keys
    settings["covariates"] = ["drift"] if design == COVARIATE else []
    return compare(Question(settings, sheets), Outcomes({}, sheets), {})


def pair_of(outcome, a, b, at=""):
    rows = outcome["pairs"]
    return next(
        row for row in rows if (row["group_a"], row["group_b"], row["at_level"]) == (a, b, at)
    )


def no_effect(sizes, rng, design):
    """The stated difference is 4.5 standard errors of that between the shoes."""
    sheets = cohort(sum(sizes), design, rng, np.zeros((2, 3)))
    error = np.sqrt(2 * (SD_SHOE**2 + SD_CELL**2 / 3) / sum(sizes))
    outcome = compared(sheets, design, OUTCOMES, smallest_difference={"y": 4.5 * error})
    for term in ("shoe", "pace", "shoe:pace") if design != GROUPS else ():
        p = np.array([row["p"] for row in outcome["effects"] if row["term"] == term])
        kind = {"shoe": "2 levels", "pace": "3 levels"}.get(term, "interaction")
        yield false_claim(f"2 × 3, F of {kind}, {design}", TWO_SIDED, np.mean(p <= TWO_SIDED))
    found = any(row["significant"] for row in (*outcome["effects"], *outcome["pairs"]))
    yield false_claim(f"2 × 3, any adjusted term or pair, {design}", TWO_SIDED, found)
    if design in (BALANCED, GAPS):
        yield power(f"2 × 3, equivalence, {design}", pair_of(outcome, "a", "b")["equivalent"])


def effects(sizes, rng, design):
    """Each effect is large enough for its cohort: it shrinks with the root of the runners."""
    runners = sum(sizes)
    unit = (20 if design == GROUPS else 1) / np.sqrt(runners)
    shoe, slope, bend = 6.5 * unit, 6 * unit, 4.5 * unit
    means = np.outer([-0.5, 0.5], shoe + bend * np.array([1, -2, 1])) + slope * np.arange(3)
    outcome = compared(
        cohort(runners, design, rng, means), design, ["y"], smallest_difference={"y": shoe}
    )
    found = all(row["significant"] for row in outcome["effects"])
    yield power(f"2 × 3, all three terms, {design}", found)
    of_shoe = pair_of(outcome, "a", "b")
    yield power(f"2 × 3, follow-up pair, {design}", pair_of(outcome, "1", "3")["significant"])
    yield false_claim(
        f"2 × 3, equivalence at its bound, {design}", TWO_SIDED, of_shoe["equivalent"]
    )
    for name, row, truth in (
        ("the shoes", of_shoe, shoe),
        ("the furthest speeds", pair_of(outcome, "1", "3"), 2 * slope),
        ("the shoes at one speed", pair_of(outcome, "a", "b", "2"), shoe - 2 * bend),
    ):
        yield Interval.of(f"2 × 3, difference of {name}, {design}", row, truth, "difference")
    if design == COVARIATE:
        yield Interval.of(
            "2 × 3, covariate's slope", outcome["slopes"][0], COVARIATE_SLOPE, "slope"
        )


def sized(check, row, truth):
    bounds = row["effect_size_low"], row["effect_size_high"]
    return Interval(f"coverage: {check}", row["effect_size"], *bounds, truth)


def sizes_of_effects(sizes, rng, design):
    """The true η² is the effect's share of itself and its error term, in a complete design."""
    runners, shoe, slope = sum(sizes), 1.2, 0.8
    means = np.add.outer([0, shoe], slope * np.arange(3))
    sheets = cohort(runners, design, rng, means)
    smallest = 0.8
    outcome = compared(sheets, design, ["y"], smallest_difference={"y": smallest})
    change_variance = 2 * (SD_SHOE**2 + SD_CELL**2 / 3)
    of_shoe, of_pace = shoe**2 / change_variance, 4 * slope**2 / (4 * SD_SLOPE**2 + 2 * SD_CELL**2)
    for row, ratio, name in zip(outcome["effects"], (of_shoe, of_pace), ("2", "3"), strict=False):
        yield sized(f"2 × 3, partial η² of {name} levels, {design}", row, ratio / (1 + ratio))
    pair = pair_of(outcome, "a", "b")
    variance = SD_RUNNER**2 + SD_SHOE**2 + 2 / 3 * SD_SLOPE**2 + SD_CELL**2
    yield sized(f"2 × 3, Cohen's d, {design}", pair, shoe / np.sqrt(variance))
    for column, name, nominal in (("", "", 0.7), ("_cautious", " cautious", 0.8)):
        needed = pair[f"runners_needed{column}"]
        critical = stats.t.isf(TWO_SIDED / 2, needed - 1)
        reached = stats.nct.sf(critical, needed - 1, smallest * np.sqrt(needed / change_variance))
        yield Rate(
            f"power: a follow-up of the{name} size that is advised, {design}", nominal, reached
        )


EXPERIMENTS = [
    experiment
    for design in (REPEATS, COVARIATE, GAPS, GROUPS, BALANCED)
    for observe in (no_effect, effects, *([sizes_of_effects] * (design in (GAPS, BALANCED))))
    for experiment in experiments(observe, SIZES[::-1], design)
]
