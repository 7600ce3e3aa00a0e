"""Identification, verification, and the error rates that a stored model states."""

import numpy as np

from calibration.harness import EQUAL, STATISTICS, Interval, experiments
from calibration.pipeline import WINDOWS, Run, cheap_features, names_of, samples_of
from calibration.studies import judged, with_effect, without_effect
from parts import model_of
from strideflow._evaluation.scoring import figures_of
from strideflow._studies.identification import strangers

FEATURES = 12
#: How much one runner's recordings differ, where runners differ by 1: enough for many errors.
HARD, EASY = 0.7, 0.2
#: New runs on which a stored model's true error rates are measured.
NEW_RUNS = 300


def recordings_of(signatures, rng, recording_sd, roles=("train", "test")):
    runner = np.repeat(np.arange(len(signatures)), len(roles))
    means = signatures[runner] + rng.normal(0, recording_sd, (len(runner), FEATURES))
    names = names_of(len(signatures))[runner]
    return samples_of(names, names, means, rng, 0.3, np.tile(roles, len(signatures)))


def cohort(sizes, rng, recording_sd, runner_sd=1):
    return recordings_of(rng.normal(0, runner_sd, (sum(sizes), FEATURES)), rng, recording_sd)


def intervals_of(run, task, metrics):
    with cheap_features():
        figures = figures_of(run.predictions("recommended"), **STATISTICS)
    for figure in figures:
        if figure["metric"] in metrics:
            yield Interval.of(f"{figure['metric']}, {task}", figure)


def verdicts(sizes, rng, protocol, name):
    alike = Run("identification", cohort(sizes, rng, HARD, runner_sd=0), protocol, rng)
    options = {} if protocol == "holdout" else {"permutations": 0}
    yield from without_effect(name, *judged(alike, "recommended", **options))
    if sum(sizes) >= 8:
        distinct = Run("identification", cohort(sizes, rng, EASY), protocol, rng)
        yield from with_effect(name, *judged(distinct, "recommended", **options))


def identification(sizes, rng):
    run = Run("identification", cohort(sizes, rng, HARD), "holdout", rng)
    yield from intervals_of(run, "identification", ("accuracy", "balanced_accuracy", "f1", "mcc"))
    yield from verdicts(sizes, rng, "holdout", "identification")


def within_recordings(sizes, rng):
    """The default where there is no test set."""
    samples = cohort(sizes, rng, recording_sd=0.1, runner_sd=0.2)
    run = Run("identification", samples, "known_runner", rng)
    yield from intervals_of(run, "identification of known_runner", ("balanced_accuracy",))


def a_fifth_tested(sizes, rng):
    """The paper's split, which leaves most runners untested."""
    samples = cohort(sizes, rng, HARD)
    run = Run("identification", samples, "holdout", rng, validation="test_runners")
    yield from intervals_of(run, "a fifth of the runners tested", ("balanced_accuracy", "f1"))


def verification(sizes, rng):
    run = Run("identification", cohort(sizes, rng, HARD), "unseen_runner", rng)
    metrics = ("eer", "false_accept_rate", "false_reject_rate", "rank_1", "rank_2")
    yield from intervals_of(run, "verification", metrics)
    yield from verdicts(sizes, rng, "unseen_runner", "verification")


def _true_rates(model, enrolled, rng):
    """How often the stored model errs on new runs of enrolled runners and of strangers."""
    thresholds = model.state["thresholds"]

    def called_known(signatures):
        similarity = model.similarity(recordings_of(signatures, rng, HARD, ("test",)))
        by_run = similarity.reshape(len(signatures), WINDOWS, -1).mean(axis=1)
        return np.mean(by_run.max(axis=1) >= thresholds["unknown"])

    unseen = rng.normal(size=(NEW_RUNS, FEATURES))
    references, claims = (recordings_of(unseen, rng, HARD, ("test",)) for _ in range(2))
    runners, scores = model.compare(references, claims)
    accepted, is_same = scores >= thresholds["verify"], claims.table.runner[:, None] == runners
    return {
        "false_accept_rate": accepted[~is_same].mean(),
        "false_reject_rate": 1 - accepted[is_same].mean(),
        "false_unknown_rate": 1 - called_known(np.resize(enrolled, (NEW_RUNS, FEATURES))),
        "false_known_rate": called_known(unseen),
    }


def stored_model(sizes, rng):
    enrolled = rng.normal(size=(sum(sizes), FEATURES))
    samples = recordings_of(enrolled, rng, HARD, ("", ""))
    classes, codes = np.unique(samples.labels, return_inverse=True)
    model = model_of("identification", "recommended", {}, classes.tolist())
    about = STATISTICS | {"verification": None}
    with cheap_features():
        model.fit(samples.labelled(codes))
        model.fit_thresholds(samples.labelled(codes))
        decided, _ = strangers.decision(model, about, samples, classes[0])
        stated = strangers.verification_errors(model, about) | decided
        truths = _true_rates(model, enrolled, rng)
    for name, truth in truths.items():
        check = f"coverage: {name}, stated for new runs"
        yield Interval(check, stated[name], *stated[f"{name}_interval"], truth)


EXPERIMENTS = [
    *experiments(identification, EQUAL),
    *experiments(within_recordings, EQUAL),
    *experiments(a_fifth_tested, EQUAL[-1:]),
    *experiments(verification, EQUAL[1:]),
    *experiments(stored_model, ((3, 3), *EQUAL[1:])),
]
