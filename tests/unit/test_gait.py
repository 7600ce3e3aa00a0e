"""Gait events and stride measures against the simulator."""

import numpy as np
import pytest

from gait_truth import event_errors, rotated
from strideflow._core.body import Site
from strideflow._gait.events.detection import cycles, detect
from strideflow._gait.measures.strides import stride_rows
from strideflow._gait.measures.summary import summary_row
from support import FEET, as_recording, trial


def times(recording, site):
    parts = detect(recording, Site(site))
    found = [part.seconds(np.column_stack([part.contact, part.toe_off])) for part in parts]
    return np.concatenate([np.zeros((0, 2)), *found])


def at_cadence(run, steps_min):
    run.strides *= steps_min / 120 / run.gait.stride_hz
    run.gait.stride_hz = steps_min / 120
    return run


def test_the_simulated_foot_rings_after_landing():
    acc = trial().sensor("right_foot", 1000)[:3]
    power, hertz = np.abs(np.fft.rfft(acc)) ** 2, np.fft.rfftfreq(acc.shape[1], 1 / 1000)
    assert np.linalg.norm(acc, axis=0).max() > 100
    assert power[:, hertz > 50].sum() > 0.03 * power[:, hertz > 0].sum()


@pytest.mark.parametrize("rate_hz", [100, 500])
@pytest.mark.parametrize("style", ["heel_strike", "toe_strike", "bouncing", "short_stride"])
@pytest.mark.parametrize("channels", [6, 3], ids=["imu", "accelerometer"])
def test_simulated_steps_are_found_however_the_sensor_is_mounted(rate_hz, style, channels):
    run = trial(style=style)
    values = run.sensor("left_foot", rate_hz)[:channels]
    found = times(as_recording({"left_foot": values}, rate_hz), "left_foot")
    errors, false = event_errors(found, run.events("left"), 12)
    assert not false.any()
    assert np.abs(errors[:, : channels // 3]).max() < 0.025
    turned = times(as_recording({"left_foot": rotated(values, rate_hz)}, rate_hz), "left_foot")
    np.testing.assert_allclose(turned, found, atol=0.0021)


@pytest.mark.parametrize("rate_hz", [100, 1000])
@pytest.mark.parametrize("channels", [6, 3])
def test_a_ringing_shank_gives_contacts_without_bias(channels, rate_hz):
    run = trial()
    values = rotated(run.sensor("right_shank", rate_hz)[:channels], 1)
    strides = cycles(detect(as_recording({"shank": values}, rate_hz), "shank"))
    assert len(strides) >= len(run.events("right")) - 3
    assert np.abs(strides[:, :1] - run.events("right")[:, 0]).min(axis=1).max() < 0.015


@pytest.mark.parametrize("steps_min", [145, 220, 270, 300])
@pytest.mark.parametrize("site", ["right_foot", "right_shank"])
@pytest.mark.parametrize("channels", [6, 3])
def test_cadence_is_followed_up_to_a_sprint(steps_min, site, channels):
    for style in ("heel_strike", "toe_strike"):
        values = at_cadence(trial(style=style), steps_min).sensor(site, 200)[:channels]
        summary = summary_row(stride_rows(as_recording({site: values}, 200), site))
        assert summary["cadence_steps_min"] == pytest.approx(steps_min, rel=0.02)
        assert summary["contacts"] > 0.85 * steps_min / 10


@pytest.mark.parametrize(
    ("site", "channels"), [("right_foot", 6), ("right_foot", 3), ("right_shank", 6)]
)
def test_standing_and_walking_give_no_strides(site, channels):
    # A brisk walk: 122 steps a minute, with each foot down for 60 % of the stride.
    standing, walking = trial(), at_cadence(trial(speed_m_s=1.5), 122)
    standing.effort[:] = 0
    walking.gait.duty = 0.6
    for run in (standing, walking):
        assert not len(times(as_recording({site: run.sensor(site, 200)[:channels]}, 200), site))


@pytest.mark.parametrize(
    "facts", [{"style": "heel_strike"}, {"style": "toe_strike", "pronation": "pronated"}]
)
def test_measures_follow_the_simulated_gait(facts):
    run = trial(**facts)
    sensors = {site: rotated(run.sensor(site, 400), len(site)) for site in FEET}
    summary, gait = summary_row(stride_rows(as_recording(sensors, 400), None)), run.gait
    assert summary["cadence_steps_min"] == pytest.approx(120 * gait.stride_hz, rel=0.015)
    assert summary["duty_factor"] == pytest.approx(gait.duty, abs=0.025)
    assert summary["flight_time_s"] == pytest.approx((0.5 - gait.duty) / gait.stride_hz, abs=0.02)
    assert summary["strike_angle_deg"] == pytest.approx(gait.strike_deg, abs=8)
    assert summary["eversion_range_deg"] == pytest.approx(gait.eversion_deg, rel=0.3)
    assert summary["stride_speed_m_s"] == pytest.approx(gait.speed_m_s, rel=0.04)
    assert summary["stride_length_m"] == pytest.approx(gait.speed_m_s / gait.stride_hz, rel=0.04)
    assert abs(summary["contact_time_s_asymmetry_percent"]) < 3
    assert summary["withheld"] == ""


def test_a_planted_asymmetry_lies_in_its_interval_and_zero_does_not():
    run = trial()
    right, duty = run.sensor("right_foot", 200), run.gait.duty
    run.gait.duty *= 1.12
    sensors = {"left_foot": run.sensor("left_foot", 200), "right_foot": right}
    summary = summary_row(stride_rows(as_recording(sensors, 200), None))
    low, high = (summary[f"contact_time_s_asymmetry_percent_ci_{end}"] for end in ("low", "high"))
    assert 0 < low < 200 * (run.gait.duty - duty) / (run.gait.duty + duty) < high
