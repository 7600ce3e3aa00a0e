"""As a run starts and ends: note how the results were made, and mark the pages that are outdated."""

import os
from pathlib import Path

from strideflow._core import layout
from strideflow._core.files import write_text
from strideflow._core.types import Json
from strideflow._project.launch import Launch
from strideflow._project.project import Project
from strideflow._project.registry import STUDIES
from strideflow._project.reruns.contents import Contents
from strideflow._project.status.checking import Checker, State, Status
from strideflow._project.status.provenance import write_provenance
from strideflow._report import page_marks

_WHERE = "Commands are for the folder that holds `results`."


def _parts_of_report(checker: Checker, statuses: list[Status]) -> list[str]:
    """A line for each part that the whole report shows otherwise than a run now would."""
    parts = {name: layout.SECTION.format(study=name) for name in checker.project.plans}
    parts["strides"] = layout.STRIDE_SUMMARIES
    lines = []
    for status in (each for each in statuses if each.name in parts):
        title = STUDIES[status.name].title if status.name in STUDIES else "Strides"
        if status.state == State.OUTDATED:
            lines.append(status.warning(f"{title} (`{status.name}`)"))
        elif checker.made_at(parts[status.name]) > checker.made_at(layout.REPORT):
            lines.append(f"{title} (`{status.name}`) has newer results than this page shows.")
    return lines


def _rewrite(checker: Checker, page: str, warnings: list[str], provenance: Json | None) -> None:
    """The page keeps its date, which tells an edit by the user from an older copy."""
    path = checker.project.workdir / page
    text, dated = path.read_text("utf-8", "replace"), path.stat()
    marked = page_marks.with_warnings(text, warnings)
    if provenance:
        marked = page_marks.with_provenance(marked, provenance)
    if marked == text:
        return
    before = checker.receipts.contents.of([page])[page]
    write_text(path, marked)
    os.utime(path, ns=(dated.st_atime_ns, dated.st_mtime_ns))
    if page in checker.graph.makers:
        checker.receipts.amend(checker.graph.makers[page].work, page, before)


def _mark_page(checker: Checker, name: str, statuses: list[Status], provenance: Json) -> None:
    """An outdated page keeps the provenance that it has."""
    is_study = name in STUDIES
    page = layout.STUDY_REPORT.format(study=name) if is_study else layout.REPORT
    if not (checker.project.workdir / page).is_file():
        return
    own, lines = checker.of_files(name, [page]), []
    if own.state in (State.OUTDATED, State.UNCHECKED):
        lines = [
            own.warning("this page"),
            *([] if is_study else _parts_of_report(checker, statuses)),
        ]
    if own.state == State.OUTDATED and own.command:
        lines.append(_WHERE)
    _rewrite(checker, page, lines, provenance if own.state == State.CURRENT else None)


def mark_results(project: Project, launch: Launch, contents: Contents) -> None:
    launch.store(project.workdir)
    checker = Checker(project, launch, contents, Path(os.curdir))
    statuses = checker.of_all()
    if all(status.state == State.MISSING and not status.reason for status in statuses):
        return
    provenance = write_provenance(checker, launch, statuses)
    for name in (*STUDIES, "report"):
        _mark_page(checker, name, statuses, provenance)
