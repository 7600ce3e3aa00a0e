"""What every rule's script shares: typed files and settings, a log, and errors without tracebacks."""

import errno
import gc
import logging
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from strideflow._core.allocator import keep_freed_memory
from strideflow._core.errors import OUT_OF_MEMORY, StrideflowError
from strideflow._core.status import tell
from strideflow._core.types import Json

ERROR_MARK = "strideflow stopped: "
InputT = TypeVar("InputT", covariant=True)
ParamsT = TypeVar("ParamsT", covariant=True)
OutputT = TypeVar("OutputT", covariant=True)


@dataclass(frozen=True)
class Job(Generic[InputT, ParamsT, OutputT]):
    """`input` and `output` are a path if the rule names none, and else a dict by name."""

    input: InputT
    params: ParamsT
    output: OutputT
    threads: int
    #: The config as given, for what must not rerun a job when it changes.
    config: Json


def _paths(files: Any) -> str | dict[str, str | list[str]] | None:
    named = {
        name: str(value) if isinstance(value, str) else list(map(str, value))
        for name, value in files.items()
    }
    if named:
        return named
    return str(files[0]) if files else None


def _is_disk_full(error: BaseException | None) -> bool:
    """Libraries wrap the system's error in their own, or only quote it."""
    if error is None:
        return False
    codes = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    quoted = any(os.strerror(code) in str(error) for code in codes)
    return quoted or getattr(error, "errno", None) in codes or _is_disk_full(error.__context__)


def run_job(main: Callable[[Job[Any, Any, Any]], None], snakemake: Any) -> None:
    """Call `main` with what Snakemake hands to a script."""
    keep_freed_memory(of_any_size=False)
    log = logging.getLogger("strideflow")
    log.setLevel(logging.INFO)
    log.addHandler(logging.StreamHandler())
    inputs, outputs = _paths(snakemake.input), _paths(snakemake.output)
    try:
        log.addHandler(logging.FileHandler(snakemake.log[0], "w", encoding="utf-8"))
        with tell.beside(snakemake.log[0]):
            main(Job(inputs, snakemake.params.job, outputs, snakemake.threads, snakemake.config))
    except Exception as error:
        if _is_disk_full(error):
            message = (
                f"The disk or quota is full; {snakemake.output[0]} was not written. "
                "Free some space and run again. Finished results are kept."
            )
        elif isinstance(error, MemoryError):
            message = f"{snakemake.output[0]} was not written. {OUT_OF_MEMORY}"
        elif isinstance(error, StrideflowError):
            message = str(error)
        else:
            log.exception("Unexpected error; please report it with this log.")
            sys.exit(1)
        logging.raiseExceptions = False
        log.error("\n%s%s\n", ERROR_MARK, message)
        sys.exit(1)
    # Else Python's exit searches all of SciPy for garbage, which takes longer than many a job.
    gc.freeze()
