"""Divide a cohort into the batches that are prepared side by side.

A batch is the runners whose ids' hashes start with the same bits. One that is too large is halved by
the next bit, so a new runner disturbs only their own.
"""

import hashlib
import os
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Literal

from strideflow._core import layout
from strideflow._core.grouping import group_by
from strideflow._readers.sheets.cohort import Cohort, SheetRecording

_MOST_RUNNERS = 40
#: Reading so much takes several times as long as starting the job.
_MOST_BYTES = 400 * 2**20
_HASH_BITS = 64
#: Under `auto`, the first two batches are named like those that would follow them.
_NAME_BITS = 2


@cache
def _bits(runner: str) -> str:
    return f"{int(hashlib.sha256(runner.encode()).hexdigest()[:16], 16):0{_HASH_BITS}b}"


def bytes_on_disk(path: str) -> int:
    return os.path.getsize(path) if os.path.isfile(path) else 0


def _halved_before(workdir: Path) -> set[str]:
    """The bits of the batches that stored results show to have been halved.

    They stay so. Else raw files that are not at hand would make for other batches, and lose these.
    """
    patterns = layout.RECORDINGS.format(batch="*"), layout.RECEIPT.format(job="read_recordings.*")
    names = (path.name for pattern in patterns for path in workdir.glob(pattern))
    stored = {bits for name in names for bits in re.findall(r"batch_([01]+)\.", name)}
    stored = {bits.removesuffix("0") if len(bits) == _NAME_BITS else bits for bits in stored}
    return {bits[:length] for bits in stored for length in range(len(bits))}


def batches_of(
    cohort: Cohort, fewest: int | Literal["auto"], workdir: Path
) -> dict[str, list[str]]:
    """Each batch's recordings, in the sheet's order."""
    is_auto = fewest == "auto"
    least_bits = 1 if isinstance(fewest, str) else (fewest - 1).bit_length()
    halved = _halved_before(workdir) if is_auto else set()

    def is_halved(bits: str, recordings: list[SheetRecording]) -> bool:
        runners = len({recording.runner for recording in recordings})
        if len(bits) < least_bits or bits in halved or runners > _MOST_RUNNERS:
            return len(bits) < _HASH_BITS
        files = {row["file"] for recording in recordings for row in recording.files}
        return is_auto and runners > 1 and sum(map(bytes_on_disk, files)) > _MOST_BYTES

    def divided(bits: str, recordings: list[SheetRecording]) -> Iterator[tuple[str, list[str]]]:
        if is_halved(bits, recordings):
            halves = group_by(
                recordings, lambda recording: _bits(recording.runner)[: len(bits) + 1]
            )
            for longer, half in halves.items():
                yield from divided(longer, half)
        else:
            name = bits.ljust(_NAME_BITS, "0") if is_auto else bits
            yield f"batch_{name}", [recording.name for recording in recordings]

    return dict(sorted(divided("", list(cohort.recordings.values()))))
