"""Running against walking, standing and other movement."""

import numpy as np
import pytest

import other_movements as other
from parts import PAPER
from sensor_truth import measured
from strideflow._gait.understanding import understand
from strideflow._prepare.cut import Unusable
from strideflow._prepare.windows import cut_windows
from support import as_recording, cut_request, mixed_trial, trial

SETTINGS = PAPER["style"] | {"trim_s": 0, "window_s": 4, "hop_s": 1, "rate_hz": 100}


@pytest.mark.parametrize("site", ["right_foot", "right_shank", "sacrum", "right_wrist"])
def test_both_are_found_from_any_site(site):
    found = understand(as_recording({site: mixed_trial(site)[:3]}, 100))["activity"]
    np.testing.assert_allclose(found["standing"], [(0, 6)], atol=1)
    (walk,) = (span for span in found["walking"] if span[1] - span[0] > 1.5)
    np.testing.assert_allclose(walk, (18, 28), atol=1.2)


def test_running_only_leaves_them_out_of_the_windows():
    values = mixed_trial("right_foot")
    request = cut_request(as_recording({"right_foot": values}, 100), overground=False)
    assert len(cut_windows(request, SETTINGS).views[""].start_s) == 37
    view = cut_windows(request, SETTINGS | {"running_only": True}).views[""]
    assert len(view.start_s) >= 12
    assert np.all((view.start_s >= 28) | ((view.start_s >= 6) & (view.end_s <= 18)))
    walk = cut_request(as_recording({"right_foot": values[:, 1800:2800]}, 100), overground=False)
    with pytest.raises(Unusable, match="no window of running"):
        cut_windows(walk, SETTINGS | {"running_only": True})


def summary_of(values, rate_hz=100):
    run = measured(as_recording({"left_foot": values}, rate_hz))
    return run.summary, run.rows


@pytest.mark.parametrize(
    ("movement", "facts"),
    [
        (other.standing, ()),
        *((other.noise, (sd,)) for sd in (3, 8, 20, 30)),
        *((other.cycling, (rpm,)) for rpm in (60, 80, 100, 120)),
        *((other.skipping, (rate,)) for rate in (100, 125, 160)),
        *((other.stairs, (rate, way)) for rate in (50, 70, 85) for way in (1, -1)),
    ],
)
def test_other_movement_gives_no_running(movement, facts):
    summary, rows = summary_of(movement(20, 100, *facts))
    assert (summary["running_s"], rows) == (0, [])


@pytest.mark.parametrize(("steps_min", "duty"), [(140, 0.44), (150, 0.5), (165, 0.52)])
def test_a_slow_jog_is_running_and_its_flight_is_never_negative(steps_min, duty):
    run = trial(speed_m_s=1.8)
    run.strides *= steps_min / 120 / run.gait.stride_hz
    run.gait.stride_hz, run.gait.duty = steps_min / 120, duty
    summary, rows = summary_of(run.sensor("left_foot", 100))
    assert summary["running_s"] > 11
    assert len(rows) >= len(run.events("left")) - 2
    assert np.nanmin([row["flight_time_s"] for row in rows]) >= 0


@pytest.mark.parametrize("steps_min", [120, 130, 140])
def test_a_brisk_walk_is_not_running(steps_min):
    walk = trial(speed_m_s=2)
    walk.strides *= steps_min / 120 / walk.gait.stride_hz
    walk.gait.stride_hz, walk.gait.duty = steps_min / 120, 0.57
    summary, rows = summary_of(walk.sensor("left_foot", 100))
    assert (summary["running_s"], rows) == (0, [])


def test_a_run_too_short_to_measure_says_so():
    summary, _ = summary_of(trial().sensor("left_foot", 100)[:, :150])
    assert "too short to measure" in summary["withheld"]
