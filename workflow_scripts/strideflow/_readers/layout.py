"""Decide which columns hold which signal, from the header or from a `formats` entry."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

from strideflow._errors import StrideflowError, listed
from strideflow._readers.names import Name, parse_name, words_of
from strideflow._readers.table import Table, is_value
from strideflow._readers.units import UNITS, unit_named
from strideflow._readers.vendors import AXIVITY, GENERIC, Vendor, vendor_of
from strideflow._text import column_key
from strideflow._types import Settings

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
class Source:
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


@dataclass
class Layout:
    name: str
    sources: list[Source]
    ragged: bool = False


def _is_one_short(table: Table, names: list[str]) -> bool:
    """R writes row numbers without a heading for them."""
    numbered = [row[0] for row in table.sample[:3]] == ["1", "2", "3"]
    return numbered and len(names) == table.width - 1 and all(row[-1] for row in table.sample)


def _names_at(table: Table, row: int) -> tuple[list[str], dict[int, float]]:
    """Column names if `row` holds them, completed by the axis, unit and rate rows below it."""
    names = [""] * _is_one_short(table, table.header[row]) + table.header[row]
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


def _site_labels(table: Table, vendor: Vendor, row: int, width: int) -> list[str]:
    if vendor.site_row is None or row + vendor.site_row[0] < 0:
        return [""] * width
    cells = table.header[row + vendor.site_row[0]][vendor.site_row[1] :] + [""] * width
    labels, current = [], ""
    for cell in cells[:width]:
        if cell and not is_value(cell):
            current = "_".join(words_of(re.sub(r"\(\d+\)$", "", cell)))
        labels.append(current)
    return labels


def _clocks(table: Table, names: list[str], parsed: list[Name | None]) -> list[Clock]:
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


def _sources_at(table: Table, vendor: Vendor, row: int) -> list[Source]:
    names, rates = _names_at(table, row)
    stem = "".join(words_of(table.path.name))
    prefix = next((said for word, said in vendor.file_names.items() if word in stem), "")
    parsed = [parse_name(f"{prefix} {n}" if n.lower() in ("x", "y", "z") else n) for n in names]
    labels = _site_labels(table, vendor, row, len(names))
    clocks = _clocks(table, names, parsed)
    groups: dict[tuple[Name, int], dict[str, int]] = {}
    seen: Counter[Name] = Counter()
    for i, name in enumerate(parsed):
        if name and name.axis and (name.quantity != "force" or name.axis == "z"):
            name = replace(name, site=labels[i] or vendor.sites.get(name.site, name.site))
            groups.setdefault((replace(name, axis=""), seen[name]), {})[name.axis] = i
            seen[name] += 1
    sources = []
    for (name, repeat), axes in sorted(groups.items(), key=lambda item: item[0][0].rank):
        if name.quantity is None and (name.site or vendor.file_names):
            continue
        columns = [axes[axis] for axis in "xyz" if axis in axes]
        paired = vendor.ragged and len(clocks) > 1
        own = [c for c in clocks if c.column == columns[0] - 1] if paired else clocks
        site = f"{name.site or 'sensor'}_{repeat + 1}" if repeat else name.site
        unit = name.unit or vendor.units.get(name.quantity or "")
        source = Source(site, name.quantity, columns, unit, own, rates.get(columns[0]))
        sources.append(replace(source, gravity_free=name.gravity_free))
    return sources


def _best_of_each(table: Table, sources: list[Source]) -> list[Source]:
    """One stream per site and quantity, with gravity added back where it has its own columns."""
    chosen: dict[tuple[str, str | None], Source] = {}
    for source in sources:
        if source.quantity == "force" or len(source.columns) == 3:
            chosen.setdefault((source.site, source.quantity), source)
    for source in sources:
        if source.quantity in ("acc", "gyr") and (source.site, source.quantity) not in chosen:
            raise StrideflowError(
                f"{table.path}: {source.site or 'the sensor'} has {len(source.columns)} "
                f"{source.quantity} column(s) of one unit where x, y and z are needed. "
                f"Restore the missing column, or {DESCRIBE}."
            )
    for (site, quantity), source in chosen.items():
        if quantity == "acc" and source.gravity_free and (site, "gravity") in chosen:
            source.gravity_columns, source.gravity_free = chosen[site, "gravity"].columns, False
    kept = [source for source in chosen.values() if source.quantity != "gravity"]
    named = [source for source in kept if source.quantity is not None]
    return sorted(named or kept, key=lambda source: source.columns[0])


def _headerless(table: Table, vendor: Vendor) -> list[Source]:
    """Axivity's absolute time followed by three or six axes, or a known vendor's bare three."""
    first = table.sample[0]
    width = max(i + 1 for i, cell in enumerate(first) if cell)
    if vendor is not GENERIC:
        unit = vendor.units.get("acc")
        return [Source("", "acc", [0, 1, 2], unit, [])] if vendor.unnamed_xyz and width == 3 else []
    epochs = [bool(re.fullmatch(r"\d{10}([.,]\d*)?", cell)) for cell in first[:2]]
    time = next((i for i, epoch in enumerate(epochs) if epoch or table.has_stamps(i)), width)
    # Light, temperature and battery may follow instead of a gyroscope; they are positive and slow.
    extra = list(zip(*(row[time + 4 : time + 7] for row in table.sample), strict=False))
    is_status = not any("-" in c for own in extra for c in own) and any(
        len(set(own)) == 1 for own in extra
    )
    return [
        Source("", quantity, [at, at + 1, at + 2], AXIVITY.units[quantity], [Clock(time, "s")])
        for quantity, at in (("acc", time + 1), ("gyr", time + 4))
        if at + 3 <= width and not (quantity == "gyr" and is_status)
    ]


def recognised(table: Table) -> Layout:
    vendor = vendor_of(table.header)
    rows = range(len(table.header) - 1, max(-1, len(table.header) - 8), -1)
    found = [(row, _sources_at(table, vendor, row)) for row in rows]
    row, sources = max(
        found, key=lambda f: sum(s.quantity is not None or 0.1 for s in f[1]), default=(0, [])
    )
    if sources := _best_of_each(table, sources):
        _check_width(table, vendor, _names_at(table, row)[0], sources)
    elif not (table.header and sum(map(bool, table.header[-1])) > 3):
        sources = _headerless(table, vendor)
        vendor = AXIVITY if vendor is GENERIC else vendor
    if not sources:
        names = listed(table.header[-1]) if table.header else "no header"
        raise StrideflowError(
            f"{table.path}: no accelerometer, gyroscope or force columns were recognised "
            f"(found: {names}). If they are there, {DESCRIBE}."
        )
    stated = _STATED_RATE.search("\n".join("|".join(cells) for cells in table.header))
    for source in sources:
        source.rate_hz = source.rate_hz or (float(stated[1].replace(",", ".")) if stated else None)
    return Layout(vendor.name, sources, vendor.ragged)


def _check_width(table: Table, vendor: Vendor, names: list[str], sources: list[Source]) -> None:
    filled = Counter(max(i + 1 for i, c in enumerate(row) if c) for row in table.sample)
    width = filled.most_common(1)[0][0]
    last = max(max(source.columns) for source in sources)
    if not vendor.ragged and (width > len(names) or last >= table.width):
        raise StrideflowError(
            f"{table.path}, line {table.first_line}: the header names {len(names)} columns and "
            f"the rows have {width}. Give every column a name; decimal commas need semicolons "
            "or tabs between cells."
        )


def described(table: Table, name: str, entry: Settings) -> Layout:
    """The layout that the config's `formats.<name>` gives."""

    def position(column: str | int) -> int:
        if isinstance(column, int) and column <= table.width:
            return column - 1
        for row in reversed(table.header):
            keys = [""] * _is_one_short(table, row) + [column_key(cell) for cell in row]
            if keys.count(column_key(str(column))) == 1:
                return keys.index(column_key(str(column)))
        found = listed(table.header[-1]) if table.header else f"{table.width} unnamed columns"
        raise StrideflowError(
            f"{table.path}: formats.{name} asks for column {column!r}, which is missing or "
            f"repeated (found: {found}). Correct the config or the file."
        )

    def unit_of(key: str, part: Settings, quantity: str) -> str | None:
        unit = unit_named(part["unit"]) if "unit" in part else None
        if "unit" in part and (unit is None or UNITS[unit][0] != quantity):
            known = listed(unit for unit, facts in UNITS.items() if facts[0] == quantity)
            raise StrideflowError(
                f"formats.{name}.{key}.unit: {part['unit']!r} does not fit. Use one of {known}."
            )
        return unit

    time = entry.get("time")
    clocks = [Clock(position(time["column"]), unit_of("time", time, "time"))] if time else []
    sources = []
    for channel, part in entry["channels"].items():
        site, quantity = ("", "force") if channel == "force" else (channel[:-4], channel[-3:])
        columns = [position(column) for column in part["columns"]]
        unit = unit_of(f"channels.{channel}", part, quantity)
        rate, scale = entry.get("rate_hz"), part.get("scale", 1.0)
        sources.append(Source(site, quantity, columns, unit, clocks, rate, scale))
    _check_positions(table, name, entry, sources)
    return Layout(name, sources)


def _check_positions(table: Table, name: str, entry: Settings, sources: list[Source]) -> None:
    """An index column added by a spreadsheet shifts every position by one."""
    counted = any(
        isinstance(c, int) for part in entry["channels"].values() for c in part["columns"]
    )
    first = [row[0] for row in table.sample]
    numbered = first in ([str(i + start) for i in range(len(first))] for start in (0, 1))
    if counted and numbered and len(first) > 5 and any(0 in s.columns for s in sources):
        raise StrideflowError(
            f"{table.path}: column 1 only numbers the rows, yet formats.{name} reads it as a "
            "signal. Remove that column, or add 1 to the positions."
        )
