"""One job, as far as its staleness goes, and what can differ from when it last ran."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum, auto
from pathlib import Path
from typing import TypeAlias

from typing_extensions import TypedDict

from strideflow._core.files import digest
from strideflow._core.types import Json
from strideflow._project.jobs.job_types import FROM_THE_SHEETS, Code
from strideflow._project.reruns.contents import Digests, is_result

#: Deeper in a job's parameters, a key of `FROM_THE_SHEETS` is a setting of the same name.
_DEEPEST_SHEET_KEY = 2


class Changed(StrEnum):
    #: These three come with a name: a setting's dotted key, a recording's id or a file's path.
    SETTING = auto()
    RECORDING = auto()
    FILE = auto()
    CODE = auto()
    #: Such as the order of the sheets' rows, or a result that was edited.
    OTHER = auto()


Change: TypeAlias = tuple[Changed, str]


class Details(TypedDict):
    """Digests by name, from which a user is told what has changed."""

    settings: dict[str, str]
    recordings: dict[str, str]
    files: Digests


def differences(then: Details, now: Details) -> list[Change]:
    """A file that only one side has is new, absent, or merely moved."""

    def differing(first: Mapping[str, object], second: Mapping[str, object]) -> list[str]:
        return [name for name in {**first, **second} if first.get(name) != second.get(name)]

    contents = set(then["files"].values())
    files = (
        path
        for path, content in now["files"].items()
        if content != then["files"].get(path) and (path in then["files"] or content not in contents)
    )
    return [
        *((Changed.SETTING, key) for key in differing(then["settings"], now["settings"])),
        *((Changed.RECORDING, name) for name in differing(then["recordings"], now["recordings"])),
        *((Changed.FILE, path) for path in files),
    ]


def _renamed(value: object, rename: Callable[[str], str]) -> object:
    """A mapping becomes its pairs, as their order counts."""
    if isinstance(value, dict):
        return [[key, _renamed(item, rename)] for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [_renamed(item, rename) for item in value]
    return rename(value) if isinstance(value, str) else value


def _of_sheets(params: object) -> list[object]:
    items = params.items() if isinstance(params, dict) else ()
    parts = ([item] if key in FROM_THE_SHEETS else _of_sheets(item) for key, item in items)
    return [item for part in parts for item in part]


def _is_by_recording(keys: tuple[str, ...], value: object) -> bool:
    is_of_sheets = keys[-1] in FROM_THE_SHEETS and len(keys) <= _DEEPEST_SHEET_KEY
    return is_of_sheets and isinstance(value, dict)


def _leaves(params: Json, above: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Json]]:
    for key, value in params.items():
        keys = (*above, str(key))
        if isinstance(value, dict) and not _is_by_recording(keys, value):
            yield from _leaves(value, keys)
        else:
            yield keys, value


@dataclass(frozen=True)
class Work:
    name: str
    #: All but its code.
    params: Json
    code: Code
    #: The user's files that it reads.
    sources: list[str]
    #: The results that it reads.
    inputs: list[str]
    outputs: list[str]
    #: The user's files that it would read, if they were there.
    absent: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, name: str, params: Json, inputs: list[str], outputs: list[str]) -> "Work":
        """From what a rule hands to its script."""
        others = {key: value for key, value in params.items() if key != "code"}
        results = list(filter(is_result, inputs))
        return cls(name, others, params["code"], params.get("sources", []), results, outputs)

    def _digest(self, params: object, project_folder: Path) -> str:
        """Without the places of the project and its files."""
        names = {path: f"{at}/{os.path.basename(path)}" for at, path in enumerate(self.sources)}
        names[str(project_folder)] = "<project>"
        home = os.path.join(project_folder, "")

        def rename(text: str) -> str:
            return names.get(text) or text.replace(home, "<project>/")

        return digest(_renamed(params, rename))

    def params_digest(self, project_folder: Path) -> str:
        return self._digest(self.params, project_folder)

    def sheets_digest(self, project_folder: Path) -> str:
        """Of those parameters alone that come from the sheets."""
        return self._digest(_of_sheets(self.params), project_folder)

    def details(self, project_folder: Path, files: Digests) -> Details:
        settings: dict[str, str] = {}
        rows: dict[str, list[object]] = {}
        for keys, value in _leaves(self.params):
            if _is_by_recording(keys, value):
                for name, cells in value.items():
                    rows.setdefault(name, []).append(_renamed(cells, os.path.basename))
            elif keys != ("sources",):
                settings[".".join(keys)] = self._digest(value, project_folder)
        recordings = {name: digest(cells) for name, cells in rows.items()}
        return {"settings": settings, "recordings": recordings, "files": files}
