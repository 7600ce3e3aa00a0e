"""Find and delete what is stored of recordings that the sheets no longer list.

A result is kept only if its receipts show that it holds nothing of them.
"""

import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from strideflow._core import layout
from strideflow._core.errors import StrideflowError
from strideflow._project.launch import Launch
from strideflow._project.registry import STUDIES
from strideflow._project.reruns.contents import Contents
from strideflow._project.reruns.receipts import Receipt, read_receipt, write_receipt
from strideflow._project.reruns.work import Changed

_LOCKS = ".snakemake/locks"
#: These may name any recording or its file, whatever they were made from.
_NAMING = (layout.LOGS, layout.PROVENANCE, layout.SHA256, layout.STUDY_REPORT)
#: Folders, and records that say nothing of any runner.
_NEVER_DELETED = (
    *(layout.RESULTS, layout.STUDY_FOLDER),
    *(layout.RECEIPT, layout.ENVIRONMENT, layout.LAUNCH),
)


@dataclass
class Traces:
    workdir: Path
    #: Those that receipts name.
    recordings: list[str]
    #: The files and folders to delete.
    paths: list[str]
    receipts: dict[Path, Receipt]

    def delete(self) -> None:
        """Receipts go last, so that what an interruption leaves is found again."""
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


def _study_of(path: str) -> str:
    """Empty for what all studies share."""
    folder = Path(path).parts[1]
    return folder if folder in STUDIES else ""


def _matching(workdir: Path, pattern: str) -> Iterator[str]:
    """With what a killed job has left half written."""
    for study in STUDIES if "{study}" in pattern else [""]:
        glob = Path(re.sub(r"\{\w+\}", "*", pattern.replace("{study}", study)))
        for each in (glob, glob.with_name(f".{glob.name}.partial")):
            yield from (path.relative_to(workdir).as_posix() for path in workdir.glob(str(each)))


def _made_by_the_workflow(workdir: Path, receipts: list[Receipt]) -> set[str]:
    """What a user has put among the results is left alone."""
    patterns = [text for name, text in vars(layout).items() if name.isupper()]
    for name, spec in STUDIES.items():
        tables = spec.analysis.outputs.values() if spec.analysis else ()
        patterns += [f"{layout.STUDY_FOLDER.format(study=name)}/{table}" for table in tables]
    wanted = (pattern for pattern in patterns if pattern not in _NEVER_DELETED)
    found = {path for pattern in wanted for path in _matching(workdir, pattern)}
    outputs = (path for receipt in receipts for path in receipt["outputs"])
    inside = (path for path in outputs if _is_inside_results(workdir, path))
    found |= {path for path in inside if (workdir / path).exists()}
    return {path for path in found if not _is_empty_folder(workdir / path)}


def _is_empty_folder(path: Path) -> bool:
    return path.is_dir() and not any(each.is_file() for each in path.rglob("*"))


def _is_inside_results(workdir: Path, path: str) -> bool:
    return (workdir / layout.RESULTS).resolve() in (workdir / path).resolve().parents


def _free_of(removed: set[str], receipts: list[Receipt], contents: Contents) -> set[str]:
    """The outputs that hold nothing of these recordings.

    A study's jobs take only their own recordings out of the shared results, and name those.
    """
    made = {path: content for receipt in receipts for path, content in receipt["outputs"].items()}
    pending = [
        receipt
        for receipt in receipts
        if receipt["outputs"]
        and "details" in receipt
        and removed.isdisjoint(receipt["details"]["recordings"])
    ]
    free: set[str] = set()

    def has_free_inputs(receipt: Receipt) -> bool:
        study = _study_of(next(iter(receipt["outputs"])))
        inputs = receipt["inputs"].items()
        taken_whole = (each for each in inputs if not study or _study_of(each[0]) == study)
        return all(path in free and made[path] == content for path, content in taken_whole)

    while ready := [receipt for receipt in pending if has_free_inputs(receipt)]:
        for receipt in ready:
            pending.remove(receipt)
            found = contents.of(receipt["outputs"])
            if all(content in (None, made[path]) for path, content in found.items()):
                free.update(found)
    return free


def _recordings_in(receipt: Receipt) -> Iterator[str]:
    yield from receipt["details"]["recordings"] if "details" in receipt else ()
    yield from (name for kind, name in receipt.get("because", []) if kind == Changed.RECORDING)


def find_traces(workdir: Path) -> Traces:
    if any((workdir / _LOCKS).glob("*")):
        raise StrideflowError(
            f"A run is at work on {workdir}. Wait for it, or stop it. If there is none, the last "
            "was killed: run once with `--unlock`."
        )
    listed = Launch.last(workdir).project(workdir).cohort.recordings
    places = sorted(workdir.glob(layout.RECEIPT.format(job="*")))
    receipts = {place: receipt for place in places if (receipt := read_receipt(place))}
    every = list(receipts.values())
    removed = {name for receipt in every for name in _recordings_in(receipt)} - listed.keys()
    doubtful = _made_by_the_workflow(workdir, every) - _free_of(removed, every, Contents(workdir))
    naming = {path for pattern in _NAMING for path in _matching(workdir, pattern)}
    is_clean = not removed and doubtful <= naming
    return Traces(workdir, sorted(removed), [] if is_clean else sorted(doubtful | naming), receipts)
