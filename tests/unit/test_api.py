"""`strideflow.read` and `strideflow.strides`, against the files and the simulator."""

import inspect

import numpy as np
import pandas as pd
import pytest

import strideflow
from strideflow import StrideflowError
from strideflow._simulate.files import write_sensors
from support import FEET, trial


def write_logger(path, values, rate_hz, start_s=0.0):
    """A file in g and rad/s that does not say where its sensor was worn."""
    columns = [f"acc_{axis} (g)" for axis in "xyz"] + [f"gyr_{axis} (rad/s)" for axis in "xyz"]
    frame = pd.DataFrame(np.vstack([values[:3] / 9.80665, np.radians(values[3:])]).T, None, columns)
    frame.insert(0, "time (s)", start_s + np.arange(len(frame)) / rate_hz)
    frame.to_csv(path, index=False)
    return path


def test_a_native_file_comes_back_as_it_was_written(tmp_path):
    write_sensors(tmp_path / "run.csv", trial(), FEET, 200)
    run = strideflow.read(tmp_path / "run.csv")
    assert run.sites == list(FEET)
    expected = pd.read_csv(tmp_path / "run.csv")
    pd.testing.assert_frame_equal(run.to_frame(), expected, check_dtype=False, atol=1e-3)


def test_two_files_share_one_table_in_native_units(tmp_path):
    left, right = trial().sensor("left_foot", 200), trial(duration_s=8).sensor("right_foot", 100)
    files = [
        write_logger(tmp_path / "l.csv", left, 200),
        write_logger(tmp_path / "r.csv", right, 100),
    ]
    frame = strideflow.read(*files, sites=FEET).to_frame()
    np.testing.assert_allclose(frame.filter(like="left_foot"), left.T, atol=1e-3)
    np.testing.assert_allclose(frame.filter(like="right_foot")[:1600:2], right.T, atol=1e-2)
    assert frame["right_foot_acc_x"][1600:].isna().all()


def test_strides_follow_the_simulated_gait(tmp_path):
    truth = trial()
    write_sensors(tmp_path / "run.csv", truth, FEET, 200)
    strides = strideflow.strides(strideflow.read(tmp_path / "run.csv"))
    assert set(strides.side) == {"left", "right"}
    assert strides.cadence_steps_min.median() == pytest.approx(120 * truth.gait.stride_hz, rel=0.02)


def test_mistakes_get_a_remedy(tmp_path):
    write_sensors(tmp_path / "run.csv", trial(), ("sacrum",), 100)
    run = strideflow.read(tmp_path / "run.csv")
    for call, message in (
        (lambda: strideflow.strides(run, stride_site="shank"), "no shank.*`stride_site`"),
        (lambda: strideflow.strides(tmp_path / "run.csv"), "takes a run"),
        (lambda: strideflow.read(tmp_path / "absent.csv"), "no such file"),
        (lambda: strideflow.read(), "[Gg]ive"),
        (lambda: strideflow.read(tmp_path / "run.csv", sites=FEET), "site"),
        (lambda: run.to_frame(0), "positive"),
        (lambda: strideflow.results(tmp_path), "no results/ folder"),
    ):
        with pytest.raises(StrideflowError, match=message):
            call()


@pytest.mark.parametrize("name", ["read", "strides", "results", "predict", "verify"])
def test_every_parameter_is_documented(name):
    function = getattr(strideflow, name)
    headings = [line for line in inspect.getdoc(function).splitlines() if not line.startswith(" ")]
    documented = {word for line in headings for word in line.lstrip("*").split(", ")}
    assert set(inspect.signature(function).parameters) <= documented
