"""Find the columns of a long table that say which sensor, quantity or axis a row belongs to."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from strideflow._core.errors import StrideflowError
from strideflow._core.text import tidy
from strideflow._core.types import Array
from strideflow._readers.columns.groups import Account, Layout
from strideflow._readers.columns.names import Name, parse_name, words_of
from strideflow._readers.formats.delimited import is_value
from strideflow._readers.formats.table import Columns, Table

MOST_LABELS = 64
_SUFFIX = r"(id|name|type|number|no|num|index|address|label|tag|location|position)?"
_SURELY_A_SENSOR = re.compile(rf"(sensor|device|imu|node|mac|address|placement|bodypart){_SUFFIX}")
_PERHAPS_A_SENSOR = re.compile(
    r"(side|foot|leg|limb|site|segment|serial|plate|belt|channel|units?|source|signal|quantity"
    rf"|variable|axis|stream|){_SUFFIX}"
)
#: Rows belong to different sensors if their signal jumps this much more than it does within one.
_JUMP_RATIO = 1.3
_ROWS_TO_JUDGE = 20_000
#: Labels take turns if they change in over this share of the rows.
_TURNS_SHARE = 0.01


class Labels(NamedTuple):
    texts: list[str]
    #: Each row's place in `texts`.
    codes: Array


def _key(layout: Layout, column: int) -> str:
    return "".join(words_of("".join(layout.headings[column : column + 1])))


def _may_label(table: Table, layout: Layout, column: int) -> bool:
    key, cells = _key(layout, column), table.cells(column)
    if key and (_SURELY_A_SENSOR.fullmatch(key) or _PERHAPS_A_SENSOR.fullmatch(key)):
        return True
    if any(not is_value(cell) and len(cell) < 80 for cell in cells):
        return True
    changes = sum(before != after for before, after in pairwise(cells))
    return all(map(str.isdecimal, cells)) and len(set(cells)) <= 8 and changes >= 3


def label_candidates(table: Table, layout: Layout) -> set[int]:
    groups = layout.column_groups
    if chosen := {column for group in groups for column in group.labels}:
        return chosen
    taken = {column for group in groups for column in group.all_columns}
    taken |= {clock.column for group in groups for clock in group.clocks}
    free = (column for column in range(table.width) if column not in taken)
    return {column for column in free if _may_label(table, layout, column)}


def coded(series: pl.Series) -> Labels | None:
    """None if there are too many different ones for labels."""
    # A label that is written only where it changes holds until the next.
    stated = series.str.strip_chars(' "').replace("", None)
    cells = stated.forward_fill().backward_fill().fill_null("")
    texts = cells.unique(maintain_order=True)
    if len(texts) > MOST_LABELS:
        return None
    return Labels(list(map(tidy, texts)), cells.cast(pl.Enum(texts)).to_physical().to_numpy())


def _jumps_at_changes(codes: Array, values: Array) -> bool:
    """Whether a row before a change of label is more like its label's next row than the next row."""
    codes, values = codes[:_ROWS_TO_JUDGE], values[:, :_ROWS_TO_JUDGE]
    order = np.argsort(codes, kind="stable")
    rows, successors = order[:-1], order[1:]
    resumes = (codes[rows] == codes[successors]) & (successors > rows + 1)
    rows, successors = rows[resumes], successors[resumes]
    if len(rows) < 3:
        return False
    # An empty cell differs from a filled one by any standard.
    values = np.nan_to_num(values, nan=1e9, posinf=0, neginf=0)
    changes = (np.abs(values[:, other] - values[:, rows]) for other in (rows + 1, successors))
    to_next, to_own = (np.median(change.sum(axis=0)) for change in changes)
    return bool(to_next > _JUMP_RATIO * to_own)


def _restarts_time(codes: Array, layout: Layout, columns: Columns) -> bool:
    changes = np.flatnonzero(np.diff(codes))
    clocks = (columns.values[clock.column] for clock in layout.column_groups[0].clocks)
    return any(np.mean(times[changes + 1] <= times[changes]) >= 0.5 for times in clocks)


def label_name(text: str) -> Name | None:
    """What a label such as `left gyroscope (rad/s)` says, if it names a quantity."""
    stem, bracket, unit = text.partition(" (")
    stem = re.sub(r"^(android\.sensor\.|type_)", "", stem, flags=re.IGNORECASE)
    # Away from the axis, the `a` of `sensor a` is not taken for acceleration.
    plain = parse_name(f"{stem} axis x")
    return parse_name(f"{stem} axis x{bracket}{unit}") if plain and plain.quantity else None


def sensor_labels(
    table: Table, layout: Layout, columns: Columns, account: Account
) -> dict[int, Labels]:
    """Those of the candidates that part the rows. A note such as `running` or `stance` does not."""
    found = {}
    group = layout.column_groups[0]
    values = np.stack([columns.values[column][:_ROWS_TO_JUDGE] for column in group.columns])
    for column, series in columns.labels.items():
        key, labels = _key(layout, column), coded(series)
        is_sure = bool(_SURELY_A_SENSOR.fullmatch(key))
        is_likely = bool(key and _PERHAPS_A_SENSOR.fullmatch(key))
        if labels is None:
            if is_sure:
                raise StrideflowError(
                    f"{table.path}: column {layout.heading(column)!r} names more sensors than the "
                    f"limit of {MOST_LABELS}. Split the file, or rename that column if it names none."
                )
        elif group.quantity is None and any(map(label_name, labels.texts)):
            found[column] = labels
        elif len(labels.texts) > 1:
            # Stretches of one timeline are not several sensors, whatever their heading.
            takes_turns = np.mean(np.diff(labels.codes) != 0) > _TURNS_SHARE
            is_likely |= is_sure
            if (
                (is_sure and (takes_turns or not group.clocks))
                or (is_likely and (not group.axes or _restarts_time(labels.codes, layout, columns)))
                or _jumps_at_changes(labels.codes, values)
            ):
                found[column] = labels
            elif is_likely:
                account.warnings.append(
                    f"Column {layout.heading(column)!r} might name several sensors, but the signal "
                    "runs on where it changes, so all rows were read as one sensor's."
                )
        elif (is_sure or is_likely) and not group.axes:
            found[column] = labels
    return found
