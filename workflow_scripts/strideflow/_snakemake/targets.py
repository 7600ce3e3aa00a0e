"""Which rules are ours, what a run's targets need, and a suggestion for one that is misspelt."""

import difflib
import re
from collections.abc import Iterator
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from strideflow._core import layout
from strideflow._core.errors import StrideflowError, listed, nearest
from strideflow._core.paths import WORKFLOW
from strideflow._project.project import Project
from strideflow._project.registry import STUDIES
from strideflow._project.reruns.contents import is_result

_SHARED_TARGETS = ("all", "prepare", "strides", "report")
#: With any constraint that Snakemake has added.
_STUDY_WILDCARD = re.compile(r"\{study[^}]*\}")


@cache
def _script_of(rule: Any) -> str:
    is_ours = rule.script and Path(rule.snakefile).resolve().parent == WORKFLOW / "rules"
    return Path(rule.script).stem if is_ours else ""


def task_of(job: Any) -> str:
    """The name that we gave the job's rule, which a user may import under another.

    It is empty for a user's own rule, and for one that only names targets.
    """
    script = _script_of(job.rule)
    return f"{script}_{Path(job.log[0]).parent.name}" if script == "analyse" else script


def study_of(job: Any) -> str | None:
    """None for a job that all studies share."""
    _, _, analysed = task_of(job).partition("analyse_")
    return job.wildcards.get("study") or analysed or None


def check_places(rules: list[Any]) -> None:
    if any(_script_of(rule) and not is_result(rule.log[0]) for rule in rules):
        raise StrideflowError(
            f"strideflow writes to {layout.RESULTS}/ alone. Take `prefix` or `replace_prefix` out "
            "of its `module`."
        )


def _not_configured(study: str, project: Project) -> str:
    remedy = f"Add one to run that study, or run one that it has: {listed(project.plans)}."
    return f"The config has no `studies.{study}` section. {remedy}"


def _known_files(project: Project, rules: list[Any]) -> Iterator[str]:
    for rule in rules:
        for pattern, study in product(map(str, rule.output), [*project.plans] or [""]):
            path = _STUDY_WILDCARD.sub(study, pattern)
            if "{" not in path and rule.is_producer(path):
                yield path


def _file_problem(target: str, project: Project, rules: list[Any]) -> str | None:
    parts = Path(target).parts
    study = parts[1] if len(parts) > 1 and parts[0] == "results" else ""
    if study in STUDIES and study not in project.plans:
        return _not_configured(study, project)
    if any(rule.is_producer(target) for rule in rules) or Path(target).exists():
        return None
    close = difflib.get_close_matches(target, list(_known_files(project, rules)), n=1)
    remedy = f"Did you mean {close[0]!r}?" if close else "docs/results.md lists the files."
    return f"No rule makes {target!r}. {remedy}"


def needs_results(targets: set[str], study: str) -> bool:
    """Whether a run goes further with a study than preparing its samples."""
    folder = layout.STUDY_FOLDER.format(study=study)
    prepared = (f"{folder}/windows/", f"{folder}/features/", layout.SAMPLES.format(study=study))
    return not targets or any(
        target in (study, "all", "report", "write_report", layout.REPORT)
        or (target.startswith(f"{folder}/") and not target.startswith(prepared))
        for target in targets
    )


def target_problems(targets: set[str], project: Project, rules: list[Any]) -> Iterator[str]:
    for target in sorted(targets):
        if target in STUDIES and target not in project.plans:
            yield _not_configured(target, project)
        elif "/" in target or "." in target:
            yield from filter(None, [_file_problem(target, project, rules)])
        elif target not in (rule.name for rule in rules) and not Path(target).exists():
            yield f"There is no target {target!r}. {nearest(target, [*_SHARED_TARGETS, *STUDIES])}"
