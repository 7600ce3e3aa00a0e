"""Compare each result's receipts with the project as it is now."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from enum import StrEnum, auto
from pathlib import Path

from strideflow._core import layout
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.grouping import group_by
from strideflow._core.words import joined
from strideflow._project.jobs.graph import Graph, Node
from strideflow._project.launch import Launch
from strideflow._project.project import Project
from strideflow._project.registry import STUDIES
from strideflow._project.reruns.contents import Contents
from strideflow._project.reruns.digests import plan_anew
from strideflow._project.reruns.receipts import Cause, Receipt, Receipts
from strideflow._project.reruns.work import Change, Changed, Work
from strideflow._project.status.holdings import Holdings
from strideflow._project.status.reasons import in_words, no_longer_listed

_NO_RECORD = "it is from an earlier strideflow, or its record in results/work is gone"
_MOST_ABSENT = 2


class State(StrEnum):
    CURRENT = auto()
    OUTDATED = auto()
    MISSING = auto()
    UNCHECKED = auto()


@dataclass(frozen=True)
class Status:
    #: A study, or another target.
    name: str
    state: State
    reason: str = ""
    #: What renews it, if anything can.
    command: str = ""

    def warning(self, subject: str) -> str:
        """Of a result that is outdated or unchecked."""
        if self.state == State.UNCHECKED:
            return f"Could not check {subject} against the sheets, config and files: {self.reason}."
        remedy = f" To renew it: `{self.command}`" if self.command else ""
        return f"Outdated: {subject}, as {self.reason}.{remedy}"


def unchecked_warnings(statuses: Iterable[Status]) -> list[str]:
    """One for each reason."""
    unchecked = (status for status in statuses if status.state == State.UNCHECKED)
    by_reason = group_by(unchecked, lambda status: status.reason).values()
    return [same[0].warning(joined(status.name for status in same)) for same in by_reason]


@dataclass
class _Found:
    """Of one job alone."""

    receipt: Receipt | None
    changes: list[Change] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)
    has_no_record: bool = False

    @property
    def has_stopped(self) -> bool:
        return self.receipt is not None and self.receipt["finished_at"] is None

    @property
    def finished_at(self) -> float:
        return (self.receipt and self.receipt["finished_at"]) or 0


def _stored_studies(workdir: Path) -> list[str]:
    folders = {name: workdir / layout.STUDY_FOLDER.format(study=name) for name in STUDIES}
    return [name for name, folder in folders.items() if any(folder.glob("*.*"))]


def _gone_from(name: str, holdings: Holdings) -> str:
    """Empty if the target's results are not known to hold anyone who has left the sheets."""
    folder = layout.REPORT if name == "report" else f"{layout.STUDY_FOLDER.format(study=name)}/"
    gone = holdings.gone_under(folder)
    return no_longer_listed(gone) if gone else ""


def _without_a_plan(workdir: Path, names: list[str], error: Exception) -> Iterator[Status]:
    """The sheets alone may still show that a result is outdated."""
    holdings, cause = None, str(error).rstrip(".")
    with suppress(StrideflowError, OSError):
        holdings = Holdings(workdir, Launch.last(workdir).cohort(workdir))
    for name in names:
        if holdings and (gone := _gone_from(name, holdings)):
            yield Status(name, State.OUTDATED, f"{gone}, and the project cannot run ({cause})")
        else:
            yield Status(name, State.UNCHECKED, f"those cannot be read ({cause})")


class Checker:
    def __init__(self, project: Project, launch: Launch, contents: Contents, shown: Path) -> None:
        """`shown` is the folder that holds `results`, as commands are to name it."""
        self.project, self._launch, self._shown = project, launch, shown
        self.graph = Graph(project)
        self.receipts = Receipts(project.folder, contents)
        self._found: dict[Node, _Found] = {}

    def _of_earlier_release(self, work: Work, receipt: Receipt) -> _Found:
        """Its jobs had other parameters, so only the files can be compared."""
        now = self.receipts.contents.of(work.sources)
        are_alike = len(now) == len(receipt["sources"])
        changed = [path for path, content in now.items() if content not in receipt["sources"]]
        changes = [(Changed.FILE, path) for path in changed if are_alike]
        return _Found(receipt, changes, has_no_record=True)

    def _examined(self, work: Work) -> _Found:
        """A job that never ran has no finding. Those that need its outputs notice the lack."""
        cause, receipt = self.receipts.cause_to_run(work), self.receipts.read(work)
        if cause is None or receipt is None or receipt["finished_at"] is None:
            return _Found(receipt, has_no_record=cause is Cause.NO_RECEIPT)
        if "details" not in receipt:
            return self._of_earlier_release(work, receipt)
        changes = self.receipts.named_changes(work, receipt)
        was_read = set(map(os.path.basename, receipt["details"]["files"]))
        if absent := [path for path in work.absent if os.path.basename(path) in was_read]:
            return _Found(receipt, changes, absent)
        return _Found(receipt, changes or [(Changed.OTHER, "")])

    def _behind(self, paths: list[str]) -> list[_Found]:
        nodes = self.graph.behind(paths)
        for node in nodes:
            if node not in self._found:
                self._found[node] = self._examined(node.work)
        return [self._found[node] for node in nodes]

    def made_at(self, path: str) -> float:
        return self._behind([path])[-1].finished_at

    def _outdated_by(self, paths: list[str]) -> str:
        behind = self._behind(paths)
        has_stopped = any(found.has_stopped for found in behind)
        changes = [change for found in behind for change in found.changes]
        if not changes and not has_stopped:
            return ""
        # A job that has since been redone still knows why.
        oldest = min(map(self.made_at, paths))
        redone = (each for each in behind if each.has_stopped or each.finished_at > oldest)
        changes += [
            why for each in redone if each.receipt for why in each.receipt.get("because", [])
        ]
        return in_words(changes, has_stopped, self.project)

    def _unchecked_for(self, paths: list[str]) -> str:
        behind = self._behind(paths)
        if absent := [path for found in behind for path in found.absent]:
            return f"raw files are not at hand ({listed(absent, _MOST_ABSENT)})"
        return _NO_RECORD if any(found.has_no_record for found in behind) else ""

    def _of_refused(self, study: str, refusal: str) -> Status:
        reason = f"it cannot run on these sheets ({refusal.rstrip('.')})"
        if study not in _stored_studies(self.project.workdir):
            return Status(study, State.MISSING, reason)
        gone = _gone_from(study, Holdings(self.project.workdir, self.project.cohort))
        return Status(study, State.OUTDATED, joined(filter(None, [gone, reason])))

    def of_files(self, name: str, paths: Iterable[str]) -> Status:
        """`name` is the target that makes them."""
        if name in STUDIES and name not in self.project.plans:
            return Status(name, State.OUTDATED, "the config no longer has that study")
        if name in self.project.plans and (refusal := self.project.plans[name].refusal):
            return self._of_refused(name, refusal)
        made = [path for path in paths if path in self.graph.makers]
        there = [path for path in made if os.path.exists(self.project.workdir / path)]
        command = self._launch.command(self._shown, name)
        if there and (reason := self._outdated_by(there)):
            return Status(name, State.OUTDATED, reason, command)
        # A page takes our own marks, and nothing reads it.
        edited = [
            path for path in there if path in self.receipts.edited and not path.endswith(".html")
        ]
        if edited:
            reason = f"{listed(edited)} changed after the workflow wrote it"
            forced = self._launch.command(self._shown, name, "--forcerun", *edited)
            return Status(name, State.OUTDATED, reason, forced)
        if lacking := [Path(path).name for path in made if path not in there]:
            return Status(
                name, State.MISSING, f"it lacks {listed(lacking)}" if there else "", command
            )
        if reason := self._unchecked_for(there) if made else "the workflow does not make it":
            return Status(name, State.UNCHECKED, reason, command if reason == _NO_RECORD else "")
        return Status(name, State.CURRENT)

    def of_all(self) -> list[Status]:
        left = {name: list[str]() for name in _stored_studies(self.project.workdir)}
        targets = self.graph.targets()
        return [self.of_files(name, paths) for name, paths in (targets | left | targets).items()]


def check(workdir: Path, wanted: dict[str, list[str]] | None = None) -> list[Status]:
    """Of some files, by the target that makes them, or else of every target."""
    launch, contents = Launch.last(workdir), Contents(workdir)
    plan_anew()
    try:
        checker = Checker(launch.project(workdir), launch, contents, workdir)
        if wanted is None:
            return checker.of_all()
        return [checker.of_files(name, paths) for name, paths in wanted.items()]
    except (StrideflowError, OSError) as error:
        names = list(wanted or _stored_studies(workdir))
        if not names:
            raise
        return list(_without_a_plan(workdir, names, error))
    finally:
        if (workdir / layout.LAUNCH).is_file():
            contents.remember()
