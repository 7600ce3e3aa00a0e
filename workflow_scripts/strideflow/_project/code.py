"""Fingerprint the library code that a rule runs, so that editing it reruns the rule."""

import hashlib
import re
from functools import cache
from pathlib import Path

from strideflow._project.paths import LIBRARY, WORKFLOW

_IMPORT = re.compile(r"^\s*from (strideflow[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
#: Its entries reach jobs through params; following it would rerun every study for a new model.
_REGISTRY = LIBRARY / "_project" / "catalogue.py"


def _path(module: str) -> Path:
    return LIBRARY.joinpath(*module.split(".")[1:]).with_suffix(".py")


@cache
def _imports(path: Path) -> set[Path]:
    found = set()
    for module, names in _IMPORT.findall(path.read_text(encoding="utf-8")):
        found |= {_path(module), *(_path(f"{module}.{name}") for name in re.findall(r"\w+", names))}
    return {file for file in found if file.is_file() and file != _REGISTRY}


@cache
def code_digest(script: str, *modules: str) -> str:
    """Covers what `script` imports, and `modules`, which it loads by name."""
    files, pending = (
        set[Path](),
        {WORKFLOW / "workflow_scripts" / f"{script}.py", *map(_path, modules)},
    )
    while pending:
        files |= pending
        pending = {
            found for file in pending if file.suffix == ".py" for found in _imports(file)
        } - files
    if LIBRARY / "_report" / "page.py" in files:
        files.add(LIBRARY / "_report" / "page.html")
    contents = sorted(file.read_bytes() for file in files)
    return hashlib.sha256(b"".join(contents)).hexdigest()[:16]
