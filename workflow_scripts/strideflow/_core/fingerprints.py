"""What a file holds, in a few characters. Of Python, only what runs counts."""

import ast
import hashlib
import os
from functools import cache
from pathlib import Path
from typing import NamedTuple

from xxhash import xxh3_128

from strideflow._core.paths import LIBRARY

#: What any edit changes, even one that is then undone.
FileState = tuple[int, ...] | None
#: These say how something was written, and not what it does.
_SPELLING = ("ctx", "kind", "type_comment", "type_ignores")


class Source(NamedTuple):
    fingerprint: str | None
    #: Of a Python file, at any depth, but for those that only a type checker sees.
    imports: list[ast.Import | ast.ImportFrom]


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


@cache
def _source(file: Path, state: FileState) -> Source:
    if file.suffix != ".py":
        return Source(of_bytes(file), [])
    imports: list[ast.Import | ast.ImportFrom] = []
    try:
        text = file.read_bytes()
        tree = ast.parse(text)
        if file == LIBRARY / "__init__.py":
            tree.body = [line for line in tree.body if "__version__ =" not in ast.unparse(line)]
        runs = _spelt_out(tree, imports)
    except (OSError, SyntaxError, ValueError, RecursionError):
        return Source(of_bytes(file), imports)
    # A lab's file may read its own docstrings.
    if b"__doc__" in text and not file.is_relative_to(LIBRARY):
        runs += ascii(text.splitlines())
    return Source(xxh3_128(runs.encode()).hexdigest(), imports)


def source(file: str | Path) -> Source:
    """As the file is now. Comments, docstrings, layout and strideflow's version do not count."""
    return _source(Path(file), state_of(file))
