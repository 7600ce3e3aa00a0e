"""A model file's checksum: the SHA-256 of all that follows the user block, in which it stands."""

import hashlib
from pathlib import Path

from strideflow._core import hdf5
from strideflow._core.errors import StrideflowError

KIND = "model"
#: The smallest block that HDF5 leaves to its user, at the start of a file.
BLOCK_BYTES = 512
_OPENING = b"strideflow model, sha256 "


def checksum(path: str | Path) -> str:
    with open(path, "rb") as stream:
        stream.seek(BLOCK_BYTES)
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _block(path: str | Path) -> bytes:
    return (_OPENING + checksum(path).encode() + b"\n").ljust(BLOCK_BYTES, b"\0")


def _start(path: str | Path) -> bytes:
    with open(path, "rb") as stream:
        return stream.read(BLOCK_BYTES)


def seal(path: Path) -> None:
    block = _block(path)
    with path.open("r+b") as stream:
        stream.write(block)


def has_seal(path: str | Path) -> bool:
    """Also where the file ends within it."""
    start = _start(path)[: len(_OPENING)]
    return _OPENING.startswith(start)


def is_model_file(path: str | Path) -> bool:
    """By its content, even if that is damaged. Of an empty file only its name tells."""
    if not Path(path).is_file():
        return False
    if len(_start(path)) < len(_OPENING):
        return Path(path).suffix.lower() == ".h5"
    return has_seal(path) or hdf5.stated_format(path, "format") == f"strideflow {KIND}"


def is_intact(path: str | Path) -> bool:
    return _start(path) == _block(path)


def altered(path: str | Path) -> StrideflowError:
    return StrideflowError(
        f"{path} is damaged: it does not match its checksum, so it was cut short or altered after it "
        "was written. Copy it again from where it came, or delete it and run its study again."
    )
