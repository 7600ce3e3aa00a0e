"""End a run together with its jobs. Snakemake alone would wait for them, which can take days."""

import os
import signal
import sys
import threading
import time
from contextlib import suppress

import psutil

from strideflow._project.running.events import WRAPPER

_LOOK_EVERY_S = 0.5
#: In the command line of a rule's script. A cluster's commands, which cancel its jobs, are spared.
_SCRIPTS = os.path.join(".snakemake", "scripts")


def _end_scripts() -> None:
    """Again and again, as one may just be starting. After Ctrl-C they get a moment to end alone."""
    while True:
        time.sleep(_LOOK_EVERY_S)
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                if _SCRIPTS in os.path.normpath(" ".join(process.cmdline())):
                    process.terminate()


def end_local_jobs() -> None:
    threading.Thread(target=_end_scripts, daemon=True).start()


def _await_end_of(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        wrapper = psutil.Process(pid)
        while wrapper.is_running() and wrapper.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_LOOK_EVERY_S)
    # Nobody reads the output any longer.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
    if os.name == "posix":
        os.kill(os.getpid(), signal.SIGINT)
    else:
        signal.raise_signal(signal.SIGINT)
    _end_scripts()


def stop_with_wrapper() -> None:
    """If `strideflow run` started this process, stop as for Ctrl-C once that is gone, even killed."""
    if pid := os.environ.pop(WRAPPER, None):
        threading.Thread(target=_await_end_of, args=(int(pid),), daemon=True).start()
