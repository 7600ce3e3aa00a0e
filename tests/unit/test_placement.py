"""A site's name against its signal, on simulated runners. tests/workflow has the real ones."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml

import strideflow
from file_writing import written_sensors
from gait_truth import ASYMMETRY, rotated
from placement_truth import high_passed, negated, turned_midway
from strideflow._cli.commands import main
from strideflow._gait.placement.advice import placement_warnings
from strideflow._gait.understanding import understand
from strideflow._prepare.quality import check_cohort, quality_rows
from strideflow._prepare.read_batch import read_batch
from strideflow._readers.run import NO_PROJECT
from support import FEET, as_recording, trial

RATE_HZ = 200
RUN = trial(duration_s=20)
LEFT, RIGHT, SHANK, SACRUM = (
    rotated(RUN.sensor(site, RATE_HZ), seed)
    for seed, site in enumerate((*FEET, "left_shank", "sacrum"))
)
OF_STANCE = ("contact_time_s", "strike_angle_deg", "eversion_range_deg", "stride_length_m")


def written(path, **sensors):
    return written_sensors(path, RATE_HZ, **sensors)


@pytest.fixture
def measure(tmp_path, capsys):
    """`strideflow strides` on these sensors: its summary, and its warnings as one text."""

    def measured(*options, **sensors):
        assert main(["strides", written(tmp_path / "run.csv", **sensors), *options, "--json"]) == 0
        result = json.loads(capsys.readouterr().out)
        return result["summary"], " ".join(result["warnings"])

    return measured


@pytest.mark.parametrize("style", ["heel_strike", "toe_strike", "bouncing", "short_stride"])
@pytest.mark.parametrize("channels", [6, 3])
def test_true_names_raise_no_alarm_in_any_orientation(style, channels):
    sites = (*FEET, "left_shank", "right_shank", "sacrum", "upper_back", "right_wrist")
    for number, speed in enumerate((2.2, 3.2, 4.8)):
        run = trial(f"r{number}", style=style, speed_m_s=speed)
        sensors = {site: rotated(run.sensor(site, 100)[:channels], number) for site in sites}
        assert not list(placement_warnings(understand(as_recording(sensors, 100))["placements"]))


def test_swapped_feet_lose_what_rests_on_the_side_and_keep_the_rest(measure):
    true, no_warnings = measure(left_foot=LEFT, right_foot=RIGHT)
    found, warnings = measure(left_foot=RIGHT, right_foot=LEFT)
    assert no_warnings == ""
    assert "left_foot and right_foot look swapped" in warnings
    assert found["contact_time_s"] == true["contact_time_s"]
    assert found["eversion_range_deg"] is found[ASYMMETRY] is None


def test_trusted_names_stand(measure):
    found, warnings = measure("--trust-sites", left_foot=RIGHT, right_foot=LEFT)
    assert warnings == ""
    assert found[ASYMMETRY] is not None


@pytest.mark.parametrize(("values", "words"), [(SHANK, "a left shank"), (SACRUM, "the trunk")])
def test_another_segment_named_as_a_foot_gives_no_foot_measure(measure, values, words):
    found, warnings = measure(left_foot=values)
    assert f"left_foot looks like {words}" in warnings
    assert [found[column] for column in OF_STANCE] == [None] * len(OF_STANCE)
    assert "against its name" in found["withheld"]


def test_the_true_foot_stands_alone_beside_a_misnamed_one(measure):
    alone, _ = measure(right_foot=RIGHT)
    found, _ = measure(left_foot=SHANK, right_foot=RIGHT)
    assert [found[column] for column in OF_STANCE] == [alone[column] for column in OF_STANCE]
    assert found[ASYMMETRY] is None


def test_one_sensor_listed_twice_counts_once_as_the_foot_that_it_is(measure):
    alone, _ = measure(right_foot=RIGHT)
    found, warnings = measure(left_foot=rotated(RIGHT, 5), right_foot=RIGHT)
    assert "left_foot and right_foot hold the same signal" in warnings
    assert found == alone


@pytest.mark.parametrize("angle_deg", [30, 90, 180])
def test_a_sensor_that_turns_is_measured_in_each_parts_axes(measure, angle_deg):
    true, _ = measure(left_foot=LEFT)
    turned = turned_midway(LEFT, np.random.default_rng(angle_deg), angle_deg)
    found, warnings = measure(left_foot=turned)
    said_s = float(warnings.partition("turned on its mount at about ")[2].split()[0])
    assert said_s == pytest.approx((turned != LEFT).any(axis=0).argmax() / RATE_HZ, abs=1)
    for column in OF_STANCE:
        assert found[column] == pytest.approx(true[column], rel=0.05)


def test_negated_acceleration_gives_no_asymmetry_and_the_warning_names_it(measure):
    true, _ = measure(left_foot=LEFT, right_foot=RIGHT)
    found, warnings = measure(left_foot=negated(LEFT), right_foot=RIGHT)
    assert "acceleration is negated" in warnings
    assert found[ASYMMETRY] is None
    assert found["contact_time_s"] == pytest.approx(true["contact_time_s"], abs=0.004)


def test_gravity_that_was_filtered_out_leaves_only_the_rhythm(measure):
    found, warnings = measure(left_foot=high_passed(LEFT, RATE_HZ))
    assert "lacks gravity" in warnings
    assert found["cadence_steps_min"] == pytest.approx(120 * RUN.gait.stride_hz, rel=0.02)
    assert found["stride_speed_m_s"] is found["contact_time_s"] is None


def test_a_sensor_that_falls_still_is_named_with_its_time(measure):
    fallen = LEFT.copy()
    hiss = np.random.default_rng(0).normal(0, 0.05, (6, 8 * RATE_HZ))
    fallen[:, 12 * RATE_HZ :] = hiss + 9.81 * np.eye(6)[:, [0]]
    found, warnings = measure(left_foot=fallen, right_foot=RIGHT)
    assert "left_foot lies still from 1" in warnings
    assert found["running_s"] == pytest.approx(20, abs=0.5)


def test_an_unnamed_sensor_takes_a_sure_guess_and_says_so(measure):
    true, _ = measure(right_foot=RIGHT)
    found, warnings = measure(unnamed=RIGHT)
    assert "Took the sensor to be right_foot" in warnings
    assert found == true


def test_an_unsure_guess_is_asked_for_with_what_the_sensor_looks_like(tmp_path, capsys):
    assert main(["strides", written(tmp_path / "run.csv", unnamed=SACRUM[:3])]) == 1
    assert "above the knee" in capsys.readouterr().err


def test_inspect_and_python_give_the_same_verdict(tmp_path):
    file = written(tmp_path / "run.csv", left_foot=SHANK, right_foot=RIGHT)
    seen = strideflow.inspect_file(file)
    assert [sensor["looks_like"] for sensor in seen["sensors"]] == ["left_shank", "right_foot"]
    assert seen["warnings"] == strideflow.read(file).warnings != []


def drafted(folder):
    assert main(["init", str(folder / "study"), "--from", str(folder / "files")]) == 0
    config = yaml.safe_load((folder / "study/config.yaml").read_text())
    return pd.read_csv(folder / "study/recordings.csv"), config


def test_init_drafts_the_sites_that_no_name_gives(tmp_path, capsys):
    for runner in ("P01", "P02"):
        for device, site in (("imu1", "right_foot"), ("imu2", "left_foot")):
            values = trial(runner).sensor(site, RATE_HZ)
            written(tmp_path / f"files/{runner}_{device}.csv", unnamed=values)
    sheet, _ = drafted(tmp_path)
    assert list(sheet.site) == ["right_foot", "left_foot"] * 2
    assert "Guessed from the signals" in capsys.readouterr().out


def test_init_names_a_files_sensors_and_doubts_a_wrong_name(tmp_path, capsys):
    written(tmp_path / "files/P01.csv", imu1=LEFT, right_foot=SHANK)
    _, config = drafted(tmp_path)
    assert config["site_names"] == {"imu1": "left_foot"}
    assert "P01.csv: right_foot looks like a left shank" in capsys.readouterr().out


def remounted(folder, turn):
    """In a cohort of three runners with three visits each, where `turn` gives each one's mounting."""
    files, runners = {}, {}
    for runner in "abc":
        for visit in range(3):
            name, values = f"{runner}{visit}", trial(runner, visit=visit).sensor(FEET[0], RATE_HZ)
            turned = rotated(values, turn(runner, visit))
            files[name] = [{"file": written(folder / f"{name}.csv", left_foot=turned)}]
            runners[name] = runner
    read_batch(files, NO_PROJECT, False, folder / "batch.h5")
    rows = quality_rows(check_cohort([folder / "batch.h5"], runners, True))
    return [row["recording"] for row in rows if row["status"] != "ok"]


def test_the_recording_that_is_mounted_unlike_its_runners_others_is_flagged(tmp_path):
    flagged = remounted(tmp_path, lambda *each: 0 if each == ("b", 1) else ord(each[0]))
    assert flagged == ["b1"]


def test_a_lab_that_mounts_its_sensors_any_way_round_is_left_alone(tmp_path):
    assert remounted(tmp_path, lambda runner, visit: 3 * ord(runner) + visit) == []


def sprinting(scale=1):
    run = trial(speed_m_s=7.5)
    run.strides *= 2 / run.gait.stride_hz
    run.gait.stride_hz, run.gait.duty = 2, 0.28
    values = run.sensor("left_foot", RATE_HZ)
    return np.vstack([scale * values[:3], values[3:]])


@pytest.mark.parametrize("channels", [6, 3])
def test_a_sprint_is_read_and_a_wrong_unit_of_that_size_is_not(tmp_path, channels):
    assert np.median(np.linalg.norm(sprinting()[:3], axis=0)) > 65
    sprint = strideflow.read(written(tmp_path / "sprint.csv", left_foot=sprinting()[:channels]))
    assert strideflow.strides(sprint).cadence_steps_min.median() == pytest.approx(240, rel=0.02)
    wrong = np.vstack([9.81 * SACRUM[:3], SACRUM[3:]])[:channels]
    with pytest.raises(strideflow.StrideflowError, match="no sprint explains that"):
        strideflow.read(written(tmp_path / "wrong.csv", unnamed=wrong))


def test_a_sprint_in_g_does_not_pass_for_gravity_and_the_remedy_works(tmp_path):
    path = tmp_path / "sprint.csv"
    with pytest.raises(strideflow.StrideflowError, match="a sprint in g"):
        strideflow.read(written(path, left_foot=sprinting(1 / 9.81)))
    path.write_text(path.read_text().replace("(m/s2)", "(g)"))
    assert len(strideflow.strides(strideflow.read(path))) > 20
