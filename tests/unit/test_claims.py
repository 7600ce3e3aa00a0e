"""The test over runners against SciPy, and `score` and `compare_models` on anyone's predictions."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import balanced_accuracy_score, roc_auc_score

import strideflow
from calibration.claims import DESIGNS, drawn
from strideflow import StrideflowError


def cohort(accuracy=0.7, runners=12, seed=0, model="a"):
    return drawn(runners, np.random.default_rng(seed), DESIGNS[0], accuracy, 0.15, model)


def figure(frame, name="balanced_accuracy", **options):
    return strideflow.score(frame, bootstraps=200, **options).set_index("metric").loc[name]


def by_runner(frame):
    return (frame.truth == frame.prediction).groupby(frame.runner).mean().to_numpy()


def expected_p(margins, inflation):
    t = stats.ttest_1samp(margins, 0).statistic / np.sqrt(inflation)
    flipped = stats.permutation_test((margins,), np.mean, permutation_type="samples").pvalue
    return max(2 * stats.t.sf(abs(t), len(margins) - 1), flipped)


@pytest.mark.parametrize("accuracy", [0.55, 0.7, 0.95])
@pytest.mark.parametrize("is_cross_validated", [True, False])
def test_p_is_the_larger_of_scipys_t_test_and_sign_flip_test(accuracy, is_cross_validated):
    frame = cohort(accuracy)
    frame = frame if is_cross_validated else frame.assign(fold=1)
    found, inflation = figure(frame), 2 if is_cross_validated else 1
    assert found.p == pytest.approx(expected_p(by_runner(frame) - 0.5, inflation))
    assert (found.beats_chance, found.p_from) == (found.p <= 0.05, "runners")


def test_two_models_get_the_paired_test_and_the_sign_of_their_difference():
    good, fair = cohort(0.9, seed=1), cohort(0.65, seed=2, model="b")
    both = pd.concat([good, fair])
    (found,) = strideflow.compare_models(both, reference="b").itertuples()
    margins = by_runner(good) - by_runner(fair)
    assert (found.model, found.metric, found.verdict) == ("a", "balanced_accuracy", "better")
    assert (found.difference, found.p) == pytest.approx((margins.mean(), expected_p(margins, 2)))
    assert strideflow.compare_models(both, reference="a").verdict.item() == "worse"


def test_a_model_far_below_chance_does_not_beat_it():
    found = figure(cohort(0.1))
    assert found.p < 0.01
    assert found.beats_chance is False


def test_always_guessing_the_commoner_class_does_not_beat_chance():
    frame = cohort().assign(truth=lambda rows: (rows.runner < 3).astype(int), prediction=0)
    assert set(strideflow.score(frame).beats_chance.dropna()) == {False}


@pytest.mark.parametrize(("labs", "is_claimed"), [(4, False), (8, True)])
def test_labs_of_one_class_count_as_one_runner_each(labs, is_claimed):
    frame = cohort(runners=24).assign(group=lambda rows: rows.runner % labs)
    frame = frame.assign(fold=frame.group, truth=frame.group % 2, prediction=frame.group % 2)
    found = figure(frame.assign(protocol="unseen_group"))
    assert (found.p, found.beats_chance) == (2 / 2**labs, is_claimed)
    assert figure(frame).beats_chance is True


def test_a_model_that_only_knows_each_labs_commoner_class_does_not_beat_chance():
    frame = cohort(runners=40).assign(group=lambda rows: rows.runner % 4, protocol="unseen_group")
    usual = frame.group % 2
    frame = frame.assign(fold=frame.group, truth=usual ^ (frame.runner < 4), prediction=usual)
    assert figure(frame).value == pytest.approx(0.9)
    assert set(strideflow.score(frame).beats_chance.dropna()) == {False}


def test_repeating_a_cross_validation_gives_no_more_certainty():
    frame = cohort()
    twice = figure(pd.concat([frame, frame.assign(fold=frame.fold + 5)]))
    assert (twice.p, twice.ci_low) == pytest.approx((figure(frame).p, figure(frame).ci_low))


def test_classes_that_pandas_read_as_numbers_keep_their_probabilities():
    frame = cohort().assign(
        p_01=lambda rows: rows.prediction, p_00=lambda rows: 1 - rows.prediction
    )
    assert figure(frame, "auc").value == pytest.approx(figure(frame).value)


@pytest.mark.parametrize(
    "names", [(0, 1), (0.0, 1.0), (False, True), ("heel", "toe"), ("007", "008"), (-1, 1)]
)
def test_classes_may_be_named_in_any_way_and_need_no_other_column(names):
    frame = cohort()
    named = frame[["runner"]].join(frame[["truth", "prediction"]].map(names.__getitem__))
    scored = strideflow.score(named).set_index("metric")
    expected = balanced_accuracy_score(frame.truth, frame.prediction)
    assert scored.value["balanced_accuracy"] == pytest.approx(expected)
    assert scored.p["balanced_accuracy"] == pytest.approx(figure(frame).p)
    assert not {"auc", "balanced_accuracy_per_recording"} & set(scored.index)
    assert scored.fold_mean.isna().all()


@pytest.mark.parametrize("names", [(0, 1), (False, True), ("heel", "toe")])
def test_probabilities_give_an_auc_and_other_columns_change_nothing(names):
    frame = cohort()
    share = 0.3 + 0.4 * frame.prediction + np.random.default_rng(0).uniform(-0.1, 0.1, len(frame))
    named = frame.assign(**frame[["truth", "prediction"]].map(names.__getitem__))
    named = named.assign(**{f"p_{names[1]}": share, f"p_{names[0]}": 1 - share})
    named = named.assign(
        p_value=9, threshold=0.5, score_of_mine=3, window=[np.ones(2)] * len(frame)
    )
    assert figure(named, "auc").value == pytest.approx(roc_auc_score(frame.truth, share))
    assert figure(named).value == figure(frame).value


def test_without_probabilities_a_recording_is_decided_by_its_votes():
    frame = cohort(0.8).assign(recording=lambda rows: 2 * rows.runner + rows.truth)
    votes = frame.groupby("recording").agg(truth=("truth", "first"), said=("prediction", "mean"))
    expected = np.mean((votes.said > 0.5) == votes.truth)
    assert figure(frame, "accuracy_per_recording").value == pytest.approx(expected)


def test_runners_as_classes_have_one_in_so_many_as_chance():
    runner = np.repeat(np.arange(10), 4)
    found = figure(pd.DataFrame({"runner": runner, "truth": runner, "prediction": runner}))
    assert (found.chance, found.beats_chance) == (0.1, True)


def test_amounts_are_judged_against_a_baseline():
    rng = np.random.default_rng(0)
    times = pd.DataFrame({"runner": np.arange(20), "truth": rng.integers(2000, 3000, 20)})
    close = times.assign(model="mine", prediction=times.truth + rng.integers(-50, 50, 20))
    both = pd.concat([close, times.assign(model="mean", prediction=2500)])
    both["sensors"] = both.model.map({"mine": "foot", "mean": "sheet"})
    alone = figure(close, "rmse")
    assert alone.value == pytest.approx(np.sqrt(np.mean((close.prediction - close.truth) ** 2)))
    assert alone.beats_chance is None
    assert figure(both, "rmse", baseline="mean").beats_chance.tolist() == [True, False]
    assert (
        strideflow.compare_models(both.drop(columns="sensors"), "mean").verdict.item() == "better"
    )
    assert figure(times.assign(prediction=times.truth), "rmse", kind="amounts").value == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda frame: frame.drop(columns="runner"), "no column runner"),
        (lambda frame: frame[:0], "one row per sample"),
        (lambda frame: frame.assign(truth=frame.truth.mask(frame.index == 7)), "empty in row 7"),
        (lambda frame: frame.assign(truth=frame.truth.map({0: "a", 1: "b"})), "Name the classes"),
        (lambda frame: frame.assign(prediction=["?", *[0.5] * 479]), r"'\?' among amounts"),
        (lambda frame: frame.assign(prediction=0.1 + 0.8 * frame.prediction), "look like probab"),
        (lambda frame: frame.assign(model="c"), "no model 'a'"),
        (lambda frame: frame, "No other model"),
    ],
)
def test_a_frame_that_cannot_be_scored_gets_its_remedy(change, message):
    with pytest.raises(StrideflowError, match=message):
        strideflow.compare_models(change(cohort()), reference="a")
