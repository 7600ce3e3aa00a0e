"""One heading per column, from the one or more rows that a file spreads it over."""

import re
from collections import Counter
from dataclasses import dataclass, field

from strideflow._core.body import Site
from strideflow._readers.columns.names import Name, is_other_unit, parse_name, words_of
from strideflow._readers.columns.units import unit_named
from strideflow._readers.formats.delimited import is_value
from strideflow._readers.formats.table import Table
from strideflow._readers.formats.vendors import Vendor

RATE = r"(\d+(?:[.,]\d+)?)"
_UNCALIBRATED = ("no_units", "counts", "lsb", "raw", "v", "mv", "uv", "volts", "a.u.")
_SITE_WORDS = 3
_AXES = ("x", "y", "z")


@dataclass
class Headings:
    #: As the file has them, and in words that `names.py` knows.
    written: list[str]
    reworded: list[str]
    names: list[Name | None]
    #: Each column's sensor, where the vendor has a row for that.
    sites: list[str]
    rates_hz: dict[int, float] = field(default_factory=dict)

    @property
    def repeats(self) -> int:
        """How many columns claim to be the same axis as an earlier one."""
        pairs = zip(self.names, self.sites, strict=True)
        signals = Counter((name, site) for name, site in pairs if name and name.axis)
        return signals.total() - len(signals)


def aligned(table: Table, names: list[str]) -> list[str]:
    """The headings in their columns. R writes row numbers without a heading for them."""
    numbered = [row[0] for row in table.sample[:3]] == ["1", "2", "3"]
    if numbered and len(names) == table.width - 1 and all(row[-1] for row in table.sample):
        return ["", *names]
    return list(names)


def _with_rows_below(table: Table, row: int) -> tuple[list[str], dict[int, float]]:
    """Column names if `row` holds them, completed by the axis, unit and rate rows below it."""
    names = aligned(table, table.header[row])
    rates: dict[int, float] = {}
    for below in table.header[row + 1 :]:
        has_axes = set(_AXES) <= {cell.lower() for cell in below}
        has_units = any(map(unit_named, below))
        # pandas gives the name of its index a row of its own.
        names_index = not any(below[1:]) and _is_clock(below[0])
        names += [""] * (len(below) - len(names))
        group = ""
        for i, cell in enumerate(below):
            group = names[i] or group
            if has_axes and len(cell) == 1:
                names[i] = f"{group} {cell}"
            elif rate := re.fullmatch(rf"{RATE} ?hz", cell, re.I):
                rates[i] = float(rate[1].replace(",", "."))
            elif unit_named(cell) or cell.lower() in _UNCALIBRATED:
                named = parse_name(names[i])
                names[i] += "" if named and named.unit else f" ({cell})"
            elif has_units and is_other_unit(cell):
                names[i] += f" ({cell})"
            elif cell and ((has_axes and not names[i]) or (names_index and i == 0)):
                names[i] = cell
    return names, rates


def _is_clock(heading: str) -> bool:
    name = parse_name(heading)
    return name is not None and name.quantity in ("time", "counter") and not unit_named(heading)


def holds_only_units(cells: list[str]) -> bool:
    others = (cell for cell in cells if cell and cell.lower() not in (*_UNCALIBRATED, "deg", "%"))
    return all(unit_named(cell) or is_other_unit(cell) for cell in others)


def _spread(cells: list[str], width: int) -> list[str]:
    """A label holds for the empty cells to its right."""
    labels, current = [], ""
    for cell in (cells + [""] * width)[:width]:
        if cell and not is_value(cell):
            current = cell
        labels.append(current)
    return labels


def _with_row_above(names: list[str], above: list[str]) -> list[str]:
    joined = []
    for at, (label, name) in enumerate(zip(_spread(above, len(names)), names, strict=True)):
        if not name:
            joined.append("".join(above[at : at + 1]))
        elif _is_clock(name):
            joined.append(name)
        else:
            joined.append(f"{label} {name}".strip())
    return joined


def _sites(table: Table, vendor: Vendor, row: int, width: int) -> list[str]:
    if vendor.site_row is None or row + vendor.site_row[0] < 0:
        return [table.sites.get(at, "") for at in range(width)]
    cells = table.header[row + vendor.site_row[0]][vendor.site_row[1] :]
    return ["_".join(words_of(re.sub(r"\(\d+\)$", "", label))) for label in _spread(cells, width)]


def _reworded(table: Table, vendor: Vendor, heading: str) -> str:
    if heading.lower() in _AXES:
        stem = "".join(words_of(table.name or table.path.name))
        prefix = next((said for word, said in vendor.file_names.items() if word in stem), "")
        return f"{prefix} {heading}"
    for pattern, replacement in vendor.rewordings.items():
        heading = re.sub(pattern, replacement, heading[:200], flags=re.IGNORECASE)
    return heading


def headings_at(table: Table, vendor: Vendor, row: int) -> list[Headings]:
    """What the columns may be called if `row` of the header names them, the likeliest first."""
    written, rates = _with_rows_below(table, row)

    def understood(headings: list[str]) -> Headings:
        reworded = [_reworded(table, vendor, heading) for heading in headings]
        sites = _sites(table, vendor, row, len(headings))
        return Headings(headings, reworded, list(map(parse_name, reworded)), sites, rates)

    alone = understood(written)
    if not row or vendor.site_row:
        return [alone]
    above = table.header[row - 1]
    joined = understood(_with_row_above(written, above))
    if vendor.has_two_rows:
        return [joined]
    # The first cell may be a title.
    has_sides = any(Site(cell).side and len(words_of(cell)) <= _SITE_WORDS for cell in above[1:])
    return [joined, alone] if has_sides or joined.repeats < alone.repeats else [alone]
