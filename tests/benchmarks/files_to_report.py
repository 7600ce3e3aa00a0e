"""`recommended` on rbds's foot strike, from the files to the study's report, against MiniRocket.

Usage: files_to_report.py FOLDER, where aeon is to be installed. It needs STRIDEFLOW_DATA.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml
from measure import measured, show, side_by_side

from support import snakemake_words

AEON = ["aeon==1.6.0", "pandas"]


def python_with_aeon(folder):
    uv = [sys.executable, "-m", "uv", "--quiet"]
    subprocess.run(
        [*uv, "venv", "--allow-existing", "--python", sys.executable, folder], check=True
    )
    subprocess.run([*uv, "pip", "install", "--compile", "--python", folder, *AEON], check=True)
    return Path(folder, "bin/python")


def workflow(data):
    config = yaml.safe_load((data / "config.yaml").read_text())
    style = config["studies"]["style"] | {"models": ["recommended"], "protocols": ["unseen_runner"]}
    config |= {key: str(data / config[key]) for key in ("recordings", "runners")}
    with tempfile.TemporaryDirectory() as name:
        Path(name, "config.yaml").write_text(yaml.safe_dump(config | {"studies": {"style": style}}))
        return measured(snakemake_words(Path(name), "style"))


if __name__ == "__main__":
    rbds = Path(os.environ.get("STRIDEFLOW_DATA", "/nonexistent"), "rbds").absolute()
    if not rbds.is_dir():
        print("Skipped the comparison with MiniRocket: STRIDEFLOW_DATA does not hold rbds.")
        sys.exit()
    script = [python_with_aeon(sys.argv[1]), Path(__file__).with_name("plain_minirocket.py"), rbds]
    # numba compiles MiniRocket on its first use.
    measured(script)
    (ours, _), (theirs, _) = side_by_side(lambda: workflow(rbds), lambda: measured(script))
    show("rbds strike: `recommended` to its report, and MiniRocket", f"{ours:.1f}, {theirs:.1f} s")
    show("  share of MiniRocket's time", f"{ours / theirs:.2f}", "aim: 0.5")
