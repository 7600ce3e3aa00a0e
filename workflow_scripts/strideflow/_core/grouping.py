"""Divide rows, or positions in columns, into groups."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from strideflow._core.types import Array

RowT = TypeVar("RowT")
KeyT = TypeVar("KeyT", bound=Hashable)


def group_by(rows: Iterable[RowT], key: Callable[[RowT], KeyT]) -> dict[KeyT, list[RowT]]:
    """In order of first appearance."""
    result: dict[KeyT, list[RowT]] = {}
    for row in rows:
        result.setdefault(key(row), []).append(row)
    return result


def groups(*columns: Array) -> list[Array]:
    """The positions of each distinct combination of values, in sorted order."""
    # Imported late: parsing the Snakefile needs `group_by`, and must stay light.
    import numpy as np

    codes = np.zeros(len(columns[0]), int)
    for column in columns:
        values, inverse = np.unique(column, return_inverse=True)
        codes = codes * len(values) + inverse
    order = np.argsort(codes, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(codes[order])) + 1) if len(order) else []
