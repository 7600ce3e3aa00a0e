"""results/provenance.json: the code, the packages, the config and the files behind the results."""

import hashlib
import json
import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from strideflow._core import layout
from strideflow._core.errors import StrideflowError
from strideflow._core.files import read_json, write_if_new
from strideflow._core.paths import path_from
from strideflow._core.types import Json
from strideflow._project.launch import Launch
from strideflow._project.reruns.contents import Contents
from strideflow._project.reruns.shared import Environment, stored, this_environment
from strideflow._project.status.checking import Checker, State, Status
from strideflow._report.references import SNAKEMAKE

_READERS = 4
#: What a result that is no longer current keeps of the record from when it was.
_KEPT = ("strideflow", "code", "python", "packages", "config", "inputs")


def _stored(path: Path) -> Any:
    with suppress(OSError, StrideflowError):
        return read_json(path)
    return {}


def _sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _checksums(paths: Iterable[str], contents: Contents) -> dict[str, str | None]:
    """SHA-256, which anyone can check, is slow. So it is kept by the receipts' quicker digest."""
    quick, place = contents.of(paths), contents.folder / layout.SHA256
    before = _stored(place)
    known = {digest: before[digest] for digest in quick.values() if digest and digest in before}
    new = {digest: path for path, digest in quick.items() if digest and digest not in known}
    with ThreadPoolExecutor(_READERS) as pool:
        found = pool.map(_sha256, (contents.folder / path for path in new.values()))
        known.update(zip(new, found, strict=True))
    write_if_new(place, json.dumps(known, sort_keys=True))
    return {path: digest and known[digest] for path, digest in quick.items()}


def _inputs(checker: Checker, launch: Launch) -> dict[str, str | None]:
    """By their paths from the config's folder. A file that is absent has no digest."""
    project = checker.project
    sheets = [project.config["recordings"], project.config.get("runners")]
    paths = [str(project.folder / sheet) for sheet in sheets if sheet]
    paths += map(str, launch.files(project.workdir))
    paths += [row["file"] for each in project.cohort.recordings.values() for row in each.files]
    for node in checker.graph.behind([layout.REPORT]):
        paths += node.work.sources
    for plan in project.plans.values():
        paths += [str(file) for model in plan.own_models for file in plan.lab_files(model)]

    def shown(path: str) -> str:
        if project.is_demo and not os.path.isabs(path):
            return Path(path).as_posix()
        return path_from(project.folder, project.workdir / path)

    by_name = {shown(path): path for path in reversed(paths)}
    found = _checksums(by_name.values(), checker.receipts.contents)
    return {name: found[by_name[name]] for name in sorted(by_name)}


def _environments(checker: Checker, paths: list[str]) -> list[Environment | None]:
    """Those that the jobs behind these files ran with, the latest last. None is one not known."""
    receipts = (checker.receipts.read(node.work) for node in checker.graph.behind(paths))
    finished = [receipt for receipt in receipts if receipt and receipt["finished_at"]]
    finished.sort(key=lambda receipt: receipt["finished_at"] or 0, reverse=True)
    names = dict.fromkeys(receipt.get("environment", "") for receipt in finished)
    return [stored(checker.project.workdir, layout.ENVIRONMENT, name) for name in reversed(names)]


def _versions(environment: Environment) -> dict[str, str]:
    ours = {key: str(value) for key, value in environment.items() if key != "packages"}
    return ours | environment["packages"]


def _other_versions(used: list[Environment | None], stated: Environment) -> dict[str, list[str]]:
    """An upgrade reruns only the jobs whose code it changes, so a result may be of several."""
    others: dict[str, set[str]] = {}
    usual = _versions(stated)
    for versions in (_versions(each) if each else {"strideflow": "unknown"} for each in used):
        for name, version in versions.items():
            if version != usual.get(name):
                others.setdefault(name, set()).add(version)
    return {name: sorted(others[name]) for name in sorted(others)}


def _of_result(checker: Checker, status: Status, stated: Environment, before: Json) -> Json:
    entry: Json = {"state": status.state}
    if status.state == State.CURRENT:
        used = _environments(checker, checker.graph.targets()[status.name])
        others = _other_versions(used, stated)
        return entry | {"other_versions": others} if others else entry
    if status.reason:
        entry["reason"] = status.reason
    then = before.get("results", {}).get(status.name, {})
    if then.get("state") == State.CURRENT:
        entry["when_current"] = {key: before[key] for key in _KEPT}
    elif "when_current" in then:
        entry["when_current"] = then["when_current"]
    return entry


def _references(checker: Checker, statuses: list[Status]) -> list[str]:
    """The whole report's sections include that on strides."""
    workdir = checker.project.workdir
    current = [each.name for each in statuses if each.state == State.CURRENT]
    sections = [_stored(workdir / layout.SECTION.format(study=name)) for name in current]
    if "report" in current:
        sections += _stored(workdir / layout.FINDINGS)
    cited = (reference for section in sections for reference in section.get("references", []))
    return sorted({*cited, SNAKEMAKE})


def write_provenance(checker: Checker, launch: Launch, statuses: list[Status]) -> Json:
    """Its versions are those of the latest job, and not those that happen to be installed now."""
    path = checker.project.workdir / layout.PROVENANCE
    every_file = [file for files in checker.graph.targets().values() for file in files]
    known = list(filter(None, _environments(checker, every_file)))
    stated, before = known[-1] if known else this_environment(), _stored(path)
    provenance = {
        **stated,
        "config": checker.project.config,
        "inputs": _inputs(checker, launch),
        "results": {each.name: _of_result(checker, each, stated, before) for each in statuses},
        "references": _references(checker, statuses),
    }
    text = json.dumps(provenance, indent=1, ensure_ascii=False)
    write_if_new(path, f"{text}\n")
    return json.loads(text)
