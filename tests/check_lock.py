"""The lock pins all that each supported system needs, and each pin can be installed there.

It asks the package index, and installs nothing.
"""

import os
import re
import subprocess
import sys
from itertools import product
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LOCK = ROOT / "envs/requirements.lock"
#: As uv names them, each with the extras that it supports. docs/installing.md lists the same.
SYSTEMS = {
    "x86_64-manylinux_2_28": ["cluster", "dev"],
    "aarch64-apple-darwin": ["dev"],
    "x86_64-pc-windows-msvc": ["dev"],
}
PYTHONS = ["3.11", "3.12", "3.13"]
OLDEST_MACOS = "14.0"
#: It has no wheel, but needs no compiler either.
FROM_SOURCE = "connection-pool"


def pins(text):
    found = re.findall(r"^([\w.-]+)==(\S+)", text, re.MULTILINE)
    return {(re.sub(r"[_.]", "-", name.lower()), version) for name, version in found}


def problem_of(system, python):
    words = [sys.executable, "-m", "uv", "pip", "compile", ROOT / "pyproject.toml", "--quiet"]
    words += ["--constraint", LOCK, "--python-platform", system, "--python-version", python]
    words += ["--only-binary", ":all:", "--no-binary", FROM_SOURCE]
    words += [f"--extra={extra}" for extra in SYSTEMS[system]]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS}
    done = subprocess.run(words, env=environment, capture_output=True, text=True)
    if done.returncode or not pins(done.stdout):
        return done.stderr or "uv resolved nothing"
    unpinned = pins(done.stdout) - pins(LOCK.read_text())
    return f"the lock lacks {sorted(unpinned)}" if unpinned else None


if __name__ == "__main__":
    problems = {target: problem_of(*target) for target in product(SYSTEMS, PYTHONS)}
    for (system, python), problem in problems.items():
        print(f"{system}, Python {python}: {problem or 'resolves'}")
    sys.exit(any(problems.values()))
