"""Intervals, paired differences and the report's sentence, against closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import f1_score

from parts import choice_of
from strideflow._evaluation import scorers
from strideflow._evaluation.comparison import comparison_rows, paired_difference
from strideflow._evaluation.scoring import figures_of
from strideflow._evaluation.verdicts import headline
from strideflow._report.finding import BESIDE_THE_INTERVAL, sentence
from strideflow._studies.entries import HELD_OUT

PLACE = {"model": "m", "sensors": "foot", "protocol": "holdout", "fold": 1}
STATISTICS = {"bootstraps": 1000, "seed": 0, "simulated": False}


def answers(truths, predictions, runners=None, windows=1):
    """One runner per answer, unless `runners` says otherwise."""
    classes = sorted({*truths, *predictions})
    runners = runners or [f"r{at:02}" for at in range(len(truths))]
    return [
        PLACE
        | {"runner": runner, "truth": truth, "prediction": said}
        | {f"p_{name}": float(name == said) for name in classes}
        for runner, truth, said in zip(runners, truths, predictions, strict=True)
    ] * windows


def identified(right, runners, windows=1):
    names = [f"r{at:02}" for at in range(runners)]
    said = [names[at if at < right else at - 1] for at in range(runners)]
    return answers(names, said, names, windows)


def errors(values, model="m"):
    return [
        PLACE | {"model": model, "runner": f"r{at:02}", "truth": 0.0, "prediction": float(value)}
        for at, value in enumerate(values)
    ]


def figures(rows, bootstraps=4000):
    return {figure["metric"]: figure for figure in figures_of(rows, bootstraps, 0)}


@pytest.mark.parametrize(("right", "runners"), [(4, 4), (0, 8), (7, 8), (10, 20), (27, 30)])
@pytest.mark.parametrize("metric", ["accuracy", "balanced_accuracy"])
def test_runners_wholly_right_or_wrong_get_the_exact_binomial_interval(metric, right, runners):
    figure = figures(identified(right, runners, windows=20))[metric]
    exact = stats.binomtest(right, runners).proportion_ci()
    assert (figure["ci_low"], figure["ci_high"]) == pytest.approx(exact, abs=0.015)


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(*(st.sampled_from(names) for names in ("abcd", "abcd", "abcde"))), min_size=2
    ),
    st.booleans(),
)
def test_every_interval_holds_its_value_and_has_width(cases, is_identity):
    truths, said, runners = map(list, zip(*cases, strict=True))
    found = figures(answers(truths, said, truths if is_identity else runners), 100)
    for name in {"accuracy", "balanced_accuracy", "f1", "mcc", "auc"} & set(found):
        figure = found[name]
        if figure["runners"] > 1:
            assert figure["ci_low"] <= figure["value"] <= figure["ci_high"]
            assert figure["ci_high"] - figure["ci_low"] > 0.01


def test_classes_that_were_not_tested_do_not_count():
    truths, said = list("aabbcc"), list("aabxcy")
    expected = f1_score(truths, said, labels=list("abc"), average="macro")
    assert figures(answers(truths, said, truths))["f1"]["value"] == pytest.approx(expected)
    found = figures(answers(truths, said))
    assert found["f1"]["value"] == pytest.approx(expected)
    assert found["balanced_accuracy"]["chance"] == pytest.approx(1 / 3)
    assert "recall_x" not in found


def test_folds_of_one_class_give_a_mean_accuracy_but_no_mean_f1():
    rows = [row | {"fold": at} for at, row in enumerate(answers("aabb", "abab"))]
    found = figures(rows)
    assert found["accuracy"]["fold_mean"] == 0.5
    assert "fold_mean" not in found["f1"] | found["precision_a"]


def test_a_false_claim_weighs_as_its_claimant_times_its_reference():
    scores = {"a": [0.9, 0.1, 0.8], "b": [0.1, 0.9, 0.8], "c": [0.1, 0.1, 0.9]}
    rows = [
        PLACE
        | {"runner": runner, "truth": runner, "prediction": runner, "threshold": 0.5}
        | dict(zip(("score_a", "score_b", "score_c"), of_claim, strict=True))
        for runner, of_claim in scores.items()
    ]
    found = scorers.verification(rows)(np.array([[1, 1, 1], [1, 1, 0], [1, 1, 2.0]]))
    assert found["false_accept_rate"] == pytest.approx([2 / 6, 0, 4 / 10])


def test_strike_type_has_the_commoner_types_share_as_chance():
    step = dict.fromkeys(
        ("rmse_bw", "relative_rmse_percent", "r", "band_coverage", "has_impact_peak_predicted"), 1
    )
    rows = [PLACE | step | {"runner": str(at), "has_impact_peak_true": at < 3} for at in range(10)]
    figure = figures(rows)["strike_accuracy"]
    assert (figure["value"], figure["chance"]) == pytest.approx((0.3, 0.7))


def test_a_difference_is_paired_by_runner():
    """The gain is small beside the spread between runners, but every runner has it."""
    sizes = np.linspace(1, 3, 12)
    found = paired_difference(errors(sizes - 0.1), errors(sizes)[::-1], "rmse", 500, 0)
    expected = np.sqrt(np.mean((sizes - 0.1) ** 2)) - np.sqrt(np.mean(sizes**2))
    assert (found["difference"], found["verdict"]) == (pytest.approx(expected), "better")
    shuffled = np.random.default_rng(0).permutation(sizes)
    assert (
        paired_difference(errors(shuffled - 0.1), errors(sizes), "rmse", 500, 0)["verdict"]
        == "unclear"
    )


def test_each_verdict_on_a_difference():
    def verdict(right, right_of_reference, runners=20):
        rows = [row | {"model": "other"} for row in identified(right, runners)]
        both = rows + identified(right_of_reference, runners)
        (found,) = comparison_rows(both, "m", ["foot"], STATISTICS | {"bootstraps": 500})
        assert found["difference"] == pytest.approx((right - right_of_reference) / runners)
        return found["verdict"]

    assert [verdict(20, 8), verdict(8, 20), verdict(20, 20), verdict(5, 0, runners=5)] == [
        "better",
        "worse",
        "unclear",
        "too_few_runners",
    ]


def claims(runners, separation):
    rng, names = np.random.default_rng(0), [f"r{at}" for at in range(runners)]
    scores = rng.normal(size=(runners, runners)) + separation * np.eye(runners)
    return [
        PLACE
        | {"runner": name, "truth": name, "prediction": names[of_claim.argmax()], "threshold": 1.0}
        | {f"score_{other}": score for other, score in zip(names, of_claim, strict=True)}
        for name, of_claim in zip(names, scores, strict=True)
    ]


def baseline(values):
    return errors(values, "training_mean")


SPREAD = np.linspace(1, 2, 12)
NULL, NO_GAIN = (
    f", which is not clearly better than {rival}" for rival in ("chance", "that baseline")
)
#: The predictions, the permutation p, `beats_chance`, and how the sentence ends.
SENTENCES = {
    "better": (identified(12, 12), None, True, "to 100 %; chance 8 %; p < 0.001 over runners)."),
    "better, with p": (identified(12, 12), 0.02, True, "permutation p = 0.02)."),
    "p at its floor": (
        identified(12, 12),
        0.01,
        True,
        "the lowest that 99 permutations can give).",
    ),
    "at chance": (answers("ab" * 10, "abba" * 5), None, False, f"over runners){NULL}."),
    "the same, with a small p": (answers("ab" * 10, "abba" * 5), 0.02, False, f"0.02){NULL}."),
    "interval holds chance": (
        answers("ab" * 10, "ab" * 7 + "ba" * 3),
        0.02,
        True,
        f"0.02). That is better than chance, though the interval includes it: {BESIDE_THE_INTERVAL}.",
    ),
    "p too large": (identified(12, 12), 0.07, False, f"p = 0.07){NULL}."),
    "four of four": (
        identified(4, 4),
        None,
        False,
        f"40 % to 100 %; chance 25 %){NULL}: 4 test runners are too few for any claim.",
    ),
    "one runner": (
        answers("ab", "ab", "rr"),
        None,
        False,
        f"100 % (chance 50 %){NULL}: one test runner is too few for any claim.",
    ),
    "one runner in a class": (
        answers("a" + "b" * 11, "a" + "b" * 11),
        None,
        False,
        "12 test runners are too few for any claim in this design.",
    ),
    "one class": (
        answers("a" * 9, "a" * 8 + "b"),
        None,
        False,
        "one class, which allows no claim.",
    ),
    "verification works": (claims(12, 9), None, True, "chance 50 %; p < 0.001 over runners)."),
    "verification fails": (claims(12, 0), None, False, f"{NULL}."),
    "beats the baseline": (
        errors(SPREAD / 2) + baseline(SPREAD),
        None,
        True,
        "sensor 1.53; p < 0.001 over runners).",
    ),
    "goes with the signals, but gains nothing clear": (
        errors(0.98 * SPREAD[::-1]) + baseline(SPREAD),
        0.02,
        False,
        f"over runners){NO_GAIN}.",
    ),
    "equals the baseline": (errors(SPREAD) + baseline(SPREAD), None, False, f"{NO_GAIN}."),
    "loses to the baseline": (errors(2 * SPREAD) + baseline(SPREAD), 0.01, False, f"{NO_GAIN}."),
    "few against the baseline": (
        errors(SPREAD[:5] / 9) + baseline(SPREAD[:5]),
        None,
        False,
        f"{NO_GAIN}: 5 test runners are too few for any claim.",
    ),
    "no baseline": (errors(SPREAD), None, None, "), with no baseline to compare it with."),
}


@pytest.mark.parametrize("case", SENTENCES)
def test_each_branch_of_the_reports_sentence(case):
    rows, p, beats_chance, ending = SENTENCES[case]
    tests = [PLACE | {"p": p, "permutations": 99}] if p else []
    choice = choice_of("m", "holdout", baseline="training_mean")
    head = headline(rows, choice, ["foot"], tests, STATISTICS)
    assert head["beats_chance"] is beats_chance
    text = sentence(head, HELD_OUT.opening, "the m model guessed", simulated=False).replace(
        "\u00a0", " "
    )
    assert text.startswith("On held-out recordings, the m model guessed with ")
    assert text.endswith(ending)
    assert sentence(head, HELD_OUT.opening, "the m model guessed", simulated=True).startswith(
        "In simulation, on held-out"
    )
