"""Splits, metrics and tests, against scikit-learn, SciPy and planted effects."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn import metrics as reference

from parts import PAPER, study_of
from strideflow import StrideflowError
from strideflow._core.samples import SampleTable
from strideflow._evaluation import metrics, scorers
from strideflow._evaluation.confidence import calibrated, fit_sharpness
from strideflow._studies.force.statistics import normality, repeated_measures_anova
from strideflow._studies.identification.thresholds import choose_claims


def window_table(runners=10, windows=20, hop=1, labels=("a", "b")):
    """Each runner has a recording per label."""
    runner, label, position = (
        grid.ravel()
        for grid in np.meshgrid(
            np.arange(runners).astype(str), labels, np.arange(windows), indexing="ij"
        )
    )
    return SampleTable(
        runner=runner,
        label=label,
        recording=runner + label,
        position=position,
        start_s=hop * position,
        end_s=hop * position + 4.0,
    )


def overlaps(table, first, second):
    same = table.recording[first, None] == table.recording[second]
    return np.any(
        same
        & (table.start_s[first, None] < table.end_s[second])
        & (table.end_s[first, None] > table.start_s[second])
    )


@settings(max_examples=25)
@given(st.integers(5, 9), st.integers(20, 30), st.sampled_from([1, 2, 4]), st.integers(0, 99))
def test_no_honest_protocol_lets_a_test_instant_into_training(runners, windows, hop, seed):
    table = window_table(runners, windows, hop)
    for fold in study_of("style", PAPER["style"], seed).checked_folds(
        table, ["known_runner", "unseen_runner", "fine_tuned_20"]
    ):
        assert not overlaps(
            table, np.concatenate([fold.train, fold.validation, fold.tune]), fold.test
        )
        assert not overlaps(table, fold.train, fold.validation)
        if fold.protocol != "known_runner":
            assert not set(table.runner[fold.train]) & set(table.runner[fold.test])
        if fold.protocol == "fine_tuned_20":
            assert len(fold.tune) == len(set(table.runner[fold.test])) * round(0.4 * windows)


def test_the_papers_splits_have_their_published_proportions():
    table = window_table(120, 2, labels=("train", "test"))
    table = table.replacing(role=table.label, label=table.runner)
    (fold,) = study_of("identification", PAPER["identification"], 0).folds(table, "holdout")
    assert [len(set(table.runner[rows])) for rows in (fold.train, fold.validation, fold.test)] == [
        120,
        96,
        24,
    ]
    (fold,) = study_of("performance", PAPER["performance"], 0).folds(
        table.replacing(label=table.runner.astype(float)), "unseen_runner"
    )
    assert [len(set(table.runner[rows])) for rows in (fold.train, fold.validation, fold.test)] == [
        72,
        24,
        24,
    ]


def test_experience_folds_pair_the_groups_even_if_unequal():
    table = window_table(11, 2, labels=("x",))
    table.label = np.where(table.runner.astype(int) < 4, "novice", "experienced")
    table.condition = np.full(22, "")
    folds = study_of("experience", PAPER["experience"], 0).folds(table, "unseen_runner")
    assert [sorted(np.unique(table.label[fold.test], return_counts=True)[1]) for fold in folds] == [
        [2, 4]
    ] * 3 + [[2, 2]]


def test_impossible_folds_are_refused():
    study, table = study_of("style", PAPER["style"], 0), window_table()
    with pytest.raises(StrideflowError, match="need 5 runners, and only 3"):
        study.checked_folds(window_table(3), ["unseen_runner"])
    with pytest.raises(StrideflowError, match="no training sample of class c"):
        study.checked_folds(
            table.replacing(label=np.where(table.recording == "0a", "c", table.label)),
            ["unseen_runner"],
        )


def test_classification_metrics_match_scikit_learn():
    rng, classes = np.random.default_rng(0), np.array(["a", "b", "c"])
    truth = rng.choice(3, 300, p=[0.6, 0.3, 0.1])
    shares = np.array([rng.multinomial(10, 0.25 + 0.25 * np.eye(3)[k]) / 10 for k in truth])
    said, weights = shares.argmax(axis=1), rng.integers(0, 3, 30).astype(float)
    rows = [
        {"runner": at // 10, "truth": classes[truth[at]], "prediction": classes[said[at]]}
        | dict(zip("p_" + classes, shares[at], strict=True))
        for at in range(300)
    ]
    found = {name: value[0] for name, value in scorers.classification(rows)(weights[None]).items()}
    options = {"sample_weight": np.repeat(weights, 10)}
    assert [
        found[name] for name in ("balanced_accuracy", "f1", "mcc", "auc", "precision_c")
    ] == pytest.approx(
        [
            reference.balanced_accuracy_score(truth, said, **options),
            reference.f1_score(truth, said, average="macro", **options),
            reference.matthews_corrcoef(truth, said, **options),
            reference.roc_auc_score(truth, shares, multi_class="ovr", **options),
            reference.precision_score(truth, said, average=None, **options)[2],
        ]
    )


def test_equal_error_of_two_gaussians_has_its_closed_form():
    rng = np.random.default_rng(0)
    assert metrics.equal_error(rng.normal(2, 1, 40_000), rng.normal(0, 1, 90_000)) == pytest.approx(
        (stats.norm.cdf(-1), 1), rel=0.02
    )


def test_runners_without_a_test_recording_still_give_a_claim():
    table = window_table(5, 2, labels=("first", "second"))
    table.role = np.where(table.recording == "0first", "test", "train")
    is_claim, across_recordings = choose_claims(table)
    assert set(table.recording[is_claim]) == {"0first", *(f"{n}second" for n in range(1, 5))}
    assert across_recordings


def test_calibration_undoes_a_planted_overconfidence():
    rng = np.random.default_rng(0)
    true_shares = rng.dirichlet([1, 1], 3000)
    said = calibrated(true_shares, 4)
    rows = [
        {
            "runner": i,
            "recording": i,
            "truth": rng.choice(["a", "b"], p=p),
            "p_a": s[0],
            "p_b": s[1],
        }
        for i, (p, s) in enumerate(zip(true_shares, said, strict=True))
    ]
    assert fit_sharpness(rows) == pytest.approx(0.25, rel=0.15)


def test_anova_of_two_levels_is_the_paired_t_test():
    values = np.random.default_rng(0).normal(size=(9, 2))
    t, p = stats.ttest_rel(*values.T)
    assert repeated_measures_anova(values) == pytest.approx((t**2, p))


def test_anova_gives_copies_of_a_level_no_more_weight():
    values = np.random.default_rng(0).normal(size=(9, 2))
    t, p = stats.ttest_rel(*values.T)
    assert repeated_measures_anova(values[:, [0, 0, 0, 1]]) == pytest.approx((t**2, p))


def test_normality_matches_scipys_test_with_fitted_parameters():
    values = np.random.default_rng(0).gamma(3, size=25)
    expected = stats.goodness_of_fit(stats.norm, values, statistic="ks", rng=0)
    distance, p = normality(values)
    assert distance == pytest.approx(expected.statistic)
    assert p == pytest.approx(expected.pvalue, abs=0.02)
