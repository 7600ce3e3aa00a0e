"""Power at effects of a usual size, through `strideflow.score` and `strideflow.compare_models`."""

import numpy as np
import pandas as pd
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import StratifiedGroupKFold
from sklearn.neighbors import KNeighborsClassifier

import strideflow
from calibration.harness import (
    ONE_SIDED,
    STATISTICS,
    TWO_SIDED,
    Interval,
    experiments,
    false_claim,
    power,
)
from strideflow._evaluation.importance import drops

WINDOWS, FOLDS = 40, 5
DESIGNS = ("both classes in each runner", "one class per runner")


def truths(runners, design):
    runner = np.repeat(np.arange(runners), WINDOWS)
    return runner, (np.arange(len(runner)) if design == DESIGNS[0] else runner) % 2


def drawn(runners, rng, design, accuracy, spread, model="a"):
    """Each runner's accuracy is normal about `accuracy`, and each window is right by that chance."""
    runner, truth = truths(runners, design)
    is_right = rng.random(len(runner)) < rng.normal(accuracy, spread, runners)[runner]
    said = np.where(is_right, truth, 1 - truth)
    return pd.DataFrame(
        {
            "model": model,
            "runner": runner,
            "fold": runner % FOLDS,
            "truth": truth,
            "prediction": said,
        }
    )


def claimed(frame):
    scored = strideflow.score(frame, **STATISTICS)
    return scored.beats_chance[scored.metric == "balanced_accuracy"].item()


def verdict(first, second):
    both = pd.concat([first, second.assign(model="b")])
    return strideflow.compare_models(both, reference="b", **STATISTICS).verdict.item()


def against_chance(sizes, rng, design):
    guessed, skilled = (drawn(sum(sizes), rng, design, each, 0.15) for each in (0.5, 0.7))
    yield false_claim(f"0.50 against chance, {design}", ONE_SIDED, claimed(guessed))
    yield power(f"0.70 against chance, {design}", claimed(skilled), 0.6)


def between_models(sizes, rng, design):
    runners = sum(sizes)
    good, fair, as_fair = (drawn(runners, rng, design, each, 0.1) for each in (0.9, 0.7, 0.7))
    differs = verdict(fair, as_fair) != "unclear"
    yield false_claim(f"0.7 against 0.7, {design}", TWO_SIDED, differs)
    is_found = verdict(good, fair) == "better"
    yield power(f"0.9 against 0.7, {design}", is_found, 0.6 if runners < 20 else 0.85)


def trained_on_shuffled_labels(sizes, rng):
    """Other people's models, on features that tell the runners apart and nothing else."""
    runner = np.repeat(np.arange(sum(sizes)), 10)
    truth = rng.permutation(np.repeat([0, 1], sizes))[runner]
    features = rng.normal(size=(sum(sizes), 6))[runner] + rng.normal(0, 0.5, (len(runner), 6))
    folds = list(StratifiedGroupKFold(min(FOLDS, *sizes)).split(features, truth, runner))
    frames = []
    for name, model in (("LDA", LinearDiscriminantAnalysis()), ("kNN", KNeighborsClassifier())):
        said, fold = np.zeros((2, len(runner)), int)
        for number, (train, test) in enumerate(folds):
            said[test] = model.fit(features[train], truth[train]).predict(features[test])
            fold[test] = number
        columns = {"model": "a", "runner": runner, "fold": fold, "truth": truth, "prediction": said}
        frames.append(pd.DataFrame(columns))
        yield false_claim(f"{name} on shuffled labels", ONE_SIDED, claimed(frames[-1]))
    differs = verdict(*frames) in ("better", "worse")
    yield false_claim("LDA against kNN on shuffled labels", TWO_SIDED, differs)


#: The chance that a runner is affected, and the share of their samples that is then lost.
LOSSES = {
    "all runners lose some": (1, 0.2),
    "a tenth of runners lose all": (0.1, 1),
    "no loss": (0, 0),
}


def importances(sizes, rng):
    """Any sample may also change from right to wrong, or back, by the luck of its donor."""
    samples, truth = 12, np.repeat(["a", "b"], sizes)
    place = {"model": "model", "sensors": "foot", "protocol": "unseen_runner"}
    rows = [
        place | {"runner": f"r{at:02}", "truth": own, "fold": at % FOLDS}
        for at, own in enumerate(truth)
    ]

    def lost(affected, share):
        luck = rng.binomial(samples, 0.05) - rng.binomial(samples, 0.05)
        return rng.binomial(samples, share) if rng.random() < affected else luck

    counted = [
        row
        | {
            "samples": samples,
            "lost": [("site", name, lost(*each)) for name, each in LOSSES.items()],
        }
        for row in rows
    ]
    for found in drops(counted, rows):
        name, true_drop = found["name"], np.prod(LOSSES[found["name"]])
        yield Interval.of(f"importance, {name}", found, true_drop, "drop")
        if name == "all runners lose some" and sum(sizes) >= 30:
            yield power("importance of 0.2 lies above zero", found["ci_low"] > 0)


EXPERIMENTS = [
    *(each for design in DESIGNS for each in experiments(against_chance, ((6, 6),), design)),
    *(
        each
        for design in DESIGNS
        for each in experiments(between_models, ((6, 6), (10, 10)), design)
    ),
    *experiments(trained_on_shuffled_labels, ((4, 4), (6, 6), (15, 15), (3, 9), (6, 14))),
    *experiments(importances, ((4, 4), (6, 6), (15, 15), (3, 9))),
]
