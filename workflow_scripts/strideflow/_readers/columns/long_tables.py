"""Part a table with one row per sensor, per quantity or per axis into one table for each."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from strideflow._core.body import Quantity
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.types import Array
from strideflow._readers.columns.groups import DESCRIBE, Account, ColumnGroup, Layout
from strideflow._readers.columns.names import Name, parse_name, words_of
from strideflow._readers.columns.row_labels import (
    MOST_LABELS,
    Labels,
    coded,
    label_name,
    sensor_labels,
)
from strideflow._readers.columns.units import unit_named
from strideflow._readers.formats.table import Columns, Table

_MOST_PARTS = 8 * MOST_LABELS


class Part(NamedTuple):
    """Rows that were sampled one after another, and the streams in them."""

    columns: Columns
    groups: list[ColumnGroup]


def _rows_by_text(
    table: Table, layout: Layout, labels: dict[int, Labels]
) -> Iterator[tuple[str, Array]]:
    """Each combination of labels, worded as a heading would be, with its rows."""
    combined = np.zeros(1, np.int64)
    for texts, codes in labels.values():
        combined = np.unique(combined * len(texts) + codes, return_inverse=True)[1]
    if combined.max() >= _MOST_PARTS:
        raise StrideflowError(
            f"{table.path}: {listed(map(layout.heading, labels))} part the rows into more than the "
            f"limit of {_MOST_PARTS} channels. Split the file."
        )
    order = np.argsort(combined.astype(np.int16), kind="stable")
    for rows in sorted(np.split(order, np.cumsum(np.bincount(combined))[:-1]), key=lambda r: r[0]):
        words, unit = [], ""
        for column, (texts, codes) in labels.items():
            text = texts[codes[rows[0]]]
            is_unit = words_of(layout.heading(column)) in (["unit"], ["units"])
            if is_unit and any(map(unit_named, texts)):
                unit = f" ({text})"
            else:
                words.append(text)
        yield " ".join(words) + unit, rows


def _as_labelled(group: ColumnGroup, text: str, by_quantity: bool) -> ColumnGroup | None:
    """The group as the rows with these labels hold it; None if they hold something else."""
    name = label_name(text)
    if name is None:
        if by_quantity and group.quantity is None:
            return None
        site = "_".join(filter(None, [*words_of(text.partition(" (")[0]), group.site]))
        return replace(group, site=site, unit=group.unit or unit_named(text.partition(" (")[2]))
    if group.quantity not in (None, name.quantity):
        return None
    site = "_".join(filter(None, [name.site, group.site]))
    unit = group.unit or name.unit
    return replace(group, site=site, quantity=name.signal, unit=unit, rank=name.rank)


def _by_sensor(layout: Layout, columns: Columns, texts: dict[str, Array]) -> Iterator[Part]:
    by_quantity = any(map(label_name, texts))
    for text, rows in texts.items():
        taken, groups = columns.take(rows), []
        for group in layout.column_groups:
            is_filled = np.isfinite(taken.values[group.columns[0]]).any()
            if is_filled and (labelled := _as_labelled(group, text, by_quantity)):
                groups.append(labelled)
        yield Part(taken, groups)


def _shared_rows(group: ColumnGroup, columns: Columns, axes: list[Array]) -> list[Array] | None:
    """Each axis's rows at the moments that all of them have; None if there is no telling."""
    times = [columns.values[clock.column][rows] for clock in group.clocks[:1] for rows in axes]
    if len(set(map(len, axes))) == 1 and all(np.array_equal(times[0], each) for each in times):
        return axes
    if not times or not all(np.all(np.diff(each) > 0) for each in times):
        return None
    shared = reduce(np.intersect1d, times)
    return [rows[np.isin(each, shared)] for rows, each in zip(axes, times, strict=True)]


def _by_axis(
    table: Table, group: ColumnGroup, columns: Columns, texts: dict[str, Array]
) -> Iterator[tuple[list[str], Part]]:
    """Join the rows of x, y and z. Also gives the labels that each part uses."""
    axes_by_name: dict[Name, dict[str, str]] = {}
    for text in texts:
        if (name := parse_name(text)) and name.axis and name.quantity:
            axes_by_name.setdefault(replace(name, axis=""), {})[name.axis] = text
    for name, labels in axes_by_name.items():
        axes = sorted(labels)
        rows = _shared_rows(group, columns, [texts[labels[axis]] for axis in axes])
        if rows is None or not len(rows[0]) or (name.quantity != Quantity.FORCE and len(axes) < 3):
            raise StrideflowError(
                f"{table.path}: the rows of {listed(labels.values())} do not make up x, y and z at "
                "the same times. Export the file with one column per axis."
            )
        taken = columns.take(rows[0])
        # Positions past the table's own.
        places = [table.width + number for number in range(len(axes))]
        for place, axis_rows in zip(places, rows, strict=True):
            taken.values[place] = columns.values[group.columns[0]][axis_rows]
        named = replace(group, site=name.site, quantity=name.signal, unit=name.unit)
        named = replace(named, columns=places, axes="".join(axes), rank=name.rank)
        yield list(labels.values()), Part(taken, [named])


def _as_described(table: Table, layout: Layout, columns: Columns) -> Iterator[Part]:
    for group in layout.column_groups:
        selected = np.ones(len(columns.lines), bool)
        for column, wanted in group.labels.items():
            texts, codes = coded(columns.labels[column]) or Labels([], selected)
            if wanted not in texts:
                raise StrideflowError(
                    f"{table.path}: formats.{layout.name} asks for rows whose {layout.heading(column)} "
                    f"is {wanted!r} (found: {listed(texts)}). Correct `rows`."
                )
            selected &= codes == texts.index(wanted)
        yield Part(columns.take(np.flatnonzero(selected)), [group])


def _without_variants(parts: dict[str, Part]) -> dict[str, Part]:
    """Of a sensor's accelerometers, such as those with and without gravity, the best is kept."""
    best: dict[tuple[str, str | None], int] = {}
    for group in (group for part in parts.values() for group in part.groups):
        key = group.site, group.quantity
        best[key] = min(best.get(key, group.rank), group.rank)
    for part in parts.values():
        part.groups[:] = [one for one in part.groups if one.rank == best[one.site, one.quantity]]
    return {text: part for text, part in parts.items() if part.groups}


def parts_of(table: Table, layout: Layout, columns: Columns, account: Account) -> list[Part]:
    first = layout.column_groups[0]
    if any(group.labels for group in layout.column_groups):
        account.used |= set(columns.labels)
        return list(_as_described(table, layout, columns))
    labels = sensor_labels(table, layout, columns, account)
    if not labels and first.axes:
        return [Part(columns, layout.column_groups)]
    if layout.is_described:
        column, (names, _) = next(iter(labels.items()))
        raise StrideflowError(
            f"{table.path}: its rows belong to {listed(names)}. Give each channel of "
            f"formats.{layout.name} its own, as in `rows: {{{layout.heading(column)}: {names[0]}}}`."
        )
    account.used |= {*labels, *first.columns}
    texts = dict(_rows_by_text(table, layout, labels)) if labels else {}
    if first.axes:
        parts = dict(zip(texts, _by_sensor(layout, columns, texts), strict=True))
        unused = set(texts)
    else:
        joined = list(_by_axis(table, first, columns, texts))
        parts = {", ".join(used): part for used, part in joined}
        unused = set(texts).difference(*(used for used, _ in joined)) | set(parts)
    parts = _without_variants(parts)
    if not parts:
        raise StrideflowError(
            f"{table.path}: no rows of an accelerometer, a gyroscope or force were recognised "
            f"(found: {listed(texts)}). If they are there, {DESCRIBE}."
        )
    account.ignored += [f"the rows of {text}" for text in sorted(unused - set(parts))]
    return list(parts.values())
