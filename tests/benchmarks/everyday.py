"""One run of an hour with stops and walking, and a report of 500 recordings. All are simulated."""

import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measure import EARLIER, measured, show, side_by_side, versions

from browsing import offline_page
from strideflow._simulate.files import write_sensors
from support import FEET, command_words, mixed_trial, trial, write_project

RATE_HZ = 500
#: Each lap of three minutes is standing, running, walking and running.
LAP_S = (20, 60, 40, 60)
FIVE_SITES = (*FEET, "left_shank", "right_shank", "sacrum")
RUNNERS, RECORDINGS_EACH = 125, 4


def write_outdoors(path, minutes, sites=FEET):
    laps = [
        np.vstack([mixed_trial(site, RATE_HZ, LAP_S, lap) for site in sites])
        for lap in range(minutes // 3)
    ]
    names = [f"{site}_{kind}_{axis}" for site in sites for kind in ("acc", "gyr") for axis in "xyz"]
    table = pd.DataFrame(np.hstack(laps).T.round(3), columns=names)
    table.insert(0, "time_s", table.index / RATE_HZ)
    table.to_csv(path, index=False)


def one_run(folder):
    # In a process of its own: a child's peak memory starts from its parent's.
    subprocess.run([sys.executable, __file__, folder], check=True)
    costs = [
        measured(command_words("strides", folder / f"{n}.csv", "--out", folder)) for n in (6, 60)
    ]
    (short_s, _), (long_s, peak_mb) = costs
    show("`strides` on 6 and 60 minutes of two feet at 500 Hz", f"{short_s:.1f}, {long_s:.1f} s")
    show("  ten times the length costs", f"{long_s / short_s:.1f} x", "at most 12")
    show("  the hour's peak memory", f"{peak_mb:.0f} MB", "under 1,000")
    in_lap_s = pd.read_csv(folder / "strides.csv").contact_s.to_numpy() % sum(LAP_S)
    edges_s = np.cumsum([0, *LAP_S])
    is_idle = np.searchsorted(edges_s, in_lap_s, "right") % 2 == 1
    is_deep = np.abs(in_lap_s[:, None] - edges_s).min(axis=1) > 1
    show(
        "  contacts, and those over 1 s into a stop or a walk",
        f"{len(in_lap_s)}, {sum(is_idle & is_deep)}",
    )
    for minutes in (6, 60):
        words = command_words("strides", folder / f"{minutes}.csv", "--out", folder)
        (ours, _), (earlier, _) = side_by_side(*(partial(measured, words, at) for at in versions()))
        times = f"at most 1; {ours:.1f} s against {earlier:.1f} s"
        show(f"  {minutes} minutes: share of the time at {EARLIER}", f"{ours / earlier:.2f}", times)
    seconds, peak_mb = measured(command_words("strides", folder / "five.csv", "--out", folder))
    show("  an hour of five sensors", f"{seconds:.0f} s, {peak_mb:.0f} MB", "under 1,500 MB")


def large_report(folder):
    rows = []
    for number in range(RUNNERS * RECORDINGS_EACH):
        runner = f"r{number % RUNNERS}"
        write_sensors(folder / f"r{number}.csv", trial(runner, 30, visit=number), FEET, 100)
        rows.append({"recording": number, "runner": runner, "file": f"r{number}.csv"})
    measured(command_words("run", write_project(folder, rows, {})))
    report = folder / "results/report.html"
    with offline_page() as page:
        started = time.perf_counter()
        page.goto(report.as_uri())
        page.screenshot()
        seconds = time.perf_counter() - started
    size_mb = report.stat().st_size / 1e6
    show(
        f"A report of {len(rows)} recordings: size, and time to show",
        f"{size_mb:.0f} MB, {seconds:.1f} s",
    )


if len(sys.argv) > 1:
    for minutes in (6, 60):
        write_outdoors(Path(sys.argv[1], f"{minutes}.csv"), minutes)
    write_outdoors(Path(sys.argv[1], "five.csv"), 60, FIVE_SITES)
else:
    with tempfile.TemporaryDirectory() as name:
        one_run(Path(name))
        large_report(Path(name))
