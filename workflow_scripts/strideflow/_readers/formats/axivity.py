"""Axivity's .cwa files, of the AX3 and the AX6, after Open Movement's description of the format."""

from pathlib import Path
from typing import BinaryIO

import numpy as np

from strideflow._core.errors import StrideflowError
from strideflow._core.types import Array, Span
from strideflow._core.words import counted
from strideflow._readers.formats.logged import logged_table, sample_times, wanted_places
from strideflow._readers.formats.table import Table
from strideflow._readers.formats.vendors import Vendor

_BLOCK = np.dtype(
    [
        *(("mark", "S2"), ("length", "<u2"), ("fraction", "<u2"), ("session", "<u4")),
        *(("sequence", "<u4"), ("time", "<u4"), ("scales", "<u2"), ("status", "V4")),
        *(("rate", "u1"), ("layout", "u1"), ("stamped", "<i2"), ("count", "<u2")),
        *(("samples", "<i2", 240), ("checksum", "<u2")),
    ]
)
#: By a block's `layout`. Packed samples take two words, and a gyroscope's three come first.
_WORDS_PER_SAMPLE = {0x30: 2, 0x32: 3, 0x62: 6, 0x92: 9}
_PACKED = 0x30
#: The first bit and the number of bits of the year, month, day, hour, minute and second.
_TIME_BITS = ((26, 6), (22, 4), (17, 5), (12, 5), (6, 6), (0, 6))
_HAS_FRACTION = 0x8000
_BLOCKS_AT_ONCE = 64
_VENDOR = Vendor("Axivity", "")


def _bits(values: Array, first: int, count: int) -> Array:
    return (values.astype(np.int64) >> first) & ((1 << count) - 1)


def _rate_hz(blocks: Array) -> float:
    return 3200 / 2 ** (15 - int(blocks["rate"][0] & 15))


def _stamps(blocks: Array) -> tuple[Array, Array]:
    """Each block's time, and the place of the sample that it is of."""
    year, month, day, hour, minute, second = (_bits(blocks["time"], *at) for at in _TIME_BITS)
    months = np.datetime64("2000-01") + (12 * year + month - 1).astype("timedelta64[M]")
    whole_s = months.astype("datetime64[s]").astype(float) + 86_400 * (day - 1)
    whole_s += 3600 * hour + 60 * minute + second
    fraction_s = (blocks["fraction"] >= _HAS_FRACTION) * _bits(blocks["fraction"], 0, 15) / 2**15
    # For older readers, the logger moves the place to that of the whole second.
    return whole_s + fraction_s, blocks["stamped"] + (fraction_s * _rate_hz(blocks)).astype(int)


def _times_s(blocks: Array) -> Array:
    stamps_s, stamped = _stamps(blocks)
    return sample_times(blocks["count"].astype(int), stamped, stamps_s, _rate_hz(blocks))


def _signals(blocks: Array) -> dict[str, Array]:
    layout = int(blocks["layout"][0])
    words = _WORDS_PER_SAMPLE[layout]
    samples = blocks["samples"][:, : 240 // words * words].reshape(len(blocks), -1, words)
    samples = samples[np.arange(samples.shape[1]) < blocks["count"][:, None]]
    scales = np.repeat(blocks["scales"], blocks["count"])[:, None]
    if layout == _PACKED:
        packed = samples.view("<u4")
        unsigned = np.hstack([_bits(packed, first, 10) for first in (0, 10, 20)])
        return {"acc {} (g)": ((unsigned ^ 512) - 512) * 2.0 ** _bits(packed, 30, 2) / 256}
    per_g = 2.0 ** (8 + _bits(scales, 13, 3))
    if words == 3:
        return {"acc {} (g)": samples / per_g}
    range_code = _bits(scales, 10, 3)
    range_deg_s = np.where(range_code, 8000 / 2.0**range_code, 2000)
    return {
        "acc {} (g)": samples[:, 3:6] / per_g,
        "gyr {} (deg/s)": samples[:, :3] * range_deg_s / 2**15,
    }


class _Blocks:
    def __init__(self, path: Path, file: BinaryIO) -> None:
        opening = file.read(4)
        if opening[:2] != b"MD":
            raise StrideflowError(
                f"{path}: it does not begin as a .cwa file does. Copy it from the logger again."
            )
        self._file, self._offset = file, 4 + int.from_bytes(opening[2:], "little")
        self.count = max(0, path.stat().st_size - self._offset) // _BLOCK.itemsize

    def sound(self, places: range) -> tuple[Array, int]:
        """Those that hold samples and match their checksums, and how many do not match."""
        self._file.seek(self._offset + places.start * _BLOCK.itemsize)
        count = min(len(places), self.count - places.start)
        blocks = np.frombuffer(self._file.read(count * _BLOCK.itemsize), _BLOCK)
        is_whole = blocks.view("<u2").reshape(-1, 256).sum(axis=1, dtype=np.uint16) == 0
        words = np.select(
            [blocks["layout"] == each for each in _WORDS_PER_SAMPLE], [*_WORDS_PER_SAMPLE.values()]
        )
        is_data = blocks["mark"] == b"AX"
        fits = (words * blocks["count"] > 0) & (words * blocks["count"] <= 240)
        return blocks[is_data & is_whole & fits], int(np.sum(is_data & ~is_whole))

    def following(self, place: int) -> Array:
        """The next few sound ones; none at the end, or in the unused rest of the logger's memory."""
        return self.sound(range(place, place + _BLOCKS_AT_ONCE))[0]

    def time_at(self, place: int) -> float:
        blocks = self.following(place)
        return float(_stamps(blocks[:1])[0][0]) if len(blocks) else np.inf


def open_cwa(path: Path, span_s: Span) -> list[Table]:
    with path.open("rb") as file:
        every = _Blocks(path, file)
        opening = every.following(0)
        rate_hz = _rate_hz(opening) if len(opening) else 0
        blocks, damaged = every.sound(
            wanted_places(path, every.count, every.time_at, span_s, rate_hz)
        )
    if len(np.unique(blocks[["rate", "layout"]])) > 1:
        raise StrideflowError(
            f"{path}: the logger's settings change within it. Give `start_s` and `end_s` in the sheet."
        )
    table = logged_table(path, _times_s(blocks), float(_times_s(opening)[0]), _signals(blocks))
    table.vendor = _VENDOR
    if damaged:
        table.warnings.append(f"Left out, for a wrong checksum: {counted(damaged, 'block')}.")
    return [table]
