"""Reading scales with a file's length, and a long recording is prepared in bounded memory."""

import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import pandas as pd
from measure import measured, show

from file_writing import frame, write_c3d
from strideflow._readers.file import read_file
from strideflow._simulate.files import write_sensors
from support import FEET, snakemake_words, trial, write_project


def reading_s(path):
    return min(timeit.repeat(lambda: read_file(path), number=1, repeat=3))


def write_long_table(folder, seconds):
    run = trial(duration_s=seconds)
    parts = [frame(run.sensor(site, 500), run.times(500)).assign(sensor=site) for site in FEET]
    path = folder / f"long_{seconds}.csv"
    pd.concat(parts).sort_index(kind="stable").round(4).to_csv(path, index=False)
    return path


def write_plates(folder, seconds):
    force = trial(duration_s=seconds).force_n(1000)
    return write_c3d(folder / f"{seconds}.c3d", [force], markers=30)


if len(sys.argv) > 1:
    # In a process of its own: a child's peak memory starts from its parent's.
    paths = [Path(sys.argv[1], f"{minutes}.csv") for minutes in (6, 60)]
    for path in paths:
        write_sensors(path, trial(duration_s=60 * int(path.stem)), FEET, 500)
    short, long = map(reading_s, paths)
    show("Reading 6 and 60 minutes, 12 channels at 500 Hz", f"{short:.2f}, {long:.2f} s")
    show("  ten times the length costs", f"{long / short:.1f} x", "at most 12")
    for kind, write in (("a long table", write_long_table), ("a C3D", write_plates)):
        paths = [write(Path(sys.argv[1]), seconds) for seconds in (60, 600)]
        short, long = map(reading_s, paths)
        show(f"Reading 1 and 10 minutes of {kind}", f"{short:.2f}, {long:.2f} s")
        show("  ten times the length costs", f"{long / short:.1f} x", "at most 12")
    sys.exit()

with tempfile.TemporaryDirectory() as name:
    subprocess.run([sys.executable, __file__, name], check=True)
    folder = write_project(
        Path(name),
        [{"recording": "a", "runner": "a", "file": "60.csv"}],
        {"identification": {}},
        preset="paper",
    )
    seconds, peak_mb = measured(snakemake_words(folder, "prepare"))
    show(
        f"Preparing the hour under `paper` ({seconds:.0f} s): peak memory",
        f"{peak_mb:.0f} MB",
        "under 1,000",
    )
