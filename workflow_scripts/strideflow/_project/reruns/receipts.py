"""What each job was made from, by content. Receipts lie among the results, and so move with them."""

import os
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import NotRequired

from typing_extensions import TypedDict

from strideflow._core import layout
from strideflow._core.errors import StrideflowError
from strideflow._core.files import digest, read_json, write_json
from strideflow._core.fingerprints import FileState, state_of
from strideflow._core.types import Json
from strideflow._project.jobs.job_types import FROM_THE_SHEETS, Code
from strideflow._project.reruns.contents import Contents, Digests
from strideflow._project.reruns.digests import is_as_planned


@dataclass(frozen=True)
class Work:
    """One job, as far as its staleness goes."""

    name: str
    #: All but its code.
    params: Json
    code: Code
    #: The user's files that it reads.
    sources: list[str]
    #: The results that it reads.
    inputs: list[str]
    outputs: list[str]


class _Receipt(TypedDict):
    params: str
    #: Of those parameters alone that come from the sheets.
    sheets: NotRequired[str]
    code: NotRequired[str]
    #: In the order of `Work.sources`, whose paths may change.
    sources: list[str | None]
    inputs: Digests
    outputs: Digests
    #: None while the job runs, and after it has failed.
    finished_at: float | None


class Cause(Enum):
    UNFINISHED = auto()
    #: The results are there, but nothing says what they were made from.
    NO_RECEIPT = auto()
    SETTINGS = auto()
    CODE = auto()
    #: The sheets, the user's files, or earlier results.
    DATA = auto()


def _of_sheets(params: object) -> list[object]:
    items = params.items() if isinstance(params, dict) else ()
    parts = ([item] if key in FROM_THE_SHEETS else _of_sheets(item) for key, item in items)
    return [item for part in parts for item in part]


def _read(work: Work) -> _Receipt | None:
    with suppress(OSError, StrideflowError):
        return read_json(layout.RECEIPT.format(job=work.name))
    return None


def _write(work: Work, receipt: _Receipt) -> None:
    """On a full disk the job has its own message to give, and without a receipt it runs again."""
    path = Path(layout.RECEIPT.format(job=work.name))
    path.unlink(missing_ok=True)
    with suppress(OSError):
        write_json(path, receipt)


def _renamed(value: object, rename: Callable[[str], str]) -> object:
    """A mapping becomes its pairs, as their order counts."""
    if isinstance(value, dict):
        return [[key, _renamed(item, rename)] for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [_renamed(item, rename) for item in value]
    return rename(value) if isinstance(value, str) else value


class Receipts:
    def __init__(self, project_folder: Path, overlooked: Collection[Cause]) -> None:
        self._folder, self._overlooked = project_folder, overlooked
        self._contents = Contents()
        #: By running job: the states of the files that it reads, from before they were digested.
        self._states: dict[str, dict[str, FileState]] = {}
        #: What the receipts read so far say of their outputs.
        self._made: Digests = {}
        #: Results that were changed after their job had made them.
        self.edited: list[str] = []

    def _digest(self, work: Work, params: object) -> str:
        """Without the places of the project and its files."""
        names = {path: f"{at}/{os.path.basename(path)}" for at, path in enumerate(work.sources)}
        names[str(self._folder)] = "<project>"
        home = os.path.join(self._folder, "")

        def rename(text: str) -> str:
            return names.get(text) or text.replace(home, "<project>/")

        return digest(_renamed(params, rename))

    def _now(self, work: Work) -> _Receipt:
        """What the job would be made from. Inputs that were removed to save space count as made."""
        inputs = self._contents.of(work.inputs)
        return {
            "params": self._digest(work, work.params),
            "sheets": self._digest(work, _of_sheets(work.params)),
            "code": work.code["digest"],
            "sources": list(self._contents.of(work.sources).values()),
            "inputs": {path: content or self._made.get(path) for path, content in inputs.items()},
            "outputs": {},
            "finished_at": None,
        }

    def _has_older_output(self, work: Work, receipt: _Receipt, finished_at: float) -> bool:
        """As after a backup that was restored in part. A later edit is the user's, and is kept."""
        found = self._contents.of(work.outputs)
        changed = [
            path for path, now in found.items() if now and now != receipt["outputs"].get(path)
        ]
        if any(os.path.getmtime(path) < finished_at for path in changed):
            return True
        self.edited += changed
        return False

    def _change(self, work: Work, then: _Receipt) -> Cause | None:
        now = self._now(work)
        has_changed = {
            Cause.DATA: then["sources"] != now["sources"]
            or then["inputs"] != now["inputs"]
            or then.get("sheets", now["sheets"]) != now["sheets"],
            Cause.CODE: then.get("code") != now["code"],
            Cause.SETTINGS: then["params"] != now["params"],
        }
        causes = (cause for cause in has_changed if cause not in self._overlooked)
        return next(filter(has_changed.get, causes), None)

    def cause_to_run(self, work: Work) -> Cause | None:
        """Ask about a job after those whose outputs it reads."""
        if (receipt := _read(work)) is None:
            has_results = any(map(os.path.exists, work.outputs))
            return Cause.NO_RECEIPT if has_results else Cause.UNFINISHED
        if receipt["finished_at"] is None:
            return Cause.UNFINISHED
        self._made |= receipt["outputs"]
        if cause := self._change(work, receipt):
            return cause
        return Cause.DATA if self._has_older_output(work, receipt, receipt["finished_at"]) else None

    def is_current(self, work: Work) -> bool:
        """Of a job whose inputs are ready: whether it has made its outputs from these very ones."""
        receipt = _read(work)
        if not receipt or not receipt["finished_at"] or not all(map(os.path.exists, work.outputs)):
            return False
        is_intact = receipt["outputs"] == self._contents.of(work.outputs)
        return is_intact and not self._change(work, receipt)

    def start(self, work: Work) -> None:
        read = [*work.sources, *work.inputs, *work.code["files"]]
        self._states[work.name] = {path: state_of(path) for path in read}
        receipt = self._now(work)
        if not is_as_planned(work.code["files"]):
            receipt["code"] = "edited since the launch"
        _write(work, receipt)

    def restate(self, work: Work) -> None:
        """A cluster's job reads the config and the sheets for itself, and they may have changed."""
        if (receipt := _read(work)) and receipt["finished_at"] is None:
            receipt["params"] = self._digest(work, work.params)
            receipt["sheets"] = self._digest(work, _of_sheets(work.params))
            _write(work, receipt)

    def finish(self, work: Work) -> list[str]:
        """Gives the files that changed while the job ran. If there are any, it counts as unfinished.

        Their contents would not tell: the job may have read a version that has since been put back.
        """
        # In a group of jobs, some inputs were not there at the start.
        then = {path: state for path, state in self._states.pop(work.name).items() if state}
        changed = [path for path, state in then.items() if state != state_of(path)]
        if not changed and (receipt := _read(work)):
            self._close(work, receipt | {"inputs": self._contents.of(work.inputs)})
        return changed

    def accept(self, work: Work, even_without_receipt: bool) -> None:
        """Let outputs stand for today's code and settings, but never for data that they lack."""
        now, then = self._now(work), _read(work)
        if then and then["finished_at"]:
            now["sheets"] = then.get("sheets", now["sheets"])
            now["sources"], now["inputs"] = then["sources"], then["inputs"]
        elif not even_without_receipt:
            return
        if all(map(os.path.exists, work.outputs)):
            self._close(work, now)

    def _close(self, work: Work, receipt: _Receipt) -> None:
        self._contents.forget(work.outputs)
        receipt["outputs"], receipt["finished_at"] = self._contents.of(work.outputs), time.time()
        _write(work, receipt)

    def remember_digests(self) -> None:
        self._contents.remember()
