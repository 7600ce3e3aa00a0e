"""Where a lab's class is, found without importing anything."""

import importlib.util
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from strideflow._core.errors import StrideflowError
from strideflow._core.paths import LIBRARY
from strideflow._models.settings import LabClass

_INSTALLED = {"site-packages", "dist-packages"}


@dataclass(frozen=True)
class Location:
    #: As the config has it: a dotted name, or a file.
    module: str
    name: str
    file: Path | None
    #: The folder from which the lab's other files are imported.
    root: Path


def is_installed(path: Path) -> bool:
    return bool(_INSTALLED & set(path.parts))


def is_labs_file(path: Path, folder: Path) -> bool:
    """In the project's folder, which may also hold an environment or strideflow itself."""
    is_ours = path.is_relative_to(LIBRARY) or ".snakemake" in path.parts
    return path.is_relative_to(folder) and not is_installed(path) and not is_ours


def locate(lab_class: LabClass) -> Location:
    place = f"Config: `own_models.{lab_class['name']}.class` is {lab_class['path']!r}"
    folder = Path(lab_class["folder"])
    module, _, name = lab_class["path"].rpartition(":")
    is_dotted = all(part.isidentifier() for part in module.split("."))
    if not name.isidentifier() or not (is_dotted or module.endswith(".py")):
        raise StrideflowError(
            f"{place}. Write it as `package.module:Name`, or as `file.py:Name` for a file beside "
            "the config."
        )
    if not module.endswith(".py"):
        return Location(module, name, None, folder)
    file = folder / module
    if not file.is_file():
        raise StrideflowError(
            f"{place}, but there is no file {file}. Correct the path, which is relative to the config."
        )
    return Location(module, name, file, file.parent)


def module_sources(package: str, root: Path) -> list[Path]:
    """The folders from which a top-level module or package may come: `root`, and Python's own."""
    spec = None
    with suppress(ValueError):
        spec = importlib.util.find_spec(package)
    if spec is None:
        return [root]
    places = spec.submodule_search_locations or [spec.origin or ""]
    return [root, *(Path(place).parent for place in places if Path(place).is_absolute())]
