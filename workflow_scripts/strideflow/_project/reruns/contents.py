"""Digests of files' contents. Each is remembered for as long as its file is provably untouched."""

import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from strideflow._core import layout
from strideflow._core.errors import StrideflowError
from strideflow._core.files import read_json, write_json
from strideflow._core.fingerprints import of_bytes, state_of

#: None for a file that is missing or cannot be read, and for a folder.
Digests = dict[str, str | None]
_MEMORY = ".snakemake/strideflow-digests.json"
#: FAT and exFAT count time in such steps, and keep no time of change.
_COARSE_TICK_NS = 10_000_000
_READERS = 4


def is_result(path: str) -> bool:
    return path.startswith(f"{layout.RESULTS}/")


def _state(folder: Path, path: str) -> list[int] | None:
    """What an edit would change, or None if an edit could go unseen.

    A program can set a file's date back, but not its time of change. Windows reports none.
    """
    state = state_of(folder / path)
    if state is None:
        return None
    _, _, changed_ns, _ = state
    shows_every_change = os.name == "posix" and changed_ns % _COARSE_TICK_NS != 0
    return list(state) if is_result(path) or shows_every_change else None


class Contents:
    def __init__(self, folder: Path) -> None:
        """`folder` holds `results`, and paths are relative to it."""
        self.folder = folder.absolute()
        #: By path: its state, and its digest in that state.
        self._known: dict[str, tuple[list[int], str]] = {}
        self._has_news = False
        self._memory = self.folder / _MEMORY
        with suppress(OSError, StrideflowError):
            self._known = read_json(self._memory)

    def of(self, paths: Iterable[str]) -> Digests:
        states = {path: _state(self.folder, path) for path in paths}
        digests: Digests = dict.fromkeys(states)
        for path, state in states.items():
            if path in self._known and self._known[path][0] == state:
                digests[path] = self._known[path][1]
        if unknown := [path for path, digest in digests.items() if digest is None]:
            with ThreadPoolExecutor(_READERS) as pool:
                found = pool.map(of_bytes, (self.folder / path for path in unknown))
                digests.update(zip(unknown, found, strict=True))
        for path in unknown:
            if (state := states[path]) and (digest := digests[path]):
                self._known[path] = state, digest
                self._has_news = True
        return digests

    def forget(self, paths: Iterable[str]) -> None:
        for path in paths:
            self._known.pop(path, None)

    def remember(self) -> None:
        """For the next run. It only saves time, so failing to is no error."""
        if self._has_news:
            with suppress(OSError):
                write_json(self._memory, self._known)
