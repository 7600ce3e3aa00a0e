"""One small project with a shifted plate, a missing foot, a walk, and no need of gyroscopes."""

import re

import pandas as pd
import pytest

import strideflow
from strideflow._cli.commands import main
from strideflow._core.files import read_json
from strideflow._simulate.files import write_sensors
from support import FEET, SMALL, metric, mixed_trial, snakemake, table, trial, write_project

SITES = (*FEET, "sacrum")
NO_GYROSCOPES = {"models": ["recommended"], "sites": ["sacrum"], "use_gyroscopes": False}
STUDIES = {
    "force": NO_GYROSCOPES,
    "experience": {"models": ["recommended"], "sites": ["sacrum"], "folds": 2},
    "style": SMALL | NO_GYROSCOPES | {"protocols": ["unseen_runner"], "folds": 2},
}


def write_mixed(path):
    names = [f"sacrum_{quantity}_{axis}" for quantity in ("acc", "gyr") for axis in "xyz"]
    signals = pd.DataFrame(mixed_trial("sacrum").T, columns=names)
    signals.set_axis(signals.index / 100).to_csv(path, index_label="time_s")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("messy"), []
    for number in range(7):
        name = f"r{number}"
        facts = {
            "experience": ("novice", "experienced")[number % 2],
            "style": ("heel_strike", "bouncing")[number // 2 % 2],
            "mass_kg": 60 + 3 * number,
        }
        run = trial(name, 20, **facts)
        write_sensors(
            folder / f"{name}.csv", run, ("left_foot", "sacrum") if number == 6 else SITES
        )
        plate = pd.DataFrame({"time_s": run.times(1000), "force_vertical_n": run.force_n(1000)})
        plate.to_csv(folder / f"{name}_plate.csv", index=False)
        row = {"recording": name, "runner": name, "contacts": "lenses", **facts}
        rows.append(row | {"file": f"{name}.csv"})
        rows.append(row | {"file": f"{name}_plate.csv", "offset_s": 0.15 if number == 2 else None})
    write_mixed(folder / "mixed.csv")
    rows.append({"recording": "mixed", "runner": "m", "file": "mixed.csv", "style": "bouncing"})
    studies = STUDIES | {"force": NO_GYROSCOPES | {"select": {"runner": ["r0", "r1", "r2", "r3"]}}}
    write_project(folder, rows, studies)
    snakemake(folder)
    return folder


def test_the_shifted_plate_is_flagged_there_and_nowhere_else(project):
    notes = table(project, "quality.csv").set_index("recording").notes.dropna()
    flagged = notes[notes.str.contains("offset_s")]
    assert list(flagged.index) == ["r2"]
    assert float(re.search(r"`offset_s` to (\S+)", flagged["r2"])[1]) == pytest.approx(0, abs=0.02)
    assert (
        "out of step with the sensors in r2" in (project / "results/force/report.html").read_text()
    )


def test_walking_and_standing_are_reported(project):
    quality = table(project, "quality.csv").set_index("recording")
    shares = quality[["walking_percent", "standing_percent"]]
    assert shares.loc["mixed"].tolist() == pytest.approx([25, 15], abs=5)
    assert not shares.drop("mixed").any(axis=None)
    assert "running_only: true" in (project / "results/style/report.html").read_text()
    assert "walking, standing or other movement" in " ".join(
        strideflow.predict(project, project / "mixed.csv")["warnings"]
    )


def test_strides_cut_at_different_feet_are_never_mixed(project):
    left_out = read_json(project / "results/experience/work/samples.json")["left_out"]
    assert "left_foot" in left_out["r6"]
    assert "r6" not in set(table(project, "experience/predictions.csv").runner)
    assert (
        "no right_foot sensor"
        in strideflow.predict(project, project / "r6.csv")["skipped"]["experience"]
    )


def test_a_study_without_gyroscopes_answers_alike_with_or_without_them(project, tmp_path, capsys):
    signals = pd.read_csv(project / "r1.csv")
    signals.drop(columns=signals.filter(like="gyr").columns).to_csv(
        tmp_path / "acc.csv", index=False
    )
    full, bare = (
        strideflow.predict(project, run) for run in (project / "r1.csv", tmp_path / "acc.csv")
    )
    for study in ("force", "style"):
        assert bare["studies"][study] == full["studies"][study]
    assert "use_gyroscopes: false" in bare["skipped"]["experience"]
    assert bare["strides"]["contact_time_s"] is None
    main(["predict", str(project), str(tmp_path / "acc.csv")])
    assert "and gyroscope: contact time" in capsys.readouterr().out


def test_aligning_the_plate_mends_the_error(project):
    where = {"model": "recommended", "protocol": "unseen_runner_wearable_cut", "metric": "rmse_bw"}
    before = metric(project, "force", **where)
    snakemake(project, "force", "--config", "align_plate=True")
    assert metric(project, "force", **where) < 0.6 * before
    notes = " ".join(table(project, "quality.csv").notes.dropna())
    assert "was moved into step" in notes
    assert "offset_s" not in notes


def test_the_recordings_strides_come_with_the_sheets_columns(project):
    rows = table(project, "strides/recordings.csv").set_index("recording")
    assert rows.loc["r1", ["experience", "mass_kg", "sheet_contacts"]].tolist() == [
        "experienced",
        63,
        "lenses",
    ]
    assert rows.contacts.min() > 20
