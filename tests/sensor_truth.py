"""Each sensor alone, against the force plate of rbds and the spectrum of a phone or a watch."""

from functools import cache

import numpy as np
import pandas as pd
from scipy import signal

from gait_truth import (
    RBDS_HZ,
    disturbed,
    rbds_force,
    rbds_sensor,
    rbds_sheet,
    rbds_steps,
    with_plate,
)
from placement_truth import RBDS_SITES
from strideflow._core.body import Site
from strideflow._core.recording import GRAVITY
from strideflow._core.yaml_files import read_config
from strideflow._gait.measures.run import MeasuredRun
from strideflow._gait.understanding import understand
from strideflow._project.project import Project
from strideflow._readers.recording import read_recording
from support import as_recording, public_data

PLATE_HZ = 300
SIDES = ("left", "right")
#: Turned at random, with noise in m/s² and deg/s.
as_worn = disturbed(noise=(0.2, 2))


def measured(recording, **facts):
    return MeasuredRun(recording, understand(recording), **facts)


@cache
def rbds_masses_kg():
    masses_kg = pd.read_csv(public_data("rbds") / "runners.csv").set_index("runner").mass_kg
    return rbds_sheet().runner.map(masses_kg)


@cache
def plate_steps(name):
    """The data set's own contacts, with the highest reading in each."""
    force_bw, rows = rbds_force(name) / (GRAVITY * rbds_masses_kg()[name]), []
    for side in SIDES:
        for contact_s, toe_off_s in rbds_steps(name, side):
            peak_bw = force_bw[int(contact_s * PLATE_HZ) : int(toe_off_s * PLATE_HZ) + 1].max()
            rows.append((side, contact_s, toe_off_s - contact_s, peak_bw))
    return pd.DataFrame(rows, columns=["side", "contact_s", "contact_time_s", "peak_force_bw"])


def with_everything(name):
    recording = as_recording({site: rbds_sensor(name, site) for site in RBDS_SITES}, RBDS_HZ, name)
    return measured(
        with_plate(recording, rbds_force(name), PLATE_HZ), mass_kg=rbds_masses_kg()[name]
    )


# As in `gait_truth`, each of these gives a function from (values, rate, generator) to (values, rate).


def in_turn(*changes):
    def change(values, rate_hz, rng):
        for each in changes:
            values, rate_hz = each(values, rate_hz, rng)
        return values, rate_hz

    return change


def _spring(natural_hz, damping, rate_hz):
    natural = 2 * np.pi * natural_hz
    pull = [2 * damping * natural, natural**2]
    return signal.bilinear(pull, [1, *pull], rate_hz)


def loosely_mounted(natural_hz):
    """As a mass on a damped spring."""

    def change(values, rate_hz, rng):
        start = values[:, :1]
        return signal.lfilter(*_spring(natural_hz, 0.3, rate_hz), values - start) + start, rate_hz

    return change


def moved(*offset_m):
    """To another place on the same rigid body: forward, left and up."""

    def change(values, rate_hz, rng):
        turning = np.radians(values[3:]).T
        gaining = np.gradient(turning, axis=0) * rate_hz
        pull = np.cross(gaining, offset_m) + np.cross(turning, np.cross(turning, offset_m))
        return np.vstack([values[:3] + pull.T, values[3:]]), rate_hz

    return change


def _ringing(values, rate_hz, contacts_s, size_m_s2, rng):
    """A sharp impact 10 ms after each contact, which dies away at 60 Hz."""
    time_s = np.arange(0, 0.12, 1 / rate_hz)
    wave = size_m_s2 * np.exp(-time_s / 0.02) * np.sin(2 * np.pi * 60 * time_s)
    strikes = np.zeros(values.shape[1])
    strikes[((contacts_s + 0.01) * rate_hz).astype(int)] = rng.uniform(0.7, 1.3, len(contacts_s))
    mix = np.array([[-0.5], [0.3], [1], [1], [1.5], [0.5]])[: len(values)]
    return values + mix * np.convolve(strikes, wave)[: len(strikes)]


def alone(name, site, change=as_worn, ringing_m_s2=0):
    """One sensor's medians beside the plate's, over the steps of the leg or legs that it sees."""
    rng = np.random.default_rng([list(rbds_sheet().index).index(name), RBDS_SITES.index(site)])
    true, side = plate_steps(name), Site(site).side
    true = true[true.side == side] if side else true
    values, rate_hz = change(rbds_sensor(name, site), RBDS_HZ, rng)
    if ringing_m_s2:
        values = _ringing(values, rate_hz, true.contact_s.to_numpy(), ringing_m_s2, rng)
    run = measured(as_recording({site: values}, rate_hz))
    found = pd.DataFrame(run.rows, columns=["side", "contact_s"])
    lags_s = np.abs(true.contact_s.to_numpy()[:, None] - np.append(found.contact_s, np.inf))
    sides = np.append(found.side, "")[lags_s.argmin(axis=1)]
    is_right = (sides == true.side) & (lags_s.min(axis=1) < 0.1)
    return {
        "recording": name,
        "runner": rbds_sheet().runner[name],
        "on_the_right_side": is_right[true.contact_s.between(1, 29)].mean(),
        **{column: run.summary[column] or np.nan for column in ("stride_time_s", "duty_factor")},
        **{column: run.summary[column] or np.nan for column in ("contact_time_s", "peak_force_bw")},
        "true_s": true.contact_time_s.median(),
        "true_bw": true.peak_force_bw.median(),
    }


def of_segment(segment, names, *how):
    sites = [site for site in RBDS_SITES if site.endswith(segment)]
    return pd.DataFrame(alone(name, site, *how) for name in names for site in sites)


def root_mean_square(errors):
    return float(np.sqrt((errors**2).mean()))


def scores(found):
    return {
        "contact_ms": 1000 * root_mean_square(found.contact_time_s - found.true_s),
        "force_bw": root_mean_square(found.peak_force_bw - found.true_bw),
        "side": found.on_the_right_side.mean(),
        "given": found.contact_time_s.notna().mean(),
    }


def cadence_errors_percent(name, site):
    """Of a public project's one sensor, against the median over 8 s windows of the spectrum's peak."""
    project = Project(read_config(public_data(name) / "config.yaml"), public_data(name))
    errors = {}
    for each in project.cohort.recordings.values():
        recording = read_recording(each.name, each.files, project.reading)
        for stream in recording.streams:
            stream.site = Site(site)
        acc = recording.streams[0]
        size, length = np.linalg.norm(acc.joined, axis=0), round(8 * acc.rate)
        hertz, _, power = signal.spectrogram(size, acc.rate, "hann", length, length // 2, 8192)
        is_a_runners = (hertz > 2) & (hertz < 3.7)
        true = 60 * np.median(hertz[is_a_runners][power[is_a_runners].argmax(axis=0)])
        errors[each.name] = 100 * (measured(recording).summary["cadence_steps_min"] / true - 1)
    return pd.Series(errors)
