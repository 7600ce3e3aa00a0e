"""Fingerprint the code that a job runs, so that editing it reruns the job."""

import hashlib
import math
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import strideflow
from strideflow._core.files import digest
from strideflow._core.fingerprints import source
from strideflow._core.loading import module_of
from strideflow._core.paths import LIBRARY, SCRIPTS
from strideflow._models.own.location import is_installed, locate, module_sources
from strideflow._models.settings import LabClass
from strideflow._project.jobs.job_types import Code

#: These only declare types. The values reach jobs as parameters, which their receipts record.
DECLARATIONS = ("settings.py", "job_types.py")
#: Following all of scikit-learn's imports would take seconds at each start.
_MOST_INSTALLED_FILES = 40


@cache
def _files_of(name: str, root: Path) -> list[Path]:
    """The files under `root` that importing a dotted name runs."""
    files, path = list[Path](), root
    for part in name.split("."):
        path = path / part
        files += filter(Path.is_file, (path / "__init__.py", path.with_suffix(".py")))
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
        if package == LIBRARY.name and file.name in DECLARATIONS:
            continue
        for level, name in source(file).imports:
            if level or not package or name.partition(".")[0] == package:
                found = _files_of(name, file.parents[level - 1] if level else root)
                pending += [new for new in found if new not in seen]
                seen.update(found)
    return seen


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
def _as_planned(file: str) -> str | None:
    """The file's fingerprint when this run first asked for it."""
    return source(file).fingerprint


def is_as_planned(files: Iterable[str]) -> bool:
    return all(source(file).fingerprint == _as_planned(file) for file in files)


@cache
def code_of(script: str, *paths: str, lab: tuple[Path, ...] = ()) -> Code:
    """The version counts only for a job that imports it, as a page does."""
    files = sorted({*library_files(script, *paths), *lab})
    prints_version = any((0, "strideflow.__version__") in source(file).imports for file in files)
    version = strideflow.__version__ if prints_version else None
    contents = sorted(f"{file.name} {_as_planned(str(file))}" for file in files)
    return {"digest": digest([contents, version]), "files": list(map(str, files))}


def plan_anew() -> None:
    """For a process that outlives a run, such as a notebook's, whose user may have edited code."""
    for remembering in (_files_of, _as_planned, code_of):
        remembering.cache_clear()


def lab_files(lab_class: LabClass) -> set[Path]:
    """The class's file or module, what that imports from the same folder or package, and its data."""
    location = locate(lab_class)
    files = {Path(lab_class["folder"], file) for file in lab_class.get("files", [])}
    if location.file:
        return files | reached([location.file], location.root)
    package = location.module.partition(".")[0]
    for folder in module_sources(package, location.root):
        starts = _files_of(location.module, folder)
        if is_installed(folder):
            files |= reached(starts[::-1], folder, package, _MOST_INSTALLED_FILES)
        else:
            files |= reached(starts, folder)
    return files


def lab_digest(lab_class: LabClass) -> str:
    """Of its files as they are now."""
    files = lab_files(lab_class)
    return digest(sorted(f"{file.name} {source(file).fingerprint}" for file in files))


def is_labs_code(stored_digest: str, lab_class: LabClass) -> bool:
    """A model file may hold a digest of the code's very bytes, with Unix line endings."""
    if stored_digest == lab_digest(lab_class):
        return True
    texts = sorted(file.read_bytes().replace(b"\r\n", b"\n") for file in lab_files(lab_class))
    return hashlib.sha256(b"\0".join(texts)).hexdigest().startswith(stored_digest)
