"""Print the figures of validation.md's gait events and appendix.md's sensors. Needs STRIDEFLOW_DATA."""

import itertools
from concurrent.futures import ProcessPoolExecutor
from unittest import mock

import measure  # noqa: F401
import numpy as np
import pandas as pd

import gait_truth as truth
from gait_truth import ASYMMETRY, clipping, disturbed, slowed
from strideflow._gait.events import foot
from strideflow._gait.measures.strides import stride_rows
from strideflow._gait.measures.summary import summary_row
from support import as_recording, trial

#: The shares in foot.py, each with the values that it is chosen from.
SHARES = {
    "_LANDING_SPEED_SHARE": (0.3, 0.4, 0.5),
    "_LEVELLED_SHARE": (0.15, 0.25, 0.35),
    "_RELEASE_SHARE": (0.6, 0.8, 1.0),
}
DEGRADED = {
    "200 Hz": slowed(200),
    "100 Hz": slowed(100),
    "60 Hz": slowed(60),
    "50 Hz": slowed(50),
    "25 Hz": slowed(25),
    "Clips at 16 g": clipping(16),
    "Clips at 8 g": clipping(8),
    "Clips at 2 g": clipping(2),
    "Clips at 700 deg/s": clipping(gyr_deg_s=700),
    "Clips at 500 deg/s": clipping(gyr_deg_s=500),
    "Noise of 2 m/s² and 20 deg/s": disturbed(noise=(2, 20)),
    "Noise of 4 m/s² and 40 deg/s": disturbed(noise=(4, 40)),
    "Bias of 1 m/s² and 5 deg/s": disturbed(bias=(1, 5)),
    "Bias of 15 deg/s": disturbed(bias=(0, 15)),
    "Bias of 40 deg/s": disturbed(bias=(0, 40)),
}
#: Each measure with the factor to its unit; None for percent.
SHOWN = {
    "cadence_steps_min": None,
    "contact_time_s": 1000,
    "stride_length_m": None,
    "strike_angle_deg": 1,
    "eversion_range_deg": 1,
    "peak_eversion_velocity_deg_s": None,
    "peak_acc_g": None,
}


def print_agreement(name, errors):
    mean, reach = errors.mean(), 1.96 * errors.std()
    worst = errors.abs().idxmax()
    limits = f"{mean - reach:.1f} to {mean + reach:.1f}"
    print(f"| {name} | {mean:.1f} | {limits} | {errors[worst]:.1f} | {worst}")


def print_targets(name, feet, recordings):
    print(
        f"{name}: contact time within 20 ms {(feet.contact_time_ms.abs() <= 20).mean():.1%}, "
        f"asymmetry within 5 points {(recordings.asymmetry_points.abs() <= 5).mean():.1%}"
    )


def against_the_plate():
    for name, change in (
        ("Turned, noisy and biased", disturbed(noise=(1, 10), bias=(0.5, 3))),
        ("As recorded", truth.intact),
    ):
        feet, recordings = truth.rbds_feet(change)
        print_targets(name, feet, recordings)
        print(f"  median speed error {recordings.speed_percent.abs().median():.2f} %,", end=" ")
        print(f"{(recordings.withheld != '').sum()} recordings with anything withheld")
    print(f"Found {feet.found.mean():.2%}, false {feet['false'].mean():.2%}")
    for column in ("contact_ms", "toe_off_ms", "contact_time_ms"):
        print_agreement(column, feet[column])
    for column in ("asymmetry_points", "speed_percent"):
        print_agreement(column, recordings[column])
    sides = feet.contact_time_ms.unstack()
    low, high = (recordings[f"{ASYMMETRY}_ci_{end}"] for end in ("low", "high"))
    print(f"SD of left minus right error: {(sides.left - sides.right).std():.1f} ms;", end=" ")
    print(
        f"intervals hold the plate's asymmetry in {recordings.true_asymmetry.between(low, high).mean():.1%}"
    )
    for name, kind, change in (
        ("Shank IMU", "shank", truth.intact),
        ("Shank accelerometer", "shank", truth.only_accelerometer),
        ("Foot accelerometer", "foot", truth.only_accelerometer),
        ("Foot IMU that clips at 2 g", "foot", clipping(2)),
    ):
        legs = truth.rbds_contacts(kind, change)
        print_agreement(f"{name}, median size {legs.contact_size_ms.median():.1f}", legs.contact_ms)


def _with_shares(values):
    with mock.patch.multiple(foot, **dict(zip(SHARES, values, strict=True))):
        return truth.rbds_feet()


def with_runners_left_out(pool):
    """Each runner is measured with the shares that give the others the least squared error."""
    grid = list(itertools.product(*SHARES.values()))
    results, sheet = list(pool.map(_with_shares, grid)), truth.rbds_sheet()
    squares = pd.concat(
        [
            (feet.contact_time_ms**2 + feet.contact_ms**2).groupby("recording").sum()
            for feet, _ in results
        ],
        axis=1,
    )
    held_out = []
    for names in sheet.groupby("runner").groups.values():
        feet, recordings = results[squares.drop(names).sum().argmin()]
        held_out.append((feet.loc[names], recordings.loc[names]))
    print_targets("Runners left out", *map(pd.concat, zip(*held_out, strict=True)))
    print("Best for all runners:", dict(zip(SHARES, grid[squares.sum().argmin()], strict=True)))


def _summaries(source, name):
    change, rng = DEGRADED.get(name, truth.intact), np.random.default_rng(0)
    if source == "rbds":
        found = [
            truth.rbds_strides(each, change, ["left_foot"]) for each in truth.rbds_sheet().index
        ]
    else:
        styles = ("heel_strike", "toe_strike", "bouncing", "short_stride")
        found = []
        for number, (style, speed) in enumerate(itertools.product(styles, (2.5, 3, 3.5, 4, 4.5))):
            run = trial(f"r{number}", style=style, speed_m_s=speed)
            values, rate_hz = change(run.sensor("left_foot", 600), 600, rng)
            found.append(stride_rows(as_recording({"left_foot": values}, rate_hz), None))
    return pd.DataFrame(map(summary_row, found))[list(SHOWN)].astype(float)


def _cell(degraded, whole, factor):
    changes = (degraded - whole).abs() * (100 / whole.abs() if factor is None else factor)
    withheld = degraded[whole.notna()].isna().mean()
    if withheld == 1:
        return "–"
    return f"{changes.quantile(0.95):.1f}" + (f" ({withheld:.0%})" if withheld else "")


def degradation(pool):
    """The 95th percentile of the change in what is still given, and the share that is withheld."""
    for source in ("rbds", "simulated"):
        names = [name for name in DEGRADED if (source, name) != ("rbds", "200 Hz")]
        whole, *tables = pool.map(_summaries, itertools.repeat(source), ["intact", *names])
        print(f"\n| {source} | {' | '.join(SHOWN)} |")
        for name, table in zip(names, tables, strict=True):
            cells = (
                _cell(table[column], whole[column], factor) for column, factor in SHOWN.items()
            )
            print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    against_the_plate()
    with ProcessPoolExecutor() as workers:
        degradation(workers)
        with_runners_left_out(workers)
