"""Each sensor alone against the force plate, on the public recordings. `make validate` has more."""

import numpy as np
import pandas as pd
import pytest

import gait_truth as truth
import sensor_truth as sensors
from strideflow._gait.measures import usual
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.readings import readings
from support import as_recording


@pytest.fixture(scope="module")
def runs():
    return {name: sensors.with_everything(name) for name in truth.rbds_sheet().index}


@pytest.fixture(scope="module")
def summaries(runs):
    return pd.DataFrame({name: run.summary for name, run in runs.items()}).T.infer_objects()


@pytest.mark.parametrize(
    ("segment", "contact_ms", "force_bw"),
    [("foot", 10, 0.11), ("shank", 12, 0.12), ("sacrum", 18, 0.14)],
)
def test_one_sensor_gives_contact_time_peak_force_and_side(segment, contact_ms, force_bw):
    score = sensors.scores(sensors.of_segment(segment, truth.rbds_sheet().index))
    assert score["contact_ms"] <= contact_ms
    assert score["force_bw"] <= force_bw
    assert score["side"] >= 0.95
    assert score["given"] == 1


@pytest.mark.parametrize("segment", ["shank", "sacrum"])
def test_a_ringing_accelerometer_on_a_loose_mount_keeps_contact_time(segment):
    changes = (truth.slowed(1000), sensors.loosely_mounted(25), truth.only_accelerometer)
    names = truth.rbds_sheet().index[1::4]
    found = sensors.of_segment(segment, names, sensors.in_turn(*changes, sensors.as_worn), 60)
    assert sensors.scores(found)["contact_ms"] <= 25
    assert sensors.scores(found)["given"] >= 0.95


@pytest.mark.parametrize(
    ("name", "site"),
    [("motionsense", "pocket"), ("motionsense", "thigh"), ("strikewatch", "wrist")],
)
def test_cadence_from_a_phone_or_a_watch_is_the_spectrums(name, site):
    assert sensors.cadence_errors_percent(name, site).abs().max() <= 3


def test_strike_type_agrees_with_the_labels(summaries):
    sheet = truth.rbds_sheet()
    agrees = [
        (summaries[f"strike_type_{side}"] == "rearfoot") == (sheet[f"strike_{side}"] == "rearfoot")
        for side in sensors.SIDES
    ]
    assert np.mean(agrees) >= 0.9


def test_healthy_runners_lose_no_measure_and_seldom_show_an_asymmetry(runs, summaries):
    assert summaries[list(MEASURES)].notna().all(axis=None)
    for measure in (each for each in MEASURES.values() if each.asymmetry):
        low, high = (summaries[f"{measure.asymmetry_column}_ci_{end}"] for end in ("low", "high"))
        assert ((low > 0) | (high < 0)).mean() <= 0.3, measure.column
    flags = [
        each["has_large_asymmetry"] for run in runs.values() for each in readings(run).values()
    ]
    assert np.mean([flag for flag in flags if flag is not None]) <= 0.05


def test_a_plate_that_is_a_step_late_claims_no_side():
    for name in truth.rbds_sheet().index[::6]:
        recording = as_recording({"left_foot": truth.rbds_sensor(name, "left_foot")}, truth.RBDS_HZ)
        step_s = np.median(np.diff(truth.rbds_steps(name, "left")[:, 0])) / 2
        run = sensors.measured(truth.with_plate(recording, truth.rbds_force(name), 300, step_s))
        assert {row["side"] for row in run.by_site if row["site"] == "force"} == {"unknown"}


def test_the_usual_ranges_are_what_the_recordings_give(summaries):
    speeds = summaries.groupby(truth.rbds_sheet().speed_m_s)
    for column, stored in usual.MEANS_AND_SDS.items():
        np.testing.assert_allclose(
            speeds[column].agg(["mean", "std"]), stored, rtol=0.03, err_msg=column
        )
    for column, limit in usual.ASYMMETRY_UP_TO.items():
        sizes = summaries[MEASURES[column].asymmetry_column].abs()
        assert sizes.quantile(0.95) == pytest.approx(limit, rel=0.05)
