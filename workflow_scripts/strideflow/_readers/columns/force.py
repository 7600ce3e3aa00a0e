"""From a file's plates, belts or insoles to one vertical force."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from strideflow._core.errors import listed
from strideflow._core.types import Array
from strideflow._readers.columns import filler
from strideflow._readers.columns.conversion import Unreadable, blank, stacked, unit_unsettled
from strideflow._readers.columns.groups import Account, ColumnGroup, Layout, Signal
from strideflow._readers.columns.units import UNITS
from strideflow._readers.formats.table import Columns

#: In samples.
_LONGEST_SPIKE = 4
_UNLOADED_N = 100
#: A runner's peak lies between these, and so does that of a plate which anyone steps on.
_EVIDENT_PEAK_N = (300, 20_000)
_PLAUSIBLE_PEAK_N = (50, 25_000)
#: A horizontal force swings both ways by at least this share of its peak, within this range.
_BOTH_WAYS_SHARE, _HORIZONTAL_RANGE_N = 0.5, 900
#: A column is the total of others, or a copy of one, if they explain it to within this share.
_TOTAL_MISFIT, _COPY_MISFIT = 0.02, 1e-6
_TOTAL_SITES = ("", "sum", "combined", "both")
#: The site of a plate whose headings repeat those of an earlier one.
_REPEATED = "sensor_"
_ONE_OF_A_SERIES = re.compile(r"(^|_)(trial|run|step|rep|subject|runner|participant)_?\d")
_ROWS_TO_COMPARE = 50_000


class _Axis(NamedTuple):
    """One column of a plate. Its extremes leave spikes aside."""

    name: str
    column: int
    values: Array
    lowest: float
    highest: float
    coded_rows: Array

    @property
    def peak(self) -> float:
        """The mean would follow the plate's offset."""
        return max(self.highest, -self.lowest)


def _axis(path: Path, group: ColumnGroup, at: int, columns: Columns) -> _Axis:
    values = stacked(path, group.columns[at : at + 1], columns)
    coded = filler.coded_rows(values)
    values *= group.scale * (UNITS[group.unit][1] if group.unit in UNITS else 1)
    force = values[0, np.isfinite(values[0]) & ~coded]
    if len(force) > 2 * _LONGEST_SPIKE:
        windows = np.lib.stride_tricks.sliding_window_view(force, 2 * _LONGEST_SPIKE + 1)
        force = np.median(windows[::_LONGEST_SPIKE], axis=1)
    lowest, highest = (force.min(), force.max()) if len(force) else (0, 0)
    return _Axis(group.axes[at], group.columns[at], values, float(lowest), float(highest), coded)


def _check_load(path: Path, main: _Axis, heading: str) -> None:
    reaches = f"the force in {heading} reaches {main.peak:.3g} N"
    if main.peak < _PLAUSIBLE_PEAK_N[0]:
        cause = "nobody stepped on the plate, or it is in kN, volts or body weights"
        raise Unreadable(path, f"{reaches}, so {cause}. Export it in newtons.")
    if main.peak > _PLAUSIBLE_PEAK_N[1]:
        raise Unreadable(path, f"{reaches}: the unit looks wrong. Correct it in the heading.")
    swings_back = min(main.highest, -main.lowest) > _BOTH_WAYS_SHARE * main.peak
    if swings_back and main.highest - main.lowest < _HORIZONTAL_RANGE_N:
        cause = f"{reaches} and swings both ways, so it is not vertical"
        raise Unreadable(path, f"{cause}. Export all three axes.")


def _names_a_total(signals: list[Signal]) -> bool:
    sites = {signal.group.site for signal in signals}
    if len(sites) < 2 or any(site.startswith(_REPEATED) for site in sites):
        return False
    return not sites.isdisjoint(_TOTAL_SITES)


def _parts_of(total: Signal, others: list[Signal]) -> list[Signal]:
    """Those of `others` that add up to `total`, if any do."""
    others = [other for other in others if other.values.shape == total.values.shape]
    values = np.concatenate([signal.values for signal in (total, *others)]).astype(float)
    values = values[:, np.isfinite(values).all(axis=0)]
    values = values[:, :: 1 + values.shape[1] // _ROWS_TO_COMPARE]
    if not others or not values.size:
        return []
    is_part = np.linalg.lstsq(values[1:].T, values[0])[0] > 0.5
    misfit = np.linalg.norm(values[0] - values[1:][is_part].sum(axis=0))
    parts = [other for other, counts in zip(others, is_part, strict=True) if counts]
    # Two plates under one jumper read nearly alike, so a lone part must be named as one.
    is_believable = len(parts) > 1 or _names_a_total([total, *parts])
    limit = _TOTAL_MISFIT if is_believable else _COPY_MISFIT
    return parts if misfit < limit * np.linalg.norm(values[0]) else []


def _without_double_counts(signals: list[Signal], layout: Layout, account: Account) -> list[Signal]:
    kept: list[Signal] = []
    # A total is larger than its parts.
    for signal in sorted(signals, key=lambda signal: np.nansum(signal.values**2, dtype=float)):
        parts = _parts_of(signal, kept)
        if parts:
            total, *within = (layout.heading(each.group.columns[0]) for each in (signal, *parts))
            account.warnings.append(f"{total} holds {listed(within)} already, and is read instead.")
        kept = [each for each in kept if all(each is not part for part in parts)] + [signal]
    return sorted(kept, key=lambda signal: signal.group.columns[0])


def _vertical(plate: list[_Axis], main: _Axis) -> tuple[_Axis, bool] | None:
    """A plate's vertical axis, and whether load is negative. One without load follows `main`."""
    strongest = max(plate, key=lambda axis: axis.peak)
    if strongest.peak > _UNLOADED_N and (len(plate) == 3 or strongest.name == main.name):
        return strongest, -strongest.lowest > strongest.highest
    alike = next((axis for axis in plate if axis.name == main.name), None)
    return alike and (alike, -main.lowest > main.highest)


def _signal(
    group: ColumnGroup, axis: _Axis, layout: Layout, columns: Columns, account: Account
) -> Signal:
    values, label = axis.values, layout.heading(axis.column)
    is_coded = axis.coded_rows
    for column in group.witness_columns:
        is_coded |= columns.values[column] == layout.vendor.lost_force
    lost = blank(values, is_coded, "a code for no value", label, account)
    is_frozen = filler.force_filler(values[0], _UNLOADED_N)
    lost += blank(values, is_frozen, "zeros or a frozen value", label, account)
    return Signal(replace(group, columns=[axis.column]), values, columns, lost)


def force_signals(
    path: Path, layout: Layout, plates: list[tuple[ColumnGroup, Columns]], account: Account
) -> list[Signal]:
    """The vertical force of each plate that counts towards the sum."""
    if len({group.site for group, _ in plates if _ONE_OF_A_SERIES.search(group.site)}) > 1:
        cause = "its force columns are of several trials or people"
        raise Unreadable(path, f"{cause}. Save each as its own file.")
    unknown = [layout.heading(group.columns[0]) for group, _ in plates if group.unit == "?"]
    if 0 < len(unknown) < len(plates):
        account.warnings.append(f"Not used, as the unit is not known: {listed(unknown)}.")
        plates = [plate for plate in plates if plate[0].unit != "?"]
    axes = [[_axis(path, of, at, values) for at in range(len(of.columns))] for of, values in plates]
    main = max((axis for plate in axes for axis in plate), key=lambda axis: axis.peak)
    for group, _ in plates:
        is_evident = _EVIDENT_PEAK_N[0] < main.peak < _EVIDENT_PEAK_N[1]
        if group.unit == "?" or not (group.unit or is_evident):
            raise unit_unsettled(path, group)
        if group.unit is None:
            account.warnings.append("No unit is stated for force; assumed N, from its magnitude.")
    _check_load(path, main, layout.heading(main.column))
    signals = []
    for (group, columns), plate in zip(plates, axes, strict=True):
        vertical = _vertical(plate, main)
        if vertical is None or np.isnan(vertical[0].values).all():
            continue
        signals.append(_signal(group, vertical[0], layout, columns, account))
        if vertical[1]:
            signals[-1].values *= -1
            account.warnings.append("Vertical force is negative under load; its sign was reversed.")
    signals = _without_double_counts(signals, layout, account)
    used = [signal.group.columns[0] for signal in signals]
    account.used |= set(used)
    if len(used) > 1:
        headings = listed(map(layout.heading, used))
        account.warnings.append(f"Vertical force is the sum of {headings}.")
    elif main.name in "xy":
        heading = layout.heading(used[0])
        account.warnings.append(f"{heading} bears the load, and is taken as vertical.")
    return signals
