"""Decide from its header which columns of a table hold which signal."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

from strideflow._core.body import MOTION, Quantity, Site
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.text import column_key
from strideflow._readers.columns.groups import DESCRIBE, Clock, ColumnGroup, Layout
from strideflow._readers.columns.headings import RATE, Headings, headings_at, holds_only_units
from strideflow._readers.columns.names import NO_AXIS, Name, words_of
from strideflow._readers.columns.units import UNITS, unit_named
from strideflow._readers.formats.apple import with_loggers_units
from strideflow._readers.formats.delimited import is_value
from strideflow._readers.formats.table import SAMPLE_ROWS, Table
from strideflow._readers.formats.vendors import AXIVITY, GENERIC, Vendor, header_text, vendor_of

_SAMPLING = r"(?:sampl\w*|update|output|acquisition|measurement|recording|capture|data)[ _]?"
_RATE_WORD, _BETWEEN = r"(?:rate|frequency|freq\.?)", r"[\s:=|,;]*"
_HZ = r"(?:hz|sps\b|samples(?:/| per )s)"
#: The likelier first. A bare `frequency` counts only at a line's start, where no `filter` precedes it.
_STATED_RATES = [
    re.compile(pattern, re.IGNORECASE | re.MULTILINE)
    for pattern in (
        rf"(?:{_SAMPLING}{_RATE_WORD}|\bat){_BETWEEN}{RATE}[\s|]*(k?){_HZ}",
        rf"(?:^\W*{_RATE_WORD}|\bfs|\bodr){_BETWEEN}{RATE}[\s|]*(k?){_HZ}",
        rf"(?:(?:{_SAMPLING}|^\W*){_RATE_WORD}|\bfs|\bodr)[ _]?[(\[]?hz[)\]]?[ :=|,;]+{RATE}()",
        rf"(?:(?:sampl\w*|acquisition)[ _]?{_RATE_WORD}|^\W*fs)[ :=|,;]+{RATE}()\|*$",
    )
]
_STATED_PERIOD = re.compile(
    rf"sampl\w*[ _]?(?:interval|period){_BETWEEN}{RATE}[\s|]*(m?)s(?:ec\w*)?\b", re.IGNORECASE
)
_STATED_FORCE_UNIT = re.compile(r"\bunits?[\s:=|]+(lbf?|lbs|kn|kgf|n)\b")
#: The row of names is among this many above the samples.
_HEADING_ROWS = 7
_VALUE_HEADINGS = (["value"], ["val"], ["reading"], ["measurement"])


class NoSignals(StrideflowError):
    pass


def _clocks(table: Table, headings: Headings) -> list[Clock]:
    found = [
        Clock(i, name.unit, name.quantity == "counter", column_key(headings.written[i]))
        for i, name in enumerate(headings.names)
        if name and name.quantity in ("time", "counter") and (headings.written[i] or i == 0)
    ]
    readable = [clock for clock in found if any(map(is_value, table.cells(clock.column)))]
    # An unreadable time is passed over only if another clock serves; else its error must show.
    timed = readable or [clock for clock in found if not clock.counts_samples]
    others = (at for at, name in enumerate(headings.names) if name is None)
    return timed or [Clock(at, None, True) for at in others if _counts(table.cells(at))][:1]


def _counts(cells: list[str]) -> bool:
    """Whether a column rises as a counter does, whatever its name."""
    if len(cells) < SAMPLE_ROWS or not all(re.fullmatch(r"[0-9]{1,15}", cell) for cell in cells):
        return False
    steps = [int(after) - int(before) for before, after in pairwise(cells)]
    return min(steps) > 0 and steps.count(1) > len(steps) / 3


def _own_clocks(clocks: list[Clock], site: str, first: int, vendor: Vendor) -> list[Clock]:
    """Where sensors have a time column each, it stands to their left or bears their name."""
    if vendor.ragged and len(clocks) > 1:
        return [clock for clock in clocks if clock.column == first - 1]
    named = [clock for clock in clocks if site and site in "_".join(words_of(clock.name))]
    latest = {clock.name: clock for clock in reversed(clocks)}
    latest |= {clock.name: clock for clock in clocks if clock.column < first}
    return named or sorted(latest.values(), key=lambda clock: clock.column)


def _groups(table: Table, vendor: Vendor, headings: Headings) -> list[ColumnGroup]:
    clocks = _clocks(table, headings)
    axes_by_name: dict[tuple[Name, int], dict[str, int]] = {}
    seen: Counter[Name] = Counter()
    for i, name in enumerate(headings.names):
        if name and name.axis:
            name = replace(name, site=headings.sites[i] or vendor.sites.get(name.site, name.site))
            stream = name if name.axis == NO_AXIS else replace(name, axis="")
            axes_by_name.setdefault((stream, seen[name]), {})[name.axis] = i
            seen[name] += 1
    column_groups = []
    for (name, repeat), axes in sorted(axes_by_name.items(), key=lambda item: item[0][0].rank):
        if name.quantity is None and (name.site or vendor.file_names):
            continue
        columns = [axes[axis] for axis in sorted(axes)]
        group = ColumnGroup(
            site=f"{name.site or 'sensor'}_{repeat + 1}" if repeat else name.site,
            quantity=name.signal,
            columns=columns,
            unit=name.unit or (vendor.units.get(name.signal) if name.signal else None),
            clocks=_own_clocks(clocks, name.site, columns[0], vendor),
            rate_hz=headings.rates_hz.get(columns[0]),
            rank=name.rank,
            axes="".join(sorted(axes)),
        )
        column_groups.append(group)
    return column_groups


def _merit(headings: Headings, column_groups: list[ColumnGroup]) -> tuple[float, int, int]:
    """The more columns a reading of the header explains, and the fewer twice, the better."""
    whole = [one for one in column_groups if one.quantity == Quantity.FORCE or one.axes == "xyz"]
    named = [group for group in whole if group.quantity and group.axes != NO_AXIS]
    explained = sum(len(group.columns) * (1 if group in named else 0.1) for group in whole)
    return explained, -headings.repeats if explained else 0, bool(column_groups)


def _forces(vendor: Vendor, groups: list[ColumnGroup], worn: set[str]) -> list[ColumnGroup]:
    """A force without an axis is an insole's, or else serves only where none has one."""
    forces = [group for group in groups if group.quantity == Quantity.FORCE]
    for group in forces:
        is_on_foot = group.axes == NO_AXIS and (Site(group.site).is_foot or group.site in worn)
        group.is_insole = vendor.is_insole or is_on_foot or "insole" in group.site
        if vendor.lost_force is not None:
            group.witness_columns = [group.columns[0] - 1, group.columns[0]]
    preferences = [(group.is_insole, group.axes == NO_AXIS, max(group.rank, 0)) for group in forces]
    return [group for group, at in zip(forces, preferences, strict=True) if at == min(preferences)]


def best_of_each(groups: list[ColumnGroup]) -> list[ColumnGroup]:
    """One stream per site and quantity, with its gravity and high-g columns beside it."""
    chosen: dict[tuple[str, str | None], ColumnGroup] = {}
    for group in groups:
        chosen.setdefault((group.site, group.quantity), group)
    for group in groups:
        main = chosen.get((group.site, Quantity.ACC))
        if main is None or main is group:
            continue
        if (main.clocks, main.rate_hz) != (group.clocks, group.rate_hz):
            continue
        are_known = group.unit in UNITS and main.unit in UNITS
        if group.quantity == Quantity.GRAVITY and (are_known or group.unit == main.unit):
            main.gravity_columns = group.columns
            if are_known:
                main.gravity_scale = UNITS[str(group.unit)][1] / UNITS[str(main.unit)][1]
        elif group.quantity == Quantity.ACC and group.name.is_high_g:
            main.high_g_columns = group.columns
    named = [group for group in chosen.values() if group.quantity not in (None, Quantity.GRAVITY)]
    return named or list(chosen.values())


def _chosen(table: Table, vendor: Vendor, groups: list[ColumnGroup]) -> list[ColumnGroup]:
    whole = [group for group in groups if group.quantity != Quantity.FORCE and group.axes == "xyz"]
    has = {(group.site, group.quantity) for group in whole}
    for group in groups:
        lacks_axes = group.quantity in MOTION and (group.site, group.quantity) not in has
        if lacks_axes and not vendor.is_lab_system:
            raise StrideflowError(
                f"{table.path}: {group.site or 'the sensor'} has {len(group.columns)} "
                f"{group.quantity} column(s) of one unit where x, y and z are needed. "
                f"Restore the missing column, or {DESCRIBE}."
            )
    motion = best_of_each(whole)
    forces = _forces(vendor, groups, {group.site for group in motion} - {""})
    if forces:
        motion = [group for group in motion if group.quantity]
    return sorted(motion + forces, key=lambda group: group.columns[0])


def _headerless(table: Table, vendor: Vendor) -> list[ColumnGroup]:
    """Axivity's absolute time followed by three or six axes, or a known vendor's bare three."""
    first = table.sample[0]
    width = max((i + 1 for i, cell in enumerate(first) if cell), default=0)
    if vendor is not GENERIC:
        bare = ColumnGroup("", Quantity.ACC, [0, 1, 2], vendor.units.get(Quantity.ACC), [])
        return [bare] if vendor.unnamed_xyz and width == 3 else []
    epochs = [bool(re.fullmatch(r"\d{10}([.,]\d*)?", cell)) for cell in first[:2]]
    time = next((i for i, epoch in enumerate(epochs) if epoch or table.has_stamps(i)), width)
    # Light, temperature and battery may follow instead of a gyroscope; they are positive and slow.
    extra = list(zip(*(row[time + 4 : time + 7] for row in table.sample), strict=False))
    is_status = not any("-" in c for cells in extra for c in cells) and any(
        len(set(cells)) == 1 for cells in extra
    )
    return [
        ColumnGroup("", quantity, [at, at + 1, at + 2], AXIVITY.units[quantity], [Clock(time, "s")])
        for quantity, at in ((Quantity.ACC, time + 1), (Quantity.GYR, time + 4))
        if at + 3 <= width and not (quantity == Quantity.GYR and is_status)
    ]


def _one_value_a_row(table: Table, headings: Headings) -> list[ColumnGroup]:
    """In the longest form of table, each row's labels name the axis too."""
    places = [at for at, name in enumerate(headings.written) if words_of(name) in _VALUE_HEADINGS]
    clocks = _clocks(table, headings)
    return [ColumnGroup("", None, [at], None, clocks, axes="") for at in places[:1]]


def _stated_rate_hz(table: Table, vendor: Vendor) -> float | None:
    if table.rate_hz:
        return table.rate_hz
    own = vendor.rate and re.search(f"{vendor.rate}()", header_text(table.header), re.MULTILINE)
    text = "\n".join("|".join(cells)[:4000] for cells in table.header)
    stated = own or next(filter(None, (pattern.search(text) for pattern in _STATED_RATES)), None)
    if not stated and (period := _STATED_PERIOD.search(text)):
        period_s = float(period[1].replace(",", ".")) / (1000 if period[2] else 1)
        return 1 / period_s if period_s else None
    if not stated or not re.fullmatch(RATE, stated[1]):
        return None
    return float(stated[1].replace(",", ".")) * (1000 if stated[2] else 1) or None


def _check_width(table: Table, layout: Layout) -> None:
    ends = (max((at + 1 for at, cell in enumerate(row) if cell), default=0) for row in table.sample)
    filled = Counter(ends)
    width = filled.most_common(1)[0][0]
    columns = [column for group in layout.column_groups for column in group.columns]
    if layout.vendor.ragged:
        return
    if min(columns) >= table.width:
        raise StrideflowError(
            f"{table.path}, line {table.first_line}: {listed(map(layout.heading, columns))} are "
            "empty, as the rows end before them. Export the file again."
        )
    if width > len(layout.headings) or max(columns) >= table.width:
        raise StrideflowError(
            f"{table.path}, line {table.first_line}: the header names {len(layout.headings)} "
            f"columns and the rows have {width}. Give every column a name; decimal commas need "
            "semicolons or tabs between cells."
        )


def best_headings(table: Table, vendor: Vendor) -> tuple[Headings, list[ColumnGroup]]:
    """By the row of the header that explains the most, or else the last."""
    rows = range(len(table.header))[::-1][:_HEADING_ROWS]
    named = [row for row in rows if not holds_only_units(table.header[row])]
    readings = [headings for row in named for headings in headings_at(table, vendor, row)]
    readings = readings or [Headings([], [], [], [])]
    found = [(headings, _groups(table, vendor, headings)) for headings in readings]
    return max(found, key=lambda reading: _merit(*reading))


def recognised(table: Table) -> Layout:
    vendor = with_loggers_units(table, table.vendor or vendor_of(table.header))
    if vendor.refusal:
        raise StrideflowError(f"{table.path}: {vendor.refusal}")
    headings, groups = best_headings(table, vendor)
    chosen = _chosen(table, vendor, groups) or _one_value_a_row(table, headings)
    layout = Layout(vendor.name, chosen, vendor, headings.written, headings.reworded)
    plates = {"", *(group.site for group in chosen if group.quantity == Quantity.FORCE)}
    for group in groups:
        is_spare = group.is_insole or group.rank > 0 or group.site in plates
        is_whole = group.quantity and group.axes == "xyz"
        if (group.quantity == Quantity.FORCE and is_spare) or is_whole:
            layout.understood |= set(group.columns)
    fullest = max(reversed(table.header[-2:]), key=lambda row: sum(map(bool, row)), default=[])
    if chosen:
        _check_width(table, layout)
    elif sum(map(bool, fullest)) <= 3:
        name = AXIVITY.name if vendor is GENERIC else vendor.name
        layout = Layout(name, _headerless(table, vendor), vendor)
    if not layout.column_groups:
        names = listed(fullest) if table.header else "no header"
        raise NoSignals(
            f"{table.path}: no accelerometer, gyroscope or force columns were recognised "
            f"(found: {names}). Export the raw signals. If they are there, {DESCRIBE}."
        )
    stated_hz = _stated_rate_hz(table, vendor)
    stated_unit = _STATED_FORCE_UNIT.search(header_text(table.header))
    for group in layout.column_groups:
        if stated_unit and group.quantity == Quantity.FORCE:
            group.unit = group.unit or unit_named(stated_unit[1])
        group.rate_hz = group.rate_hz or stated_hz
    return layout
