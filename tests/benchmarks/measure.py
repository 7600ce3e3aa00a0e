"""What the benchmarks share."""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
# As on a user's machine, Python may keep the modules that it has compiled.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
ROUNDS = 3
ROOT = Path(__file__).resolve().parents[2]
#: The commit that today's times are set against.
EARLIER = "253e9ce"


@cache
def _unpacked():
    folder = tempfile.TemporaryDirectory()
    tree = subprocess.check_output(["git", "-C", ROOT, "archive", EARLIER])
    subprocess.run(["tar", "-xC", folder.name], input=tree, check=True)
    for root in (folder.name, ROOT):
        compileall.compile_dir(Path(root, "workflow_scripts"), quiet=1)
    return folder


def versions():
    """The folders of today's code and of the earlier commit's. Both run in this environment."""
    return ROOT, Path(_unpacked().name)


def measured(words, root=ROOT):
    """Seconds, and the peak memory in MB of the largest process that the command ran."""
    started = time.perf_counter()
    environment = os.environ | {"PYTHONPATH": str(root / "workflow_scripts")}
    streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    process = subprocess.Popen(words, env=environment, text=True, **streams)
    output = process.stderr.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(output[-3000:])
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def from_scratch(folder, *options, root=ROOT):
    """A run of the workflow, as `measured`."""
    from support import snakemake_words

    for name in ("results", ".snakemake"):
        shutil.rmtree(folder / name, ignore_errors=True)
    return measured(snakemake_words(folder, *options, root=root), root)


def side_by_side(*works):
    """The works take turns, as a machine's speed drifts. Of each, the result with the median time."""
    rounds = [[work() for work in works] for _ in range(ROUNDS)]
    return [sorted(results)[ROUNDS // 2] for results in zip(*rounds, strict=True)]


def show(name, value, target=""):
    print(f"{name:<66} {value:>16}   {target}", flush=True)
