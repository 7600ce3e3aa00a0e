"""Scoring and verdicts, on predictions drawn from a population whose true figures are known."""

from functools import cache

import numpy as np
from scipy.special import softmax
from sklearn import metrics as reference

from calibration.harness import (
    EQUAL,
    ONE_SIDED,
    STATISTICS,
    UNEQUAL,
    Interval,
    experiments,
    false_claim,
    power,
)
from parts import choice_of
from strideflow._evaluation.comparison import BETTER, paired_difference
from strideflow._evaluation.scoring import decision_figures, figures_of
from strideflow._evaluation.verdicts import headline, verdict_of

#: Runners in the population that gives the true figures, per runner of the cohort's design.
POPULATION = 40_000
PLACE = {"sensors": "foot", "protocol": "unseen_runner", "fold": 1}


def all_or_nothing(sizes, rng, right=(0.75, 0.9)):
    """Each runner is wholly right or wholly wrong, more often in the first group."""
    truth = np.repeat([0, 1], sizes)
    is_right = rng.random(len(truth)) < np.array(right)[truth]
    said = np.where(is_right, truth, 1 - truth)
    runner = np.repeat(np.arange(len(truth)), 4)
    return runner, truth[runner], 2 * np.eye(2)[said[runner]] + rng.random((len(runner), 2))


def partly_right(sizes, rng, skill=2.0):
    """Runners differ in how clear they are, and in how many windows they gave."""
    truth = np.repeat([0, 1], sizes)
    runner = np.repeat(np.arange(len(truth)), rng.integers(4, 17, len(truth)))
    scores = skill * np.eye(2)[truth] + rng.normal(size=(len(truth), 2))
    return runner, truth[runner], scores[runner] + rng.normal(size=(len(runner), 2))


def four_classes(sizes, rng):
    """Every runner does every class, as in the style study."""
    runners = sum(sizes)
    scores = rng.normal(2, 1, (runners, 1, 1)) * np.eye(4) + rng.normal(size=(runners, 4, 4))
    scores = np.repeat(scores.reshape(-1, 4), 3, axis=0)
    truth = np.tile(np.repeat(np.arange(4), 3), runners)
    return np.repeat(np.arange(runners), 12), truth, scores + rng.normal(size=scores.shape)


CLASSIFIERS = {
    "runners wholly right or wrong": all_or_nothing,
    "runners partly right": partly_right,
    "four classes": four_classes,
}


def class_rows(runner, truth, scores, model="model"):
    names = [f"p_{code}" for code in range(scores.shape[1])]
    cells = zip(runner, truth, scores.argmax(axis=1), softmax(scores, axis=1).tolist(), strict=True)
    return [
        PLACE
        | {"model": model, "runner": f"r{who}", "truth": str(true), "prediction": str(said)}
        | dict(zip(names, shares, strict=True))
        for who, true, said, shares in cells
    ]


@cache
def true_figures(draw, sizes, *options):
    many = tuple(size * POPULATION // sum(sizes) for size in sizes)
    _, truth, scores = draw(many, np.random.default_rng(0), *options)
    said, shares = scores.argmax(axis=1), softmax(scores, axis=1)
    return {
        "accuracy": reference.accuracy_score(truth, said),
        "balanced_accuracy": reference.balanced_accuracy_score(truth, said),
        "f1": reference.f1_score(truth, said, average="macro"),
        "mcc": reference.matthews_corrcoef(truth, said),
        "auc": reference.roc_auc_score(np.eye(scores.shape[1])[truth], shares),
    }


def verdict(rows, baseline="training_mean"):
    choice = choice_of("model", "unseen_runner", baseline)
    return headline(rows, choice, ["foot"], [], STATISTICS)["beats_chance"]


def class_intervals(sizes, rng, scenario):
    draw = CLASSIFIERS[scenario]
    truths = true_figures(draw, sizes)
    for figure in figures_of(class_rows(*draw(sizes, rng)), **STATISTICS):
        if figure["metric"] in truths:
            yield Interval.of(f"{figure['metric']}, {scenario}", figure, truths[figure["metric"]])


def decision_intervals(sizes, rng):
    """Each runner's windows fall into recordings of three."""
    rows = class_rows(*partly_right(sizes, rng))
    rows = [row | {"recording": (row["runner"], at // 3)} for at, row in enumerate(rows)]
    for figure in decision_figures(rows, **STATISTICS):
        yield Interval.of(figure["metric"], figure)


def class_verdicts(sizes, rng):
    """A biased guesser is right for most of one group, and for as few of the other."""
    for name, right in (("", (0.5, 0.5)), (", biased guesses", (0.35, 0.65))):
        guessed = class_rows(*all_or_nothing(sizes, rng, right))
        yield false_claim(f"beats chance, over runners{name}", ONE_SIDED, verdict(guessed))
    noise = class_rows(*partly_right(sizes, rng, 0))
    for figure in figures_of(noise, 0, 0, only=("accuracy", "auc", "mcc")):
        claimed = verdict_of(figure, figure["chance"], figure["runners_p"])["beats_chance"]
        yield false_claim(f"beats chance, {figure['metric']}", ONE_SIDED, claimed)
    if min(sizes) >= 4:
        skilled = class_rows(*partly_right(sizes, rng, 4))
        yield power("beats chance, over runners", verdict(skilled))


def class_differences(sizes, rng):
    def compared(first, second):
        rows = (class_rows(*all_or_nothing(sizes, rng, right)) for right in (first, second))
        return paired_difference(*rows, "balanced_accuracy", **STATISTICS)

    alike = compared((0.7, 0.7), (0.7, 0.7))
    yield false_claim("A beats B, balanced accuracy", ONE_SIDED, alike["verdict"] == BETTER)
    apart = compared((0.95, 0.95), (0.45, 0.45))
    if "ci_low" in apart:
        yield Interval.of("difference in balanced accuracy", apart, 0.5, "difference")
    if sum(sizes) >= 30:
        yield power("A beats B, balanced accuracy", apart["verdict"] == BETTER)


#: Each draws runners' errors with a mean of 0 and a variance of 1. Race times are skewed.
ERRORS = {
    "normal errors": lambda rng, count: rng.normal(size=count),
    "skewed errors": lambda rng, count: (rng.gamma(4, size=count) - 4) / 2,
}
WINDOW_SD = 0.3


def error_rows(by_runner, rng, model):
    runner = np.repeat(np.arange(len(by_runner)), rng.integers(3, 7, len(by_runner)))
    errors = by_runner[runner] + rng.normal(0, WINDOW_SD, len(runner))
    return [
        PLACE | {"model": model, "runner": f"r{who}", "truth": 0.0, "prediction": error}
        for who, error in zip(runner, errors.tolist(), strict=True)
    ]


def true_rmse(runner_sd):
    return float(np.hypot(runner_sd, WINDOW_SD))


def amount_errors(sizes, rng, scenario):
    """The model misses part of what the baseline misses, and adds errors of its own."""
    count, draw = sum(sizes), ERRORS[scenario]
    missed = draw(rng, count)
    baseline = error_rows(missed, rng, "training_mean")

    def model(kept, added):
        return error_rows(kept * missed + added * rng.normal(size=count), rng, "model")

    figure = figures_of(baseline, **STATISTICS)[0]
    yield Interval.of(f"rmse, {scenario}", figure, true_rmse(1))
    no_better = verdict(model(0.8, 0.6) + baseline)
    yield false_claim(f"beats the baseline, {scenario}", ONE_SIDED, no_better)
    better = model(0.3, 0.4)
    difference = paired_difference(better, baseline, "rmse", **STATISTICS)
    if "ci_low" in difference:
        truth = true_rmse(0.5) - true_rmse(1)
        yield Interval.of(f"difference in rmse, {scenario}", difference, truth, "difference")
    if count >= 30:
        yield power(f"beats the baseline, {scenario}", verdict(better + baseline))


EXPERIMENTS = [
    *experiments(class_intervals, (*EQUAL, *UNEQUAL, (3, 27)), "runners wholly right or wrong"),
    *experiments(class_intervals, EQUAL + UNEQUAL, "runners partly right"),
    *experiments(class_intervals, EQUAL, "four classes"),
    *experiments(decision_intervals, EQUAL + UNEQUAL),
    *experiments(class_verdicts, ((3, 3), *EQUAL, *UNEQUAL, (3, 27))),
    *experiments(class_differences, ((3, 3), *EQUAL, *UNEQUAL)),
    *experiments(amount_errors, ((3, 3), *EQUAL), "normal errors"),
    *experiments(amount_errors, ((3, 3), *EQUAL), "skewed errors"),
]
