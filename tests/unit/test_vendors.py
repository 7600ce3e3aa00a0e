"""Each vendor's layout reads back the signal that was written into it."""

import csv

import numpy as np
import pytest

from file_writing import lines, xyz
from strideflow import StrideflowError, inspect_file
from strideflow._readers.file import read_file
from strideflow._readers.recording import read_recording
from strideflow._readers.run import NO_PROJECT
from support import public_data, trial

G, RATE = 9.80665, 200
SIGNAL = trial(duration_s=3).sensor("right_foot", RATE)
ACC, GYR, TIME = SIGNAL[:3], SIGNAL[3:], np.arange(SIGNAL.shape[1]) / RATE
ZEROS = np.zeros(len(TIME))


def discover(sensors, modes, channels, rates, *columns):
    head = "Application:, Trigno Discover (1.6.5)\nDate/Time:, 3/4/2024 10:11:12 AM\n"
    head += "Collection Length (seconds):, 3\n"
    return f"{head}{sensors}\n{modes}\n{channels}\n{rates}\n" + lines(*columns, delimiter=", ")


EMG = np.sin(np.arange(3 * len(TIME)))
LAYOUTS = {
    "native": (f"time_s,{xyz('foot_acc_#')},{xyz('foot_gyr_#')}\n" + lines(TIME, *SIGNAL), "foot"),
    "insole": (
        f"n,id,time,{xyz('left_a#')},{xyz('left_g#')}\n"
        + lines(TIME * RATE, ZEROS, TIME, *ACC / G, *GYR),
        "left_foot",
    ),
    "blue trident": (
        f"unix_timestamp_microsec,time_s,{xyz('a#_m/s/s')},{xyz('g#_deg/s')},{xyz('m#_microT')},{xyz('highg_a#_m/s/s')},{xyz('#_deg')},qx,qy,qz,qr\n"
        + lines(
            (1.7e15 + TIME * 1e6).round(-1), TIME, *SIGNAL, *GYR, *ACC * 1.2, *GYR, *ACC, ZEROS
        ),
        "",
    ),
    "trigno discover": (
        discover(
            "Avanti Sensor 1 (76815), , , , , , ",
            "sensor mode: 65, , , , , , ",
            f"EMG 1 (mV), {xyz('ACC @ (G)', ', ')}, {xyz('GYRO @ (deg/s)', ', ')}",
            "600 Hz" + ", 200 Hz" * 6,
            EMG,
            *ACC / G,
            *GYR,
        ),
        "avanti_sensor_1",
    ),
    "trigno discover with times": (
        discover(
            "Shank (12)",
            "sensor mode: 65",
            f"{xyz('ACC @ Time Series (s), ACC @ (G)', ', ')}, "
            f"{xyz('GYRO @ Time Series (s), GYRO @ (deg/s)', ', ')}",
            ", ".join([", 200 Hz"] * 6) + "\n" + ", ".join([", 0.005 s"] * 6),
            *(column for axis in (*ACC / G, *GYR) for column in (TIME, axis)),
        ),
        "shank",
    ),
    "emgworks": (
        'X[s],"Avanti sensor 2: EMG 2",'
        + xyz('X[s],"Avanti sensor 2: ACC.@ 2"')
        + ","
        + xyz('X[s],"Avanti sensor 2: GYRO.@ 2"')
        + "\n"
        + lines(
            np.arange(len(EMG)) / 600,
            EMG,
            *(
                c
                for axis in (*ACC / G, *GYR)
                for c in (np.arange(len(TIME) + 9) / RATE, np.pad(axis, (9, 0)))
            ),
        ),
        "avanti_sensor_2",
    ),
    "shimmer": (
        '"sep=\t"\nShimmer_ABCD_Timestamp_Unix_CAL\t'
        + "\t".join(
            xyz(f"Shimmer_ABCD_{kind}_@_CAL", "\t") for kind in ("Accel_LN", "Accel_WR", "Gyro")
        )
        + "\t\nms\t"
        + "m/(s^2)\t" * 6
        + "deg/s\t" * 3
        + "\n"
        + lines(1.7e12 + TIME * 1e3, *ACC.clip(-20, 20), *SIGNAL, delimiter="\t").replace(
            "\n", "\t\n"
        ),
        "shimmer_abcd",
    ),
    "core motion": (
        f"timestamp,{xyz('gravity.#')},{xyz('rotationRate.#')},{xyz('userAcceleration.#')}\n"
        + lines(TIME, ZEROS, ZEROS, ZEROS - 1, *np.radians(GYR), *(-ACC / G + [[0], [0], [1]])),
        "",
    ),
    "wrapping counter": (
        f"// Update Rate: 200.0Hz\nPacketCounter,{xyz('Acc_@')},{xyz('Gyr_@')}\n"
        + lines((65300 + np.arange(len(TIME))) % 2**16, *ACC, *np.radians(GYR)),
        "",
    ),
    "wrapping clock": (
        f"DeviceTag:,a\nPacketCounter,SampleTimeFine,{xyz('Acc_@')},{xyz('Gyr_@')}\n"
        + lines(
            np.arange(len(TIME)), (2**32 - 10**6 + 5000 * np.arange(len(TIME))) % 2**32, *SIGNAL
        ),
        "",
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(name, tmp_path):
    text, site = LAYOUTS[name]
    (tmp_path / "a.csv").write_text(text)
    acc, gyr = sorted(read_file(tmp_path / "a.csv").streams, key=lambda stream: stream.quantity)
    assert (acc.site, acc.quantity, gyr.site, gyr.quantity) == (site, "acc", site, "gyr")
    assert acc.rate_hz == pytest.approx(RATE)
    np.testing.assert_allclose(
        np.vstack([acc.pieces[0].values, gyr.pieces[0].values]), SIGNAL, atol=1e-3
    )


#: Name, header and columns of an accelerometer's file, and of a gyroscope's that starts 0.5 s later.
SEPARATE = {
    "phyphox": (
        ("a.csv", f"Time (s),{xyz('Acceleration # (m/s^2)')}", [TIME + 0.02, *ACC]),
        ("g.csv", f"Time (s),{xyz('@ (rad/s)')}", [TIME + 0.52, *np.radians(GYR)]),
    ),
    "metawear": (
        (
            "a.csv",
            f"epoch (ms),elapsed (s),{xyz('#-axis (g)')}",
            [1.7e12 + TIME * 1e3, TIME, *ACC / G],
        ),
        (
            "g.csv",
            f"epoch (ms),elapsed (s),{xyz('#-axis (deg/s)')}",
            [1.7e12 + 500 + TIME * 1e3, TIME, *GYR],
        ),
    ),
    "sensor logger": (
        (
            "TotalAcceleration.csv",
            "time,seconds_elapsed,z,y,x",
            [1.7e18 + TIME * 1e9, TIME, *ACC[::-1]],
        ),
        (
            "Gyroscope.csv",
            "time,seconds_elapsed,z,y,x",
            [1.7e18 + (TIME + 0.5) * 1e9, TIME + 0.5, *np.radians(GYR[::-1])],
        ),
    ),
}


@pytest.mark.parametrize("name", SEPARATE)
def test_one_file_per_quantity_is_aligned_by_its_clock(name, tmp_path):
    for file, header, columns in SEPARATE[name]:
        (tmp_path / file).write_text(f"{header}\n{lines(*columns)}")
    rows = [{"file": str(tmp_path / file), "site": "hip"} for file, _, _ in SEPARATE[name]]
    recording = read_recording("run", rows, NO_PROJECT)
    acc, gyr = (recording.find("hip", quantity).pieces[0] for quantity in ("acc", "gyr"))
    assert (acc.start_s, gyr.start_s) == pytest.approx((0, 0.5), abs=1e-3)
    np.testing.assert_allclose(np.vstack([acc.values, gyr.values]), SIGNAL, atol=1e-3)


def test_sensor_loggers_accelerometer_file_is_known_to_lack_gravity(tmp_path):
    path = tmp_path / "Accelerometer.csv"
    path.write_text(
        "time,seconds_elapsed,z,y,x\n" + lines(1.7e18 + TIME * 1e9, TIME, *ACC[::-1] - 9)
    )
    assert "lacks gravity" in " ".join(inspect_file(path)["warnings"])


def test_a_described_format_applies_scale_before_unit(tmp_path):
    (tmp_path / "a.csv").write_text(lines(*(ACC / G * 2048), TIME * 1000))
    entry = {
        "time": {"column": 4, "unit": "ms"},
        "channels": {"hip_acc": {"columns": [1, 2, 3], "unit": "g", "scale": 1 / 2048}},
    }
    (acc,) = read_file(tmp_path / "a.csv", ("logger", entry)).streams
    assert (acc.site, acc.rate_hz) == ("hip", RATE)
    np.testing.assert_allclose(acc.pieces[0].values, ACC, atol=1e-4)


@pytest.mark.parametrize(
    ("acc", "gyr", "units"), [(ACC, GYR, "m/s2 deg/s"), (ACC / G, np.radians(GYR), "g rad/s")]
)
def test_evident_units_are_assumed_and_said(acc, gyr, units, tmp_path):
    (tmp_path / "a.csv").write_text("t,ax,ay,az,gx,gy,gz\n" + lines(TIME, *acc, *gyr))
    file = read_file(tmp_path / "a.csv")
    np.testing.assert_allclose(file.streams[1].pieces[0].values, GYR, atol=1e-3)
    assert all(f"assumed {unit}," in " ".join(file.warnings) for unit in units.split())


@pytest.mark.parametrize(
    "acc", [ACC * 209, ACC - ACC.mean(axis=1, keepdims=True)], ids=["counts", "no gravity"]
)
def test_a_doubtful_unit_names_the_key_to_set(acc, tmp_path):
    (tmp_path / "a.csv").write_text("t,ax,ay,az\n" + lines(TIME, *acc))
    with pytest.raises(StrideflowError, match=r"formats\..*_acc\.unit"):
        read_file(tmp_path / "a.csv")


def test_a_missing_rate_is_null_and_stops_a_run(tmp_path):
    (tmp_path / "a.csv").write_text(f"{xyz('Acc @ (m/s2)')}\n" + lines(*ACC))
    result = inspect_file(tmp_path / "a.csv")
    assert result["sensors"][0]["rate_hz"] is None
    assert "rate_hz" in result["warnings"][0]
    with pytest.raises(StrideflowError, match="Add `rate_hz`"):
        read_recording("run", [{"file": str(tmp_path / "a.csv")}], NO_PROJECT)


def test_real_exports_agree_with_their_known_figures():
    folder = public_data("exports")
    rows = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        sensor = inspect_file(folder / row["file"])["sensors"][0]
        assert sensor["samples"] == int(row["rows"]), row["file"]
        for name, within in (
            ("rate_hz", 0.01),
            ("median_acc_norm_m_s2", 0.03),
            ("p95_gyr_norm_deg_s", 0.03),
        ):
            assert sensor[name] == (
                pytest.approx(float(row[name]), rel=within) if row[name] else None
            ), row["file"]
