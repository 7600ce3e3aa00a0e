"""Fingerprint the code that a job runs, so that editing it reruns the job."""

import ast
import hashlib
import math
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from strideflow._core.loading import module_of
from strideflow._core.paths import LIBRARY, SCRIPTS
from strideflow._models.own.location import is_installed, locate, module_sources
from strideflow._models.settings import LabClass

#: These only declare types. The values reach jobs as parameters, which their receipts record.
DECLARATIONS = ("settings.py", "job_types.py")
#: Following all of scikit-learn's imports would take seconds at each start.
_MOST_INSTALLED_FILES = 40


class _Import(NamedTuple):
    #: The number of leading dots.
    level: int
    name: str


def _statements(nodes: Iterable[ast.AST]) -> Iterator[ast.AST]:
    """At any depth, but for those that only a type checker sees."""
    for node in nodes:
        yield node
        blocks = ["body", "orelse", "finalbody", "handlers", "cases"]
        if isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING"):
            blocks = ["orelse"]
        for block in blocks:
            yield from _statements(getattr(node, block, ()))


@cache
def _imports(file: Path) -> list[_Import]:
    """Each name that could be a module. A file that cannot be parsed will fail in its own job."""
    try:
        tree = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):
        return []
    found = []
    for node in _statements(tree.body):
        if isinstance(node, ast.Import):
            found += [_Import(0, alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            prefix = f"{node.module}." if node.module else ""
            found += [_Import(node.level, prefix + alias.name) for alias in node.names]
    return found


@cache
def _files_of(name: str, root: Path) -> list[Path]:
    """The files under `root` that importing a dotted name runs."""
    files, path = [], root
    for part in name.split("."):
        path = path / part
        files += [
            file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()
        ]
        if not path.is_dir():
            break
    return files


def reached(
    starts: Iterable[Path], root: Path, package: str = "", most: float = math.inf
) -> set[Path]:
    """The files, and all that they import from under `root`, or from one `package` there."""
    pending = list(dict.fromkeys(starts))
    seen = set(pending)
    while pending and len(seen) < most:
        file = pending.pop(0)
        for level, name in _imports(file):
            if level or not package or name.partition(".")[0] == package:
                found = _files_of(name, file.parents[level - 1] if level else root)
                pending += [new for new in found if new not in seen]
                seen.update(found)
    return seen


def _digest(files: Iterable[Path]) -> str:
    """A checkout on Windows may have other line endings."""
    contents = sorted(file.read_bytes().replace(b"\r\n", b"\n") for file in files)
    return hashlib.sha256(b"\0".join(contents)).hexdigest()[:16]


def library_files(script: str, *paths: str) -> set[Path]:
    """What a rule's script imports, and what it loads by the `module:name` paths."""
    starts = [SCRIPTS / f"{script}.py"]
    for path in paths:
        starts += _files_of(module_of(path), LIBRARY.parent)
    files = reached(starts, LIBRARY.parent, LIBRARY.name)
    files = {file for file in files if file.name not in DECLARATIONS}
    folders = (file.with_name(f"{file.stem}_templates") for file in files)
    return files | {path for folder in folders if folder.is_dir() for path in folder.iterdir()}


@cache
def code_digest(script: str, *paths: str) -> str:
    return _digest(library_files(script, *paths))


def lab_digest(lab_class: LabClass) -> str:
    """Of the class's file or module, and of what that imports from the same folder or package."""
    location = locate(lab_class)
    if location.file:
        return _digest(reached([location.file], location.root))
    files: set[Path] = set()
    package = location.module.partition(".")[0]
    for folder in module_sources(package, location.root):
        starts = _files_of(location.module, folder)
        if is_installed(folder):
            files |= reached(starts[::-1], folder, package, _MOST_INSTALLED_FILES)
        else:
            files |= reached(starts, folder)
    return _digest(files)
