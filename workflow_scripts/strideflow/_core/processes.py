"""Run one of the library's modules as a program of its own."""

import os
import subprocess
import sys
from pathlib import Path

from strideflow._core.paths import LIBRARY

#: As it is at the start, since a run may later shorten `sys.executable` to its name.
_PYTHON = sys.executable


def run_module(module: str, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
    """It imports this copy of the library, and nothing from the working folder."""
    search_path = os.pathsep.join([str(LIBRARY.parent), *filter(None, [os.getenv("PYTHONPATH")])])
    words = [_PYTHON, "-P", "-m", module, *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": search_path}
    return subprocess.run(words, env=environment, capture_output=True, text=True, errors="replace")


def last_words(done: subprocess.CompletedProcess[str]) -> str:
    return done.stderr.strip().rpartition("\n")[2] or f"exit code {done.returncode}"
