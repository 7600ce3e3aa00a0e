"""Signals from pandas are read as their file is."""

import numpy as np
import pandas as pd
import pytest

import strideflow
from strideflow._simulate.files import write_sensors
from support import FEET, public_data, trial


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("frames") / "run.csv"
    write_sensors(path, trial(), FEET, 200)
    return path


@pytest.fixture
def frame(file):
    return pd.read_csv(file)


def assert_same_strides(run, file):
    expected = strideflow.strides(strideflow.read(file))
    assert len(expected) > 10
    pd.testing.assert_frame_equal(strideflow.strides(run), expected, check_exact=True)


def test_a_frame_gives_the_strides_of_its_file_and_stays_as_it_was(file, frame):
    assert_same_strides(strideflow.from_frame(frame), file)
    pd.testing.assert_frame_equal(frame, pd.read_csv(file))


@pytest.mark.parametrize("name", ["rbds/imu/R05_25", "footprints/imu/E34"])
def test_so_does_that_of_a_real_file(name):
    folder, _, rest = name.partition("/")
    file = public_data(folder) / f"{rest}.csv"
    assert_same_strides(strideflow.from_frame(pd.read_csv(file), name=file.stem), file)


def with_units_below(frame):
    units = ["s", *(["m/s2"] * 3 + ["deg/s"] * 3) * 2]
    return pd.concat([pd.DataFrame([units], columns=frame.columns), frame.astype(str)])


def by_stamps(frame):
    stamps = pd.Timestamp("2024-03-02", tz="Europe/Paris") + pd.to_timedelta(frame.time_s, "s")
    return frame.drop(columns="time_s").set_axis(pd.DatetimeIndex(stamps.to_numpy()))


@pytest.mark.parametrize(
    "held",
    [
        lambda frame: frame.set_index("time_s"),
        lambda frame: frame.set_index("time_s", drop=False),
        lambda frame: frame.assign(time_s=pd.to_timedelta(frame.time_s, "s")).set_index("time_s"),
        lambda frame: frame.convert_dtypes().assign(
            note="x", is_lap=False, extra=[[1]] * len(frame)
        ),
        lambda frame: frame.set_axis(np.arange(len(frame))[::-1]),
        lambda frame: frame.assign(lap=1).set_index(["lap", "time_s"], drop=False),
        with_units_below,
        by_stamps,
    ],
)
def test_however_pandas_holds_it(frame, held):
    expected = strideflow.from_frame(frame).to_frame()
    found = strideflow.from_frame(held(frame)).to_frame()
    pd.testing.assert_frame_equal(found, expected, atol=1e-2)


def test_it_is_the_inverse_of_to_frame_also_across_a_gap(frame):
    frame.loc[400:600, frame.columns.str.startswith("left")] = np.nan
    first = strideflow.from_frame(frame).to_frame()
    assert first.left_foot_acc_x.isna().sum() == 201
    pd.testing.assert_frame_equal(strideflow.from_frame(first).to_frame(), first, atol=1e-4)


def test_several_frames_take_their_sites_and_their_rate(file, frame):
    feet = [frame.filter(like=site).rename(columns=lambda name: name[-5:]) for site in FEET]
    run = strideflow.from_frame(*feet, sites=FEET, rate_hz=200)
    pd.testing.assert_frame_equal(run.to_frame(), strideflow.read(file).to_frame(), atol=1e-4)
    with pytest.raises(strideflow.StrideflowError, match=r"^frame 1: .*`rate_hz`"):
        strideflow.from_frame(*feet, sites=FEET)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda frame: frame.assign(left_foot_acc_x=0.0),
        lambda frame: frame.assign(**frame.filter(like="acc") * 1000),
        lambda frame: frame.assign(time_s=frame.time_s[::-1].to_numpy()),
        lambda frame: frame.drop(columns="time_s"),
        lambda frame: frame.drop(index=range(500, 700)),
        lambda frame: frame.rename(
            columns=lambda name: name.replace("left", "x").replace("right", "left")
        ),
    ],
)
def test_it_has_the_checks_of_a_file(frame, spoil, tmp_path):
    def outcome(read, *source):
        try:
            return read(*source).warnings
        except strideflow.StrideflowError as error:
            return str(error).replace(str(tmp_path / "run.csv"), "the frame").rpartition(": ")[2]

    spoil(frame).to_csv(tmp_path / "run.csv", index=False)
    of_file = outcome(strideflow.read, tmp_path / "run.csv")
    assert of_file
    assert outcome(strideflow.from_frame, spoil(frame)) == of_file


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda frame: frame.to_numpy(), "takes a pandas DataFrame"),
        (lambda frame: frame[:0], "no samples"),
        (lambda frame: pd.DataFrame(), "no samples"),
        (
            lambda frame: frame.astype(object).mask(frame.index.to_series() == 99, "?", axis=0),
            "row 100",
        ),
    ],
)
def test_what_is_no_table_of_samples_is_refused(frame, spoil, cause):
    with pytest.raises(strideflow.StrideflowError, match=cause):
        strideflow.from_frame(spoil(frame))
