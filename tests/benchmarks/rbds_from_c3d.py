"""Make the project `rbds` from the files of Fukuchi, Fukuchi and Duarte 2017 (PeerJ 5:e3298).

Usage: rbds_from_c3d.py SOURCE TARGET. SOURCE holds the treadmill trials, such as RBDS005runT25.c3d,
and RBDSinfo.txt. docs/public-data.md has the method.
"""

import re
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import c3d
import numpy as np
import pandas as pd
from scipy import signal
from scipy.interpolate import PchipInterpolator
from scipy.spatial.transform import Rotation

from strideflow._readers.file import read_file

RUNNERS = (1, 2, 3, 5, 8, 10, 11, 12, 14, 15, 16, 18, 19, 20, 21, 23, 24, 25, 27, 28)
TRIAL = re.compile(r"RBDS0*(\d+)runT(25|35|45)\.c3d", re.IGNORECASE)
SIDES = {"left": "L", "right": "R"}
FOOT = ("Heel.Bottom", "Heel.Lateral", "Heel.Top", "MT5")
SHANK = [f"Shank.{end}.{side}" for end in ("Bottom", "Top") for side in ("Lateral", "Medial")]
#: Each body's markers, and those at whose centre its sensor sits.
BODIES = {
    f"{side}_{segment}": ([f"{letter}.{name}" for name in names],) * 2
    for segment, names in (("foot", FOOT), ("shank", SHANK))
    for side, letter in SIDES.items()
} | {"sacrum": (["L.ASIS", "R.ASIS", "L.PSIS", "R.PSIS"], ["L.PSIS", "R.PSIS"])}
GRAVITY_M_S2 = np.array([0, 0, 9.80665])
MARKER_CUTOFF_HZ, FORCE_CUTOFF_HZ = 25, 50
CONTACT_N, STANCE_S = 50, (0.1, 0.45)
#: At this share of stance a body is taken to be upright.
UPRIGHT_AT = 0.35
PRONATED_ABOVE_DEG, EXPERIENCED_FROM_MONTHS = 16, 84


def low_pass(values, cutoff_hz, rate_hz):
    return signal.filtfilt(*signal.butter(2, cutoff_hz, fs=rate_hz), values, axis=0)


def at_every_frame(central_differences):
    return np.pad(central_differences, ((1, 1), (0, 0)), "edge")


def filled(markers):
    """A lost marker lies at the origin. It is interpolated relative to the nearest whole one."""
    lost = {name: np.isnan(at).any(axis=1) | ~at.any(axis=1) for name, at in markers.items()}
    whole = [at for name, at in markers.items() if not lost[name].any()]
    result = {}
    for name, at in markers.items():
        seen = np.flatnonzero(~lost[name])
        if len(seen) == len(at):
            result[name] = at
        elif len(seen) > 1:
            nearest = min(
                whole, key=lambda other: np.linalg.norm((at - other)[seen], axis=1).mean()
            )
            frames = np.clip(np.arange(len(at)), seen[0], seen[-1])
            result[name] = nearest + PchipInterpolator(seen, (at - nearest)[seen])(frames)
    return result


@dataclass
class Trial:
    #: In metres, as (frame, axis), with the axes forward, left and up.
    markers: dict
    rate_hz: float
    force_n: np.ndarray
    force_rate_hz: float

    @classmethod
    def read(cls, path):
        with path.open("rb") as stream:
            file = c3d.Reader(stream)
            points = np.array([frame[1] for frame in file.read_frames()], float)
            names, rate_hz = [name.strip() for name in file.point_labels], float(file.point_rate)
        forward, up, right = np.where(
            points[..., 3] < 0, np.nan, points[..., :3].transpose(2, 0, 1)
        )
        turned = np.stack([forward.T, -right.T, up.T], axis=-1) / 1000
        markers = filled(dict(zip(names, turned, strict=False)))
        smooth = {name: low_pass(at, MARKER_CUTOFF_HZ, rate_hz) for name, at in markers.items()}
        (plate,) = read_file(path).streams
        return cls(smooth, rate_hz, plate.joined[0].astype(float), plate.rate)

    def frame_at(self, time_s):
        return min(round(time_s * self.rate_hz), len(self.markers["L.PSIS"]) - 1)

    def contacts(self):
        """The lower heel at mid-stance owns a step."""
        is_loaded = low_pass(self.force_n, FORCE_CUTOFF_HZ, self.force_rate_hz) > CONTACT_N
        edges = np.flatnonzero(np.diff(is_loaded)) + 1
        edges_s = edges[int(is_loaded[0]) :] / self.force_rate_hz
        rows = []
        for contact_s, toe_off_s in zip(edges_s[::2], edges_s[1::2], strict=False):
            middle = self.frame_at((contact_s + toe_off_s) / 2)
            side = min(
                SIDES, key=lambda side: self.markers[f"{SIDES[side]}.Heel.Bottom"][middle, 2]
            )
            if STANCE_S[0] <= toe_off_s - contact_s <= STANCE_S[1]:
                rows.append({"side": side, "contact_s": contact_s, "toe_off_s": toe_off_s})
        return pd.DataFrame(rows)

    def shapes(self, body):
        """(frame, marker, axis), about the markers' centre."""
        markers = np.stack([self.markers[name] for name in BODIES[body][0]], axis=1)
        return markers - markers.mean(axis=1, keepdims=True)

    def upright_shape(self, body):
        steps, side = self.contacts(), body.partition("_")[0]
        own = steps[steps.side == side] if side in SIDES else steps
        times_s = own.contact_s + UPRIGHT_AT * (own.toe_off_s - own.contact_s)
        return self.shapes(body)[list(map(self.frame_at, times_s))].mean(axis=0)

    def attitude(self, body, upright):
        """The least-squares rotation of the upright shape to each frame's (Kabsch 1976)."""
        left, _, right = np.linalg.svd(np.einsum("fmi,mj->fij", self.shapes(body), upright))
        left[:, :, -1] *= np.linalg.det(left @ right)[:, None]
        return Rotation.from_matrix(left @ right)

    def sensor(self, body, attitude):
        """(frame, channel): acceleration in m/s² and rotation in deg/s, in the body's frame."""
        position = np.mean([self.markers[name] for name in BODIES[body][1]], axis=0)
        acc = at_every_frame(np.diff(position, 2, axis=0)) * self.rate_hz**2
        turns = (attitude[:-2].inv() * attitude[2:]).as_rotvec(degrees=True) * self.rate_hz / 2
        return np.hstack([attitude.inv().apply(acc + GRAVITY_M_S2), at_every_frame(turns)])

    def eversion_deg(self, foot, shank):
        """Of the right foot: the median rise of its roll on the shank, from contact to the peak."""
        roll = (shank.inv() * foot).as_euler("YXZ", degrees=True)[:, 1]
        steps = self.contacts().query("side == 'right'").itertuples()
        stances = [
            roll[self.frame_at(each.contact_s) : self.frame_at(each.toe_off_s)] for each in steps
        ]
        return np.median([stance[0] - stance.min() for stance in stances])


def write_signals(path, columns, rate_hz, decimals):
    table = pd.DataFrame(columns).round(decimals)
    table.insert(0, "time_s", (np.arange(len(table)) / rate_hz).round(5))
    path.parent.mkdir(parents=True, exist_ok=True)
    table.to_csv(path, index=False)


def write_trial(target, name, trial, attitudes):
    columns, decimals = {}, {}
    for body, attitude in attitudes.items():
        channels = [f"{body}_{quantity}_{axis}" for quantity in ("acc", "gyr") for axis in "xyz"]
        columns |= dict(zip(channels, trial.sensor(body, attitude).T, strict=True))
        decimals |= dict(zip(channels, (2, 2, 2, 1, 1, 1), strict=True))
    write_signals(target / f"imu/{name}.csv", columns, trial.rate_hz, decimals)
    force = {"force_vertical_n": trial.force_n}
    write_signals(target / f"force/{name}.csv", force, trial.force_rate_hz, 1)


def pace_s_per_km(cell):
    """From minutes a kilometre, as a decimal or as m:ss."""
    minutes, _, seconds = str(cell).partition(":")
    return round(60 * float(minutes) + float(seconds or 0))


def runner_row(runner, info):
    if info is None:
        return {"runner": runner}
    return {
        "runner": runner,
        "mass_kg": info["Mass"],
        "height_cm": info["Height"],
        "experience_months": info["Experience"],
        "race_pace_s_per_km": pace_s_per_km(info["Pace"]),
        "experience": "longer" if info["Experience"] >= EXPERIENCED_FROM_MONTHS else "shorter",
    }


def labels(speed, eversion_deg, info):
    """The strike types are the data set's authors'."""
    found = {"speed_m_s": speed / 10, "eversion_right_deg": round(eversion_deg, 1)}
    found["pronation"] = "high" if eversion_deg > PRONATED_ABOVE_DEG else "low"
    if info is not None:
        for side, letter in SIDES.items():
            found[f"strike_{side}"] = info[f"{letter}FSI{speed}"].strip().lower()
        found["strike"] = "rearfoot" if found["strike_right"] == "rearfoot" else "non_rearfoot"
    return found


def read_info(source):
    """By runner. The file has a row for each of a runner's files."""
    if not (source / "RBDSinfo.txt").is_file():
        print("No RBDSinfo.txt: the sheets will lack strike, mass, pace and experience.")
        return {}
    table = pd.read_csv(source / "RBDSinfo.txt", sep="\t", encoding_errors="replace")
    return {int(row.Subject): row for _, row in table.drop_duplicates("Subject").iterrows()}


def convert(source, target):
    matches = filter(None, (TRIAL.fullmatch(path.name) for path in source.iterdir()))
    files = {(int(found[1]), int(found[2])): source / found[0] for found in matches}
    numbers = [number for number in RUNNERS if number in dict(files.keys())]
    if not numbers:
        sys.exit(f"{source} has no file such as RBDS005runT25.c3d.")
    info, runners, recordings, contacts = read_info(source), [], [], []
    for number in numbers:
        runner = f"R{number:02}"
        runners.append(runner_row(runner, info.get(number)))
        trials = {
            speed: Trial.read(files[of, speed]) for of, speed in sorted(files) if of == number
        }
        upright = {body: trials[min(trials)].upright_shape(body) for body in BODIES}
        for speed, trial in trials.items():
            name = f"{runner}_{speed}"
            attitudes = {body: trial.attitude(body, upright[body]) for body in BODIES}
            write_trial(target, name, trial, attitudes)
            eversion_deg = trial.eversion_deg(attitudes["right_foot"], attitudes["right_shank"])
            facts = labels(speed, eversion_deg, info.get(number))
            for file in (f"imu/{name}.csv", f"force/{name}.csv"):
                recordings.append({"recording": name, "runner": runner, "file": file, **facts})
            contacts.append(trial.contacts().round(4).assign(recording=name))
    pd.DataFrame(runners).to_csv(target / "runners.csv", index=False)
    pd.DataFrame(recordings).to_csv(target / "recordings.csv", index=False)
    columns = ["recording", "side", "contact_s", "toe_off_s"]
    pd.concat(contacts)[columns].to_csv(target / "contacts.csv", index=False)
    shutil.copy(Path(__file__).with_name("rbds.yaml"), target / "config.yaml")
    print(f"Wrote {len(contacts)} of {3 * len(RUNNERS)} recordings to {target}.")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    convert(Path(sys.argv[1]), Path(sys.argv[2]))
