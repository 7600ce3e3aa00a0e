"""What every rule's script shares: a log, and errors without tracebacks."""

import errno
import logging
import os
import sys
from collections.abc import Callable
from typing import Any

from strideflow._allocator import keep_freed_memory
from strideflow._errors import StrideflowError

ERROR_MARK = "strideflow stopped: "


def _is_disk_full(error: BaseException | None) -> bool:
    """Libraries wrap the system's error in their own, or only quote it."""
    if error is None:
        return False
    codes = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    quoted = any(os.strerror(code) in str(error) for code in codes)
    return quoted or getattr(error, "errno", None) in codes or _is_disk_full(error.__context__)


def run(main: Callable[[Any], None], job: Any) -> None:
    """Call `main` with Snakemake's job object."""
    keep_freed_memory(of_any_size=False)
    log = logging.getLogger("strideflow")
    log.setLevel(logging.INFO)
    log.addHandler(logging.StreamHandler())
    try:
        log.addHandler(logging.FileHandler(job.log[0], "w", encoding="utf-8"))
        main(job)
    except Exception as error:
        if _is_disk_full(error):
            message = (
                f"The disk or quota is full; {job.output[0]} was not written. "
                "Free some space and run again. Finished results are kept."
            )
        elif isinstance(error, StrideflowError):
            message = str(error)
        else:
            log.exception("Unexpected error; please report it with this log.")
            sys.exit(1)
        logging.raiseExceptions = False
        log.error("\n%s%s\n", ERROR_MARK, message)
        sys.exit(1)
