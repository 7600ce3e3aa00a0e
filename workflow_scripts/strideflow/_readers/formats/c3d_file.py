"""A C3D file's parameters and analog samples, after the specification at c3d.org.

The package c3d parses the header and the parameters. Its own reading of frames is a loop over all
markers, so the analog block is taken here in one piece.
"""

import warnings
from pathlib import Path
from typing import Any, BinaryIO

import c3d
import numpy as np
from c3d.c3d import DEC_to_IEEE_BYTES
from typing_extensions import override

from strideflow._core.errors import StrideflowError
from strideflow._core.text import decoded
from strideflow._core.types import Array
from strideflow._readers.formats.length import check_table

_BLOCK_BYTES = 512
#: The header's frame numbers have 16 bits. Longer trials stop at the last of them, or wrap.
_WORD = 2**16
#: A zero this near to 32,768 is that of an unsigned converter.
_NEAR_THE_MIDDLE = 2**13
_FRAMES_AT_ONCE = 4096
_CUT_OFF = "it is shorter than its header says"


def damaged(path: Path, cause: str) -> StrideflowError:
    return StrideflowError(f"{path}: not a readable C3D file ({cause}). Export it again.")


class _Reader(c3d.Reader):
    @override
    def _check_metadata(self) -> None:
        """It would refuse a point rate of 0, and other untidiness that harms no analog channel."""


class C3dFile:
    def __init__(self, path: Path, file: BinaryIO) -> None:
        self.path, self._file = path, file
        try:
            with warnings.catch_warnings(action="ignore"):
                self._reader = _Reader(file)
        # The parser raises whatever a damaged file leads it to.
        except Exception as error:
            raise damaged(path, f"its header cannot be parsed: {str(error)[:100]}") from None
        self._header = self._reader.header
        self.markers = int(self._header.point_count)
        self.channels = int(self.number("ANALOG:USED", 0, unsigned=True))
        self._per_frame = self._header.analog_count // self.channels if self.channels else 0

    def _continued(self, key: str) -> list[Any]:
        """A list of over 255 entries goes on in LABELS2, and so on."""
        found = (self._reader.get(f"{key}{number}") for number in ("", *range(2, 18)))
        return [part for part in found if part is not None and part.total_bytes]

    def array(self, key: str, unsigned: bool = False) -> Array:
        """With the dimensions in reverse, so that the last is the one that varies fastest."""
        parts = []
        for part in self._continued(key):
            if part.bytes_per_element >= 4:
                values = part.float_array if part.dimensions else part.float_value
            elif unsigned:
                values = part.uint_array if part.dimensions else part.uint16_value
            else:
                values = part.int_array if part.dimensions else part.int16_value
            parts.append(np.atleast_1d(values).astype(float))
        return np.concatenate(parts) if parts else np.zeros(0)

    def number(self, key: str, default: float, unsigned: bool = False) -> float:
        return float(next(iter(self.array(key, unsigned).ravel()), default))

    def texts(self, key: str, count: int) -> list[str]:
        """As many as `count`, some of them perhaps empty."""
        found = []
        for part in self._continued(key):
            width = part.dimensions[0] if part.dimensions else 1
            found += [part.bytes[at : at + width] for at in range(0, len(part.bytes), width)]
        return [decoded(text).strip(" \0") for text in [*found, *[b""] * count][:count]]

    @property
    def rate_hz(self) -> float:
        rate_hz = self.number("ANALOG:RATE", 0) or self._header.frame_rate * self._per_frame
        if not 0 < rate_hz < np.inf:
            raise damaged(self.path, "it states no rate")
        return float(rate_hz)

    def _long_field(self, key: str) -> int | None:
        words = self.array(key, unsigned=True).ravel()
        return int(words[0] + _WORD * words[1:2].sum()) if len(words) else None

    @property
    def _first_frame(self) -> int:
        """A cropping program may leave TRIAL as it was, so the header counts wherever it can."""
        first, stated = self._header.first_frame, self._long_field("TRIAL:ACTUAL_START_FIELD")
        is_long = stated is not None and (first == _WORD - 1 or stated % _WORD == first)
        return stated if stated and is_long else first

    @property
    def start_s(self) -> float:
        """In its trial. Writers differ on whether they count from 0 or from 1."""
        return max(0, self._first_frame - 1) * self._per_frame / self.rate_hz

    def _frame_count(self, room: int) -> int:
        """`room` is how many frames the file's length leaves room for."""
        first, last = self._first_frame, self._header.last_frame
        in_header = (last - self._header.first_frame + 1) % _WORD
        end = self._long_field("TRIAL:ACTUAL_END_FIELD")
        stated = [
            self.number(f"POINT:{key}", 0, unsigned=True) for key in ("LONG_FRAMES", "FRAMES")
        ]
        stated += [end - first + 1] if end else []
        longer = [int(count) for count in stated if max(in_header, _WORD - first) < count < 2**32]
        if last == _WORD - 1:
            return max(longer, default=room)
        wrapped = in_header + max(0, room - in_header) // _WORD * _WORD
        return max((count for count in longer if count % _WORD == in_header), default=wrapped)

    def _sample_type(self) -> np.dtype:
        order = ">" if self._reader.proc_type == "MIPS" else "<"
        if self._header.scale_factor < 0:
            return np.dtype(f"{order}f4")
        return np.dtype(f"{order}u2" if self._is_unsigned else f"{order}i2")

    @property
    def _is_unsigned(self) -> bool:
        """Where the file does not say, c3d.org advises to tell by offsets in the middle of the range."""
        if stated := self.texts("ANALOG:FORMAT", 1)[0]:
            return stated.upper() == "UNSIGNED"
        offsets = self.array("ANALOG:OFFSET", unsigned=True)
        return bool(np.any(np.abs(offsets - 2.0**15) < _NEAR_THE_MIDDLE))

    def _raw_samples(self) -> Array:
        """(sample, channel)."""
        kind, skipped = self._sample_type(), 4 * self.markers
        frame_bytes = kind.itemsize * (skipped + self._header.analog_count)
        start, stop = _BLOCK_BYTES * (self._header.data_block - 1), self.path.stat().st_size
        if self.number("ROTATION:USED", 0):
            rotations = _BLOCK_BYTES * (self.number("ROTATION:DATA_START", 0, unsigned=True) - 1)
            stop = int(rotations) if start < rotations < stop else stop
        room = max(0, stop - start) // frame_bytes
        frames = self._frame_count(room)
        if room < frames - 1 or start < 0 or not min(room, frames):
            raise damaged(self.path, _CUT_OFF)
        frames = min(frames, room)
        check_table(self.path, frames * self._per_frame, self.channels)
        self._file.seek(start)
        parts = []
        for done in range(0, frames, _FRAMES_AT_ONCE):
            count = min(_FRAMES_AT_ONCE, frames - done)
            data = self._file.read(count * frame_bytes)
            is_dec = self._reader.proc_type == "DEC" and kind.kind == "f"
            values = DEC_to_IEEE_BYTES(data) if is_dec else np.frombuffer(data, kind)
            analog = values.reshape(count, -1)[
                :, skipped : skipped + self._per_frame * self.channels
            ]
            parts.append(analog.astype(np.float32).reshape(-1, self.channels))
        return np.concatenate(parts)

    def _per_channel(self, key: str, default: float, unsigned: bool = False) -> Array:
        return np.append(self.array(key, unsigned), [default] * self.channels)[: self.channels]

    def analog(self) -> Array:
        """(channel, sample), in each channel's own unit. Empty if the file has none."""
        if not self._per_frame:
            return np.zeros((0, 0))
        offsets = self._per_channel("ANALOG:OFFSET", 0, self._is_unsigned)
        scales = self._per_channel("ANALOG:SCALE", 1) * self.number("ANALOG:GEN_SCALE", 1)
        with np.errstate(all="ignore"):
            return ((self._raw_samples() - offsets) * scales).astype(np.float32).T
