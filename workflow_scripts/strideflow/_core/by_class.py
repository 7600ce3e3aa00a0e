"""A prediction's `p_<class>` or `score_<class>` columns, of which there may be hundreds.

The workflow's rows hold them as one array, under `BY_CLASS`. The rows of a user's table, and those
that an earlier release stored, have a key for each. The functions here read both.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple, cast

import numpy as np

from strideflow._core.grouping import group_by
from strideflow._core.types import Array, Record

BY_CLASS = "by_class"
PREFIXES = ("p_", "score_")
DECIMALS = 9


class ByClass(NamedTuple):
    #: Of the columns.
    names: tuple[str, ...]
    #: With the classes along the last axis.
    values: Array

    @classmethod
    def of(cls, prefix: str, classes: Iterable[str], values: Array) -> "ByClass":
        return cls(
            tuple(prefix + name for name in classes),
            values.astype(float, copy=False).round(DECIMALS),
        )

    @property
    def classes(self) -> list[str]:
        return [name.partition("_")[2] for name in self.names]

    def column(self, name: str) -> Array:
        return self.values[..., self.names.index(name)]

    def rows(self) -> list["ByClass"]:
        return [ByClass(self.names, values) for values in self.values]


def of_row(row: Record) -> ByClass:
    """Without names, if the row has no such column."""
    if BY_CLASS in row:
        return cast(ByClass, row[BY_CLASS])
    names = tuple(name for name in row if name.startswith(PREFIXES))
    return ByClass(names, np.array([row[name] for name in names], float))


def of_rows(rows: Sequence[Record], names: tuple[str, ...] = ()) -> ByClass:
    """As (row, class), with NaN where a row lacks a class. It has all of theirs, unless given `names`."""
    each = list(map(of_row, rows))
    # Rows that were made together share their names, which spares comparing them.
    alike = group_by(range(len(each)), lambda at: id(each[at].names)).values()
    theirs = [each[members[0]].names for members in alike]
    if len(theirs) == 1 and names in ((), theirs[0]):
        return ByClass(theirs[0], np.array([row.values for row in each]))
    every = tuple(dict.fromkeys(chain(names, *theirs)))
    places = {name: at for at, name in enumerate(every)}
    values = np.full((len(each), len(every)), np.nan)
    for members, own in zip(alike, theirs, strict=True):
        columns = np.array([places[name] for name in own], int)
        for at in members:
            values[at, columns] = each[at].values
    return ByClass(names or every, values[:, : len(names or every)])
