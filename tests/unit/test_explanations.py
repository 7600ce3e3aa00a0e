"""Planted effects, traced by importance.csv's rows; and the model that a person can read."""

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from parts import choice_of, model_of, quick, study_of, task_of
from strideflow._core.predictions import Predictions
from strideflow._core.samples import Samples, SampleTable
from strideflow._evaluation.importance import importance_rows
from strideflow._models import stride_measures
from support import simulated_windows, trial

SITES = ("right_foot", "sacrum")
RUNNERS, RATE_HZ = 12, 100
RUNS = [(label, trial(f"r{at}", 9, visit=label)) for at in range(RUNNERS) for label in "ab"]


@pytest.fixture(scope="module")
def unlike_in_nothing():
    foot, sacrum = (simulated_windows(RUNS, site) for site in SITES)
    values = np.hstack([foot.load(), sacrum.load()])
    return Samples.of(values, foot.channels + sacrum.channels, RATE_HZ, foot.table)


def with_a_bump(samples, channel, at_phase, height):
    """In class b, once in each stride, so long after the right foot's peak of acceleration."""
    values = samples.load().copy()
    hertz = {run.facts["recording"]: run.gait.stride_hz for _, run in RUNS}
    time_s = np.arange(values.shape[-1]) / RATE_HZ
    for row in np.flatnonzero(samples.labels == "b"):
        peak_s = time_s[np.linalg.norm(values[row, :3], axis=0).argmax()]
        phase = (time_s - peak_s) * hertz[samples.table.recording[row]] - at_phase
        bump = np.exp(-0.5 * (((phase + 0.5) % 1 - 0.5) / 0.04) ** 2)
        values[row, samples.channels.index(channel)] += height * bump
    return Samples.of(values, samples.channels, RATE_HZ, samples.table)


def importances(samples, model):
    settings, outcome = quick("style") | {"folds": 3}, Predictions()
    settings["search"] = {"trials": 2, "inner_folds": 2, "max_trees": 10}
    study = study_of("style", settings)
    for fold in study.folds(samples.table, "unseen_runner"):
        study.evaluate(task_of("style", model, settings, samples), [fold], outcome)
    rows = importance_rows(outcome, choice_of(model, "unseen_runner"))
    assert all(row["ci_low"] < row["drop"] < row["ci_high"] for row in rows)
    return rows


def traced(rows, part):
    """The parts whose interval lies above zero."""
    return [row["name"] for row in rows if row["part"] == part and row["ci_low"] > 0]


@pytest.mark.parametrize(
    ("channel", "at_phase", "phase"),
    [("sacrum_acc_y", 0.3, "20-40 %"), ("right_foot_acc_y", 0.7, "60-80 %")],
)
def test_a_planted_effect_is_traced_to_its_sensor_channel_and_phase(
    unlike_in_nothing, channel, at_phase, phase
):
    rows = importances(with_a_bump(unlike_in_nothing, channel, at_phase, 8), "recommended")
    assert traced(rows, "site") == [channel.removesuffix("_acc_y")]
    assert (traced(rows, "channel"), traced(rows, "phase")) == ([channel], [phase])


def test_a_fused_model_of_raw_windows_traces_it_too(unlike_in_nothing):
    rows = importances(with_a_bump(unlike_in_nothing, "sacrum_acc_y", 0.3, 30), "naive_bayes")
    assert (traced(rows, "site"), traced(rows, "channel")) == (["sacrum"], ["sacrum_acc_y"])
    assert {row["drop"] for row in rows if "_gyr_" in row["name"]} == {0}


def test_nothing_is_traced_where_nothing_was_planted(unlike_in_nothing):
    rows = importances(unlike_in_nothing, "recommended")
    assert len(rows) == 2 + 12 + 5
    assert [row["name"] for row in rows if row["ci_low"] > 0] == []


def measured(columns, labels, runners):
    """One recording, of one stride and one window, per label."""
    count = len(labels)
    table = SampleTable(
        runner=np.array(runners),
        recording=np.arange(count).astype(str),
        start_s=np.zeros(count),
        end_s=np.full(count, 4),
        label=np.array(labels),
    )
    strides = {
        str(at): {
            "right_foot": {"contact_s": [2], **{name: [each[at]] for name, each in columns.items()}}
        }
        for at in range(count)
    }
    return Samples.of(np.zeros((count, 1, 1)), ["right_foot_acc_x"], 100, table).measured(strides)


def fitted(samples, classes):
    model = model_of("style", "stride_measures", {}, classes)
    model.fit(samples)
    return model


@pytest.fixture
def noise():
    rng = np.random.default_rng(0)
    return {f"noise_{at}": rng.normal(size=200) for at in range(9)}


def test_the_small_model_picks_the_measure_that_tells_and_equals_scikit_learns(noise, monkeypatch):
    monkeypatch.setattr(stride_measures, "_PENALTY", 1e-9)
    labels = np.arange(200) % 2
    angle = 10 + 12 * labels + 4 * noise.pop("noise_0")
    samples = measured(noise | {"strike_angle_deg": angle}, labels, np.arange(200) // 10)
    model = fitted(samples, ["fore", "rear"])
    assert list(model.chosen) == ["right_foot.strike_angle_deg", "unmeasured_share"]
    reference = LinearDiscriminantAnalysis(solver="lsqr").fit(angle[:, None], labels)
    np.testing.assert_allclose(
        model.predict(samples), reference.predict_proba(angle[:, None]), atol=1e-6
    )


def test_the_small_model_recovers_an_amounts_slope(noise):
    samples = measured(noise, 2700 + 100 * noise["noise_3"], np.arange(200) // 10)
    model = fitted(samples, None)
    assert model.chosen["right_foot.noise_3"] == pytest.approx(
        100 * noise["noise_3"].std(), rel=0.03
    )
    assert model.predict(samples) == pytest.approx(samples.labels, abs=8)


@pytest.mark.parametrize("classes", [["a", "b"], None])
def test_without_any_measure_it_guesses_and_says_so(classes):
    samples = measured({"cadence_steps_min": np.full(20, np.nan)}, np.arange(20) % 2, np.arange(20))
    model = fitted(samples, classes)
    assert model.chosen == {"unmeasured_share": 1}
    assert model.predict(samples) == pytest.approx(0.5)
