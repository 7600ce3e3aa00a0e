"""rbds's foot strike, from the files to the study's report: `recommended` alone, and the defaults.

Usage: files_to_report.py FOLDER, where aeon is to be installed. It needs STRIDEFLOW_DATA.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import yaml
from measure import EARLIER, from_scratch, measured, show, side_by_side, versions

AEON = ["aeon==1.6.0", "pandas"]
ALONE = {"models": ["recommended"], "protocols": ["unseen_runner"]}


def python_with_aeon(folder):
    uv = [sys.executable, "-m", "uv", "--quiet"]
    subprocess.run(
        [*uv, "venv", "--allow-existing", "--python", sys.executable, folder], check=True
    )
    subprocess.run([*uv, "pip", "install", "--compile", "--python", folder, *AEON], check=True)
    return Path(folder, "bin/python")


def workflow(data, root, changes):
    config = yaml.safe_load((data / "config.yaml").read_text())
    style = config["studies"]["style"] | changes
    config |= {key: str(data / config[key]) for key in ("recordings", "runners")}
    with tempfile.TemporaryDirectory() as name:
        Path(name, "config.yaml").write_text(yaml.safe_dump(config | {"studies": {"style": style}}))
        return from_scratch(Path(name), "style", root=root)


if __name__ == "__main__":
    rbds = Path(os.environ.get("STRIDEFLOW_DATA", "/nonexistent"), "rbds").absolute()
    if not rbds.is_dir():
        print("Skipped the comparison with MiniRocket: STRIDEFLOW_DATA does not hold rbds.")
        sys.exit()
    script = [python_with_aeon(sys.argv[1]), Path(__file__).with_name("plain_minirocket.py"), rbds]
    # numba compiles MiniRocket on its first use.
    measured(script)
    works = [partial(workflow, rbds, root, ALONE) for root in versions()]
    (ours, _), (earlier, _), (theirs, _) = side_by_side(*works, lambda: measured(script))
    times = f"{ours:.1f}, {earlier:.1f}, {theirs:.1f} s"
    show(f"rbds strike: `recommended` to its report, at {EARLIER}, MiniRocket", times)
    show("  share of the earlier time", f"{ours / earlier:.2f}", "at most 0.7")
    show("  share of MiniRocket's time", f"{ours / theirs:.2f}", "at most 0.5")
    (ours, _), (earlier, _) = (workflow(rbds, root, {}) for root in versions())
    show(f"rbds strike: the default models, and at {EARLIER}", f"{ours:.0f}, {earlier:.0f} s")
    show("  share of the earlier time", f"{ours / earlier:.2f}", "at most 0.6")
