"""A run's last words: its findings, its warnings and where to look, or why it stopped."""

import time
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from strideflow._core import layout
from strideflow._core.errors import StrideflowError
from strideflow._core.files import read_json
from strideflow._core.job import ERROR_MARK
from strideflow._core.types import Json
from strideflow._core.words import counted

_MOST_WARNINGS = 5
_STARTED = time.time()


def _stored(path: str) -> Any:
    """The pages hold the same, so a file that is lost is no reason to fail."""
    with suppress(OSError, StrideflowError):
        return read_json(path)


def _of_section(section: Json) -> Iterator[str]:
    warnings = section["warnings"]
    if section["sentence"] or warnings:
        yield f"{section['title']}: {section['sentence']}".rstrip()
    yield from (f"  Warning: {warning}" for warning in warnings[:_MOST_WARNINGS])
    if rest := warnings[_MOST_WARNINGS:]:
        yield f"  The report has {counted(len(rest), 'more warning')}."


def findings(studies: Collection[str], outputs: Collection[str]) -> list[str]:
    """Of the `outputs` that the run's targets need, whether or not it had to make them."""
    if layout.REPORT in outputs:
        sections, pages = _stored(layout.FINDINGS) or [], [layout.REPORT]
    else:
        made = [study for study in studies if layout.SECTION.format(study=study) in outputs]
        sections = filter(None, (_stored(layout.SECTION.format(study=study)) for study in made))
        pages = [layout.STUDY_REPORT.format(study=study) for study in made]
    lines = [line for section in sections for line in _of_section(section)]
    places = [f"Report: {Path(page).absolute()}" for page in pages]
    return lines + (places or [f"Results: {Path(layout.RESULTS).absolute()}"])


def job_errors() -> list[str]:
    """The jobs' own messages, which Snakemake's account of a failure buries."""
    logs = (log for log in Path(layout.LOGS).rglob("*.log") if log.stat().st_mtime >= _STARTED)
    messages = (log.read_text("utf-8", "replace").partition(ERROR_MARK)[2].strip() for log in logs)
    return [f"{ERROR_MARK}{message}" for message in dict.fromkeys(filter(None, messages))]
