"""Find and delete what is stored of recordings that the sheets no longer list.

A result is kept only if its receipts show that it holds nothing of them.
"""

import re
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from strideflow._core import layout
from strideflow._core.errors import StrideflowError
from strideflow._project.launch import Launch
from strideflow._project.registry import STUDIES
from strideflow._project.reruns.contents import Contents
from strideflow._project.reruns.receipts import Receipt, write_receipt
from strideflow._project.status.holdings import Holdings

_LOCKS = ".snakemake/locks"
#: These may name any recording or its file, whatever they were made from.
_NAMING = (f"{layout.LOGS}/**/*.log", layout.PROVENANCE, layout.SHA256, layout.STUDY_REPORT)
#: All in these is the workflow's, also what an earlier release wrote under another name.
_INTERNAL = (f"{layout.RESULTS}/work/**/*", f"{layout.RESULTS}/*/work/**/*")
#: These are dealt with apart, or say nothing of any runner.
_RECORDS = (layout.RECEIPT, layout.COHORT, layout.ENVIRONMENT, layout.LAUNCH)
_FOLDERS = (layout.RESULTS, layout.STUDY_FOLDER, layout.LOGS, layout.CHECKPOINTS)


@dataclass
class Traces:
    workdir: Path
    #: Those that are known to be gone from the sheets.
    recordings: list[str]
    #: The files and folders to delete.
    paths: list[str]
    receipts: dict[Path, Receipt]

    def delete(self) -> None:
        for path in (self.workdir / each for each in self.paths):
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
        for place, receipt in self.receipts.items():
            if not any((self.workdir / output).is_file() for output in receipt["outputs"]):
                place.unlink()
            elif receipt.pop("because", None):
                write_receipt(place, receipt)


def _matching(workdir: Path, pattern: str) -> Iterator[str]:
    """With what a killed job has left half written."""
    for study in STUDIES if "{study}" in pattern else [""]:
        glob = Path(re.sub(r"\{\w+\}", "*", pattern.replace("{study}", study)))
        for each in (glob, glob.with_name(f".{glob.name}.partial")):
            yield from (path.relative_to(workdir).as_posix() for path in workdir.glob(str(each)))


def _all_matching(workdir: Path, patterns: Iterable[str]) -> set[str]:
    return {path for pattern in patterns for path in _matching(workdir, pattern)}


def _made_by_the_workflow(workdir: Path, receipts: Iterable[Receipt]) -> set[str]:
    """What a user has put among the results is left alone, unless it lies in one of our own folders."""
    patterns = [
        text for name, text in vars(layout).items() if name.isupper() and text not in _FOLDERS
    ]
    for name, spec in STUDIES.items():
        tables = spec.analysis.outputs.values() if spec.analysis else ()
        patterns += [f"{layout.STUDY_FOLDER.format(study=name)}/{table}" for table in tables]
    found = _all_matching(workdir, patterns)
    found |= {path for path in _all_matching(workdir, _INTERNAL) if (workdir / path).is_file()}
    results = (workdir / layout.RESULTS).resolve()
    outputs = (path for receipt in receipts for path in receipt["outputs"])
    inside = (path for path in outputs if results in (workdir / path).resolve().parents)
    found |= {path for path in inside if (workdir / path).exists()}
    return found - _all_matching(workdir, _RECORDS)


def _cleared(holdings: Holdings, contents: Contents) -> set[str]:
    """The outputs that are as their jobs left them, and hold nothing that is gone from the sheets."""
    cleared: set[str] = set()
    for receipt in holdings.receipts.values():
        found = contents.of(receipt["outputs"]) if holdings.gone_from(receipt) == set() else {}
        cleared |= {path for path, content in found.items() if content == receipt["outputs"][path]}
    return cleared


def find_traces(workdir: Path) -> Traces:
    if any((workdir / _LOCKS).glob("*")):
        raise StrideflowError(
            f"A run is at work on {workdir}. Wait for it, or stop it. If there is none, the last "
            "was killed: run once with `--unlock`."
        )
    holdings = Holdings(workdir, Launch.last(workdir).cohort(workdir))
    cohorts = _matching(workdir, layout.COHORT)
    gone = {path: holdings.gone_from_cohort(Path(path).stem) for path in cohorts}
    recordings = sorted({name for names in gone.values() for name in names or ()})
    naming = _all_matching(workdir, _NAMING)
    doubtful = _made_by_the_workflow(workdir, holdings.receipts.values())
    doubtful -= _cleared(holdings, Contents(workdir)) | naming
    if recordings or doubtful:
        doubtful |= naming | {path for path, names in gone.items() if names != set()}
    # The records of cohorts go last, so that what an interruption leaves is found again.
    paths = sorted(doubtful, key=lambda path: (path in gone, path))
    return Traces(workdir, recordings, paths, holdings.receipts)
