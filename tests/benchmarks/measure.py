"""What the benchmarks share."""

import os
import subprocess
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
# As on a user's machine, Python may keep the modules that it has compiled.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
ROUNDS = 3


def measured(words):
    """Seconds, and the peak memory in MB of the largest process that the command ran."""
    started = time.perf_counter()
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    output = process.stderr.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(output[-3000:])
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def side_by_side(*works):
    """The works take turns, as a machine's speed drifts. Of each, the result with the median time."""
    rounds = [[work() for work in works] for _ in range(ROUNDS)]
    return [sorted(results)[ROUNDS // 2] for results in zip(*rounds, strict=True)]


def show(name, value, target=""):
    print(f"{name:<66} {value:>16}   {target}", flush=True)
