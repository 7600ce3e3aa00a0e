"""What each job was made from, by content. Receipts lie among the results, and so move with them."""

import os
import time
from collections.abc import Collection
from contextlib import suppress
from enum import Enum, auto
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NotRequired

from typing_extensions import TypedDict

from strideflow._core import layout
from strideflow._core.errors import StrideflowError
from strideflow._core.files import read_json, write_json
from strideflow._core.fingerprints import FileState, state_of
from strideflow._project.reruns.contents import Contents, Digests
from strideflow._project.reruns.digests import is_as_planned
from strideflow._project.reruns.shared import store_once, this_environment
from strideflow._project.reruns.work import Change, Changed, Details, Work, differences


class Receipt(TypedDict):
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
    #: These four decide no rerun, and older receipts lack them.
    details: NotRequired[Details]
    #: What had changed since the job last finished.
    because: NotRequired[list[Change]]
    #: The digests under which its versions are stored, and the recordings that it may hold.
    environment: NotRequired[str]
    cohort: NotRequired[str]


class Cause(Enum):
    UNFINISHED = auto()
    #: The results are there, but nothing says what they were made from.
    NO_RECEIPT = auto()
    SETTINGS = auto()
    CODE = auto()
    #: The sheets, the user's files, or earlier results.
    DATA = auto()


def read_receipt(path: Path) -> Receipt | None:
    with suppress(OSError, StrideflowError):
        return read_json(path)
    return None


def write_receipt(path: Path, receipt: Receipt) -> None:
    """On a full disk the job has its own message to give, and without a receipt it runs again."""
    path.unlink(missing_ok=True)
    with suppress(OSError):
        write_json(path, receipt)


def _deciding(inputs: Digests) -> Digests:
    """Descriptions hold only what a job would compute from its windows, and older results had none."""
    pattern = layout.DESCRIPTIONS.format(study="*", model="*", batch="*")
    return {path: content for path, content in inputs.items() if not fnmatchcase(path, pattern)}


class Receipts:
    def __init__(
        self, project_folder: Path, contents: Contents, overlooked: Collection[Cause] = ()
    ) -> None:
        self._folder, self.contents, self._overlooked = project_folder, contents, overlooked
        #: By running job: the states of the files that it reads, from before they were digested.
        self._states: dict[str, dict[str, FileState]] = {}
        #: What the receipts read so far say of their outputs.
        self._made: Digests = {}
        #: Results that were changed after their job had made them.
        self.edited: list[str] = []

    def _place(self, work: Work) -> Path:
        return self.contents.folder / layout.RECEIPT.format(job=work.name)

    def _exists(self, path: str) -> bool:
        return os.path.exists(self.contents.folder / path)

    def read(self, work: Work) -> Receipt | None:
        return read_receipt(self._place(work))

    def _now(self, work: Work) -> Receipt:
        """What the job would be made from. Inputs that were removed to save space count as made."""
        inputs = self.contents.of(work.inputs)
        return {
            "params": work.params_digest(self._folder),
            "sheets": work.sheets_digest(self._folder),
            "code": work.code["digest"],
            "sources": list(self.contents.of(work.sources).values()),
            "inputs": {path: content or self._made.get(path) for path, content in inputs.items()},
            "outputs": {},
            "finished_at": None,
        }

    def _details(self, work: Work) -> Details:
        return work.details(self._folder, self.contents.of(work.sources))

    def _has_older_output(self, work: Work, receipt: Receipt, finished_at: float) -> bool:
        """As after a backup that was restored in part. A later edit is the user's, and is kept."""
        found = self.contents.of(work.outputs)
        changed = [
            path for path, now in found.items() if now and now != receipt["outputs"].get(path)
        ]
        if any(os.path.getmtime(self.contents.folder / path) < finished_at for path in changed):
            return True
        self.edited += changed
        return False

    def _change(self, work: Work, then: Receipt) -> Cause | None:
        now = self._now(work)
        has_changed = {
            Cause.DATA: then["sources"] != now["sources"]
            or _deciding(then["inputs"]) != _deciding(now["inputs"])
            or then.get("sheets", now["sheets"]) != now["sheets"],
            Cause.CODE: then.get("code") != now["code"],
            Cause.SETTINGS: then["params"] != now["params"],
        }
        causes = (cause for cause in has_changed if cause not in self._overlooked)
        return next(filter(has_changed.get, causes), None)

    def named_changes(self, work: Work, then: Receipt) -> list[Change]:
        """Those that have a name to be told by."""
        found = differences(then["details"], self._details(work)) if "details" in then else []
        return found if then.get("code") == work.code["digest"] else [*found, (Changed.CODE, "")]

    def cause_to_run(self, work: Work) -> Cause | None:
        """Ask about a job after those whose outputs it reads."""
        if (receipt := self.read(work)) is None:
            has_results = any(map(self._exists, work.outputs))
            return Cause.NO_RECEIPT if has_results else Cause.UNFINISHED
        if receipt["finished_at"] is None:
            return Cause.UNFINISHED
        self._made |= receipt["outputs"]
        if cause := self._change(work, receipt):
            return cause
        return Cause.DATA if self._has_older_output(work, receipt, receipt["finished_at"]) else None

    def is_current(self, work: Work) -> bool:
        """Of a job whose inputs are ready: whether it has made its outputs from these very ones."""
        receipt = self.read(work)
        if not receipt or not receipt["finished_at"] or not all(map(self._exists, work.outputs)):
            return False
        is_intact = receipt["outputs"] == self.contents.of(work.outputs)
        return is_intact and not self._change(work, receipt)

    def start(self, work: Work, runners: dict[str, str]) -> None:
        """`runners` are by the recordings that the job's outputs may hold."""
        read = [*work.sources, *work.inputs, *work.code["files"]]
        self._states[work.name] = {path: state_of(path) for path in read}
        receipt = self._now(work)
        if not is_as_planned(work.code["files"]):
            receipt["code"] = "edited since the launch"
        receipt["details"], workdir = self._details(work), self.contents.folder
        receipt["environment"] = store_once(workdir, layout.ENVIRONMENT, this_environment())
        receipt["cohort"] = store_once(workdir, layout.COHORT, runners)
        if then := self.read(work):
            still_due = [] if then["finished_at"] else then.get("because", [])
            receipt["because"] = [*still_due, *self.named_changes(work, then)]
        write_receipt(self._place(work), receipt)

    def restate(self, work: Work) -> None:
        """A cluster's job reads the config and the sheets for itself, and they may have changed."""
        if (receipt := self.read(work)) and receipt["finished_at"] is None:
            receipt["params"] = work.params_digest(self._folder)
            receipt["sheets"] = work.sheets_digest(self._folder)
            if "details" in receipt:
                receipt["details"] = work.details(self._folder, receipt["details"]["files"])
            write_receipt(self._place(work), receipt)

    def finish(self, work: Work) -> list[str]:
        """Gives the files that changed while the job ran. If there are any, it counts as unfinished.

        Their contents would not tell: the job may have read a version that has since been put back.
        """
        # In a group of jobs, some inputs were not there at the start.
        then = {path: state for path, state in self._states.pop(work.name).items() if state}
        changed = [path for path, state in then.items() if state != state_of(path)]
        if not changed and (receipt := self.read(work)):
            self._close(work, receipt | {"inputs": self.contents.of(work.inputs)})
        return changed

    def accept(self, work: Work, has_same_recordings: bool) -> None:
        """Let outputs stand for today's code and settings, but never for data that they lack."""
        now, then = self._now(work), self.read(work)
        if has_same_recordings:
            now["details"] = self._details(work)
        if then and then["finished_at"]:
            now["sheets"] = then.get("sheets", now["sheets"])
            now["sources"], now["inputs"] = then["sources"], then["inputs"]
            if "details" in then:
                now["details"] = then["details"] | {"settings": self._details(work)["settings"]}
            if "environment" in then:
                now["environment"] = then["environment"]
            if "cohort" in then:
                now["cohort"] = then["cohort"]
        elif not has_same_recordings:
            return
        if all(map(self._exists, work.outputs)):
            self._close(work, now)

    def amend(self, work: Work, output: str, before: str | None) -> None:
        """Take in strideflow's own edit of an output, whose digest was `before`."""
        if (receipt := self.read(work)) and before and receipt["outputs"].get(output) == before:
            receipt["outputs"] |= self.contents.of([output])
            write_receipt(self._place(work), receipt)

    def _close(self, work: Work, receipt: Receipt) -> None:
        self.contents.forget(work.outputs)
        receipt["outputs"], receipt["finished_at"] = self.contents.of(work.outputs), time.time()
        write_receipt(self._place(work), receipt)
