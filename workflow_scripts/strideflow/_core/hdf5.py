"""HDF5 files that say what they are, and are checked when read."""

import io
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

import h5py
from typing_extensions import override

from strideflow._core.body import Quantity
from strideflow._core.errors import StrideflowError
from strideflow._core.files import as_json, atomic, damaged
from strideflow._core.types import Array, Record

FORMAT_VERSION = 1
RECORDINGS_KIND, SAMPLES_KIND, FEATURES_KIND = "recordings", "samples", "features"
UNITS = {Quantity.ACC: "m/s2", Quantity.GYR: "deg/s"}
UNITS |= {Quantity.FORCE: "N", Quantity.SOUND: "full scale"}
_READING_ERRORS = (OSError, KeyError, RuntimeError)


def key(name: str) -> str:
    """A group name for any text: `/` would nest groups and `.` would mean the parent."""
    return "%2E" if name == "." else quote(name, safe="")


def set_json(node: h5py.HLObject, name: str, value: object) -> None:
    node.attrs[name] = as_json(value)


def set_channels(node: h5py.HLObject, channels: Sequence[str]) -> None:
    """h5py takes only plain text."""
    node.attrs["channels"] = list(map(str, channels))


def get_json(node: h5py.HLObject, name: str) -> Any:
    try:
        return json.loads(node.attrs[name])
    except json.JSONDecodeError as error:
        raise damaged(node.file.filename, error) from None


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
    path: str | Path,
    kind: str,
    settings: Record,
    version: int = FORMAT_VERSION,
    user_block_bytes: int | None = None,
) -> Iterator[h5py.File]:
    with atomic(path) as partial, _Output(partial, "w+") as output:
        try:
            options = {"libver": ("v110", "v110"), "userblock_size": user_block_bytes}
            with h5py.File(output, "w", **options) as file:
                file.attrs.update(format=f"strideflow {kind}", format_version=version)
                set_json(file, "units", UNITS)
                set_json(file, "settings", settings)
                yield file
        finally:
            if output.error:
                raise output.error


def _opened(path: str | Path) -> h5py.File:
    """Without a lock, which fails on some network file systems, and a finished file has no writer.

    But where this process has the file open already, HDF5 insists on that handle's way of locking.
    """
    for locking in (False, True):
        try:
            return h5py.File(path, "r", locking=locking)
        except OSError as error:
            if "locking" not in str(error):
                raise
    return h5py.File(path, "r", locking="best-effort")


def _read_all(name: str, node: h5py.HLObject) -> None:
    dict(node.attrs)
    if isinstance(node, h5py.Dataset) and not node.is_virtual:
        for part in node.iter_chunks() if node.chunks else [()]:
            node[part]


def _why_unreadable(path: str | Path) -> StrideflowError | None:
    """Only reading all of a file shows whether the fault lies with it."""
    try:
        with _opened(path) as file:
            dict(file.attrs)
            file.visititems(_read_all)
    except _READING_ERRORS as error:
        if number := getattr(error, "errno", None):
            return StrideflowError(
                f"{path} cannot be opened ({os.strerror(number)}). Check that it is there, that you "
                "may read it, and that its disk is connected."
            )
        if "already open" in str(error):
            return StrideflowError(
                f"{path} is open for writing in another program, or was when that stopped. Close it "
                "there. If none has it open, run `h5clear -s` on it."
            )
        if os.path.getsize(path) and not h5py.is_hdf5(path):
            return StrideflowError(
                f"{path} is damaged, or never was an HDF5 file. Move it away, and run the workflow again."
            )
        return damaged(path, error)
    return None


def stated_format(path: str | Path, name: str) -> Any:
    """The attribute `format` or `format_version`. None if the file is unreadable, or has none."""
    with suppress(*_READING_ERRORS), _opened(path) as file:
        return file.attrs.get(name)
    return None


@contextmanager
def load(path: str | Path, kind: str, newest: int = FORMAT_VERSION) -> Iterator[h5py.File]:
    try:
        with _opened(path) as file:
            if file.attrs.get("format") != f"strideflow {kind}":
                raise StrideflowError(
                    f"{path} is not a strideflow {kind} file. Move it away, and run the workflow again."
                )
            if file.attrs["format_version"] > newest:
                raise StrideflowError(
                    f"{path} has format version {file.attrs['format_version']}, and this "
                    f"strideflow reads up to {newest}. Upgrade strideflow."
                )
            yield file
    except _READING_ERRORS as error:
        if problem := _why_unreadable(path):
            raise problem from None
        if isinstance(error, KeyError):
            raise StrideflowError(
                f"{path} is intact, but lacks a part ({error.args[0]}). If it was edited, move it "
                "away and run the workflow again."
            ) from error
        raise
