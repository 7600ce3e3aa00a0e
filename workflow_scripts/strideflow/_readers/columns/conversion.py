"""A sensor's columns as values in the project's units, without filler."""

from pathlib import Path

import numpy as np

from strideflow._core.body import PLATE, Quantity
from strideflow._core.errors import StrideflowError
from strideflow._core.recording import GRAVITY
from strideflow._core.types import Array
from strideflow._readers.columns import filler
from strideflow._readers.columns.groups import DESCRIBE, Account, ColumnGroup, Signal
from strideflow._readers.columns.high_g import mend_clipping
from strideflow._readers.columns.units import UNITS, evident_acc_unit, evident_gyr_unit, mean_length
from strideflow._readers.columns.unsigned import mend_unsigned
from strideflow._readers.formats.table import Columns

_LARGEST_VALUE = 1e9


class Unreadable(StrideflowError):
    """One stream cannot be used. Others in the file may be."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(f"{path}: {cause}")
        self.cause = cause


def stacked(path: Path, positions: list[int], columns: Columns) -> Array:
    values = np.stack([columns.values[at] for at in positions]).astype(np.float32, copy=False)
    wild = (np.abs(values) > _LARGEST_VALUE).any(axis=0)
    if wild.any():
        raise StrideflowError(
            f"{path}, line {columns.lines[np.argmax(wild)]}: a value is infinite or beyond any "
            "sensor's range. Mend or delete that line."
        )
    return values


def blank(values: Array, rows: Array, kind: str, label: str, account: Account) -> int:
    """Make filler a loss, and say so. Gives the number of its rows."""
    count = int(np.count_nonzero(rows))
    if count:
        values[:, rows] = np.nan
        account.warnings.append(f"{count} rows of {label} hold {kind}, and were treated as lost.")
    return count


def unit_unsettled(path: Path, group: ColumnGroup) -> Unreadable:
    state = "not known" if group.unit else "not stated"
    sensor = Quantity.GYR if group.quantity == Quantity.GYR else Quantity.ACC
    key = PLATE if group.quantity == Quantity.FORCE else f"{group.site or '<site>'}_{sensor}"
    cause = f"the unit of {group.label} is {state}, and its magnitude does not settle it"
    return Unreadable(path, f"{cause}. To set formats.<name>.channels.{key}.unit, {DESCRIBE}.")


def _complete(values: Array) -> Array:
    present = np.isfinite(values).all(axis=0)
    return values if present.all() else values[:, present]


def _evident_unit(group: ColumnGroup, values: Array, acc: Signal | None) -> str | None:
    if group.quantity == Quantity.GYR:
        return evident_gyr_unit(values, None if acc is None else _complete(acc.values))
    unit = None if group.name.gravity_free else evident_acc_unit(values)
    if group.quantity is None and unit is not None:
        # Unnamed columns count as acceleration only if they average close to 1 g.
        return unit if 0.8 < mean_length(values) * UNITS[unit][1] / GRAVITY < 1.7 else None
    return unit


def _add_gravity(values: Array, gravity: Array, group: ColumnGroup) -> None:
    """Acceleration that holds gravity averages at least as much along it."""
    lacks_it = np.nansum(values * gravity) < 0.5 * np.nansum(gravity**2)
    if group.name.gravity_free or lacks_it:
        values += gravity
        group.rank = 0
    else:
        group.gravity_columns = []


def _filler_rows(group: ColumnGroup, values: Array, columns: Columns, acc: Signal | None) -> Array:
    if group.quantity == Quantity.GRAVITY:
        return np.zeros(values.shape[1], bool)
    if group.quantity != Quantity.GYR:
        return filler.accelerometer_filler(values, not group.name.gravity_free)
    if acc and acc.rows is columns and acc.group.clocks == group.clocks:
        return filler.gyroscope_filler(values, acc.values)
    return filler.gyroscope_filler(values, None)


def motion_signal(
    path: Path, group: ColumnGroup, columns: Columns, acc: Signal | None, account: Account
) -> Signal:
    """`acc` is the same site's, if `group` is a gyroscope. Settles `group.quantity` if it was open."""
    values, label = stacked(path, group.columns, columns), group.label
    is_coded = filler.coded_rows(values) | filler.uniform_rows(values)
    filler_rows = blank(values, is_coded, "a code like -9999", label, account)
    account.warnings += filter(None, [mend_unsigned(values, label)])
    if group.gravity_columns:
        gravity = group.gravity_scale * stacked(path, group.gravity_columns, columns)
        _add_gravity(values, gravity, group)
    is_filler = _filler_rows(group, values, columns, acc)
    filler_rows += blank(values, is_filler, "zeros or a frozen value", label, account)
    values *= group.scale
    known = _complete(values)
    if not known.size:
        cause = f"{label} has no complete row of values"
        raise Unreadable(path, f"{cause}. Export it again, or {DESCRIBE}.")
    unit = group.unit
    if unit is None and (unit := _evident_unit(group, known, acc)):
        assumed = f"assumed {unit}, from its magnitude"
        account.warnings.append(f"No unit is stated for {label}; {assumed}.")
    if unit is None or unit == "?":
        raise unit_unsettled(path, group)
    group.quantity = group.quantity or Quantity(UNITS[unit][0])
    values *= UNITS[unit][1]
    if group.high_g_columns:
        high_g = np.stack([columns.values[column] for column in group.high_g_columns])
        if note := mend_clipping(values, high_g, label):
            account.warnings.append(note)
    account.used |= set(group.all_columns)
    return Signal(group, values, columns, filler_rows, is_filler[:2].tolist() == [True, False])
