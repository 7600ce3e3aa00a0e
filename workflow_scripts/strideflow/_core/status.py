"""How far a job has come. It is kept in a file beside the job's log, so a cluster's jobs can tell too."""

import json
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TypeVar

_WRITE_EVERY_S = 1
StepT = TypeVar("StepT")


@dataclass
class Status:
    #: Of the job's work.
    share: float = 0
    doing: str = ""


def _path(log: str) -> Path:
    return Path(log).with_suffix(".status")


def read_status(log: str) -> Status | None:
    """None also while the file is being written."""
    try:
        return Status(**json.loads(_path(log).read_text(encoding="utf-8")))
    except (OSError, ValueError):
        return None


class _Teller:
    """Outside a job, it tells nobody."""

    def __init__(self) -> None:
        self._status, self._written_at = Status(), 0.0
        self._path: Path | None = None
        #: The share of the job that the current step stands for.
        self._under_way = 1.0

    @contextmanager
    def beside(self, log: str) -> Iterator[None]:
        self._path, self._status = _path(log), Status()
        try:
            yield
        finally:
            self._path.unlink(missing_ok=True)

    def _write(self) -> None:
        self._written_at = time.monotonic()
        if self._path:
            with suppress(OSError):
                self._path.write_text(json.dumps(asdict(self._status)), encoding="utf-8")

    def _reach(self, share: float) -> None:
        self._status = Status(share)
        self._write()

    def through(self, steps: Sequence[StepT], already: int = 0) -> Iterator[StepT]:
        """Each step counts as an equal part of the job, or of the step that is under way.

        So does each of those that are `already` done.
        """
        start, whole = self._status.share, self._under_way
        self._under_way = part = whole / max(1, already + len(steps))
        try:
            for done, step in enumerate(steps, already):
                self._reach(start + done * part)
                yield step
            self._reach(start + whole)
        finally:
            self._under_way = whole

    def doing(self, text: str) -> None:
        self._status.doing = text
        if time.monotonic() - self._written_at > _WRITE_EVERY_S:
            self._write()


tell = _Teller()
