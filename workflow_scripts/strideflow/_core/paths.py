"""Where the workflow's own files are, and how a user's are named."""

import os
from pathlib import Path

LIBRARY = Path(__file__).resolve().parents[1]
#: Holds the Snakefile: inside the package when installed from a wheel, else the checkout.
WORKFLOW = LIBRARY / "_workflow" if (LIBRARY / "_workflow").is_dir() else LIBRARY.parents[1]
SCRIPTS = WORKFLOW / "workflow_scripts"
CONFIG = WORKFLOW / "config"
DEMO_FOLDER = Path("results/demo")


def user_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))


def path_from(folder: Path, path: Path) -> str:
    """Windows has no way from one drive to another, so there it stays as it is."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:
        return path.as_posix()
