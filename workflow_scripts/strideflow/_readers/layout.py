"""Decide which columns hold which signal, from the header or from a `formats` entry."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

from strideflow._core.errors import StrideflowError, listed
from strideflow._core.text import column_key
from strideflow._readers.delimited import TextTable, is_value
from strideflow._readers.names import Name, parse_name, words_of
from strideflow._readers.settings import ChannelColumns, FormatSettings, TimeColumn
from strideflow._readers.units import UNITS, unit_named
from strideflow._readers.vendors import AXIVITY, GENERIC, Vendor, vendor_of

DESCRIBE = "describe the file under `formats` in the config, and name that in the sheet's `format`"
_RATE = r"(\d+(?:[.,]\d+)?)"
_STATED_RATE = re.compile(
    rf"(?:(?:sampl\w*|update|output)[ _]?(?:rate|frequency)|\bat)[\s:=|]*{_RATE}[\s|]*hz", re.I
)


@dataclass(frozen=True)
class Clock:
    column: int
    unit: str | None
    counts_samples: bool = False
    name: str = ""


@dataclass
class ColumnGroup:
    """The columns of one stream. `quantity` and `unit` are None when the file does not say."""

    site: str
    quantity: str | None
    columns: list[int]
    unit: str | None
    clocks: list[Clock]
    rate_hz: float | None = None
    scale: float = 1.0
    gravity_free: bool = False
    gravity_columns: list[int] = field(default_factory=list)
    is_high_g: bool = False
    #: Of a second accelerometer in the same sensor, with a wider range.
    high_g_columns: list[int] = field(default_factory=list)


@dataclass
class Layout:
    name: str
    column_groups: list[ColumnGroup]
    ragged: bool = False


def _aligned(table: TextTable, names: list[str]) -> list[str]:
    """The headings in their columns. R writes row numbers without a heading for them."""
    numbered = [row[0] for row in table.sample[:3]] == ["1", "2", "3"]
    if numbered and len(names) == table.width - 1 and all(row[-1] for row in table.sample):
        return ["", *names]
    return list(names)


def _names_at(table: TextTable, row: int) -> tuple[list[str], dict[int, float]]:
    """Column names if `row` holds them, completed by the axis, unit and rate rows below it."""
    names = _aligned(table, table.header[row])
    rates: dict[int, float] = {}
    for below in table.header[row + 1 :]:
        has_axes = {"x", "y", "z"} <= {cell.lower() for cell in below}
        names += [""] * (len(below) - len(names))
        group = ""
        for i, cell in enumerate(below):
            group = names[i] or group
            if has_axes and len(cell) == 1:
                names[i] = f"{group} {cell}"
            elif rate := re.fullmatch(rf"{_RATE} ?hz", cell, re.I):
                rates[i] = float(rate[1].replace(",", "."))
            elif unit_named(cell) or cell.lower() in ("no_units", "counts", "lsb", "raw"):
                named = parse_name(names[i])
                names[i] += "" if named and named.unit else f" ({cell})"
    return names, rates


def _site_labels(table: TextTable, vendor: Vendor, row: int, width: int) -> list[str]:
    if vendor.site_row is None or row + vendor.site_row[0] < 0:
        return [""] * width
    cells = table.header[row + vendor.site_row[0]][vendor.site_row[1] :] + [""] * width
    labels, current = [], ""
    for cell in cells[:width]:
        if cell and not is_value(cell):
            current = "_".join(words_of(re.sub(r"\(\d+\)$", "", cell)))
        labels.append(current)
    return labels


def _clocks(table: TextTable, names: list[str], parsed: list[Name | None]) -> list[Clock]:
    found = [
        Clock(i, name.unit, name.quantity == "counter", column_key(names[i]))
        for i, name in enumerate(parsed)
        if name and name.quantity in ("time", "counter") and (names[i] or i == 0)
    ]
    readable = [
        clock
        for clock in found
        if any(is_value(cell) for row in table.sample for cell in row[clock.column :][:1])
    ]
    # An unreadable time is passed over only if another clock serves; else its error must show.
    return readable or [clock for clock in found if not clock.counts_samples]


def _groups_at(table: TextTable, vendor: Vendor, row: int) -> list[ColumnGroup]:
    names, rates = _names_at(table, row)
    stem = "".join(words_of(table.path.name))
    prefix = next((said for word, said in vendor.file_names.items() if word in stem), "")
    parsed = [parse_name(f"{prefix} {n}" if n.lower() in ("x", "y", "z") else n) for n in names]
    labels = _site_labels(table, vendor, row, len(names))
    clocks = _clocks(table, names, parsed)
    axes_by_name: dict[tuple[Name, int], dict[str, int]] = {}
    seen: Counter[Name] = Counter()
    for i, name in enumerate(parsed):
        if name and name.axis and (name.quantity != "force" or name.axis == "z"):
            name = replace(name, site=labels[i] or vendor.sites.get(name.site, name.site))
            axes_by_name.setdefault((replace(name, axis=""), seen[name]), {})[name.axis] = i
            seen[name] += 1
    column_groups = []
    for (name, repeat), axes in sorted(axes_by_name.items(), key=lambda item: item[0][0].rank):
        if name.quantity is None and (name.site or vendor.file_names):
            continue
        columns = [axes[axis] for axis in "xyz" if axis in axes]
        paired = vendor.ragged and len(clocks) > 1
        its_clocks = [c for c in clocks if c.column == columns[0] - 1] if paired else clocks
        site = f"{name.site or 'sensor'}_{repeat + 1}" if repeat else name.site
        unit = name.unit or vendor.units.get(name.quantity or "")
        group = ColumnGroup(site, name.quantity, columns, unit, its_clocks, rates.get(columns[0]))
        column_groups.append(
            replace(group, gravity_free=name.gravity_free, is_high_g=name.is_high_g)
        )
    return column_groups


def _best_of_each(table: TextTable, column_groups: list[ColumnGroup]) -> list[ColumnGroup]:
    """One stream per site and quantity, with gravity added back where it has its own columns."""
    chosen: dict[tuple[str, str | None], ColumnGroup] = {}
    for group in column_groups:
        if group.quantity == "force" or len(group.columns) == 3:
            chosen.setdefault((group.site, group.quantity), group)
    for group in column_groups:
        if group.quantity in ("acc", "gyr") and (group.site, group.quantity) not in chosen:
            raise StrideflowError(
                f"{table.path}: {group.site or 'the sensor'} has {len(group.columns)} "
                f"{group.quantity} column(s) of one unit where x, y and z are needed. "
                f"Restore the missing column, or {DESCRIBE}."
            )
    for (site, quantity), group in chosen.items():
        if quantity == "acc" and group.gravity_free and (site, "gravity") in chosen:
            group.gravity_columns, group.gravity_free = chosen[site, "gravity"].columns, False
    for group in column_groups:
        if group.is_high_g and group.quantity == "acc" and len(group.columns) == 3:
            main = chosen[group.site, "acc"]
            if main is not group and (main.clocks, main.rate_hz) == (group.clocks, group.rate_hz):
                main.high_g_columns = group.columns
    kept = [group for group in chosen.values() if group.quantity != "gravity"]
    named = [group for group in kept if group.quantity is not None]
    return sorted(named or kept, key=lambda group: group.columns[0])


def _headerless(table: TextTable, vendor: Vendor) -> list[ColumnGroup]:
    """Axivity's absolute time followed by three or six axes, or a known vendor's bare three."""
    first = table.sample[0]
    width = max(i + 1 for i, cell in enumerate(first) if cell)
    if vendor is not GENERIC:
        unit = vendor.units.get("acc")
        return (
            [ColumnGroup("", "acc", [0, 1, 2], unit, [])]
            if vendor.unnamed_xyz and width == 3
            else []
        )
    epochs = [bool(re.fullmatch(r"\d{10}([.,]\d*)?", cell)) for cell in first[:2]]
    time = next((i for i, epoch in enumerate(epochs) if epoch or table.has_stamps(i)), width)
    # Light, temperature and battery may follow instead of a gyroscope; they are positive and slow.
    extra = list(zip(*(row[time + 4 : time + 7] for row in table.sample), strict=False))
    is_status = not any("-" in c for cells in extra for c in cells) and any(
        len(set(cells)) == 1 for cells in extra
    )
    return [
        ColumnGroup("", quantity, [at, at + 1, at + 2], AXIVITY.units[quantity], [Clock(time, "s")])
        for quantity, at in (("acc", time + 1), ("gyr", time + 4))
        if at + 3 <= width and not (quantity == "gyr" and is_status)
    ]


def recognised(table: TextTable) -> Layout:
    vendor = vendor_of(table.header)
    rows = range(len(table.header) - 1, max(-1, len(table.header) - 8), -1)
    found = [(row, _groups_at(table, vendor, row)) for row in rows]
    row, column_groups = max(
        found, key=lambda f: sum(s.quantity is not None or 0.1 for s in f[1]), default=(0, [])
    )
    if column_groups := _best_of_each(table, column_groups):
        _check_width(table, vendor, _names_at(table, row)[0], column_groups)
    elif not (table.header and sum(map(bool, table.header[-1])) > 3):
        column_groups = _headerless(table, vendor)
        vendor = AXIVITY if vendor is GENERIC else vendor
    if not column_groups:
        names = listed(table.header[-1]) if table.header else "no header"
        raise StrideflowError(
            f"{table.path}: no accelerometer, gyroscope or force columns were recognised "
            f"(found: {names}). If they are there, {DESCRIBE}."
        )
    stated = _STATED_RATE.search("\n".join("|".join(cells) for cells in table.header))
    for group in column_groups:
        group.rate_hz = group.rate_hz or (float(stated[1].replace(",", ".")) if stated else None)
    return Layout(vendor.name, column_groups, vendor.ragged)


def _check_width(
    table: TextTable, vendor: Vendor, names: list[str], column_groups: list[ColumnGroup]
) -> None:
    filled = Counter(max(i + 1 for i, c in enumerate(row) if c) for row in table.sample)
    width = filled.most_common(1)[0][0]
    last = max(max(group.columns) for group in column_groups)
    if not vendor.ragged and (width > len(names) or last >= table.width):
        raise StrideflowError(
            f"{table.path}, line {table.first_line}: the header names {len(names)} columns and "
            f"the rows have {width}. Give every column a name; decimal commas need semicolons "
            "or tabs between cells."
        )


def described(table: TextTable, name: str, entry: FormatSettings) -> Layout:
    """The layout that the config's `formats.<name>` gives."""

    def position(column: str | int) -> int:
        if isinstance(column, int) and column <= table.width:
            return column - 1
        for row in reversed(table.header):
            keys = [column_key(cell) for cell in _aligned(table, row)]
            if keys.count(column_key(str(column))) == 1:
                return keys.index(column_key(str(column)))
        found = listed(table.header[-1]) if table.header else f"{table.width} unnamed columns"
        raise StrideflowError(
            f"{table.path}: formats.{name} asks for column {column!r}, which is missing or "
            f"repeated (found: {found}). Correct the config or the file."
        )

    def unit_of(key: str, part: TimeColumn | ChannelColumns, quantity: str) -> str | None:
        unit = unit_named(part["unit"]) if "unit" in part else None
        if "unit" in part and (unit is None or UNITS[unit][0] != quantity):
            known = listed(unit for unit, facts in UNITS.items() if facts[0] == quantity)
            raise StrideflowError(
                f"formats.{name}.{key}.unit: {part['unit']!r} does not fit. Use one of {known}."
            )
        return unit

    time = entry.get("time")
    clocks = [Clock(position(time["column"]), unit_of("time", time, "time"))] if time else []
    column_groups = []
    for channel, part in entry["channels"].items():
        site, quantity = ("", "force") if channel == "force" else (channel[:-4], channel[-3:])
        columns = [position(column) for column in part["columns"]]
        unit = unit_of(f"channels.{channel}", part, quantity)
        rate, scale = entry.get("rate_hz"), part.get("scale", 1.0)
        column_groups.append(ColumnGroup(site, quantity, columns, unit, clocks, rate, scale))
    _check_positions(table, name, entry, column_groups)
    return Layout(name, column_groups)


def _check_positions(
    table: TextTable, name: str, entry: FormatSettings, column_groups: list[ColumnGroup]
) -> None:
    """An index column added by a spreadsheet shifts every position by one."""
    counted = any(
        isinstance(c, int) for part in entry["channels"].values() for c in part["columns"]
    )
    first = [row[0] for row in table.sample]
    numbered = first in ([str(i + start) for i in range(len(first))] for start in (0, 1))
    if counted and numbered and len(first) > 5 and any(0 in s.columns for s in column_groups):
        raise StrideflowError(
            f"{table.path}: column 1 only numbers the rows, yet formats.{name} reads it as a "
            "signal. Remove that column, or add 1 to the positions."
        )
