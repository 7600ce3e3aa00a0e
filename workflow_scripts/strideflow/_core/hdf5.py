"""HDF5 files that say what they are, and are checked when read."""

import io
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

import h5py
from typing_extensions import override

from strideflow._core.errors import StrideflowError
from strideflow._core.files import atomic, damaged
from strideflow._core.types import Array, Record

FORMAT_VERSION = 1
UNITS = {"acc": "m/s2", "gyr": "deg/s", "force": "N", "sound": "full scale"}


def key(name: str) -> str:
    """A group name for any text: `/` would nest groups and `.` would mean the parent."""
    return "%2E" if name == "." else quote(name, safe="")


def set_json(node: h5py.HLObject, name: str, value: object) -> None:
    node.attrs[name] = json.dumps(value, default=lambda numpy_value: numpy_value.tolist())


def get_json(node: h5py.HLObject, name: str) -> Any:
    return json.loads(node.attrs[name])


def store(group: h5py.Group, name: str, values: Array) -> h5py.Dataset:
    """A dataset with checksums, so that damage is an error and not a wrong number."""
    if values.ndim == 0 or values.size == 0:
        return group.create_dataset(name, data=values)
    chunks = (*values.shape[:-1], min(values.shape[-1], 2**15)) if values.nbytes < 2**28 else True
    return group.create_dataset(name, data=values, fletcher32=True, chunks=chunks)


class _Output(io.FileIO):
    """Keeps write errors from HDF5, which can crash on them, until the file is closed."""

    error: OSError | None = None

    @override
    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        try:
            while rest and not self.error:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.error = error
        return memoryview(data).nbytes

    @override
    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.error = self.error or error
            return 0


@contextmanager
def create(
    path: str | Path, kind: str, settings: Record, version: int = FORMAT_VERSION
) -> Iterator[h5py.File]:
    with atomic(path) as partial, _Output(partial, "w+") as output:
        try:
            with h5py.File(output, "w", libver=("v110", "v110")) as file:
                file.attrs.update(format=f"strideflow {kind}", format_version=version)
                set_json(file, "units", UNITS)
                set_json(file, "settings", settings)
                yield file
        finally:
            if output.error:
                raise output.error


@contextmanager
def load(path: str | Path, kind: str, newest: int = FORMAT_VERSION) -> Iterator[h5py.File]:
    try:
        # Locking fails on some network file systems, and a finished file has no writer.
        with h5py.File(path, "r", locking=False) as file:
            if file.attrs.get("format") != f"strideflow {kind}":
                raise damaged(path, f"it is not a strideflow {kind} file")
            if file.attrs["format_version"] > newest:
                raise StrideflowError(
                    f"{path} has format version {file.attrs['format_version']}, and this "
                    f"strideflow reads up to {newest}. Upgrade strideflow."
                )
            yield file
    except (OSError, KeyError, RuntimeError, json.JSONDecodeError) as error:
        raise damaged(path, error) from None
