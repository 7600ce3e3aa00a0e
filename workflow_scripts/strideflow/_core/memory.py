"""Refuse at once what would not fit in the memory that this process may use."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from strideflow._core.errors import StrideflowError

_GB = 2**30
#: Less is never refused.
_SMALL_BYTES = 2**28
#: What the libraries take that are yet to be loaded.
_RESERVE_BYTES = 2**28
_CGROUPS = Path("/sys/fs/cgroup")


class TooLong(StrideflowError):
    """For this machine, which says nothing against the file."""


def _cgroup_limits() -> Iterator[int]:
    """Those of a container, or of a cluster's job."""
    with suppress(OSError):
        own = Path("/proc/self/cgroup").read_text().rpartition(":")[2].strip().lstrip("/")
        for folder in (Path(own), *Path(own).parents):
            for name in ("memory.max", "memory/memory.limit_in_bytes"):
                with suppress(OSError, ValueError):
                    yield int((_CGROUPS / folder / name).read_text())


def room_bytes() -> int:
    """What other programs hold just now does not count, so that one machine gives one answer."""
    process = psutil.Process()
    used = process.memory_info()
    physical = psutil.virtual_memory().total + psutil.swap_memory().total
    rooms = [limit - used.rss for limit in (physical, *_cgroup_limits())]
    if hasattr(process, "rlimit") and (cap := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        rooms.append(cap - used.vms)
    return max(0, min(rooms) - _RESERVE_BYTES)


def check_room(path: Path, what: str, needed_bytes: float, remedy: str) -> None:
    """`what` is the file's length in words. `remedy` takes the number of parts that would fit."""
    if needed_bytes > _SMALL_BYTES and needed_bytes > (room := room_bytes()):
        parts = int(needed_bytes / max(room, _SMALL_BYTES)) + 2
        raise TooLong(
            f"{path}: its {what} need about {needed_bytes / _GB:.1f} GB of memory, and the limit here "
            f"leaves {room / _GB:.1f} GB. {remedy.format(parts)}, or use a machine with more."
        )
