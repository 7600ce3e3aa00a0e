"""The layout that an entry under `formats` gives a table."""

from strideflow._core.body import Quantity
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.text import column_key
from strideflow._readers.columns.groups import Clock, ColumnGroup, Layout
from strideflow._readers.columns.headings import aligned
from strideflow._readers.columns.layout import best_headings
from strideflow._readers.columns.names import parse_name
from strideflow._readers.columns.units import UNITS, Dimension, unit_named
from strideflow._readers.formats.table import Table
from strideflow._readers.formats.vendors import GENERIC, vendor_of
from strideflow._readers.settings import ChannelColumns, FormatSettings, TimeColumn


def _position(table: Table, name: str, column: str | int) -> int:
    if isinstance(column, int) and column <= table.width:
        return column - 1
    for row in reversed(table.header):
        keys = [column_key(cell) for cell in aligned(table, row)][: table.width]
        if keys.count(column_key(str(column))) == 1:
            return keys.index(column_key(str(column)))
    found = listed(table.header[-1]) if table.header else f"{table.width} unnamed columns"
    raise StrideflowError(
        f"{table.path}: formats.{name} asks for column {column!r}, which is missing or "
        f"repeated (found: {found}). Correct the config or the file."
    )


def _unit(key: str, part: TimeColumn | ChannelColumns, quantity: Dimension) -> str | None:
    unit = unit_named(part["unit"]) if "unit" in part else None
    if "unit" in part and (unit is None or UNITS[unit][0] != quantity):
        known = listed(unit for unit, facts in UNITS.items() if facts[0] == quantity)
        cause = f"{part['unit']!r} does not fit"
        raise StrideflowError(f"formats.{key}.unit: {cause}. Use one of {known}.")
    return unit


def _plates(layout: Layout, columns: list[int]) -> list[tuple[list[int], str]]:
    """Each force column is a plate, unless their headings make them the axes of one."""
    names = (parse_name(layout.heading(column)) for column in columns)
    axes = [name.axis if name else "" for name in names]
    if len(columns) > 1 and len(set(axes) & set("xyz")) == len(columns):
        return [(columns, "".join(axes))]
    return [([column], "z") for column in columns]


def _check_positions(table: Table, entry: FormatSettings, layout: Layout) -> None:
    """An index column added by a spreadsheet shifts every position by one."""
    parts = entry["channels"].values()
    counted = any(isinstance(column, int) for part in parts for column in part["columns"])
    first = [row[0] for row in table.sample]
    numbered = first in ([str(i + start) for i in range(len(first))] for start in (0, 1))
    reads_first = any(0 in group.columns for group in layout.column_groups)
    if counted and numbered and len(first) > 5 and reads_first:
        raise StrideflowError(
            f"{table.path}: column 1 only numbers the rows, yet formats.{layout.name} reads it as a "
            "signal. Remove that column, or add 1 to the positions."
        )


def described(table: Table, name: str, entry: FormatSettings) -> Layout:
    headings, _ = best_headings(table, table.vendor or vendor_of(table.header))
    layout = Layout(name, [], GENERIC, headings.written, headings.reworded, is_described=True)
    # Whoever describes a file has chosen among its columns.
    layout.understood = set(range(table.width))
    clocks = []
    if time := entry.get("time"):
        unit = _unit(f"{name}.time", time, "time")
        clocks.append(Clock(_position(table, name, time["column"]), unit))
    for channel, part in entry["channels"].items():
        site, _, kind = channel.rpartition("_")
        quantity = Quantity(kind)
        columns = [_position(table, name, column) for column in part["columns"]]
        rows = part.get("rows", {})
        for its_columns, axes in _plates(layout, columns) if not site else [(columns, "xyz")]:
            group = ColumnGroup(
                site=site,
                quantity=quantity,
                columns=its_columns,
                unit=_unit(f"{name}.channels.{channel}", part, quantity),
                clocks=clocks,
                rate_hz=entry.get("rate_hz") or table.rate_hz,
                scale=part.get("scale", 1.0),
                axes=axes,
                labels={_position(table, name, key): str(cell) for key, cell in rows.items()},
            )
            layout.column_groups.append(group)
    _check_positions(table, entry, layout)
    return layout
