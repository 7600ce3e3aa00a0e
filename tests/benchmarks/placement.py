"""Print the figures of validation.md's placement, real shoe and sprints. Needs STRIDEFLOW_DATA."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from unittest import mock

import measure  # noqa: F401
import numpy as np
import pandas as pd

import gait_truth as truth
import placement_truth as placement
from strideflow._core.body import Site
from strideflow._gait.findings import Look
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.placement import looks
from strideflow._gait.placement.advice import placement_warnings
from strideflow._gait.placement.cycles import cycles, root_mean_square
from support import as_recording

SEEDS = (0, 1, 2)
POORER = {
    "Noise of 1 m/s² and 10 deg/s, with bias": truth.disturbed((1, 10), (0.5, 3)),
    "100 Hz": truth.slowed(100),
    "50 Hz": truth.slowed(50),
    "25 Hz": truth.slowed(25),
    "Clips at 8 g": truth.clipping(8),
    "Clips at 2 g": truth.clipping(2),
    "Clips at 500 deg/s": truth.clipping(gyr_deg_s=500),
    "No gyroscope": truth.only_accelerometer,
}
#: A fitted limit for the side lies this far beyond the other runners' worst sensor, or beyond 0.
SIDE_MARGIN_DEG = 2


def _turned_sensors(name):
    rng = np.random.default_rng(list(truth.rbds_sheet().index).index(name))
    for site in placement.RBDS_SITES:
        values = truth.rotated(truth.rbds_sensor(name, site), rng)
        yield Site(site), as_recording({site: values}, truth.RBDS_HZ).streams


def _leg_features(name):
    rows = []
    for site, streams in _turned_sensors(name):
        if site.side:
            legs = looks.Legs(cycles(streams, [(0, truth.RBDS_S)]))
            with mock.patch.object(looks, "_UNREST_PER_M_S", 0):
                unrest = np.median(legs.restlessness)
            inward_deg = np.median(legs.inward_deg(Look(site.segment)))
            speed = np.median(root_mean_square(legs.cycles.level_velocity))
            outward_deg = inward_deg if site.side == "right" else -inward_deg
            rows.append((name, str(site.segment), unrest, speed, outward_deg))
    return pd.DataFrame(rows, columns=["recording", "segment", "unrest", "speed", "outward_deg"])


def _fitted(legs):
    """What speed adds, by least squares; and limits that cut the gap from feet to shanks in three."""
    design = np.column_stack([legs.speed, legs.segment == "foot", legs.segment == "shank"])
    slope = np.linalg.lstsq(design, legs.unrest)[0][0]
    by_segment = (legs.unrest - slope * legs.speed).groupby(legs.segment)
    gap = np.linspace(by_segment.max()["foot"], by_segment.min()["shank"], 4)
    worst_deg = legs.groupby("segment").outward_deg.max().clip(lower=0)
    return {
        "_UNREST_PER_M_S": slope,
        "FOOT_UP_TO": gap[1:3].min(),
        "SHANK_FROM": gap[1:3].max(),
        "SURE_INWARD_DEG": dict(worst_deg + SIDE_MARGIN_DEG),
    }


def _seen(name, limits):
    with mock.patch.multiple(looks, **limits or {"FOOT_UP_TO": looks.FOOT_UP_TO}):
        return [
            (str(site), " ".join(filter(None, looks.look_of(streams, [(0, truth.RBDS_S)])[::-1])))
            for site, streams in _turned_sensors(name)
        ]


def confusion(pool):
    sheet = truth.rbds_sheet()
    legs = pd.concat(pool.map(_leg_features, sheet.index))
    runners = sheet.runner[legs.recording].to_numpy()
    left_out = [_fitted(legs[runners != runner]) for runner in sheet.runner]
    for title, limits in (("Runners left out", left_out), ("As shipped", [None] * len(sheet))):
        true, seen = np.concatenate(list(pool.map(_seen, sheet.index, limits))).T
        print(f"\n{title}\n{pd.crosstab(true, seen).to_string()}")


def _of_poorer(kind, name):
    found = placement.rbds_placements(name, POORER[kind])
    sure = [found[site]["look"] == "foot" and bool(found[site]["side"]) for site in found]
    return sum(sure), len(list(placement_warnings(found)))


def poorer_sensors(pool):
    print("\n| Sensors | Feet of 120 with segment and side | False alarms |")
    for kind in POORER:
        sure, alarms = np.sum(
            list(pool.map(partial(_of_poorer, kind), truth.rbds_sheet().index)), 0
        )
        print(f"| {kind} | {sure} | {alarms} |")


def false_alarms(pool):
    print()
    projects = ("rbds", "insoles", "dsads", "footprints", "motionsense", "strikewatch", "twodays")
    for name in projects:
        found = list(pool.map(partial(placement.alarms, name), (None, *SEEDS)))
        print(f"{name}: alarms as recorded, and turned: {found}")


def mistakes(pool):
    print("\n| Mistake | Warned | Right or withheld, for the worst measure | Which |")
    names = list(truth.rbds_sheet().index)
    for mistake in placement.MISTAKES:
        outcome = partial(placement.mistake_outcome, mistake)
        found = pd.DataFrame(pool.map(outcome, names * len(SEEDS), np.repeat(SEEDS, len(names))))
        harmless = (found[list(MEASURES)] != "wrong").mean()
        worst = harmless[harmless < 1].round(3).to_dict()
        print(f"| {mistake} | {found.warned.mean():.1%} | {harmless.min():.1%} | {worst} |")


def real_shoe():
    print()
    for gait, strides in placement.footprint_strides().groupby("gait"):
        errors = strides.error_percent.dropna()
        print(
            f"{gait}: {strides.found.sum()} of {len(strides)} taken, {len(errors)} with a length; "
            f"median error {errors.median():.1f} %, of its size {errors.abs().median():.1f} %"
        )


def sprints():
    for speed_m_s, steps_min in ((7, 220), (10, 260), (10, 300)):
        errors = placement.sprint_errors(speed_m_s, steps_min)
        worst, given = errors.abs().max().round(1).to_dict(), errors.count().min()
        print(f"{speed_m_s} m/s, {steps_min} steps a minute: {given} measured, worst {worst}")


if __name__ == "__main__":
    with ProcessPoolExecutor() as workers:
        confusion(workers)
        poorer_sensors(workers)
        false_alarms(workers)
        mistakes(workers)
    real_shoe()
    sprints()
