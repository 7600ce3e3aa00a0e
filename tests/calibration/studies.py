"""From splitting to the verdict, with the permutation test, for labels and for amounts."""

import numpy as np

from calibration.harness import (
    EQUAL,
    ONE_SIDED,
    STATISTICS,
    TWO_SIDED,
    UNEQUAL,
    Interval,
    experiments,
    false_claim,
    power,
)
from calibration.pipeline import FEATURES, SITES, WINDOWS, Run, cheap_features, names_of, samples_of
from parts import choice_of
from strideflow._core.loading import loaded
from strideflow._evaluation.comparison import BETTER, paired_difference
from strideflow._evaluation.scoring import figures_of
from strideflow._evaluation.verdicts import headline
from strideflow._project.registry import STUDIES

#: The fewest that can give p = 0.05. The test is exact for any number.
PERMUTATIONS = 19
#: The workflow permutes no smaller cohort.
FEWEST_TO_PERMUTE = 8


def judged(run, model, *baselines, permutations=PERMUTATIONS):
    """The headline by the test over runners, and that by the permutation test if there is one."""
    with cheap_features():
        rows = run.predictions(model, *baselines)
        tests = []
        if permutations and len(set(run.samples.table.runner)) >= FEWEST_TO_PERMUTE:
            spec = STUDIES[run.study.name]
            permutation_test = loaded(spec.full_path(spec.permutation_test))
            tests = [permutation_test(run.study, run.task(model), run.folds, permutations)]
    choice = choice_of(model, run.protocol, *baselines)
    permuted = [headline(rows, choice, SITES, [test], STATISTICS) for test in tests]
    return headline(rows, choice, SITES, [], STATISTICS), permuted


def without_effect(name, head, permuted):
    """A small permutation p counts as a false claim, even if the figure then rules the claim out."""
    yield false_claim(f"test over runners, {name}", ONE_SIDED, head["beats_chance"])
    for each in permuted:
        yield false_claim(
            f"permutation test, {name}", TWO_SIDED, each["permutation_p"] <= TWO_SIDED
        )


def with_effect(name, head, permuted):
    yield power(f"test over runners, {name}", head["beats_chance"])
    for each in permuted:
        yield power(f"permutation test, {name}", each["beats_chance"])


def two_groups(sizes, rng, model, effect):
    """pca_svm runs on the experience study's paired folds, and the other on the style study's."""
    group = rng.permutation(np.repeat([0, 1], sizes))
    means = rng.normal(size=(len(group), FEATURES)) + effect * group[:, None]
    samples = samples_of(names_of(len(group)), np.array(["a", "b"])[group], means, rng)
    if model == "pca_svm":
        run = Run("experience", samples, "unseen_runner", rng, folds=6 if len(group) <= 12 else 2)
    else:
        run = Run("style", samples, "unseen_runner", rng, folds=min(4, len(group)))
    name = f"two groups by {model}"
    if effect:
        # A few runners often draw their own labels again, which 19 permutations cannot outweigh.
        count = 2 * PERMUTATIONS + 1 if len(group) <= 12 else PERMUTATIONS
        yield from with_effect(name, *judged(run, model, permutations=count))
        return
    head, permuted = judged(run, model)
    yield from without_effect(name, head, permuted)


def cross_validated(sizes, rng):
    """Folds share training runners, so their errors are not independent. Models A and B are equal."""
    group = rng.permutation(np.repeat([0, 1], sizes))

    def predictions(effect):
        means = rng.normal(size=(len(group), FEATURES)) + effect * group[:, None]
        samples = samples_of(names_of(len(group)), np.array(["a", "b"])[group], means, rng)
        run = Run("style", samples, "unseen_runner", rng, folds=min(5, len(group)))
        with cheap_features():
            return run.predictions("recommended")

    first, second = predictions(0), predictions(0)
    at_chance, weak = (figures_of(rows, **STATISTICS)[1] for rows in (first, predictions(0.5)))
    yield Interval.of("balanced_accuracy, cross-validated, no effect", at_chance, 0.5)
    yield Interval.of("balanced_accuracy, cross-validated, weak effect", weak)
    found = paired_difference(first, second, "balanced_accuracy", **STATISTICS)["verdict"]
    yield false_claim("A beats B, cross-validated", ONE_SIDED, found == BETTER)


def _styles(count, rng, effect, roles=("",)):
    """Every runner does both styles in each role, and each recording has an offset of its own."""
    runner, role, style = np.indices((count, len(roles), 2)).reshape(3, -1)
    means = rng.normal(size=(count, FEATURES))[runner] + effect * style[:, None]
    means += rng.normal(0, 0.5, means.shape)
    labels = np.array(["a", "b"])[style]
    return samples_of(names_of(count)[runner], labels, means, rng, roles=np.array(roles)[role])


def styles(sizes, rng, effect):
    run = Run("style", _styles(sum(sizes), rng, effect), "unseen_runner", rng, folds=2)
    head, permuted = judged(run, "recommended")
    if effect:
        yield from with_effect("styles within runners", head, permuted)
        return
    yield from without_effect("styles within runners", head, permuted)
    yield Interval.of("balanced_accuracy, cross-validated styles", head, 0.5)


def held_out_recordings(sizes, rng, effect):
    """The same runners are on both sides, as when testing at another speed."""
    run = Run("style", _styles(sum(sizes), rng, effect, ("train", "test")), "holdout", rng)
    report = with_effect if effect else without_effect
    yield from report("the same runners held out", *judged(run, "recommended"))


def seen_runners(sizes, rng):
    """These protocols flatter by design, so their intervals answer only for their own figure."""
    samples = _styles(sum(sizes), rng, 0.3)
    for protocol in ("known_runner", "random_window", "fine_tuned_20"):
        run = Run("style", samples, protocol, rng, folds=2, validation_percent=1)
        head, _ = judged(run, "recommended", permutations=0)
        yield Interval.of(f"balanced_accuracy, {protocol}", head)


def held_out_runners(sizes, rng):
    """The lab has picked half of each group as the test set."""
    group = np.repeat([0, 1], sizes)
    roles = np.resize(["train", "test"], len(group))
    order = rng.permutation(len(group))
    means = rng.normal(size=(len(group), FEATURES))
    labels = np.array(["a", "b"])[group[order]]
    samples = samples_of(names_of(len(group)), labels, means, rng, roles=roles[order])
    run = Run("style", samples, "holdout", rng)
    yield from without_effect("a test set picked by hand", *judged(run, "recommended"))


def pooled_labs(sizes, rng, effect):
    """Each of four labs shifts all signals in its own way, and has mostly one of the two groups."""
    count = sum(sizes)
    lab = np.arange(count) % 4
    is_minority = np.arange(count) // 4 % 4 == 0
    group = (lab % 2) ^ is_minority
    means = rng.normal(size=(count, FEATURES)) + effect * group[:, None]
    means += rng.normal(size=(4, FEATURES))[lab]
    samples = samples_of(names_of(count), np.array(["a", "b"])[group], means, rng)
    samples.table.group = np.repeat(lab.astype(str), WINDOWS)
    report = with_effect if effect else without_effect
    yield from report(
        "labs left out", *judged(Run("style", samples, "unseen_group", rng), "recommended")
    )


def race_times(sizes, rng, effect):
    count = sum(sizes)
    ability = rng.normal(size=count)
    means = rng.normal(size=(count, FEATURES)) + effect * ability[:, None]
    samples = samples_of(names_of(count), 2700 + 300 * ability, means, rng)
    report, folds = with_effect if effect else without_effect, min(5, count)
    run = Run("performance", samples, "unseen_runner", rng, folds=folds)
    head, permuted = judged(run, "recommended", "training_mean")
    yield from report("race time", head, permuted)
    if not effect:
        yield Interval.of("rmse, cross-validated", head)
    if count >= FEWEST_TO_PERMUTE:
        run = Run("performance", samples, "unseen_runner_fast_slow", rng)
        yield from report("fast versus slow", *judged(run, "recommended", permutations=0))


EXPERIMENTS = [
    *experiments(two_groups, (*EQUAL, (8, 22)), "pca_svm", 0),
    *experiments(two_groups, ((15, 15),), "pca_svm", 2),
    *experiments(two_groups, ((3, 9),), "recommended", 0),
    *experiments(two_groups, ((6, 6),), "recommended", 3),
    *experiments(cross_validated, (*EQUAL, *UNEQUAL[:2], UNEQUAL[-1])),
    *experiments(styles, EQUAL, 0),
    *experiments(styles, ((6, 6),), 3),
    *experiments(held_out_recordings, EQUAL[1:3], 0),
    *experiments(held_out_recordings, ((6, 6),), 3),
    *experiments(seen_runners, EQUAL),
    *experiments(held_out_runners, ((6, 6), (8, 22))),
    *experiments(pooled_labs, ((6, 6), (15, 15)), 0),
    *experiments(pooled_labs, ((15, 15),), 4),
    *experiments(race_times, EQUAL, 0),
    *experiments(race_times, ((15, 15),), 2),
]
