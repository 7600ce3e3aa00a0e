"""Name a sheet's columns, from headings that may have two rows and may state a unit."""

import re
from dataclasses import dataclass

from strideflow._core.cells import number
from strideflow._core.files import restored
from strideflow._core.text import column_key

_SPELLINGS = {
    "s": ("s", "sec", "secs", "second", "seconds"),
    "ms": ("ms", "msec", "millis", "milliseconds"),
    "min": ("min", "mins", "minutes"),
    "h": ("h", "hr", "hrs", "hours"),
}
#: Columns that say how to read one file, and so may differ within a recording.
FILE_NUMBERS = ("rate_hz", "start_s", "end_s", "offset_s")
_SECONDS = {"s": 1, "ms": 1e-3, "min": 60, "h": 3600}
_SECONDS = {word: seconds for unit, seconds in _SECONDS.items() for word in _SPELLINGS[unit]}
_SPEEDS = {"mph": 0.44704, **dict.fromkeys(("m/s", "m_s_1", "m·s_1", "m.s_1"), 1)}
_SPEEDS |= dict.fromkeys(("km/h", "km/hr", "kmh", "kph"), 1 / 3.6)
_HOURS_AND_MINUTES = ("h", "h:mm", "hh:mm", "h:min")
_CLOCKS = dict.fromkeys(("h:mm", "hh:mm", "h:min", "m:ss", "mm:ss", "h:mm:ss", "hh:mm:ss"), 1)
#: Each column that strideflow reads, with the headings that mean it and their units' factors.
_MEASURES: dict[str, tuple[str, dict[str, float]]] = {
    "start_s": ("start(_time)?", _SECONDS),
    "end_s": ("(end|stop)(_time)?", _SECONDS),
    "offset_s": ("(time_)?offset", _SECONDS),
    "rate_hz": ("rate|sampl(e|ing)_(rate|frequency)", {"hz": 1, "khz": 1000}),
    "speed_m_s": ("(running_|treadmill_|belt_)?speed", _SPEEDS),
    "mass_kg": ("(body_)?(mass|weight)", {"kg": 1, "lb": 0.45359237, "lbs": 0.45359237}),
    "race_time_s": ("race_time", {**_SECONDS, **_CLOCKS}),
    "foot_contact_angle_deg": ("foot_contact_angle", {"deg": 1, "°": 1}),
}
#: No factor turns these into seconds.
_COUNTED = ("frame", "frames", "sample", "samples")
_UNITS = {unit for _, factors in _MEASURES.values() for unit in factors}
_UNITS |= {"m", "cm", "years", "%", *_COUNTED}
#: In a heading, these are units that strideflow cannot convert, and no remarks.
_FOREIGN = re.compile(r".+/.+|[uµn]s|g|st|stone|kn|knots|[bfr]pm|fps")
_WITH_UNIT = re.compile(r"(.+?)_?[(\[]_?(.+?)_?[)\]]")
#: Motion-BIDS's participants.tsv.
_SYNONYMS = {"participant_id": "runner"}


@dataclass(frozen=True)
class Measure:
    """The column of strideflow's that a heading with a unit stands for."""

    column: str
    unit: str
    #: None for a unit that is unknown.
    factor: float | None
    #: Whether the heading states two units that differ.
    is_contradictory: bool = False

    @property
    def is_same(self) -> bool:
        return self.factor == 1 and self.unit not in _HOURS_AND_MINUTES

    def converted(self, cell: str) -> str:
        if self.unit in _HOURS_AND_MINUTES and cell.count(":") == 1:
            return f"{cell}:00"
        value = number(cell)
        if value is None or self.is_same:
            return cell
        digits = 15 if self.column in FILE_NUMBERS else 6
        return f"{value * (self.factor or 1):.{digits}g}"


def _with_second_unit(named: Measure, remark: str) -> Measure:
    """`start_s (s)` says its unit twice, and `start_s (by video)` once."""
    factor = _MEASURES[named.column][1].get(remark)
    is_foreign = factor is None and (remark in _UNITS or _FOREIGN.fullmatch(remark))
    if is_foreign or factor not in (None, named.factor):
        return Measure(named.column, remark, None, is_contradictory=True)
    return Measure(named.column, remark if factor else named.unit, named.factor)


def measure_of(name: str) -> Measure | None:
    """`name` is a column's key, such as `speed_(km/h)`."""
    stated = _WITH_UNIT.fullmatch(name[:200])
    stem, unit = stated.groups() if stated else (name, "")
    if stated and (named := measure_of(stem)) and named.factor:
        return _with_second_unit(named, unit)
    for column, (pattern, factors) in _MEASURES.items():
        if re.fullmatch(pattern, stem):
            return Measure(column, unit, factors.get(unit))
        for suffix, factor in factors.items():
            ending = f"[_,/]+(in_)?{suffix.replace('/', '[/_]')}"
            if re.fullmatch(f"({pattern}){ending}", name):
                return Measure(column, suffix, factor)
            if re.fullmatch(f"{column}{ending}", name):
                return measure_of(f"{column}_({suffix})")
    return None


def plain(name: str) -> str:
    """`height_(cm)` and `height_cm` are one column to a config."""
    return re.sub(r"[_/(\[]+", "_", name).rstrip(")]_")


def _is_unit(name: str) -> bool:
    return name in _UNITS or (name[:1] in "([" and name[-1:] in ")]")


def keys_of(cells: list[str]) -> list[str]:
    keys = [column_key(restored(cell)) for cell in cells]
    return [key if _SYNONYMS.get(key) in keys else _SYNONYMS.get(key, key) for key in keys]


def with_names_above(upper: list[str], keys: list[str]) -> list[str]:
    """A heading that is only a unit continues the one above it."""
    above = upper + [""] * len(keys)
    pairs = zip(above, keys, strict=False)
    return [f"{name}_{key}" if name and key[:1] in ("(", "[") else key for name, key in pairs]


def _is_its_unit(name: str, below: str) -> bool:
    measure = measure_of(name)
    return measure is not None and below.strip("()[]") in _MEASURES[measure.column][1]


def is_second_row(upper: list[str], lower: list[str], required: set[str]) -> bool:
    """Whether the row below the headings continues them. Both are given as keys."""
    pairs = list(zip(upper, lower, strict=False))
    has_ids = any(below not in ("", above) for above, below in pairs if above in required)
    has_units = any(_is_its_unit(above, below) for above, below in pairs)
    return (has_units or not has_ids) and all(number(cell) is None for cell in lower)


def joined(upper: list[str], lower: list[str]) -> list[str]:
    """A unit joins the upper heading. Where that names groups of columns, the lower one counts."""
    width = max(len(upper), len(lower))
    upper, lower = (keys + [""] * (width - len(keys)) for keys in (upper, lower))
    pairs = list(zip(upper, lower, strict=True))
    over_names = (above for above, below in pairs if below and not _is_unit(below))
    has_groups = any(not above or upper.count(above) > 1 for above in over_names)
    group, names = "", []
    for above, below in pairs:
        group = above or group
        if below and _is_unit(below):
            names.append(f"{above}_({below.strip('()[]')})" if measure_of(above) else above)
        elif below and has_groups:
            names.append(f"{group}_{below}" if lower.count(below) > 1 else below)
        else:
            names.append(above)
    return names
