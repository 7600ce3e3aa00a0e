"""Where the workflow's own files are."""

from pathlib import Path

LIBRARY = Path(__file__).resolve().parents[1]
#: Holds the Snakefile: inside the package when installed from a wheel, else the checkout.
WORKFLOW = LIBRARY / "_workflow" if (LIBRARY / "_workflow").is_dir() else LIBRARY.parents[1]
SCRIPTS = WORKFLOW / "workflow_scripts"
CONFIG = WORKFLOW / "config"
DEMO_FOLDER = Path("results/demo")
