"""Measures from a shank, the trunk, a phone and a plate, against the simulator and closed forms."""

import json

import numpy as np
import pandas as pd
import pytest

import strideflow
from file_writing import written_sensors
from gait_truth import rotated, with_plate
from sensor_truth import measured
from strideflow._cli.commands import main
from strideflow._core.recording import GRAVITY
from strideflow._gait.measures.readings import readings
from support import FEET, as_recording, trial

RATE_HZ = 200
RUN = trial(duration_s=30)


def worn(*sites, run=RUN):
    return {site: rotated(run.sensor(site, RATE_HZ), seed) for seed, site in enumerate(sites)}


def summary_of(sensors, **facts):
    return measured(as_recording(sensors, RATE_HZ), **facts).summary


def bouncing(step_times_s, height_m=0.09):
    """A sensor that rises and falls as a sine, once in each of these steps."""
    edges_s = np.cumsum([0, *step_times_s])
    steps = np.interp(np.arange(0, edges_s[-1], 1 / RATE_HZ), edges_s, np.arange(len(edges_s)))
    angle = 2 * np.pi * steps
    radians_s = 2 * np.pi / np.mean(step_times_s)
    upward = GRAVITY + height_m / 2 * radians_s**2 * np.cos(angle)
    return rotated(np.array([3 * np.sin(angle), 2 * np.sin(angle / 2), upward]), 0)


@pytest.mark.parametrize("site", ["wrist", "pocket", "upper_arm", "sacrum"])
@pytest.mark.parametrize("steps_min", [140, 165, 200, 240, 290])
def test_cadence_is_never_half_or_double(site, steps_min):
    run = trial()
    run.strides *= steps_min / 120 / run.gait.stride_hz
    run.gait.stride_hz = steps_min / 120
    values = run.sensor("wrist" if site == "pocket" else site, 100)[:3]
    found = measured(as_recording({site: rotated(values, 1)}, 100)).summary
    assert found["cadence_steps_min"] == pytest.approx(steps_min, rel=0.02)


@pytest.mark.parametrize("sd_s", [0.002, 0.008])
def test_planted_variability_is_found(sd_s):
    step_times_s = np.random.default_rng(0).normal(0.36, sd_s, 200)
    strides_s = step_times_s[1:] + step_times_s[:-1]
    found = summary_of({"wrist": bouncing(step_times_s)})["stride_time_cv_percent"]
    assert found == pytest.approx(100 * strides_s.std() / strides_s.mean(), rel=0.25)


def test_vertical_oscillation_is_that_of_a_sine():
    found = summary_of({"sacrum": bouncing(np.full(40, 0.36), height_m=0.09)})
    assert found["vertical_oscillation_m"] == pytest.approx(0.09, rel=0.03)


def test_a_trunk_has_a_row_for_every_step_and_only_the_pelvis_tells_sides():
    rows = pd.DataFrame(measured(as_recording(worn("upper_back"), RATE_HZ)).rows)
    true_s = np.sort(np.concatenate([RUN.events(side)[:, 0] for side in ("left", "right")]))
    assert len(rows) == pytest.approx(len(true_s), abs=2)
    assert np.abs(rows.contact_s.to_numpy()[1:-1, None] - true_s).min(axis=1).max() < 0.03
    assert set(rows.side) == {"unknown"}


def test_a_wrist_gives_the_rhythm_and_says_why_it_gives_no_more():
    found = summary_of(worn("wrist"))
    assert found["contact_time_s"] is found["distance_m"] is found["strike_type"] is None
    assert "there is no sensor on a foot, a shank or the trunk" in found["withheld"]


def test_distance_strike_and_each_side_come_from_the_feet():
    found = summary_of(worn(*FEET))
    assert found["distance_m"] == pytest.approx(30 * RUN.gait.speed_m_s, rel=0.04)
    sides = [found["contact_time_s_left"], found["contact_time_s_right"]]
    assert np.mean(sides) == pytest.approx(found["contact_time_s"])
    for style, expected in (("heel_strike", "rearfoot"), ("toe_strike", "non_rearfoot")):
        assert summary_of(worn(*FEET, run=trial(style=style)))["strike_type"] == expected


def test_further_sensors_add_their_measures_and_change_none_of_the_feets():
    sensors = worn(*FEET, "right_shank", "sacrum")
    of_feet, of_all = summary_of({site: sensors[site] for site in FEET}), summary_of(sensors)
    given = {column: value for column, value in of_feet.items() if value is not None}
    assert given.items() <= of_all.items()
    assert of_feet["vertical_oscillation_m"] is None
    assert 0.04 < of_all["vertical_oscillation_m"] < 0.15


def test_shock_attenuation_sets_the_trunks_peak_against_the_shanks():
    sensors = worn("right_shank", "sacrum")
    shank, trunk = (summary_of({site: sensors[site]})["peak_acc_g"] for site in sensors)
    found = summary_of(sensors)
    assert found["shock_attenuation_percent"] == pytest.approx(100 * (1 - trunk / shank), abs=3)
    assert 0.5 * shank < found["peak_axial_acc_g"] < shank


def test_a_second_device_on_a_foot_is_listed_but_not_pooled():
    sensors = worn(*FEET)
    other = rotated(trial(duration_s=30, style="toe_strike").sensor("left_foot", RATE_HZ), 3)
    run = measured(as_recording({"left_heel": other} | sensors, RATE_HZ))
    assert run.summary["strike_angle_deg"] == summary_of(sensors)["strike_angle_deg"]
    assert {row["site"] for row in run.by_site} == {"left_heel", *FEET}
    assert "left_heel and left_foot are on one foot" in run.warnings[0]


def test_a_named_stride_site_counts_beside_a_foot(tmp_path):
    run = strideflow.read(written_sensors(tmp_path / "run.csv", RATE_HZ, **worn(*FEET, "sacrum")))
    strides = strideflow.strides(run, stride_site="sacrum")
    assert set(strides.site) == {"sacrum"}
    assert strides.peak_acc_g.median() > 1.8
    with pytest.warns(UserWarning, match="no right_shank"):
        assert set(strideflow.strides(run, stride_site="right_shank").site) == set(FEET)


def on_a_plate(force_n, mass_kg=None):
    recording = with_plate(as_recording(worn("left_foot"), RATE_HZ), force_n, 1000)
    rows = pd.DataFrame(measured(recording, mass_kg=mass_kg).by_site)
    return rows[rows.site == "force"].set_index(["measure", "side"])


@pytest.mark.parametrize("mass_kg", [None, 70, 95], ids=["no mass", "true mass", "wrong mass"])
def test_a_plate_weighs_its_runner_and_takes_sides_from_one_foot(mass_kg):
    force_n = RUN.force_n(1000)
    found = on_a_plate(force_n, mass_kg).value
    for side in ("left", "right"):
        peaks_n = [force_n[int(1000 * a) : int(1000 * b)].max() for a, b in RUN.events(side)]
        assert found["peak_force_bw", side] == pytest.approx(np.median(peaks_n) / 686.5, rel=0.02)
        assert found["impulse_bw_s", side] == pytest.approx(0.5 / RUN.gait.stride_hz, rel=0.02)


def test_a_plate_with_few_steps_needs_the_mass_for_force_but_not_for_time():
    force_n = RUN.force_n(1000)[:1500]
    assert "mass_kg" in on_a_plate(force_n).withheld["peak_force_bw"].iloc[0]
    assert on_a_plate(force_n).value["contact_time_s"].notna().all()
    assert on_a_plate(force_n, 70).value["peak_force_bw"].between(2, 3).all()


def test_a_slowing_runner_shows_in_early_against_late():
    run = trial(duration_s=60)
    time_s = np.arange(len(run.strides)) / 100
    run.strides -= 0.05 * run.gait.stride_hz * np.maximum(time_s - 30, 0)
    cadence = readings(measured(as_recording(worn("wrist", run=run), RATE_HZ)))["cadence_steps_min"]
    assert cadence["late"] / cadence["early"] == pytest.approx(0.95, abs=0.01)


@pytest.mark.parametrize(("longer", "is_named"), [(0, False), (0.05, True)])
def test_the_console_the_page_and_json_name_only_a_large_asymmetry(
    tmp_path, capsys, longer, is_named
):
    limping = trial(duration_s=30)
    limping.gait.duty += longer
    sensors = worn("left_foot", run=limping) | worn("right_foot")
    file = written_sensors(tmp_path / "run.csv", RATE_HZ, **sensors)
    assert main(["strides", file, "--out", str(tmp_path)]) == 0
    for text in (capsys.readouterr().out, (tmp_path / "report.html").read_text()):
        assert ("higher on the left" in text) == is_named
        assert all(words in text for words in ("Pace", "Usual range", "20 healthy runners"))
    assert main(["strides", file, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["measures"]["contact_time_s"]["has_large_asymmetry"] == is_named
    assert result["pace_s_per_km"] == pytest.approx(1000 / RUN.gait.speed_m_s, rel=0.04)


def test_a_speed_beyond_the_references_has_no_range():
    for speed_m_s, has_range in ((3, True), (5.5, False)):
        run = measured(as_recording(worn("left_foot", run=trial(speed_m_s=speed_m_s)), RATE_HZ))
        assert (readings(run)["cadence_steps_min"]["usual"] is not None) == has_range
