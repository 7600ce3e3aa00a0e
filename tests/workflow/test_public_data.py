"""The public projects as they stand, with their cheaper models. `make validate` runs them all."""

import shutil

import numpy as np
import pandas as pd
import pytest
import yaml

import gait_truth as truth
import other_movements as other
import strideflow
from file_writing import written_sensors
from strideflow._cli.commands import main
from support import FEET, assert_sound_intervals, metric, public_data, snakemake, table


def run_only(tmp_path, name, studies, *results, permutations=0):
    (tmp_path / "only.yaml").write_text(
        yaml.safe_dump({"studies": studies, "permutations": permutations, "batches": 2})
    )
    snakemake(
        tmp_path,
        *(
            f"results/{study}/{result}"
            for study in studies
            for result in results or ["metrics.csv"]
        ),
        "--configfile",
        public_data(name) / "config.yaml",
        tmp_path / "only.yaml",
    )


@pytest.fixture(scope="module")
def rbds(tmp_path_factory):
    folder, recommended = (
        tmp_path_factory.mktemp("rbds"),
        {"models": ["recommended"], "protocols": ["unseen_runner"]},
    )
    studies = {
        "identification": recommended | {"protocols": ["holdout"]},
        "style": recommended | {"models": ["recommended", "stride_measures"]},
        "force": {"models": ["fourier_pca", "no_sensor"], "protocols": ["unseen_runner"]},
    }
    run_only(folder, "rbds", studies, "metrics.csv", "model.h5")
    return folder


def test_rbds(rbds):
    assert metric(rbds, "identification", metric="balanced_accuracy") >= 0.99
    strike = {"study": "style", "metric": "balanced_accuracy"}
    assert metric(rbds, model="recommended", sensors="left_foot+right_foot", **strike) >= 0.9
    for foot in FEET:
        assert metric(rbds, model="stride_measures", sensors=foot, **strike) >= 0.88
    sacrum, both, none = (
        metric(rbds, "force", sensors=sensors, metric="rmse_bw")
        for sensors in ("sacrum", "sacrum+right_shank", "none")
    )
    assert sacrum <= 0.14
    assert max(sacrum, both) < none
    assert set(table(rbds, "quality.csv").status) == {"ok"}
    for study in ("identification", "style", "force"):
        assert_sound_intervals(rbds, study)


def test_predict_answers_each_runner_without_doubting_a_sensor(rbds):
    for name in truth.rbds_sheet().index[1::3]:
        result = strideflow.predict(rbds, public_data("rbds") / f"imu/{name}.csv")
        assert (result["warnings"], result["skipped"]) == ([], {})
        assert "unlike" not in str(result["studies"])


@pytest.mark.parametrize("study", ["identification", "style", "force"])
def test_a_model_file_alone_answers_for_the_whole_sheet(rbds, study, tmp_path):
    model = shutil.copy(rbds / "results" / study / "model.h5", tmp_path)
    sheet, out = public_data("rbds") / "recordings.csv", tmp_path / "answers.csv"
    assert main(["predict", model, "--sheet", str(sheet), "--out", str(out)]) == 0
    answers = pd.read_csv(out).set_index("recording")
    assert answers.prediction.count() == 60
    if study == "force":
        assert answers.prediction.between(1.8, 3.4).all()
    else:
        truths = answers.runner if study == "identification" else truth.rbds_sheet().strike
        assert (answers.prediction == truths[answers.index]).mean() > 0.95


@pytest.mark.parametrize("movement", [other.standing, other.noise, other.cycling, other.skipping])
def test_predict_declines_what_is_not_running(rbds, tmp_path, movement):
    values = movement(30, truth.RBDS_HZ)
    sensors = {FEET[0]: values[:, 50:], FEET[1]: values[:, :-50]}
    with pytest.raises(strideflow.StrideflowError, match="identification: The model reads running"):
        strideflow.predict(rbds, written_sensors(tmp_path / "run.csv", truth.RBDS_HZ, **sensors))


@pytest.mark.parametrize(
    ("worn", "rate_hz", "said"),
    [
        (FEET[::-1], 150, "left_foot looks like a right foot"),
        (("left_shank", "right_foot"), 150, "left_foot looks like a left shank"),
        (FEET, 25, "left_foot has a rate of 25 Hz"),
    ],
)
def test_predict_warns_of_another_place_or_rate(rbds, tmp_path, worn, rate_hz, said):
    slowed = truth.slowed(rate_hz)
    values = (slowed(truth.rbds_sensor("R05_35", site), truth.RBDS_HZ, None)[0] for site in worn)
    file = written_sensors(tmp_path / "run.csv", rate_hz, **dict(zip(FEET, values, strict=True)))
    assert said in str(strideflow.predict(rbds, file)["studies"]["style"]["warnings"])


def test_predict_leaves_out_the_standing_before_a_run(rbds, tmp_path):
    still = np.roll(other.standing(40, truth.RBDS_HZ), 100, axis=1)
    sensors = {site: np.hstack([still, truth.rbds_sensor("R05_35", site)]) for site in FEET}
    result = strideflow.predict(rbds, written_sensors(tmp_path / "run.csv", 150, **sensors))
    assert result["studies"]["identification"]["prediction"] == "R05"


def test_rbds_force_with_steps_cut_by_the_sensors(tmp_path):
    run_only(tmp_path, "rbds", {"force": {"models": ["recommended"]}})
    where = {"sensors": "sacrum+right_shank", "protocol": "unseen_runner_wearable_cut"}
    assert metric(tmp_path, "force", metric="rmse_bw_with_false_steps", **where) <= 0.12


@pytest.mark.parametrize(
    ("name", "study", "is_real"), [("strikewatch", "style", True), ("dsads", "experience", False)]
)
def test_a_real_effect_is_claimed_and_arbitrary_groups_are_not(tmp_path, name, study, is_real):
    changes = {study: {"models": ["recommended"], "protocols": ["unseen_runner"]}}
    run_only(tmp_path, name, changes, permutations=99)
    rows = table(tmp_path, f"{study}/metrics.csv").query("metric == 'balanced_accuracy'")
    assert rows.beats_chance[rows.p_from == "permutations"].tolist() == [is_real]
    assert set(rows.beats_chance) == {is_real}


def test_a_label_at_chance_is_called_so_in_the_first_sentence(tmp_path, open_page):
    """Without a permutation test, so that the test over runners must say it."""
    changes = {"experience": {"models": ["recommended"], "sites": ["right_foot"]}}
    run_only(tmp_path, "rbds", changes, "report.html")
    page = open_page(tmp_path / "results/experience/report.html")
    assert page.locator("#findings li").inner_text().count("not clearly better than chance") == 1


def test_motionsense(tmp_path):
    run_only(
        tmp_path,
        "motionsense",
        {"identification": {"models": ["recommended"], "protocols": ["holdout"]}},
    )
    assert metric(tmp_path, "identification", metric="balanced_accuracy") >= 0.96


def test_walkers_on_another_day(tmp_path):
    run_only(
        tmp_path,
        "twodays",
        {"identification": {"models": ["recommended"]}},
        "metrics.csv",
        "model.h5",
    )
    for name in ("balanced_accuracy", "balanced_accuracy_per_recording"):
        assert metric(tmp_path, "identification", protocol="holdout", metric=name) >= 0.9
    assert metric(tmp_path, "identification", metric="eer") <= 0.08
    answer = strideflow.predict(tmp_path, public_data("twodays") / "imu/U01_d1_06.csv")
    assert answer["studies"]["identification"]["prediction"] == "U01"
    assert "walking" not in str(answer["warnings"])
