"""Make glibc keep freed memory. By default it returns each large array's pages to the system,
and faults them in again for the next recording or training step."""

import ctypes
import sys
from contextlib import suppress

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_MMAP_MAX = -1, -3, -4


def keep_freed_memory(of_any_size: bool) -> None:
    """Blocks over 32 MB still go back unless `of_any_size`, which keeps a reader's peak low."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            libc = ctypes.CDLL("libc.so.6")
            libc.mallopt(_M_TRIM_THRESHOLD, 2**31 - 1 if of_any_size else 2**27)
            libc.mallopt(*((_M_MMAP_MAX, 0) if of_any_size else (_M_MMAP_THRESHOLD, 2**25)))
