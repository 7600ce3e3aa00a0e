"""What earlier releases stored answers as it did, and their public names remain."""

import inspect
import io
import json
import re
import shutil

import h5py
import numpy as np
import pandas as pd
import pytest

import strideflow
from released import interface
from strideflow._apply.stored import opened
from strideflow._models.storage import read_model, save_model
from strideflow._readers.run import RunHints, read_run
from strideflow._studies.answers import NewRun
from support import released_names, unpack_release

MODELS = {
    "identification": "recommended resnet50v2 resnet18 resnet50",
    "performance": "recommended resnet50v2 training_mean",
    "style": "recommended cnn_lstm cnn naive_bayes decision_tree svm bagged_trees",
    "pronation": "recommended svm xgboost random_forest cnn1d",
    "experience": "recommended pca_svm",
    "force": "recommended fourier_pca no_sensor",
}
EVERY_MODEL = [(study, name) for study in MODELS for name in MODELS[study].split()]
OWN_MODELS = [("style", "own_estimator"), ("style", "own_module")]
#: Processors round differently.
TOLERANCE = {"rel": 1e-3, "abs": 2e-3}


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return unpack_release(1, tmp_path_factory.mktemp("format_1"))


@pytest.fixture(scope="module")
def format_2(tmp_path_factory):
    return unpack_release(2, tmp_path_factory.mktemp("format_2"))


def recorded(folder, name):
    return json.loads((folder / "expected.json").read_text())[name]


def assert_still_says(found, expected):
    """An answer may have gained keys, and its warnings may be worded otherwise."""
    for key, value in expected.items():
        if isinstance(value, dict):
            assert_still_says(found[key], value)
        elif isinstance(value, str | bool | None):
            assert found[key] == value, key
        elif key != "warnings":
            assert found[key] == pytest.approx(value, **TOLERANCE), key


@pytest.mark.parametrize(("study", "model"), EVERY_MODEL)
def test_a_released_model_predicts_as_it_did(released, study, model):
    project, run = released / f"{study}-{model}", released / "run.csv"
    expected = recorded(released, project.name)
    answer = strideflow.predict(project, run, mass_kg=64)["studies"][study]
    if study == "identification" and model != "recommended":
        # A network cannot tell a stranger, so it names the closest runner and gives no verdict.
        assert answer["known"] is None
        for key in ("prediction", "confidence", "known"):
            del expected["predict"][key]
    assert_still_says(answer, expected["predict"])
    if study != "force":
        path = project / "results" / study / "model.h5"
        answers = opened(read_model(path), path, project)
        recording = read_run([run], RunHints(), answers.about["reading"], {})
        outputs = answers.model.predict(answers.samples(NewRun(recording))[0])
        assert outputs == pytest.approx(np.array(expected["outputs"]), **TOLERANCE)


def test_a_released_model_verifies_as_it_did(released):
    project = released / "identification-recommended"
    answer = strideflow.verify(project, released / "reference.csv", released / "run.csv")
    assert_still_says(answer, recorded(released, project.name)["verify"])


def core_motion(source, path, sign):
    """The right foot of a native file. Apple's own files have the sign -1."""
    native = pd.read_csv(source)
    table = {"timestamp": native.time_s}
    for axis in "xyz":
        table[f"gravity.{axis}"] = -float(axis == "z")
        total = sign * native[f"right_foot_acc_{axis}"] / 9.80665
        table[f"userAcceleration.{axis}"] = total - table[f"gravity.{axis}"]
        table[f"rotationRate.{axis}"] = np.radians(native[f"right_foot_gyr_{axis}"])
    pd.DataFrame(table).to_csv(path, index=False)
    return path


def test_a_released_model_still_gets_apples_files_with_apples_sign(released, tmp_path):
    """That release read these files as the native ones that the models' answers were recorded on."""
    project, options = released / "identification-recommended", {"sites": ["right_foot"]}
    expected = recorded(released, project.name)
    run, reference = (
        core_motion(released / n, tmp_path / n, 1) for n in ("run.csv", "reference.csv")
    )
    answer = strideflow.predict(project, run, **options)["studies"]["identification"]
    assert_still_says(answer, expected["predict"])
    assert "Apple's sign" in answer["warnings"][0]
    assert_still_says(strideflow.verify(project, reference, run, **options), expected["verify"])


def test_apples_files_give_true_strides_whatever_the_model(released, tmp_path):
    project = released / "identification-recommended"
    apples = core_motion(released / "run.csv", tmp_path / "run.csv", -1)
    found = strideflow.predict(project, apples, sites=["right_foot"])["strides"]
    true = strideflow.predict(project, released / "run.csv")["strides"]
    assert found["eversion_range_deg"] == pytest.approx(true["eversion_range_deg"], abs=0.1)
    assert true["eversion_range_deg"] > 3


def test_a_migrated_model_keeps_its_features_when_it_is_saved_again(released, tmp_path):
    name = "identification-recommended"
    project = shutil.copytree(released / name, tmp_path / name)
    path = project / "results/identification/model.h5"
    answers = opened(read_model(path), path, project)
    save_model(answers.model, path, answers.about)
    with h5py.File(path) as file:
        assert file.attrs["format_version"] == 2
    answer = strideflow.predict(project, released / "run.csv")["studies"]["identification"]
    assert_still_says(answer, recorded(released, name)["predict"])


def test_a_released_model_says_that_it_cannot_follow_a_walk(released, tmp_path):
    run = pd.read_csv(released / "run.csv")
    run.assign(time_s=1.35 * run.time_s).to_csv(tmp_path / "slow.csv", index=False)
    for path, is_slow in ((tmp_path / "slow.csv", True), (released / "run.csv", False)):
        answer = strideflow.predict(released / "style-recommended", path)["studies"]["style"]
        assert ("follows only 130 to 222" in str(answer["warnings"])) == is_slow


@pytest.mark.parametrize(("study", "model"), EVERY_MODEL + OWN_MODELS)
def test_a_model_of_format_2_predicts_and_warns_as_it_did(format_2, study, model):
    project = format_2 / f"{study}-{model}"
    expected = recorded(format_2, project.name)["predict"]
    answer = strideflow.predict(project, format_2 / "run.csv", mass_kg=64)["studies"][study]
    assert_still_says(answer, expected)
    assert len(answer["warnings"]) == len(expected["warnings"])


@pytest.mark.parametrize(("study", "model"), EVERY_MODEL)
def test_every_kind_of_model_answers_the_same_from_a_file_that_stands_alone(
    format_2, study, model, tmp_path
):
    """Their weights are the release's, as training all of them would take minutes."""
    project = format_2 / f"{study}-{model}"
    path = project / "results" / study / "model.h5"
    answers = opened(read_model(path), path, project)
    save_model(answers.model, tmp_path / "alone.h5", answers.about | {"trained": {}})
    answer = strideflow.predict(tmp_path / "alone.h5", format_2 / "run.csv", mass_kg=64)
    assert_still_says(answer["studies"][study], recorded(format_2, project.name)["predict"])


def test_a_model_of_format_2_verifies_as_it_did(format_2):
    project = format_2 / "identification-recommended"
    answer = strideflow.verify(project, format_2 / "reference.csv", format_2 / "run.csv")
    assert_still_says(answer, recorded(format_2, project.name)["verify"])


def test_an_own_model_of_format_2_notices_a_change_of_its_code(format_2, tmp_path):
    project = shutil.copytree(format_2 / "style-own_estimator", tmp_path / "project")
    with (project / "lab.py").open("a") as file:
        file.write("EDITED = True\n")
    answer = strideflow.predict(project, format_2 / "run.csv")["studies"]["style"]
    assert "has changed" in str(answer["warnings"])


@pytest.mark.parametrize("study", ["style", "experience"])
def test_the_tables_and_windows_of_a_released_project_open_whole(format_2, study):
    with pytest.warns(UserWarning, match="Could not check .* earlier strideflow"):
        results = strideflow.results(format_2 / "project")
    expected, windows = recorded(format_2, "project")[study], results.windows(study)
    frames = {
        "metrics": results.metrics(study),
        "predictions": results.predictions(study),
        "windows": windows.drop(columns="window"),
    }
    for name, frame in frames.items():
        then, now = (pd.read_csv(io.StringIO(text)) for text in (expected[name], frame.to_csv()))
        pd.testing.assert_frame_equal(now[then.columns], then)
    assert windows.attrs["channels"] == expected["channels"]
    assert [np.abs(window).mean() for window in windows.window] == pytest.approx(expected["sizes"])


def test_every_released_function_argument_flag_and_key_remains():
    released = released_names("python", "command", "key")
    assert len(released) > 300
    assert released - interface.names() == set()


def test_public_functions_document_their_parameters():
    functions = dict(interface.callables())
    assert {"predict", "Results.windows"} <= set(functions)
    for name, function in functions.items():
        section = inspect.getdoc(function).partition("Parameters\n----------\n")[2]
        headings = re.findall(r"^\S.*", section.partition("\n\n")[0], re.MULTILINE)
        parameters = set(inspect.signature(function).parameters) - {"self"}
        assert set(re.findall(r"\w+", " ".join(headings))) == parameters, name
