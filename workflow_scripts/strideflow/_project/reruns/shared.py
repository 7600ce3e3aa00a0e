"""What many receipts share, such as the versions that jobs run with. Each is stored once."""

import platform
import re
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from typing_extensions import TypedDict

import strideflow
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


def store_once(workdir: Path, pattern: str, value: object) -> str:
    """Gives the digest that it is stored under, at `pattern`."""
    name = digest(value)
    path = workdir / pattern.format(digest=name)
    if not path.is_file():
        with suppress(OSError):
            write_json(path, value)
    return name


def stored(workdir: Path, pattern: str, name: str) -> Any:
    with suppress(OSError, StrideflowError):
        return read_json(workdir / pattern.format(digest=name))
    return None
