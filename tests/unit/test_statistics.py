"""Splits, metrics and tests, against scikit-learn, SciPy and planted effects."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn import metrics as reference

from strideflow import StrideflowError
from strideflow._apply.calibration import calibrated, fit_sharpness
from strideflow._evaluation import metrics, scoring
from strideflow._evaluation.confounds import association, confound_warnings
from strideflow._evaluation.force_statistics import repeated_measures_anova
from strideflow._evaluation.participants import participant_rows
from strideflow._evaluation.spm import spm_test
from strideflow._prepare import stride_averages
from strideflow._project.config import packaged
from strideflow._simulate.traits import BACK_PUSH_PHASE
from strideflow._studies.base import load_study
from support import as_recording, trial

PAPER = packaged("presets/paper.yaml")


def window_table(runners=10, windows=20, hop=1, labels=("a", "b")):
    """Each runner has a recording per label."""
    runner, label, position = (
        own.ravel()
        for own in np.meshgrid(
            np.arange(runners).astype(str), labels, np.arange(windows), indexing="ij"
        )
    )
    return {
        "runner": runner,
        "label": label,
        "recording": runner + label,
        "position": position,
        "start_s": hop * position,
        "end_s": hop * position + 4.0,
    }


def overlaps(table, first, second):
    same = table["recording"][first, None] == table["recording"][second]
    return np.any(
        same
        & (table["start_s"][first, None] < table["end_s"][second])
        & (table["end_s"][first, None] > table["start_s"][second])
    )


@settings(max_examples=25)
@given(st.integers(5, 9), st.integers(20, 30), st.sampled_from([1, 2, 4]), st.integers(0, 99))
def test_no_honest_protocol_lets_a_test_instant_into_training(runners, windows, hop, seed):
    table = window_table(runners, windows, hop)
    for fold in load_study("style", PAPER["style"], seed).checked_folds(
        table, ["known_runner", "unseen_runner", "fine_tuned_20"]
    ):
        assert not overlaps(
            table, np.concatenate([fold.train, fold.validation, fold.tune]), fold.test
        )
        assert not overlaps(table, fold.train, fold.validation)
        if fold.protocol != "known_runner":
            assert not set(table["runner"][fold.train]) & set(table["runner"][fold.test])
        if fold.protocol == "fine_tuned_20":
            assert len(fold.tune) == len(set(table["runner"][fold.test])) * round(0.4 * windows)


def test_the_papers_splits_have_their_published_proportions():
    table = window_table(120, 2, labels=("train", "test"))
    table |= {"role": table["label"], "label": table["runner"]}
    (fold,) = load_study("identification", PAPER["identification"], 0).folds(table, "holdout")
    assert [len(set(table["runner"][own])) for own in (fold.train, fold.validation, fold.test)] == [
        120,
        96,
        24,
    ]
    (fold,) = load_study("performance", PAPER["performance"], 0).folds(
        table | {"label": table["runner"].astype(float)}, "unseen_runner"
    )
    assert [len(set(table["runner"][own])) for own in (fold.train, fold.validation, fold.test)] == [
        72,
        24,
        24,
    ]


def test_experience_folds_pair_the_groups_even_if_unequal():
    table = window_table(11, 2, labels=("x",))
    table["label"] = np.where(table["runner"].astype(int) < 4, "novice", "experienced")
    table["condition"] = np.full(22, "")
    folds = load_study("experience", PAPER["experience"], 0).folds(table, "unseen_runner")
    assert [
        sorted(np.unique(table["label"][fold.test], return_counts=True)[1]) for fold in folds
    ] == [[2, 4]] * 3 + [[2, 2]]


def test_impossible_folds_are_refused():
    study, table = load_study("style", PAPER["style"], 0), window_table()
    with pytest.raises(StrideflowError, match="need 5 runners, and only 3"):
        study.checked_folds(window_table(3), ["unseen_runner"])
    with pytest.raises(StrideflowError, match="no training sample of class c"):
        study.checked_folds(
            table | {"label": np.where(table["recording"] == "0a", "c", table["label"])},
            ["unseen_runner"],
        )


def test_classification_metrics_match_scikit_learn():
    rng, classes = np.random.default_rng(0), np.array(["a", "b", "c"])
    truth = rng.choice(3, 300, p=[0.6, 0.3, 0.1])
    shares = np.array([rng.multinomial(10, 0.25 + 0.25 * np.eye(3)[k]) / 10 for k in truth])
    said, weights = shares.argmax(axis=1), rng.integers(0, 3, 300).astype(float)
    rows = [
        {"runner": "r", "truth": t, "prediction": p, **dict(zip("p_" + classes, s, strict=True))}
        for t, p, s in zip(classes[truth], classes[said], shares, strict=True)
    ]
    own, options = metrics.classification(rows)(weights), {"sample_weight": weights}
    assert [
        own[name] for name in ("balanced_accuracy", "f1", "mcc", "auc", "precision_c")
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


def test_intervals_resample_runners_and_not_windows():
    rows = [
        {
            "fold": 1,
            "runner": str(r),
            "truth": str(r),
            "prediction": str(r if r % 2 else 1),
            "p_1": 1,
        }
        for r in range(20)
        for _ in range(50)
    ]
    accuracy = scoring.figures_of(rows, 2000, 0)[0]
    assert (accuracy["ci_low"], accuracy["ci_high"]) == pytest.approx(
        stats.binom.ppf([0.025, 0.975], 20, 0.5) / 20, abs=0.05
    )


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


def test_a_confound_is_named_and_an_unrelated_column_is_not():
    recordings = {str(i): {"runner": str(i), "label": "ab"[i % 2]} for i in range(20)}
    facts = {
        str(i): {"speed_m_s": "34"[i % 2 ^ (i == 0)], "visit": "12"[i // 10]} for i in range(20)
    }
    (warning,) = confound_warnings(recordings, facts, "style", 0)
    assert "`speed_m_s`" in warning
    labels, speeds = (
        [row["label"] for row in recordings.values()],
        [row["speed_m_s"] for row in facts.values()],
    )
    counts = stats.contingency.crosstab(labels, speeds).count
    assert association(labels, speeds, 0)[0] == pytest.approx(stats.contingency.association(counts))


def test_participants_get_the_test_that_their_distribution_allows():
    normal, skewed = stats.norm.ppf(np.arange(1, 21) / 21), np.exp(np.arange(20.0))
    recordings = {str(i): {"runner": str(i), "label": "ab"[i % 2]} for i in range(20)}
    mass, months = participant_rows(
        recordings,
        {
            str(i): {"mass": str(normal[i]), "months": str(skewed[i]), "shoe": "x"}
            for i in range(20)
        },
    )
    assert (mass["test"], mass["p"]) == (
        "t-test",
        pytest.approx(stats.ttest_ind(normal[::2], normal[1::2]).pvalue),
    )
    assert months["test"] == "Mann-Whitney U"


def mean_strides(count, **facts):
    """(runner, channel, point) of the upper back."""
    curves = []
    for number in range(count):
        own = trial(f"{facts}{number}", 9, **facts)
        recording = as_recording(
            {site: own.sensor(site, 100) for site in ("upper_back", "right_foot")}, 100
        )
        curves.append(
            stride_averages.cut(recording, PAPER["experience"] | {"sites": ["upper_back"]}, False)
            .views[""]
            .values.mean(axis=0)
        )
    return np.array(curves, float)


def test_spm_finds_the_planted_phase_and_keeps_its_error_rate():
    novices, experienced = (
        mean_strides(60, experience="novice"),
        mean_strides(10, experience="experienced"),
    )
    (cluster,) = spm_test(novices[:10, 0], experienced[:, 0], 0.05)["clusters"]
    assert (
        100 * BACK_PUSH_PHASE - 9
        < cluster[0]
        < 100 * BACK_PUSH_PHASE
        < cluster[1]
        < 100 * BACK_PUSH_PHASE + 9
    )
    rng = np.random.default_rng(0)
    draws = (rng.permutation(novices)[:20, channel] for _ in range(60) for channel in range(6))
    share = np.mean([bool(spm_test(own[:10], own[10:], 0.05)["clusters"]) for own in draws])
    print(f"SPM without an effect: {share:.1%} of 360 tests significant")
    assert 0.02 < share < 0.08


def test_spm_masks_nodes_without_variance():
    curves = np.random.default_rng(0).normal(size=(20, 100)).cumsum(axis=1)
    curves[:10, 60:] += 40
    curves[:, :10] = 1
    (cluster,) = spm_test(curves[:10], curves[10:], 0.05)["clusters"]
    assert cluster[:2] == pytest.approx([60, 100], abs=1.5)
    assert spm_test(curves[:10] * 0, curves[10:] * 0, 0.05)["clusters"] == []
