"""The versions that jobs run with. Each set is stored once, and receipts refer to it."""

import platform
import re
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from typing_extensions import TypedDict

import strideflow
from strideflow._core import layout
from strideflow._core.errors import StrideflowError
from strideflow._core.files import digest, read_json, write_json
from strideflow._core.fingerprints import of_bytes
from strideflow._core.paths import LIBRARY


class Environment(TypedDict):
    strideflow: str
    #: A digest of the library's files, which tells apart commits that have one version number.
    code: str
    python: str
    #: All that are installed, as a lab's own model may use any.
    packages: dict[str, str]


def _packages() -> dict[str, str]:
    """Of two with one name, Python imports the first."""
    found: dict[str, str] = {}
    for package in (each.metadata for each in metadata.distributions()):
        if package and package["Name"]:
            found.setdefault(re.sub(r"[-_.]+", "-", package["Name"]).lower(), package["Version"])
    found.pop("strideflow", None)
    return dict(sorted(found.items()))


@cache
def this_environment() -> Environment:
    files = (path for path in LIBRARY.rglob("*.py") if "_workflow" not in path.parts)
    return {
        "strideflow": strideflow.__version__,
        "code": digest(sorted(str(of_bytes(path)) for path in files)),
        "python": platform.python_version(),
        "packages": _packages(),
    }


def store_environment(workdir: Path) -> str:
    """Gives the digest that it is stored under."""
    name = digest(this_environment())
    path = workdir / layout.ENVIRONMENT.format(digest=name)
    if not path.is_file():
        with suppress(OSError):
            write_json(path, this_environment())
    return name


def stored_environment(workdir: Path, name: str) -> Environment | None:
    with suppress(OSError, StrideflowError):
        return read_json(workdir / layout.ENVIRONMENT.format(digest=name))
    return None
