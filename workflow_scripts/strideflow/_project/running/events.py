"""What Snakemake's process tells `strideflow run`, as marked lines among its other output."""

import json
import os
import sys
from contextlib import suppress

from typing_extensions import TypedDict

from strideflow._core.console import say
from strideflow._core.types import Json

#: Set by `strideflow run`, which then does the talking.
LISTENING = "STRIDEFLOW_LISTENING"
#: Holds the process id of `strideflow run`.
WRAPPER = "STRIDEFLOW_WRAPPER"
_MARK = "\x1estrideflow "
NOTICE, PLAN, STARTED, FINISHED, FAILED = "notice", "plan", "started", "finished", "failed"
#: A job that need not run after all is kept.
KEPT, CANCELLING, ENDING = "kept", "cancelling", "ending"
FINDING = "finding"


class PlannedJob(TypedDict):
    id: int
    #: The title of its study, or of the work that all share.
    part: str
    task: str
    log: str
    #: A rough guess, which the jobs that finish correct.
    seconds: float
    fits_model: bool


def is_heard() -> bool:
    return LISTENING in os.environ


def send(kind: str, **content: object) -> None:
    with suppress(BrokenPipeError):
        sys.stderr.write(f"{_MARK}{json.dumps({'kind': kind, **content})}\n")
        sys.stderr.flush()


def received(line: str) -> Json | None:
    """A job's unfinished line may stand before the mark."""
    try:
        return json.loads(line.partition(_MARK)[2])
    except ValueError:
        return None


def notify(text: str, kind: str = NOTICE) -> None:
    if is_heard():
        send(kind, text=text)
    else:
        say(text)
