"""Names and counts as a reader would say them."""

import re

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
    "peak_acc_g": ("peak acceleration", "g"),
    "impulse_bw_s": ("impulse", "BW·s"),
    "rmse_bw": ("RMSE", "BW"),
    "relative_rmse_percent": ("relative RMSE", "%"),
    **{f"loading_rate_{kind}_bw_s": (f"loading rate {kind}", "BW/s") for kind in (1, 2, 3)},
}


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def spoken(name: str) -> str:
    return name.replace("_", " ")


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters alone."""
    return text[:1].upper() + text[1:]


def sensors_in_words(sensors: str) -> str:
    """`left_foot+sacrum` is the left foot and the sacrum."""
    return " + ".join(map(spoken, sensors.split("+")))


def words_and_unit(column: str) -> tuple[str, str]:
    """The unit is empty if the column's name ends in none."""
    if column in _IRREGULAR:
        return _IRREGULAR[column]
    for ending, unit in _UNITS.items():
        stem = column.removesuffix(ending)
        if (
            stem not in (column, "")
            and not _IN_A_RATIO.search(stem)
            and not _SPEED_IN_MS.search(column)
        ):
            return spoken(stem), unit
    return spoken(column), ""


def words_of(column: str) -> str:
    return words_and_unit(column)[0]


def heading_of(column: str) -> str:
    """`contact_time_s` is headed `Contact time (s)`."""
    words, unit = words_and_unit(column)
    return capitalised(f"{words} ({unit})" if unit else words)


def with_unit(amount: str, column: str) -> str:
    unit = words_and_unit(column)[1]
    return f"{amount}\u00a0{unit}" if unit not in ("", "°") else amount + unit


def clock(seconds: float) -> str:
    """A length of time, to the second while it is short."""
    if seconds < 120:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"
