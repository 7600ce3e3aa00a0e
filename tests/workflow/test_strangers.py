"""`predict` and `verify` state error rates only where they were honestly measured."""

import shutil

import pytest

import strideflow
from parts import stored_model
from strideflow._cli.commands import main
from strideflow._models.storage import read_model, save_model
from strideflow._simulate.files import write_sensors
from support import FEET, SMALL, add_runner, snakemake, trial, write_project

MODEL = "results/identification/model.h5"
VERIFY_RATES = ("false_accept_rate", "false_reject_rate", "eer")


def trained(folder, runners, recordings, **settings):
    rows = [
        row
        for number in range(runners)
        for row in add_runner(folder, f"r{number}", 20)[:recordings]
    ]
    write_project(folder, rows, {"identification": SMALL | settings})
    snakemake(folder, MODEL)
    # Unlike the project's recordings in speed, style and mounting.
    write_sensors(folder / "new.csv", trial("r1", speed_m_s=4.6, visit=5), FEET, 100)
    return folder


@pytest.fixture(scope="module")
def one_recording(tmp_path_factory):
    return trained(tmp_path_factory.mktemp("one"), 6, 1)


@pytest.fixture(scope="module")
def two_recordings(tmp_path_factory):
    return trained(tmp_path_factory.mktemp("two"), 6, 2)


def answers(project):
    identity = strideflow.predict(project, project / "new.csv")["studies"]["identification"]
    return identity, strideflow.verify(project, project / "data/2.csv", project / "new.csv")


def printed(project, capsys):
    run, reference = str(project / "new.csv"), str(project / "data/2.csv")
    assert main(["predict", str(project), run]) == 0
    assert main(["verify", str(project), "--reference", reference, "--claim", run]) == 0
    return capsys.readouterr().out


def assert_no_rates_and_a_name(project):
    identity, verified = answers(project)
    assert identity["score"] < identity["threshold"]
    assert (identity["prediction"], identity["known"]) == ("r1", None)
    assert (identity["false_unknown_rate"], identity["false_known_rate"]) == (None, None)
    assert [verified[name] for name in (*VERIFY_RATES, "error_rates_from")] == [None] * 4
    for answer in (identity, verified):
        assert "within single recordings" in " ".join(answer["warnings"])


def test_halves_of_one_recording_give_no_error_rate(one_recording, capsys):
    assert_no_rates_and_a_name(one_recording)
    assert "Expected errors: unknown" in printed(one_recording, capsys)


def test_second_recordings_give_error_rates_with_intervals(two_recordings, capsys):
    identity, verified = answers(two_recordings)
    assert identity["known"] is (identity["score"] >= identity["threshold"])
    assert verified["error_rates_from"] == "training_runners"
    for answer, name in ((identity, "false_unknown_rate"), (verified, "false_accept_rate")):
        low, high = answer[f"{name}_interval"]
        assert low <= answer[name] <= high > 0.3
    text = printed(two_recordings, capsys)
    assert "Enrolled runners called unknown" in text
    assert "false accepts" in text


def with_bare_thresholds(project, folder):
    """A copy whose model says neither how its thresholds were set nor how they err."""
    shutil.copytree(project, folder)
    model, about = stored_model(folder / MODEL), read_model(folder / MODEL).about
    thresholds = model.state["thresholds"]
    model.state["thresholds"] = {name: thresholds[name] for name in ("verify", "unknown", "eer")}
    del about["validated"]["too_few_runners"]
    save_model(model, folder / MODEL, about)
    return folder


def test_models_with_bare_thresholds_still_answer(one_recording, two_recordings, tmp_path):
    assert_no_rates_and_a_name(with_bare_thresholds(one_recording, tmp_path / "one"))
    identity, verified = answers(with_bare_thresholds(two_recordings, tmp_path / "two"))
    assert identity["known"] is answers(two_recordings)[0]["known"]
    assert "has not been measured" in " ".join(identity["warnings"])
    assert "Run its study again" in " ".join(identity["warnings"])
    assert verified["false_accept_rate"] == verified["eer"] == answers(two_recordings)[1]["eer"]


def test_four_runners_are_too_few_for_error_rates(tmp_path):
    for answer in answers(trained(tmp_path, 4, 2)):
        assert "has not been measured" in " ".join(answer["warnings"])


def test_a_network_names_the_closest_runner_and_says_that_it_cannot_tell_strangers(tmp_path):
    project = trained(tmp_path, 3, 1, models=["resnet50v2"], network={"epochs": 1, "width": 0.07})
    identity = strideflow.predict(project, project / "new.csv")["studies"]["identification"]
    assert (identity["prediction"], identity["known"]) == (identity["closest"], None)
    warnings = " ".join(identity["warnings"])
    assert "may be a stranger's" in warnings
    assert "too few runners (3)" in warnings
