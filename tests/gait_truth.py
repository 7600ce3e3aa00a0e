"""Stride measures set against the force plate of rbds, and ways to make a sensor worse."""

from functools import cache
from itertools import accumulate

import numpy as np
import pandas as pd
from scipy import ndimage, signal
from scipy.spatial.transform import Rotation

from strideflow._core.body import PLATE, Quantity
from strideflow._core.recording import GRAVITY, Piece, Stream
from strideflow._gait.measures.strides import stride_rows
from strideflow._gait.measures.summary import summary_row
from support import FEET, as_recording, public_data

RBDS_HZ, RBDS_S = 150, 30
ASYMMETRY = "contact_time_s_asymmetry_percent"


@cache
def rbds_sheet():
    sheet = pd.read_csv(public_data("rbds") / "recordings.csv")
    return sheet.drop_duplicates("recording").set_index("recording")


@cache
def _rbds_table(name):
    return pd.read_csv(public_data("rbds") / name)


def rbds_sensor(name, site):
    return _rbds_table(f"imu/{name}.csv").filter(like=site).to_numpy().T


def rbds_force(name):
    return _rbds_table(f"force/{name}.csv").force_vertical_n.to_numpy()


def rbds_steps(name, side):
    steps = _rbds_table("contacts.csv").query("recording == @name and side == @side")
    return steps[["contact_s", "toe_off_s"]].to_numpy()


def with_plate(recording, force, rate_hz, start_s=0.0):
    piece = Piece(start_s, force[None].astype("f4"))
    recording.streams.append(Stream(PLATE, Quantity.FORCE, rate_hz, [piece]))
    recording.offsets_s["force"] = start_s
    return recording


# Each of these gives a function from (values, rate, generator) to (values, rate).


def intact(values, rate_hz, rng):
    return values, rate_hz


def rotated(values, seed):
    turn = Rotation.random(rng=seed).as_matrix()
    return (turn @ values.reshape(-1, 3, values.shape[1])).reshape(values.shape)


def _per_axis(acc, gyr, values):
    return np.repeat([acc, gyr], 3)[: len(values), None]


def disturbed(noise=(0, 0), bias=(0, 0)):
    """Turned at random. Both pairs are in m/s² and deg/s; noise is per sample at 150 Hz."""

    def change(values, rate_hz, rng):
        directions = Rotation.random(2, rng=rng).apply([1, 0, 0]).reshape(6, 1)[: len(values)]
        hiss = rng.normal(size=values.shape) * np.sqrt(rate_hz / RBDS_HZ)
        errors = hiss * _per_axis(*noise, values) + directions * _per_axis(*bias, values)
        return rotated(values, rng) + errors, rate_hz

    return change


def clipping(acc_g=np.inf, gyr_deg_s=np.inf):
    def change(values, rate_hz, rng):
        limits = _per_axis(acc_g * GRAVITY, gyr_deg_s, values)
        return values.clip(-limits, limits), rate_hz

    return change


def slowed(new_hz):
    def change(values, rate_hz, rng):
        return signal.resample_poly(values, new_hz, rate_hz, axis=1, padtype="line"), new_hz

    return change


def only_accelerometer(values, rate_hz, rng):
    return values[:3], rate_hz


def rbds_strides(name, change=intact, sites=FEET, stride_site=None):
    rng = np.random.default_rng(list(rbds_sheet().index).index(name))
    changed = {site: change(rbds_sensor(name, site), RBDS_HZ, rng) for site in sites}
    sensors = {site: values for site, (values, _) in changed.items()}
    return stride_rows(as_recording(sensors, changed[sites[0]][1]), stride_site)


def event_errors(found, true, duration_s=RBDS_S):
    """Errors of the true steps' nearest events, and which found events are false; edges aside."""
    inner_true, inner_found = (
        steps[(steps[:, 0] > 1) & (steps[:, 0] < duration_s - 1)] for steps in (true, found)
    )
    errors = found[np.abs(inner_true[:, :1] - found[:, 0]).argmin(axis=1)] - inner_true
    return errors, np.abs(inner_found[:, :1] - true[:, 0]).min(axis=1) > 0.1


def _foot(name, side, rows):
    strides, true = pd.DataFrame(rows).query("side == @side"), rbds_steps(name, side)
    errors, false = event_errors(strides[["contact_s", "toe_off_s"]].to_numpy(), true)
    true_s = np.median(np.diff(true))
    return {
        "recording": name,
        "side": side,
        "found": np.mean(np.abs(errors[:, 0]) < 0.1),
        "false": false.mean(),
        "contact_ms": 1000 * np.median(errors[:, 0]),
        "contact_size_ms": 1000 * np.median(np.abs(errors[:, 0])),
        "toe_off_ms": 1000 * pd.Series(errors[:, 1]).median(),
        "contact_time_ms": 1000 * (strides.contact_time_s.median() - true_s),
        "true_s": true_s,
    }


def rbds_feet(change=intact):
    """One row per foot and one per recording, with their errors against the plate and the belt."""
    feet, recordings = [], []
    for name, facts in rbds_sheet().iterrows():
        rows = rbds_strides(name, change)
        feet += [_foot(name, side, rows) for side in ("left", "right")]
        left, right = (foot["true_s"] for foot in feet[-2:])
        truth = {"true_asymmetry": 200 * (left - right) / (left + right), "belt": facts.speed_m_s}
        recordings.append(summary_row(rows) | truth | {"recording": name})
    recordings = pd.DataFrame(recordings).set_index("recording")
    recordings["asymmetry_points"] = recordings[ASYMMETRY] - recordings.true_asymmetry
    recordings["speed_percent"] = 100 * (recordings.stride_speed_m_s / recordings.belt - 1)
    return pd.DataFrame(feet).set_index(["recording", "side"]), recordings


def rbds_contacts(kind, change=intact):
    """One row per leg, from its `shank` or its `foot` alone."""
    legs = []
    for name in rbds_sheet().index:
        for side in ("left", "right"):
            site = f"{side}_{kind}"
            legs.append(_foot(name, side, rbds_strides(name, change, [site], site)))
    return pd.DataFrame(legs).set_index(["recording", "side"])


def played_faster(values, times, longer=1, rate_hz=RBDS_HZ):
    """The same movement in less time, and with `longer` strides. Its rate is `times` as high.

    Gravity stays as it is. It is the slow part of the acceleration, in the gyroscope's fixed axes.
    """
    fine = signal.resample_poly(values, 4, 1, axis=1, padtype="line")
    steps = Rotation.from_rotvec((fine[3:, 1:] + fine[3:, :-1]).T / (8 * rate_hz), degrees=True)
    attitudes = np.array(list(accumulate(steps.as_matrix(), np.matmul, initial=np.eye(3))))[::4]
    fixed = np.einsum("sij,js->is", attitudes, values[:3])
    slow = ndimage.gaussian_filter1d(fixed, rate_hz, axis=1)
    gravity = np.einsum("sji,js->is", attitudes, GRAVITY * slow / np.linalg.norm(slow, axis=0))
    acc = gravity + longer * times**2 * (values[:3] - gravity)
    return np.vstack([acc, times * values[3:]])[:, 3 * rate_hz : -3 * rate_hz]
