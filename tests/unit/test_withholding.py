"""What a signal cannot support is left empty, with the reason; the rest stays."""

import numpy as np
import pandas as pd
import pytest

import strideflow
from gait_truth import clipping, disturbed, only_accelerometer, slowed
from strideflow._core.recording import GRAVITY
from strideflow._gait.measures.columns import withheld_reasons
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.strides import stride_rows
from strideflow._gait.measures.summary import summary_row
from strideflow._signal.faults import clipped
from support import as_recording, trial

RUN = trial(duration_s=20)
LEFT, RIGHT = (RUN.sensor(site, 400) for site in ("left_foot", "right_foot"))

OF_A_FOOT = [column for column, measure in MEASURES.items() if measure.is_of_a_foot]


def measured(rate_hz=400, **sensors):
    rows = stride_rows(as_recording(sensors, rate_hz), None)
    return pd.DataFrame(rows), summary_row(rows)


def scaled(acc=(1, 1, 1), gyr=(1, 1, 1)):
    return lambda values, rate_hz, rng: (values * np.array([*acc, *gyr])[:, None], rate_hz)


@pytest.mark.parametrize(
    ("change", "gone", "stays", "reason"),
    [
        (slowed(25), "contact_time_s", "stride_time_s", "25 Hz is under 60 Hz"),
        (slowed(64), "peak_acc_g", "contact_time_s", "64 Hz is under 100 Hz"),
        (clipping(2), "eversion_range_deg", "stride_time_s", "accelerometer clips"),
        (clipping(2), "peak_acc_g", "stride_time_s", "accelerometer clips"),
        (clipping(9), "peak_acc_g", "contact_time_s", "accelerometer clips"),
        (clipping(gyr_deg_s=500), "stride_length_m", "peak_acc_g", "gyroscope clips"),
        (disturbed(noise=(0, 60)), "strike_angle_deg", "peak_acc_g", "gyroscope is too noisy"),
        (disturbed(bias=(0, 40)), "stride_speed_m_s", "stride_time_s", "drifts"),
        (scaled(acc=(1.2, 1.2, 1.2)), "stride_length_m", "contact_time_s", "1 g"),
        (scaled(gyr=(0, 1, 1)), "eversion_range_deg", "peak_acc_g", "is dead"),
        (only_accelerometer, "duty_factor", "peak_acc_g", "no foot sensor with"),
    ],
)
def test_a_fault_withholds_what_it_spoils_and_says_why(change, gone, stays, reason):
    values, rate_hz = change(LEFT, 400, np.random.default_rng(0))
    strides, summary = measured(rate_hz, left_foot=values)
    assert summary[gone] is None
    assert reason in withheld_reasons(summary["withheld"])[gone]
    assert summary[stays] == pytest.approx(measured(left_foot=LEFT)[1][stays], rel=0.05)
    assert summary["cadence_steps_min"] == pytest.approx(120 * RUN.gait.stride_hz, rel=0.02)
    for stride in strides[:-1].itertuples():
        empty = {name for name in OF_A_FOOT if np.isnan(getattr(stride, name))}
        assert empty == set(withheld_reasons(stride.withheld))
        assert np.isnan(stride.toe_off_s) == ("contact_time_s" in empty)


def test_only_the_strides_that_clip_lose_their_peak():
    values, contacts = LEFT.copy(), RUN.events("left")[[5, 12], 0]
    for contact in contacts:
        values[2, round(400 * contact) + np.arange(3)] = 24 * GRAVITY
    strides, summary = measured(left_foot=values)
    np.testing.assert_allclose(strides[strides.peak_acc_g.isna()].contact_s, contacts, atol=0.03)
    assert summary["peak_acc_g"] is not None


def test_with_one_bad_foot_the_other_stands_alone_and_there_is_no_asymmetry():
    _, summary = measured(left_foot=clipping(2)(LEFT, 400, None)[0], right_foot=RIGHT)
    assert summary["contact_time_s"] == measured(right_foot=RIGHT)[1]["contact_time_s"]
    assert summary["contact_time_s_asymmetry_percent"] is None
    assert "clips" in withheld_reasons(summary["withheld"])["contact_time_s_asymmetry_percent"]


def test_a_site_without_a_side_has_no_eversion():
    assert "no side" in withheld_reasons(measured(foot=LEFT)[1]["withheld"])["eversion_range_deg"]


def two_range_file(path, high_g):
    low_g = LEFT[:3].clip(-8 * GRAVITY, 8 * GRAVITY)
    kinds = (("a", "m/s/s"), ("g", "deg/s"), ("highg_a", "m/s/s"))
    names = ["time_s", *(f"{kind}{axis}_{unit}" for kind, unit in kinds for axis in "xyz")]
    table = np.vstack([RUN.times(400), low_g, LEFT[3:], high_g])
    pd.DataFrame(table.T, columns=names).to_csv(path, index=False)
    return strideflow.read(path, sites=["left_foot"])


@pytest.mark.parametrize("turn", [np.eye(3), np.array([[0, -1, 0], [-1, 0, 0], [0, 0, -1]])])
def test_a_high_g_channel_stands_in_where_the_other_clips(tmp_path, turn):
    noise = np.random.default_rng(0).normal(3, 1.5, (3, LEFT.shape[1]))
    run = two_range_file(tmp_path / "run.csv", turn @ LEFT[:3] + noise)
    errors = run.to_frame().filter(like="acc").to_numpy().T - LEFT[:3]
    is_clipped = np.abs(LEFT[:3]).max(axis=0) > 7.99 * GRAVITY
    assert np.abs(errors[:, ~is_clipped]).max() < 1e-3
    assert np.abs(errors[:, is_clipped]).max() < 7
    true_g = measured(left_foot=LEFT)[1]["peak_acc_g"]
    assert strideflow.strides(run).peak_acc_g.median() == pytest.approx(true_g, rel=0.03)
    assert "taken from its high-g channel" in " ".join(run.warnings)


def test_a_broken_high_g_channel_is_not_used(tmp_path):
    run = two_range_file(
        tmp_path / "run.csv", np.random.default_rng(0).normal(0, 20, LEFT[:3].shape)
    )
    assert "was not used" in " ".join(run.warnings)
    assert strideflow.strides(run).peak_acc_g.isna().all()


def test_sharp_peaks_of_like_height_are_not_taken_for_clipping():
    for number in range(60):
        acc = trial(f"clean{number}", 20).sensor("left_foot", 200)[:3]
        assert not clipped(acc, "acc").any()


@pytest.mark.parametrize("after", ["calibration", "resampling"])
def test_clipping_is_found_when_its_plateau_is_no_longer_flat(after):
    values = clipping(4)(LEFT, 400, None)[0]
    if after == "calibration":
        values[:3] = (np.eye(3) + np.random.default_rng(0).normal(0, 0.005, (3, 3))) @ values[:3]
        summary = measured(left_foot=values)[1]
    else:
        summary = measured(500, left_foot=slowed(500)(values, 400, None)[0])[1]
    assert "clips" in withheld_reasons(summary["withheld"])["stride_speed_m_s"]


def test_a_high_g_channel_that_stops_early_hides_no_clipping(tmp_path):
    run = two_range_file(tmp_path / "run.csv", np.where(RUN.times(400) < 7, LEFT[:3], np.nan))
    assert "was not used" in " ".join(run.warnings)
    assert strideflow.strides(run).peak_acc_g.isna().all()


def test_feet_on_two_clocks_give_no_asymmetry_of_flight():
    recording = as_recording({"left_foot": LEFT, "right_foot": RIGHT}, 400)
    together = summary_row(stride_rows(recording, None))
    for stream in recording.motion(["right_foot"]):
        stream.file_number, stream.pieces[0].start_s = 1, 0.03
    apart = summary_row(stride_rows(recording, None))
    assert apart["flight_time_s"] == pytest.approx(together["flight_time_s"], abs=0.005)
    assert together["withheld"] == ""
    assert list(withheld_reasons(apart["withheld"])) == ["flight_time_s_asymmetry_percent"]
