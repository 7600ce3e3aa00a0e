"""C3D files: their calibrated force plates, and any other analog channels."""

import io
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import polars as pl

from strideflow._core.errors import StrideflowError
from strideflow._readers.formats import c3d_worker
from strideflow._readers.formats.frames import frame_table
from strideflow._readers.formats.table import Table
from strideflow._readers.formats.vendors import C3D

#: ezc3d needs some 30 times a file's size in memory.
MAX_C3D_BYTES = 96 * 2**20
_CUT_OFF = "it is shorter than its header says"
_BLOCK_BYTES = 512
_C3D_KEY = 0x50
_BIG_ENDIAN_PROCESSOR = 86
#: A healthy file takes a hundredth of this.
_PATIENCE_S, _PATIENCE_S_PER_MB = 60, 20


def _damaged(path: Path, cause: str) -> StrideflowError:
    return StrideflowError(f"{path}: not a readable C3D file ({cause}). Export it again.")


def _promised_frames(path: Path, size: int) -> int:
    """Checks the header first, as ezc3d would make room for all that it promises."""
    with path.open("rb") as file:
        header = file.read(_BLOCK_BYTES)
        if len(header) < _BLOCK_BYTES or header[1] != _C3D_KEY or not header[0]:
            raise _damaged(path, "it does not begin as one")
        file.seek((header[0] - 1) * _BLOCK_BYTES + 3)
        order = ">" if file.read(1) == bytes([_BIG_ENDIAN_PROCESSOR]) else "<"
    points, analog_values, first, last = struct.unpack_from(f"{order}4H", header, 2)
    # Values take two bytes as integers, and four as floats.
    if 2 * (last - first + 1) * (4 * points + analog_values) > size:
        raise _damaged(path, _CUT_OFF)
    return last - first + 1


def _extracted(path: Path, size: int) -> bytes:
    words = [sys.executable, "-P", c3d_worker.__file__, str(path)]
    patience_s = _PATIENCE_S + _PATIENCE_S_PER_MB * size / 1e6
    try:
        done = subprocess.run(words, capture_output=True, timeout=patience_s)
    except subprocess.TimeoutExpired:
        raise _damaged(path, "reading it does not end") from None
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise _damaged(path, said[:200] or "ezc3d stopped at it")
    return done.stdout


def open_c3d(path: Path) -> list[Table]:
    size = path.stat().st_size
    if size > MAX_C3D_BYTES:
        raise StrideflowError(
            f"{path}: larger than the {MAX_C3D_BYTES >> 20} MiB limit of a C3D file. Export it "
            "without its markers, or export the force as text."
        )
    frames = _promised_frames(path, size)
    found = np.load(io.BytesIO(_extracted(path, size)))
    # Writers differ on whether they count from 0 or from 1.
    if found["frames"] < frames - 1:
        raise _damaged(path, _CUT_OFF)
    values = found["values"]
    if not values.size:
        raise StrideflowError(
            f"{path}: it has no force plate or other analog channel, and markers are not read. "
            "Export it with its analog data."
        )
    frame = pl.LazyFrame({f"c{at}": channel for at, channel in enumerate(values)})
    table = frame_table(path, frame, found["headings"].tolist())
    table.vendor, table.rate_hz = C3D, float(found["rate_hz"])
    if found["markers"]:
        table.ignored.append(f"{found['markers']} markers")
    return [table]
