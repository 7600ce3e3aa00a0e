"""Gait events against the force plate and the simulator."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from strideflow._core.recording import Recording
from strideflow._gait.events import cycles, detect
from strideflow._gait.measures import stride_rows, summary_row
from strideflow._readers.file import read_file
from support import FEET, as_recording, public_data, trial


def times(recording, site):
    found = detect(recording, site)
    return np.concatenate(
        [
            np.zeros((0, 2)),
            *(part.seconds(np.column_stack([part.contact, part.toe_off])) for part in found),
        ]
    )


def compare(found, true, duration_s):
    """Errors of the true steps' nearest events, and which found events are false; edges aside."""
    inner_true, inner_found = (
        steps[(steps[:, 0] > 1) & (steps[:, 0] < duration_s - 1)] for steps in (true, found)
    )
    errors = found[np.abs(inner_true[:, :1] - found[:, 0]).argmin(axis=1)] - inner_true
    return errors, np.abs(inner_found[:, :1] - true[:, 0]).min(axis=1) > 0.1


def rotated(values, seed):
    return (Rotation.random(rng=seed).as_matrix() @ values.reshape(-1, 3, values.shape[1])).reshape(
        values.shape
    )


@pytest.mark.parametrize("rate_hz", [100, 500])
@pytest.mark.parametrize("style", ["heel_strike", "toe_strike", "bouncing", "short_stride"])
@pytest.mark.parametrize("channels", [6, 3], ids=["imu", "accelerometer"])
def test_simulated_steps_are_found_however_the_sensor_is_mounted(rate_hz, style, channels):
    run = trial(style=style)
    values = run.sensor("left_foot", rate_hz)[:channels]
    found = times(as_recording({"left_foot": values}, rate_hz), "left_foot")
    errors, false = compare(found, run.events("left"), 12)
    assert not false.any()
    assert np.abs(errors[:, : channels // 3]).max() < 0.025
    turned = times(as_recording({"left_foot": rotated(values, rate_hz)}, rate_hz), "left_foot")
    np.testing.assert_allclose(turned, found, atol=0.0021)


@pytest.mark.parametrize("channels", [6, 3])
def test_a_shank_gives_stride_cycles(channels):
    run = trial()
    strides = cycles(
        detect(
            as_recording({"shank": rotated(run.sensor("right_shank", 100)[:channels], 1)}, 100),
            "shank",
        )
    )
    assert len(strides) >= len(run.events("right")) - 3
    assert np.diff(strides).mean() == pytest.approx(1 / run.gait.stride_hz, rel=0.02)
    assert np.abs(strides[:, :1] - run.events("right")[:, 0]).min(axis=1).max() < 0.06


@pytest.mark.parametrize(
    ("site", "channels"), [("right_foot", 6), ("right_foot", 3), ("right_shank", 6)]
)
def test_standing_and_walking_give_no_strides(site, channels):
    standing, walking = trial(), trial(speed_m_s=1.5)
    standing.effort[:] = 0
    # A brisk walk: 122 steps a minute, with each foot down for 60 % of the stride.
    walking.strides *= 1.02 / walking.gait.stride_hz
    walking.gait.stride_hz, walking.gait.duty = 1.02, 0.6
    for run in (standing, walking):
        assert not len(times(as_recording({site: run.sensor(site, 200)[:channels]}, 200), site))


def test_measures_follow_the_simulated_gait():
    def measured(**facts):
        run = trial(**facts)
        sensors = {site: rotated(run.sensor(site, 400), len(site)) for site in FEET}
        return summary_row(stride_rows(as_recording(sensors, 400), None)), run.gait

    for summary, gait in (
        measured(style="heel_strike"),
        measured(style="toe_strike", pronation="pronated"),
    ):
        assert summary["cadence_steps_min"] == pytest.approx(120 * gait.stride_hz, rel=0.015)
        assert summary["duty_factor"] == pytest.approx(gait.duty, abs=0.02)
        assert summary["flight_time_s"] == pytest.approx(
            (0.5 - gait.duty) / gait.stride_hz, abs=0.015
        )
        assert summary["strike_angle_deg"] == pytest.approx(gait.strike_deg, abs=8)
        assert summary["eversion_range_deg"] == pytest.approx(gait.eversion_deg, rel=0.3)
        assert abs(summary["contact_time_s_asymmetry_percent"]) < 3


def test_real_running_against_the_force_plate():
    folder = public_data("rbds")
    errors, false, moved = [], [], []
    for number, ((name, side), steps) in enumerate(
        pd.read_csv(folder / "contacts.csv").groupby(["recording", "side"])
    ):
        recording, site = (
            Recording(name, read_file(folder / "imu" / f"{name}.csv").streams),
            f"{side}_foot",
        )
        found = times(recording, site)
        missed_by, is_false = compare(found, steps[["contact_s", "toe_off_s"]].to_numpy(), 30)
        errors.append(missed_by)
        false.append(is_false)
        values = np.vstack([stream.pieces[0].values for stream in recording.motion([site])])
        moved.append(
            np.abs(times(as_recording({site: rotated(values, number)}, 150), site) - found)
        )
    errors = np.abs(np.concatenate(errors))
    assert np.mean(errors[:, 0] < 0.1) >= 0.99
    assert np.concatenate(false).mean() <= 0.01
    assert np.all(np.median(errors, axis=0) <= 0.015)
    assert np.nanmax(np.concatenate(moved)) < 0.0021
