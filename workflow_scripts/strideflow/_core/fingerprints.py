"""What a file holds, in a few characters. Of Python, only what runs counts."""

import ast
import atexit
import hashlib
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from xxhash import xxh3_128

from strideflow._core.errors import StrideflowError
from strideflow._core.files import read_json, write_json
from strideflow._core.paths import LIBRARY, user_cache

#: What any edit changes, even one that is then undone.
FileState = tuple[int, ...] | None
#: These say how something was written, and not what it does.
_SPELLING = ("ctx", "kind", "type_comment", "type_ignores")
_MOST_REMEMBERED = 2000


class Source(NamedTuple):
    fingerprint: str | None
    #: What a Python file imports, at any depth, but for what only a type checker sees: each name
    #: that could be a module, after its number of leading dots.
    imports: list[tuple[int, str]]


def state_of(path: str | Path) -> FileState:
    try:
        stat = os.stat(path)
    except OSError:
        return None
    return stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino


def of_bytes(path: str | Path) -> str | None:
    """None if it cannot be read. Jobs wait for this, and SHA-256 takes over ten times as long."""
    try:
        with open(path, "rb") as stream:
            return hashlib.file_digest(stream, xxh3_128).hexdigest()
    except OSError:
        return None


def _does_nothing(statement: object) -> bool:
    is_text = isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
    return is_text or isinstance(statement, ast.Pass)


def _spelt_out(node: object, imports: list[ast.Import | ast.ImportFrom]) -> str:
    """A syntax tree as text. Unlike `ast.dump`, it is the same in every version of Python."""
    if isinstance(node, list):
        return " ".join([_spelt_out(item, imports) for item in node if not _does_nothing(item)])
    if not isinstance(node, ast.AST):
        return ascii(node)
    if isinstance(node, ast.Import | ast.ImportFrom):
        imports.append(node)
    is_for_types = isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING")
    parts = [
        f"{name}({_spelt_out(value, [] if is_for_types and name == 'body' else imports)})"
        for name in node._fields
        if name not in _SPELLING and (value := getattr(node, name, None)) not in (None, [])
    ]
    return type(node).__name__ + "".join(parts)


def _names(node: ast.Import | ast.ImportFrom) -> list[tuple[int, str]]:
    if isinstance(node, ast.Import):
        return [(0, alias.name) for alias in node.names]
    prefix = f"{node.module}." if node.module else ""
    return [(node.level, prefix + alias.name) for alias in node.names]


def _parsed(file: Path, text: bytes) -> Source:
    imports: list[ast.Import | ast.ImportFrom] = []
    try:
        tree = ast.parse(text)
        if file == LIBRARY / "__init__.py":
            tree.body = [line for line in tree.body if "__version__ =" not in ast.unparse(line)]
        runs = _spelt_out(tree, imports)
    except (SyntaxError, ValueError, RecursionError):
        return Source(xxh3_128(text).hexdigest(), [])
    # A lab's file may read its own docstrings.
    if b"__doc__" in text and not file.is_relative_to(LIBRARY):
        runs += ascii(text.splitlines())
    names = [name for node in imports for name in _names(node)]
    return Source(xxh3_128(runs.encode()).hexdigest(), names)


class _Memory:
    """The library's parsed files, by their bytes. Parsing them all would delay every start."""

    def __init__(self) -> None:
        self._path = user_cache() / "strideflow" / "fingerprints.json"
        self._method, self._has_news = Path(__file__).read_bytes(), False
        self._known: dict[str, Source] = {}
        with suppress(OSError, StrideflowError, AttributeError, TypeError, ValueError):
            for key, (fingerprint, imports) in read_json(self._path).items():
                self._known[key] = Source(fingerprint, [(level, name) for level, name in imports])
        atexit.register(self._keep)

    def parsed(self, file: Path, text: bytes) -> Source:
        key = xxh3_128(self._method + text).hexdigest()
        if key not in self._known:
            self._known[key], self._has_news = _parsed(file, text), True
        return self._known[key]

    def _keep(self) -> None:
        """It only saves time, so failing to is no error."""
        if self._has_news:
            with suppress(OSError):
                write_json(self._path, dict(list(self._known.items())[-_MOST_REMEMBERED:]))


_memory = cache(_Memory)


@cache
def _source(file: Path, state: FileState) -> Source:
    if file.suffix != ".py":
        return Source(of_bytes(file), [])
    try:
        text = file.read_bytes()
    except OSError:
        return Source(None, [])
    return _memory().parsed(file, text) if file.is_relative_to(LIBRARY) else _parsed(file, text)


def source(file: str | Path) -> Source:
    """As the file is now. Comments, docstrings, layout and strideflow's version do not count."""
    return _source(Path(file), state_of(file))
