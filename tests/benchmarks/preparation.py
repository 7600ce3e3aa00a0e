"""Preparation at the identification paper's scale, against a plain script and as cohorts grow."""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from measure import from_scratch, measured, show, side_by_side

from strideflow._simulate.files import write_sensors
from support import FEET, trial, write_project

TRIALS = ((2.5, "treadmill"), (3.0, "treadmill"), (3.5, "treadmill"), (3.2, "overground"))


def rows_of(runners):
    return [
        {
            "recording": f"r{runner}_{speed}",
            "runner": f"r{runner}",
            "file": f"r{runner}_{speed}.csv",
            "speed_m_s": speed,
            "surface": surface,
        }
        for runner in range(runners)
        for speed, surface in TRIALS
    ]


def write(path, row):
    write_sensors(
        path,
        trial(row["runner"], 60, speed_m_s=row["speed_m_s"], surface=row["surface"]),
        FEET,
        500,
    )


def workflow(folder, runners, *options):
    write_project(folder, rows_of(runners), {"identification": {}}, preset="paper", batches="auto")
    return from_scratch(folder, *options)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), rows_of(119)
        with ProcessPoolExecutor() as pool:
            list(pool.map(write, [folder / row["file"] for row in rows], rows))
        small, _ = workflow(folder, 12, "prepare")
        plain_script = [sys.executable, Path(__file__).with_name("plain_preparation.py"), folder]
        (ours, peak_mb), (plain, _) = side_by_side(
            lambda: workflow(folder, 119, "prepare"), lambda: measured(plain_script)
        )
        show(
            "119 runners x 4 minutes: `prepare` on 2 cores, and a plain script",
            f"{ours:.1f}, {plain:.1f} s",
        )
        show("  speed against the plain script", f"{plain / ours:.2f} x", "at least 2.5; aim: 3")
        show("  largest job", f"{peak_mb:.0f} MB", "under 1,000")
        show(f"  time against 12 runners ({small:.1f} s)", f"{ours / small:.1f} x", "at most 12")
        for row in rows_of(1190):
            (folder / row["file"]).touch()
        show(
            "Dry run of 1,190 runners",
            f"{workflow(folder, 1190, '--dry-run')[0]:.1f} s",
            "under 15",
        )
