"""What has changed since a result was made, in a user's words."""

from collections.abc import Iterable, Iterator

from strideflow._core.errors import listed
from strideflow._core.grouping import group_by
from strideflow._core.words import joined
from strideflow._project.project import Project
from strideflow._project.reruns.work import Change, Changed

_MOST_NAMES = 4
#: Jobs' parameters use these words too, for what holds settings.
_HOLDERS = {"settings", "recordings", "runners", "input"}


def _keys(config: object) -> set[str]:
    items = config.items() if isinstance(config, dict) else ()
    return {key for name, value in items for key in (name, *_keys(value))}


def _config_keys(dotted: Iterable[str], project: Project) -> list[str]:
    """Of each parameter, the innermost name that the config knows."""
    known = _keys(project.config) - _HOLDERS
    found = (
        next((key for key in reversed(path.split(".")) if key in known), "") for path in dotted
    )
    return sorted(set(filter(None, found)))


def _few(names: Iterable[str]) -> str:
    return listed(sorted(names), _MOST_NAMES)


def no_longer_listed(recordings: Iterable[str]) -> str:
    return f"the sheets no longer list {_few(recordings)}"


def _clauses(changes: Iterable[Change], project: Project) -> Iterator[str]:
    by_kind = group_by(changes, lambda change: change[0])
    names = {kind: {name for _, name in by_kind.get(kind, [])} for kind in Changed}
    removed = names[Changed.RECORDING] - project.cohort.recordings.keys()
    keys = _config_keys(names[Changed.SETTING], project)
    if keys:
        yield f"the config's {_few(f'`{key}`' for key in keys)} changed"
    if removed:
        yield no_longer_listed(removed)
    if others := names[Changed.RECORDING] - removed:
        yield f"what it takes from the sheets changed for {_few(others)}"
    if names[Changed.FILE]:
        yield f"the contents of {_few(names[Changed.FILE])} changed"
    if names[Changed.CODE]:
        yield "the code that made it changed"


def in_words(changes: list[Change], has_stopped: bool, project: Project) -> str:
    clauses = list(_clauses(changes, project))
    if changes and not clauses:
        is_setting = any(kind == Changed.SETTING for kind, _ in changes)
        clauses = ["its settings changed" if is_setting else "what it is made from changed"]
    return joined([*clauses, *(["a run has not finished it"] if has_stopped else [])])
