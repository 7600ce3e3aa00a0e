"""What each job was made from, by content. Receipts lie among the results, and so move with them."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from typing_extensions import TypedDict

from strideflow._core import layout
from strideflow._core.errors import StrideflowError
from strideflow._core.files import digest, read_json, write_json
from strideflow._project.reruns.contents import Contents, Digests


@dataclass(frozen=True)
class Work:
    """One job, as far as its staleness goes."""

    name: str
    params: object
    #: The user's files that it reads.
    sources: list[str]
    #: The results that it reads.
    inputs: list[str]
    outputs: list[str]


class _Receipt(TypedDict):
    params: str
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
    PARAMS = auto()
    FILES = auto()


def _renamed(value: object, rename: Callable[[str], str]) -> object:
    """A mapping becomes its pairs, as their order counts."""
    if isinstance(value, dict):
        return [[key, _renamed(item, rename)] for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [_renamed(item, rename) for item in value]
    return rename(value) if isinstance(value, str) else value


class Receipts:
    def __init__(self, project_folder: Path) -> None:
        self._folder = project_folder
        self._contents = Contents()
        self._running: dict[str, _Receipt] = {}
        #: What the receipts read so far say of their outputs.
        self._made: Digests = {}
        #: Results that were changed after their job had made them.
        self.edited: list[str] = []

    def _params(self, work: Work) -> str:
        """Without the places of the project and its files."""
        names = {path: f"{at}/{os.path.basename(path)}" for at, path in enumerate(work.sources)}
        names[str(self._folder)] = "<project>"
        home = os.path.join(self._folder, "")

        def rename(text: str) -> str:
            return names.get(text) or text.replace(home, "<project>/")

        return digest(_renamed(work.params, rename))

    def _sources(self, work: Work) -> list[str | None]:
        return list(self._contents.of(work.sources).values())

    def _inputs(self, work: Work) -> Digests:
        """One that was removed to save space counts as it was made."""
        found = self._contents.of(work.inputs)
        return {path: content or self._made.get(path) for path, content in found.items()}

    def _has_older_output(self, work: Work, receipt: _Receipt, finished_at: float) -> bool:
        """As after a backup that was restored in part. A later edit is the user's, and is kept."""
        found = self._contents.of(work.outputs)
        changed = [
            path for path in found if found[path] not in (None, receipt["outputs"].get(path))
        ]
        if any(os.path.getmtime(path) < finished_at for path in changed):
            return True
        self.edited += changed
        return False

    def cause_to_run(self, work: Work, minds_params: bool) -> Cause | None:
        """Ask about a job after those whose outputs it reads."""
        try:
            receipt: _Receipt = read_json(layout.RECEIPT.format(job=work.name))
        except (OSError, StrideflowError):
            has_results = any(map(os.path.exists, work.outputs))
            return Cause.NO_RECEIPT if has_results else Cause.UNFINISHED
        if receipt["finished_at"] is None:
            return Cause.UNFINISHED
        self._made |= receipt["outputs"]
        if minds_params and receipt["params"] != self._params(work):
            return Cause.PARAMS
        if receipt["sources"] != self._sources(work) or receipt["inputs"] != self._inputs(work):
            return Cause.FILES
        if self._has_older_output(work, receipt, receipt["finished_at"]):
            return Cause.FILES
        return None

    def start(self, work: Work) -> None:
        """Files are digested before the job reads them, so that an edit meanwhile is seen."""
        receipt = self._running[work.name] = {
            "params": self._params(work),
            "sources": self._sources(work),
            "inputs": self._contents.of(work.inputs),
            "outputs": {},
            "finished_at": None,
        }
        self._write(work, receipt)

    def finish(self, work: Work) -> None:
        receipt = self._running.pop(work.name)
        self._contents.forget(work.outputs)
        # In a group of jobs, some were not there at the start.
        now = self._inputs(work)
        receipt["inputs"] = {path: then or now[path] for path, then in receipt["inputs"].items()}
        receipt["outputs"] = self._contents.of(work.outputs)
        receipt["finished_at"] = time.time()
        self._write(work, receipt)

    def _write(self, work: Work, receipt: _Receipt) -> None:
        """On a full disk the job has its own message to give, and without a receipt it runs again."""
        path = Path(layout.RECEIPT.format(job=work.name))
        path.unlink(missing_ok=True)
        with suppress(OSError):
            write_json(path, receipt)

    def remember_digests(self) -> None:
        self._contents.remember()
