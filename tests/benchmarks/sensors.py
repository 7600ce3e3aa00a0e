"""Print validation.md's figures for each sensor, and the tables of usual.py. Needs STRIDEFLOW_DATA."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import measure  # noqa: F401
import numpy as np
import pandas as pd

import gait_truth as truth
import sensor_truth as sensors
from sensor_truth import PLATE_HZ, SIDES, as_worn, in_turn, loosely_mounted, moved
from strideflow._gait.events.by_site import site_events
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.readings import readings
from strideflow._gait.understanding import understand
from support import as_recording

NAMES = list(truth.rbds_sheet().index)
RUNNERS = truth.rbds_sheet().runner
#: Each is of an accelerometer alone, with the ringing that is added in m/s².
HARDER = {
    "An accelerometer alone": (truth.intact, 0),
    "1,000 Hz, with ringing impacts of 6 g": (truth.slowed(1000), 60),
    "100 Hz": (truth.slowed(100), 0),
    "60 Hz": (truth.slowed(60), 0),
    "50 Hz": (truth.slowed(50), 0),
    "A mount that resonates at 25 Hz": (loosely_mounted(25), 0),
    "A mount that resonates at 12 Hz": (loosely_mounted(12), 0),
    "10 cm lower": (moved(0, 0, -0.1), 0),
    "10 cm higher": (moved(0, 0, 0.1), 0),
    "Clips at 8 g": (truth.clipping(8), 0),
    "Clips at 4 g": (truth.clipping(4), 0),
}
#: These rest on a true impact, on the treadmill or on another measure, or have no reference.
WITHOUT_RANGE = ("stride_speed_m_s", "peak_acc_g", "peak_axial_acc_g", "shock_attenuation_percent")
WITHOUT_RANGE += ("peak_eversion_velocity_deg_s", "braking_m_s", "impulse_bw_s")
WITHOUT_RANGE += ("stride_time_cv_percent",)


def left_out(features, target, runners):
    """Least squares with an intercept, for each runner from the others."""
    design = np.column_stack([np.ones(len(target)), features])
    target, runners, predicted = np.asarray(target), np.asarray(runners), np.zeros(len(target))
    for runner in set(runners):
        own = runners == runner
        predicted[own] = design[own] @ np.linalg.lstsq(design[~own], target[~own])[0]
    return predicted


def _trunk_features(name):
    rng = np.random.default_rng([NAMES.index(name), sensors.RBDS_SITES.index("sacrum")])
    values, rate_hz = as_worn(truth.rbds_sensor(name, "sacrum"), truth.RBDS_HZ, rng)
    recording = as_recording({"sacrum": values}, rate_hz)
    (events,), _ = site_events(recording, recording.worn_sites[0], understand(recording))
    return np.nanmedian(events.bounce.loaded_s), np.median(events.bounce.swing_s)


def _print_scores(title, found):
    score = sensors.scores(found)
    cells = f"{score['contact_ms']:.1f} | {score['force_bw']:.3f} | {score['side']:.1%}"
    print(f"| {title} | {cells} | given for {score['given']:.0%}")


def one_at_a_time(pool):
    """The shank's two delays only shift its contact time, so fitting them is fitting that shift."""
    print("| Sensor | Contact time (ms) | Peak force (BW) | Steps on the right side |")
    segments = ("foot", "shank", "sacrum")
    tables = list(pool.map(partial(sensors.of_segment, names=NAMES), segments))
    for segment, found in zip(segments, tables, strict=True):
        _print_scores(f"{segment}, as shipped", found)
        if segment == "sacrum":
            features = list(pool.map(_trunk_features, NAMES))
            found["contact_time_s"] = left_out(features, found.true_s, found.runner)
        elif segment == "shank":
            errors_s = found.contact_time_s - found.true_s
            found.contact_time_s -= left_out(np.zeros((len(found), 0)), errors_s, found.runner)
        for runner in set(RUNNERS):
            feet, own = tables[0][tables[0].runner != runner], found.runner == runner
            law = np.polyfit(feet.stride_time_s / feet.true_s, feet.true_bw, 1)
            found.loc[own, "peak_force_bw"] = np.polyval(
                law, found.stride_time_s / found.contact_time_s
            )[own]
        _print_scores(f"{segment}, runners left out", found)


def _harder(case):
    segment, title = case
    change, ringing_m_s2 = HARDER[title]
    worn = in_turn(change, truth.only_accelerometer, truth.disturbed(noise=(0.2, 2)))
    return sensors.of_segment(segment, NAMES, worn, ringing_m_s2)


def harder(pool):
    cases = [(segment, title) for segment in ("shank", "sacrum") for title in HARDER]
    for case, found in zip(cases, pool.map(_harder, cases), strict=True):
        _print_scores(": ".join(case), found)


def _centre_of_mass(name):
    """From the plate alone: the median rise and fall, and peak force over the fall from contact."""
    force, steps = truth.rbds_force(name), sensors.plate_steps(name).sort_values("contact_s")
    edges, found = (steps.contact_s.to_numpy() * PLATE_HZ).round().astype(int), []
    for start, middle, end, peak_bw in zip(
        edges, edges[1:], edges[2:], steps.peak_force_bw, strict=False
    ):
        speed = np.cumsum(9.81 * (force[start:end] / force[start:end].mean() - 1)) / PLATE_HZ
        height = np.cumsum(speed - speed.mean())[: middle - start] / PLATE_HZ
        found.append((np.ptp(height), peak_bw / (height[0] - height.min())))
    return np.median(found, axis=0)


def _whole(name):
    run = sensors.with_everything(name)
    flagged = [column for column, each in readings(run).items() if each["has_large_asymmetry"]]
    return run.summary | {"flagged": bool(flagged)}, run.by_site


def _print_agreement(title, errors):
    print(f"| {title} | {errors.mean():.3g} | {errors.std():.3g} |")


def further_measures(summaries, by_site):
    print("\n| Error | Bias | SD |")
    oscillation_m, stiffness = np.transpose([_centre_of_mass(name) for name in NAMES])
    _print_agreement("Vertical oscillation (m)", summaries.vertical_oscillation_m - oscillation_m)
    _print_agreement("Stiffness (%)", 100 * (summaries.vertical_stiffness_bw_m / stiffness - 1))
    print(
        "  r =",
        [
            summaries[column].corr(pd.Series(true, NAMES)).round(2)
            for column, true in (
                ("vertical_oscillation_m", oscillation_m),
                ("vertical_stiffness_bw_m", stiffness),
            )
        ],
    )
    belt_m = truth.rbds_sheet().speed_m_s * truth.RBDS_S
    _print_agreement("Distance (%)", 100 * (summaries.distance_m / belt_m - 1))
    by_site = by_site.assign(segment=by_site.site.str.split("_").str[-1])
    legs = by_site.pivot_table("value", ["recording", "side"], ["measure", "segment"])
    true = pd.concat(
        {name: sensors.plate_steps(name) for name in NAMES}, names=["recording", "step"]
    )
    true = true.groupby(["recording", "side"]).median()
    for column in ("contact_time_s", "peak_force_bw"):
        _print_agreement(f"The plate's {column}", legs[column].force - true[column])
    for column in ("flight_time_s", "stride_time_cv_percent", "contact_time_s", "peak_force_bw"):
        for segment in ("foot", "shank", "sacrum"):
            errors = legs[column][segment] - legs[column].force
            _print_agreement(f"{column}, {segment}", errors)
            sides = errors.unstack()
            print(f"  SD of left minus right: {(sides.left - sides.right).std():.3g}")


def left_and_right(summaries):
    print()
    markers_deg = truth.rbds_sheet().eversion_right_deg
    for column in ("eversion_range_deg", "peak_eversion_velocity_deg_s"):
        right = summaries[f"{column}_right"]
        errors = right - np.polyval(np.polyfit(markers_deg, right, 1), markers_deg)
        print(
            f"{column}: SD of left minus right, by the markers: {errors.std(ddof=0) * 2**0.5:.3g}"
        )
    for column, each in MEASURES.items():
        if each.asymmetry:
            low, high = (summaries[f"{each.asymmetry_column}_ci_{end}"] for end in ("low", "high"))
            difference = summaries[f"{column}_left"] - summaries[f"{column}_right"]
            sd = difference.groupby(RUNNERS).var().mean() ** 0.5
            print(
                f"{column}: {sum((low > 0) | (high < 0))} intervals leave out 0; SD in a runner {sd:.2g}"
            )
    print(f"Runs in which the page names any asymmetry: {summaries.flagged.sum()}")


def strike_type(summaries):
    angles = pd.concat(summaries[f"strike_angle_deg_{side}"] for side in SIDES)
    types = pd.concat(summaries[f"strike_type_{side}"] for side in SIDES)
    labels = pd.concat(truth.rbds_sheet()[f"strike_{side}"] for side in SIDES)
    is_rearfoot, limits = labels == "rearfoot", np.arange(0, 20, 0.5)
    hits = pd.DataFrame({limit: (angles >= limit) == is_rearfoot for limit in limits})
    runners = RUNNERS[hits.index].to_numpy()
    held_out = [
        hits[runners == each][hits[runners != each].mean().idxmax()] for each in set(runners)
    ]
    print(
        f"\nStrike type: {((types == 'rearfoot') == is_rearfoot).mean():.1%} as shipped,", end=" "
    )
    print(f"{pd.concat(held_out).mean():.1%} with runners left out")
    print(angles.groupby(labels.to_numpy()).describe().round(1))


def usual(summaries):
    speeds = summaries.groupby(truth.rbds_sheet().speed_m_s)
    ranged = [column for column in MEASURES if column not in WITHOUT_RANGE]
    for column in ranged:
        pairs = ", ".join(f"({each.mean():.4g}, {each.std():.3g})" for _, each in speeds[column])
        print(f'    "{column}": ({pairs}),')
    for column in (column for column in ranged if MEASURES[column].asymmetry):
        print(
            f'    "{column}": {summaries[MEASURES[column].asymmetry_column].abs().quantile(0.95):.1f},'
        )


def cadence():
    for name, site in (
        ("motionsense", "pocket"),
        ("motionsense", "thigh"),
        ("strikewatch", "wrist"),
    ):
        errors = sensors.cadence_errors_percent(name, site)
        sizes = errors.abs()
        print(
            f"{name} as {site}: {len(sizes)} runs, median {sizes.median():.1f} %, worst {sizes.max():.1f} %"
        )


def with_all_sensors(pool):
    summaries, by_site = zip(*pool.map(_whole, NAMES), strict=True)
    summaries = pd.DataFrame(summaries, NAMES)
    further_measures(summaries, pd.DataFrame(row for rows in by_site for row in rows))
    left_and_right(summaries)
    strike_type(summaries)
    usual(summaries)


if __name__ == "__main__":
    with ProcessPoolExecutor() as workers:
        one_at_a_time(workers)
        with_all_sensors(workers)
        harder(workers)
    cadence()
