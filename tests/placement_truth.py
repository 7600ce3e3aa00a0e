"""Mistakes planted in rbds recordings, real shoe strides, and what strideflow makes of them."""

from functools import cache

import numpy as np
import pandas as pd
from scipy import signal
from scipy.spatial.transform import Rotation

import strideflow
from gait_truth import RBDS_HZ, played_faster, rbds_sensor, rbds_sheet, rbds_strides, rotated
from strideflow._core.body import Site
from strideflow._core.yaml_files import read_config
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.strides import stride_rows
from strideflow._gait.measures.summary import site_medians, summary_row
from strideflow._gait.placement.advice import placement_warnings
from strideflow._gait.understanding import understand
from strideflow._project.project import Project
from strideflow._readers.checks import examine, mark_weightless
from strideflow._readers.recording import read_recording
from support import FEET, as_recording, public_data

RBDS_SITES = (*FEET, "left_shank", "right_shank", "sacrum")
#: How far a foot's median may be from that without the mistake: in its unit, or as a share.
WITHIN = {"contact_time_s": 0.01, "flight_time_s": 0.015, "duty_factor": 0.015}
WITHIN |= {"strike_angle_deg": 2, "eversion_range_deg": 2}
WITHIN_SHARE = {"cadence_steps_min": 0.01, "stride_time_s": 0.01, "peak_acc_g": 0.1}
WITHIN |= {"stride_time_cv_percent": 0.3, "peak_force_bw": 0.1}
WITHIN_SHARE |= {"peak_eversion_velocity_deg_s": 0.1}
WITHIN_SHARE |= {"stride_length_m": 0.03, "stride_speed_m_s": 0.03}
#: Of an asymmetry, in points or degrees. Flight is short, so that 5 ms are 5 points.
ASYMMETRY_WITHIN = {"percent": 5, "difference": 2}


def turned_midway(values, rng, angle_deg=None):
    """From a moment in the middle third on: about any axis, by that angle or by any."""
    turn = Rotation.random(rng=rng)
    if angle_deg is not None:
        turn = Rotation.from_rotvec(turn.as_rotvec() / turn.magnitude() * np.radians(angle_deg))
    first, result = round(values.shape[1] * rng.uniform(1 / 3, 2 / 3)), values.copy()
    for axes in range(0, len(values), 3):
        result[axes : axes + 3, first:] = turn.as_matrix() @ values[axes : axes + 3, first:]
    return result


def negated(values):
    return np.vstack([-values[:3], values[3:]])


def high_passed(values, rate_hz=RBDS_HZ):
    sections = signal.butter(2, 0.3, "high", fs=rate_hz, output="sos")
    return np.vstack([signal.sosfiltfilt(sections, values[:3]), values[3:]])


def _as_it_is(values, rng):
    return values


#: What is listed as one foot, and as the other, and what happens to the first.
#: `own` and `other` stand for their sides.
MISTAKES = {
    "Left and right swapped": ("other_foot", "own_foot", _as_it_is),
    "One foot alone, on the wrong side": ("other_foot", None, _as_it_is),
    "A shank named as a foot": ("own_shank", "other_foot", _as_it_is),
    "The sacrum named as a foot": ("sacrum", None, _as_it_is),
    "One sensor listed as both feet": ("other_foot", "other_foot", _as_it_is),
    "A sensor turns on the shoe, by any angle": ("own_foot", "other_foot", turned_midway),
    "A sensor turns on the shoe by 20°": (
        "own_foot",
        "other_foot",
        lambda values, rng: turned_midway(values, rng, 20),
    ),
    "One acceleration negated": ("own_foot", "other_foot", lambda values, rng: negated(values)),
    "Gravity filtered out": ("own_foot", "other_foot", lambda values, rng: high_passed(values)),
}


def _by_site(rows):
    return {site: [row for row in rows if row["site"] == site] for site in FEET}


@cache
def _without_mistake(name):
    """Each foot's medians, with flight timed from both feet and from it alone, and the summary."""
    sensors = {site: rbds_sensor(name, site) for site in FEET}
    rows = stride_rows(as_recording(sensors, RBDS_HZ), None)
    feet = {site: [site_medians(own)] for site, own in _by_site(rows).items()}
    for site, values in sensors.items():
        feet[site].append(site_medians(stride_rows(as_recording({site: values}, RBDS_HZ), None)))
    return feet, summary_row(rows)


def _is_close(column, value, true):
    return abs(value - true) <= (WITHIN.get(column) or WITHIN_SHARE[column] * abs(true))


def mistake_outcome(mistake, name, seed=0):
    """Whether there is a warning, and for each measure `right`, `withheld` or `wrong`.

    Every sensor is turned at random. A measure is as bad as the worst of its feet and its asymmetry.
    """
    rng = np.random.default_rng([seed, list(rbds_sheet().index).index(name)])
    own, other = rng.permutation(["left", "right"])
    *sources, change = MISTAKES[mistake]
    worn = {
        f"{side}_foot": source.replace("own", own).replace("other", other)
        for side, source in zip((own, other), sources, strict=True)
        if source
    }
    sensors = {site: rotated(rbds_sensor(name, source), rng) for site, source in worn.items()}
    sensors[f"{own}_foot"] = change(sensors[f"{own}_foot"], rng)
    recording = as_recording(sensors, RBDS_HZ)
    mark_weightless(recording)
    understood = understand(recording)
    rows = stride_rows(recording, None, understood)
    true_feet, true_summary = _without_mistake(name)
    checks = {column: [] for column in MEASURES}
    for site, strides in _by_site(rows).items():
        for column, value in site_medians(strides).items():
            # Strides that claim no side are held to the foot that they came from.
            side = site if strides[0]["side"] in site else f"{Site(worn[site]).side or own}_foot"
            truths = (medians[column] for medians in true_feet[side])
            checks[column].append(any(_is_close(column, value, true) for true in truths))
    summary = summary_row(rows)
    for column, measure in MEASURES.items():
        if (value := summary.get(measure.asymmetry_column)) is not None:
            error = value - true_summary[measure.asymmetry_column]
            checks[column].append(abs(error) <= ASYMMETRY_WITHIN[measure.asymmetry])
    is_warned = any(placement_warnings(understood["placements"]))
    return {"warned": is_warned or any(each.gravity_free for each in recording.streams)} | {
        column: ("right" if all(found) else "wrong") if found else "withheld"
        for column, found in checks.items()
    }


def rbds_placements(name, change, seed=0):
    """Of the five sensors, under their true names."""
    rng = np.random.default_rng([seed, list(rbds_sheet().index).index(name)])
    changed = {site: change(rbds_sensor(name, site), RBDS_HZ, rng) for site in RBDS_SITES}
    sensors = {site: values for site, (values, _) in changed.items()}
    return understand(as_recording(sensors, changed["sacrum"][1]))["placements"]


def alarms(name, seed=None):
    """The warnings on a public project's placements. With a seed, each site is turned at random."""
    project = Project(read_config(public_data(name) / "config.yaml"), public_data(name))
    found = []
    for number, each in enumerate(project.cohort.recordings.values()):
        recording = read_recording(each.name, each.files, project.reading)
        for stream in recording.motion() if seed is not None else []:
            for piece in stream.pieces:
                turn = [seed, number, recording.sites.index(stream.site)]
                piece.values = rotated(piece.values, np.random.default_rng(turn)).astype("f4")
        warnings = placement_warnings(understand(recording)["placements"])
        found += [f"{each.name}: {warning}" for warning in warnings]
    return found


def sprint_errors(speed_m_s, steps_min):
    """Each runner's fastest recording, played faster and with longer strides, against its own."""
    errors = []
    for name, facts in rbds_sheet().query("speed_m_s == speed_m_s.max()").iterrows():
        true = summary_row(rbds_strides(name))
        times = steps_min / true["cadence_steps_min"]
        longer = speed_m_s / (facts.speed_m_s * times)
        sensors = {site: played_faster(rbds_sensor(name, site), times, longer) for site in FEET}
        recording = as_recording(sensors, RBDS_HZ * times)
        assert not examine(recording.streams).problems
        found = pd.Series(summary_row(stride_rows(recording, None)))[list(MEASURES)].astype(float)
        errors.append(
            {
                "cadence_percent": 100 * (found.cadence_steps_min / steps_min - 1),
                "contact_time_ms": 1000 * (found.contact_time_s - true["contact_time_s"] / times),
                "speed_percent": 100 * (found.stride_speed_m_s / speed_m_s - 1),
            }
        )
    return pd.DataFrame(errors)


def footprint_strides():
    """The ruler's strides, each with `found`, and the error of its length where that is given.

    The ruler's stride runs from one foot-flat to the next. Ours starts at the contact just before.
    """
    folder = public_data("footprints")
    tables = []
    for name, true in pd.read_csv(folder / "reference_strides.csv").groupby("recording"):
        run = strideflow.read(folder / f"imu/{name}.csv")
        whole = strideflow.strides(run).dropna(subset="stride_time_s")
        lags_s = true.start_s.to_numpy()[:, None] - whole.contact_s.to_numpy()
        is_same = (lags_s > -0.1) & (lags_s < 0.5 * (true.end_s - true.start_s).to_numpy()[:, None])
        found = is_same.any(axis=1)
        length_m = np.where(found, whole.stride_length_m.to_numpy()[is_same.argmax(axis=1)], np.nan)
        tables.append(true.assign(found=found, error_percent=100 * (length_m / true.length_m - 1)))
    return pd.concat(tables)
