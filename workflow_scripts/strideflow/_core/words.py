"""Names and counts as a reader would say them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_UNITS = {
    "_steps_min": "steps/min",
    "_deg_s": "°/s",
    "_m_s2": "m/s²",
    "_m_s": "m/s",
    "_s_per_km": "s/km",
    "_percent": "%",
    "_deg": "°",
    "_bw": "BW",
    "_hz": "Hz",
    "_kg": "kg",
    "_cm": "cm",
    "_km": "km",
    "_ms": "ms",
    "_s": "s",
    "_m": "m",
}
#: A sheet's `pace_min_km` is not in km, nor its `speed_ms` in milliseconds.
_IN_A_RATIO = re.compile(r"_(per|min|sec|[a-z]{1,2})$")
_SPEED_IN_MS = re.compile(r"(speed|velocity)_ms$")
#: Columns whose ending alone would mislead, as their words and their unit.
_IRREGULAR = {
    "impulse_bw_s": ("impulse", "BW·s"),
    "rmse_bw": ("RMSE", "BW"),
    "relative_rmse_percent": ("relative RMSE", "%"),
    "loading_rate_1_bw_s": ("loading rate 1, contact to impact peak", "BW/s"),
    "loading_rate_2_bw_s": ("loading rate 2, 20 to 80 % of impact peak", "BW/s"),
    "loading_rate_3_bw_s": ("loading rate 3, first 50 ms", "BW/s"),
}


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def joined(words: Iterable[str], most: int = 30) -> str:
    """As in `a, b and c`, and cut short when there are many."""
    items = list(words)
    if len(items) > most:
        items[most:] = [f"{len(items) - most} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def spoken(name: str) -> str:
    return name.replace("_", " ")


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters alone."""
    return text[:1].upper() + text[1:]


def sensors_in_words(sensors: str) -> str:
    """`left_foot+sacrum` is the left foot and the sacrum."""
    return " + ".join(map(spoken, sensors.split("+")))


class Named(NamedTuple):
    """What a column holds. The unit may be empty."""

    words: str
    unit: str

    @property
    def heading(self) -> str:
        return capitalised(f"{self.words} ({self.unit})" if self.unit else self.words)

    def with_unit(self, amount: str) -> str:
        return amount + (self.unit if self.unit in ("", "°") else f"\u00a0{self.unit}")


def words_and_unit(column: str) -> Named:
    """As far as the column's name tells: `contact_time_s` is contact time, in s."""
    if column in _IRREGULAR:
        return Named(*_IRREGULAR[column])
    for ending, unit in _UNITS.items():
        stem = column.removesuffix(ending)
        is_misread = _IN_A_RATIO.search(stem) or _SPEED_IN_MS.search(column)
        if stem not in (column, "") and not is_misread:
            return Named(spoken(stem), unit)
    return Named(spoken(column), "")


def words_of(column: str) -> str:
    return words_and_unit(column).words


def heading_of(column: str) -> str:
    return words_and_unit(column).heading


def with_unit(amount: str, column: str) -> str:
    return words_and_unit(column).with_unit(amount)


def clock(seconds: float) -> str:
    """A length of time, to the second while it is short."""
    if seconds < 120:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"
