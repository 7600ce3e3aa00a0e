"""Sensor files in many layouts, written from one simulated run."""

import json

import ezc3d
import numpy as np
import pandas as pd

from support import trial

G, RATE = 9.80665, 100
RUN = trial(duration_s=6)
LEFT, RIGHT = (RUN.sensor(site, RATE) for site in ("left_foot", "right_foot"))
TIME = RUN.times(RATE)
FORCE, FORCE_TIME = RUN.force_n(1000), RUN.times(1000)
#: Fore-aft and sideways force.
SHEAR = np.array([0.2, 0.05])[:, None] * FORCE * np.sin(2 * np.pi * 5.4 * FORCE_TIME)
ACC_NAMES = [f"acc_{axis} (m/s2)" for axis in "xyz"]
GYR_NAMES = [f"gyr_{axis} (deg/s)" for axis in "xyz"]


def lines(*columns, delimiter=","):
    cells = [[c if isinstance(c, str) else f"{c:.15g}" for c in column] for column in columns]
    length = max(map(len, cells))
    return "".join(
        delimiter.join(c[i] if i < len(c) else "" for c in cells) + "\n" for i in range(length)
    )


def xyz(pattern, delimiter=","):
    return delimiter.join(pattern.replace("#", a).replace("@", a.upper()) for a in "xyz")


def saved(folder, text, name="a.csv"):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def frame(values=LEFT, time=TIME):
    return pd.DataFrame({"time (s)": time} | dict(zip(ACC_NAMES + GYR_NAMES, values, strict=False)))


def written_sensors(path, rate_hz, **sensors):
    """A sensor called `unnamed` gets columns without a site."""
    parts = [
        frame(values, np.arange(values.shape[1]) / rate_hz)
        .set_index("time (s)")
        .add_prefix("" if site == "unnamed" else f"{site}_")
        for site, values in sensors.items()
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.concat(parts, axis=1).round(3).to_csv(path)
    return str(path)


def signals(file):
    """Each site's channels, which must be in one piece."""
    found = {}
    for stream in file.streams:
        (piece,) = stream.pieces
        found.setdefault(stream.site, []).append(piece.values)
    return {site: np.vstack(parts) for site, parts in found.items()}


def assert_holds(file, expected, rate_hz=RATE):
    found = signals(file)
    assert list(found) == list(expected)
    for site, values in expected.items():
        np.testing.assert_allclose(found[site], np.atleast_2d(values), atol=0.01)
    np.testing.assert_allclose([stream.rate_hz for stream in file.streams], rate_hz, rtol=1e-4)


def write_c3d(path, plates, further=(), markers=1):
    """Level plates in a lab whose y is up, at 1000 Hz. `further` has (label, unit, values)."""
    file, frames = ezc3d.c3d(), len(plates[0]) // 10
    channels = []
    for number, force in enumerate(plates, 1):
        loads = [0.1 * force, 0.05 * force, -force, *np.zeros((3, len(force)))]
        units = ["N"] * 3 + ["Nmm"] * 3
        names = [f"{kind}{axis}{number}" for kind in "FM" for axis in "xyz"]
        channels += zip(names, units, loads, strict=True)
    labels, units, values = zip(*channels, *further, strict=True)
    file["parameters"]["POINT"]["RATE"]["value"] = [100]
    file["parameters"]["POINT"]["UNITS"]["value"] = ["mm"]
    file["parameters"]["POINT"]["LABELS"]["value"] = [f"m{at}" for at in range(markers)]
    file["parameters"]["ANALOG"]["RATE"]["value"] = [1000]
    file["parameters"]["ANALOG"]["LABELS"]["value"] = list(labels)
    file["parameters"]["ANALOG"]["UNITS"]["value"] = list(units)
    file["data"]["points"] = np.ones((4, markers, frames))
    file["data"]["analogs"] = np.array(values)[None, :, : 10 * frames]
    corners = np.array([[400, 0, 600], [0, 0, 600], [0, 0, 0], [400, 0, 0]], float).T
    count = len(plates)
    platform = file["parameters"]["FORCE_PLATFORM"]
    platform["USED"]["value"] = np.array([count])
    platform["TYPE"]["value"] = np.array([2] * count)
    platform["CORNERS"]["value"] = np.repeat(corners[:, :, None], count, axis=2)
    platform["ORIGIN"]["value"] = np.repeat([[0.0], [0.0], [-40.0]], count, axis=1)
    platform["CHANNEL"]["value"] = np.arange(1, 6 * count + 1).reshape(count, 6).T
    file.write(str(path))
    return path


def write_bids(root, stem, sensors, start="2024-03-01T10:00:00"):
    """`sensors` maps each tracked point to its six channels. The rate is stated at the root."""
    folder = root.joinpath(*(part for part in stem.split("_") if part[:4] in ("sub-", "ses-")))
    channels = ["name\tcomponent\ttype\ttracked_point\tunits", "hr\tn/a\tMISC\tn/a\tbpm"]
    columns = []
    for point, values in sensors.items():
        for kind, unit, part in (
            ("ACCEL", "m/s^2", values[:3]),
            ("GYRO", "rad/s", np.radians(values[3:])),
        ):
            channels += [f"{point}{kind}{axis}\t{axis}\t{kind}\t{point}\t{unit}" for axis in "xyz"]
            columns += list(part)
    saved(root, "{}", "dataset_description.json")
    saved(root, json.dumps({"SamplingFrequency": RATE}), "task-run_motion.json")
    saved(folder, "\n".join(channels) + "\n", f"motion/{stem}_channels.tsv")
    scans = folder / f"{stem.partition('_task')[0]}_scans.tsv"
    listed = scans.read_text() if scans.exists() else "filename\tacq_time\n"
    scans.write_text(f"{listed}motion/{stem}_motion.tsv\t{start}\n")
    text = lines(["n/a"] * len(columns[0]), *columns, delimiter="\t")
    return saved(folder, text, f"motion/{stem}_motion.tsv")
