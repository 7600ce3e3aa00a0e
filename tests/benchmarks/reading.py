"""Reading scales with a file's length, and a long recording is prepared in bounded memory."""

import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

from measure import measured, show

from strideflow._readers.file import read_file
from strideflow._simulate.files import write_sensors
from support import FEET, snakemake_words, trial, write_project

if len(sys.argv) > 1:
    # In a process of its own: a child's peak memory starts from its parent's.
    paths = [Path(sys.argv[1], f"{minutes}.csv") for minutes in (6, 60)]
    for path in paths:
        write_sensors(path, trial(duration_s=60 * int(path.stem)), FEET, 500)
    short, long = (min(timeit.repeat(lambda p=p: read_file(p), number=1, repeat=3)) for p in paths)
    show("Reading 6 and 60 minutes, 12 channels at 500 Hz", f"{short:.2f}, {long:.2f} s")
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
