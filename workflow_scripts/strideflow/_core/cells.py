"""Sheet cells are text. These read them as numbers and durations where one is needed."""

import math
import re

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_INVISIBLE = re.compile("[\u00ad\u200b\u2060\ufeff]")
_DURATION = re.compile(r"(?:(\d{1,4}):)?(\d{1,6}):([0-5]\d(?:[.,]\d+)?)")


def number(cell: str) -> float | None:
    text = cell.replace("−", "-")
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


def number_or_duration(cell: str) -> float:
    """A number, or `mm:ss` or `h:mm:ss` as seconds. Raises ValueError with the remedy."""
    if (value := number(cell)) is not None:
        return value
    if found := _DURATION.fullmatch(cell):
        hours, minutes, seconds = (float(part.replace(",", ".")) for part in found.groups("0"))
        if hours >= 10 and seconds == 0:
            raise ValueError(
                "a spreadsheet may have turned minutes:seconds into hours:minutes. "
                "Write it as 0:46:12, or in seconds"
            )
        return 3600 * hours + 60 * minutes + seconds
    raise ValueError("write a number without unit or thousands separator, or a time like 46:12")


def spaced(cell: str) -> str:
    """With one plain space wherever it has any kind of space, and without invisible marks."""
    return " ".join(_INVISIBLE.sub("", cell).split())


def canonical(cell: str) -> str:
    """One spelling per value, so that `2.50` and `2.5` are one group. `007` stays as it is."""
    value = number(cell)
    return f"{value:.12g}" if value is not None and "." in cell else cell


def natural(text: str) -> list[tuple[float, str]]:
    """A sort key that puts 2 before 10."""
    if (value := number(text)) is not None:
        return [(value, text)]
    parts = re.findall(r"\d{1,18}|\D+", text)
    return [(int(part), part) if part.isdecimal() else (math.inf, part) for part in parts]
