"""A model file that is handed on: it answers as its project does, and only while it is intact."""

import io
import json
import shutil

import h5py
import numpy as np
import pandas as pd
import pytest

import strideflow
from strideflow._cli.commands import main
from support import SMALL, command, small_project, snakemake, unpack_release


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    own = {"lda": {"class": "sklearn.discriminant_analysis:LinearDiscriminantAnalysis"}}
    studies = {
        "style": SMALL | {"label": "style", "folds": 2},
        "identification": SMALL | {"models": ["lda"], "protocols": ["known_runner"]},
    }
    small_project(folder, studies, runners=5, own_models=own, simulated=True)
    snakemake(folder, "results/style/model.h5", "results/identification/model.h5")
    return folder


@pytest.fixture
def model(project, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return shutil.copy(project / "results/style/model.h5", tmp_path / "strike.h5")


def test_its_card_says_what_it_reads_and_how_well_it_did_on_whom(project, model):
    card = strideflow.inspect_file(model)
    assert (card["study"], card["model"], card["label"]) == ("style", "recommended", "style")
    assert [sensor["recorded_hz"] for sensor in card["sensors"]] == [[100, 100]] * 2
    assert card["preparation"]["hop_s"] == 2
    assert card["trained_on"]["runners_by_class"] == {"heel_strike": 5, "toe_strike": 5}
    answer = strideflow.predict(project, project / "data/0.csv")["studies"]["style"]
    assert card["validated"] == answer["validated"]
    printed = command("inspect", model)
    assert "Trained on: 5 simulated runners (10 recordings" in printed
    assert card["sha256"] in printed
    assert json.loads(command("inspect", model, "--json")) == card


def refusal(model, run):
    with pytest.raises(strideflow.StrideflowError, match=r"^\S*strike\.h5") as raised:
        strideflow.predict(model, run)
    with pytest.raises(strideflow.StrideflowError, match=r"^\S*strike\.h5"):
        strideflow.inspect_file(model)
    return str(raised.value)


def test_any_changed_byte_and_any_lost_end_is_refused_by_name(project, model):
    whole, run = model.read_bytes(), project / "data/0.csv"
    places = [
        0,
        30,
        300,
        512,
        len(whole) - 1,
        *np.random.default_rng(0).integers(len(whole), size=60),
    ]
    for at in places:
        model.write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
        assert "damaged" in refusal(model, run)
        model.write_bytes(whole[:at])
        assert "damaged" in refusal(model, run)


def test_an_edit_that_leaves_a_sound_hdf5_file_is_refused_too(project, model):
    with h5py.File(model, "r+") as file:
        file.attrs["settings"] = file.attrs["settings"].replace("heel", "HEEL")
    assert "checksum" in refusal(model, project / "data/0.csv")
    with h5py.File(project / "results/style/model.h5") as source, h5py.File(model, "w") as copy:
        source.copy("state", copy)
        copy.attrs.update(source.attrs)
    assert "checksum" in refusal(model, project / "data/0.csv")


def test_a_labs_own_model_names_its_class_and_works_by_the_remedy(project, tmp_path, capsys):
    alone = shutil.copy(project / "results/identification/model.h5", tmp_path / "who.h5")
    run = project / "data/0.csv"
    assert main(["predict", str(alone), str(run)]) == 1
    assert "needs the class sklearn.discriminant_analysis:Linear" in capsys.readouterr().err
    assert "own_models.lda" in strideflow.inspect_file(alone)["warnings"][0]
    (tmp_path / "results/identification").mkdir(parents=True)
    shutil.move(alone, tmp_path / "results/identification/model.h5")
    shutil.copy(project / "config.yaml", tmp_path)
    theirs, ours = (strideflow.predict(each, run)["studies"] for each in (tmp_path, project))
    assert theirs["identification"] == ours["identification"]


@pytest.mark.parametrize("version", [1, 2])
def test_an_older_model_file_alone_gets_a_remedy(version, tmp_path):
    released = unpack_release(version, tmp_path)
    old = shutil.copy(released / "style-recommended/results/style/model.h5", tmp_path / "strike.h5")
    assert "As results/style/model.h5 of its project it works" in refusal(old, released / "run.csv")


def test_a_sheet_gets_a_row_for_each_recording_and_a_bad_file_stops_nothing(project, model, capsys):
    shutil.copytree(project / "data", "data")
    pd.read_csv("data/2.csv").filter(regex="time|left").to_csv("data/2.csv", index=False)
    pd.read_csv("data/3.csv").assign(time_s="noon").to_csv("data/3.csv", index=False)
    names = ["007", "=1+1", "one foot", "no time", "absent", "no file"]
    files = [f"data/{number}.csv" for number in (0, 1, 2, 3, 99)] + [None]
    pd.DataFrame({"recording": names, "file": files}).to_csv("new.csv", index=False)
    assert main(["predict", str(model), "--sheet", "new.csv", "--out", "out/answers.csv"]) == 0
    assert "Answered for 2 of 6 recordings" in capsys.readouterr().err
    table = pd.read_csv("out/answers.csv", dtype={"recording": str})
    assert list(table)[:3] == ["recording", "study", "prediction"]
    assert table.recording.tolist() == ["007", "'=1+1", *names[2:]]
    assert table.prediction[:2].tolist() == ["heel_strike", "toe_strike"]
    alone = strideflow.predict(model, "data/0.csv")["studies"]["style"]
    assert table.p_toe_strike[0] == alone["probabilities"]["toe_strike"]
    assert table.simulated.all()
    assert table.prediction.isna().tolist() == table.reason.notna().tolist()
    for reason, cause in zip(
        table.reason[2:], ("right_foot", "3.csv", "no such file", "line 7"), strict=True
    ):
        assert cause in reason
    assert main(["predict", str(project), "--sheet", "new.csv"]) == 0
    of_project = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert of_project.groupby("study").prediction.count().to_dict() == {
        "identification": 2,
        "style": 2,
    }
    assert main(["predict", str(model), "--sheet", "new.csv", "--out", "new.csv"]) == 1
    assert pd.read_csv("new.csv").file.tolist()[:5] == files[:5]


def test_each_model_of_a_project_reads_the_run_as_it_would_alone(project, tmp_path):
    copy = shutil.copytree(project, tmp_path / "copy")
    with (copy / "config.yaml").open("a") as config:
        config.write("site_names: {imu7: left_foot, imu9: right_foot}\n")
    snakemake(copy, "results/style/model.h5")
    text = (copy / "data/0.csv").read_text()
    run = tmp_path / "run.csv"
    run.write_text(text.replace("left_foot", "imu7").replace("right_foot", "imu9"))
    whole, alone = (
        strideflow.predict(each, run) for each in (copy, copy / "results/style/model.h5")
    )
    assert whole["studies"] == alone["studies"]
    assert "Outdated: the identification model" in str(whole["warnings"])


def test_files_may_follow_an_option_and_exclude_a_sheet(project, model, capsys):
    assert main(["predict", str(model), "--json", str(project / "data/0.csv")]) == 0
    for words in ([], ["run.csv", "--sheet", "new.csv"], ["run.csv", "--out", "answers.csv"]):
        with pytest.raises(SystemExit):
            main(["predict", str(model), *words])
        assert "--sheet" in capsys.readouterr().err.splitlines()[-1]
