"""Wrong names, other movements and sprints, on the public recordings. `make validate` takes them all."""

import json

import numpy as np
import pandas as pd
import pytest

import gait_truth as truth
import strideflow
from gait_truth import ASYMMETRY
from placement_truth import MISTAKES, alarms, footprint_strides, mistake_outcome, sprint_errors
from strideflow._cli.commands import main
from strideflow._gait.measures.declared import MEASURES
from support import public_data

OF_A_FOOT = ["contact_time_s", "strike_angle_deg", "eversion_range_deg", "stride_speed_m_s"]


@pytest.fixture
def measure(capsys):
    def measured(name, *options):
        assert main(["strides", str(public_data("faults") / name), *options, "--json"]) == 0
        result = json.loads(capsys.readouterr().out)
        return pd.Series(result["summary"]), " ".join(result["warnings"])

    return measured


def test_the_clean_file_gives_every_measure_and_no_warning(measure):
    found, warnings = measure("mistakes/clean.csv")
    assert (found.withheld, warnings) == ("", "")


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("feet_swapped", "look swapped"),
        ("one_sensor_as_both_feet", "one sensor is listed twice"),
        ("left_turns_half_way", "left_foot turned on its mount at about"),
        ("left_acceleration_negated", "acceleration is negated"),
    ],
)
def test_a_mistake_is_named_and_what_is_given_is_right(measure, name, said):
    true, _ = measure("mistakes/clean.csv")
    found, warnings = measure(f"mistakes/{name}.csv")
    assert said in warnings
    for column in ("contact_time_s", "flight_time_s", "stride_speed_m_s"):
        assert found[column] == pytest.approx(true[column], rel=0.08)
    assert found.get(ASYMMETRY) in (None, pytest.approx(true[ASYMMETRY], abs=2))
    assert found.eversion_range_deg in (None, pytest.approx(true.eversion_range_deg, abs=3))


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("mistakes/shank.csv", "shank"),
        ("mistakes/sacrum.csv", "sacrum"),
        ("loggers/foot_gravity_filtered_out.csv", "lacks gravity"),
    ],
)
def test_what_is_no_whole_foot_signal_gives_no_foot_measure(measure, name, said):
    found, warnings = measure(name, "--site", "left_foot")
    assert said in warnings
    assert found[OF_A_FOOT].isna().all()


@pytest.mark.parametrize("name", ["cycle_60", "cycle_90", "rope", "stairs_up", "standing"])
def test_other_movement_gives_no_stride(measure, name):
    found, _ = measure(f"mistakes/{name}.csv")
    assert (found.contacts, found.running_s) == (0, 0)


def test_the_sprint_is_measured(measure):
    found, warnings = measure("mistakes/sprint.csv")
    assert (found.withheld, warnings) == ("", "")


@pytest.mark.parametrize("mistake", list(MISTAKES))
def test_each_measure_is_right_or_withheld(mistake):
    """On one recording of each runner, at the three speeds in turn."""
    names = truth.rbds_sheet().index[[3 * runner + runner % 3 for runner in range(20)]]
    outcomes = pd.DataFrame([mistake_outcome(mistake, name) for name in names])
    assert (outcomes[list(MEASURES)] == "wrong").sum().max() <= 1


@pytest.mark.parametrize("name", ["rbds", "insoles", "dsads", "footprints"])
def test_no_alarm_on_true_names_in_any_orientation(name):
    assert alarms(name, seed=1) == []


def test_a_real_shoes_running_strides_are_found_and_its_walking_is_left():
    by_gait = dict(list(footprint_strides().groupby("gait")))
    assert by_gait["run"].found.mean() >= 0.95
    assert by_gait["walk"].found.mean() <= 0.05
    assert by_gait["run"].error_percent.abs().median() <= 3


def test_a_real_shoe_gives_no_impossible_value():
    for file in sorted((public_data("footprints") / "imu").glob("*.csv")):
        strides = strideflow.strides(strideflow.read(file))
        assert strides.flight_time_s.min() >= 0
        assert strides.contact_time_s.median() < 0.36


def test_sprints_at_10_m_s_and_300_steps_a_minute_are_measured():
    errors = sprint_errors(10, 300).abs().max(skipna=False)
    np.testing.assert_array_less(errors, [1, 8, 5])
