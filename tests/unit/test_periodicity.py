"""The stride frequency of a window, against the simulator's, and what is said where there is none."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from parts import model_of
from strideflow._gait.activity.periodicity import aperiodic_warning, repetition
from strideflow._gait.mean_stride.harmonics import stride_frequency
from support import simulated_windows, trial


def at_cadence(runner, steps_min, duration_s=10):
    run = trial(runner, duration_s, visit=steps_min)
    run.strides *= steps_min / 120 / run.gait.stride_hz
    run.gait.stride_hz = steps_min / 120
    return run


def frequency_of(windows, rate_hz):
    return stride_frequency(windows, rate_hz, repetition(windows, rate_hz).stride_s)


@pytest.mark.parametrize("steps_min", [80, 100, 125, 150, 175, 200, 240, 270, 300])
@pytest.mark.parametrize(
    ("site", "channels"),
    [("right_foot", 6), ("right_foot", 3), ("right_shank", 3), ("right_wrist", 3), ("sacrum", 6)],
)
def test_the_stride_is_not_taken_for_its_half_or_its_double(steps_min, site, channels):
    runs = [("", at_cadence(runner, steps_min)) for runner in "abc"]
    windows = simulated_windows(runs, site).load()[:, :channels]
    turn = Rotation.random(rng=steps_min).as_matrix()
    turned = (turn @ windows.reshape(len(windows), -1, 3, 400)).reshape(windows.shape)
    np.testing.assert_allclose(120 * frequency_of(turned, 100), steps_min, rtol=0.04)


@pytest.mark.parametrize(("rate_hz", "window_s"), [(10, 2), (25, 4), (500, 2)])
def test_any_rate_and_the_shortest_window_will_do(rate_hz, window_s):
    runs = [(runner, at_cadence(runner, 160)) for runner in "ab"]
    samples = simulated_windows(runs, window_s=window_s, rate_hz=rate_hz)
    np.testing.assert_allclose(120 * frequency_of(samples.load(), rate_hz), 160, rtol=0.04)
    samples = samples.labelled((samples.labels == "b").astype(int))
    model = model_of("identification", "recommended", {}, ["a", "b"])
    model.fit(samples)
    assert np.array_equal(model.predict(samples).argmax(axis=1), samples.labels)


def test_noise_drift_and_stillness_are_not_periodic_and_running_is():
    noise = np.random.default_rng(0).normal(size=(200, 3, 400))
    for windows in (noise, noise.cumsum(axis=-1), np.ones((2, 3, 400))):
        assert "do not repeat" in aperiodic_warning(repetition(windows, 100).likeness, "them")
        assert np.isfinite(frequency_of(windows, 100)).all()
    running = simulated_windows([("", trial())]).load()
    assert aperiodic_warning(repetition(running, 100).likeness, "them") is None
