"""What a column name says: its site, quantity, axis and unit, or that it is a clock."""

import re
from dataclasses import dataclass
from functools import lru_cache

from strideflow._readers.units import UNITS, unit_named

_QUANTITIES = {
    "acc": "a acc accl accel acceleration accelerations accelerometer",
    "gyr": "g w gyr gyro gyros gyroscope angularvelocity angularrate rotationrate angvel omega",
    "gravity": "gravity grav",
    "force": "f force grf",
}
_QUANTITY_OF = {word: name for name, words in _QUANTITIES.items() for word in words.split()}
_OTHER_SIGNALS = re.compile(
    r"m|q|mag\w*|quat\w*|euler|orientation|attitude|angles?|angular|vel\w*|pos|position|emg|bias"
    r"|inc|dv|dq|cop|moment|deg|rad|microt|ut|norm|uncal|uncalibrated"
)
#: Words that tell two accelerometers of one sensor apart. The lowest rank is read.
_VARIANTS = {"total": -1, "wr": -1, "ln": 1, "highg": 2, "free": 3, "user": 3, "linear": 3}
_GRAVITY_FREE = 3
_FILLER = frozenset({"axis", "cal", "calibrated", "raw", "data", "motion"})
_CLOCKS = re.compile(r"time|epoch|elapsed|^(t|ts|date|unix|zeit|temps|tiempo|utc)$")
_COUNTERS = re.compile(r"(packet|sample)?(counter|index)|sample|frame|unnamed0|")


@dataclass(frozen=True)
class Name:
    """`quantity` is None for a bare axis. `unit` is `?` when stated but unknown."""

    quantity: str | None
    unit: str | None = None
    site: str = ""
    axis: str = ""
    rank: int = 0

    @property
    def gravity_free(self) -> bool:
        return self.rank == _GRAVITY_FREE

    @property
    def is_high_g(self) -> bool:
        return self.rank == _VARIANTS["highg"]


def words_of(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()
    text = re.sub(r"(angular|rotation|ang|high)[\W_]*(velocity|rate|vel|g\b|g(?=_))", r"\1\2", text)
    text = re.sub(r"(free|user|linear|total)(?=acc)", r"\1 ", text)
    words = []
    for word in re.findall(r"[^\W_]+", text):
        glued = word[-1] in "xyz" and word[:-1] in (*_QUANTITY_OF, "m", "q", "mag")
        words += [word[:-1], word[-1]] if glued and word != "gravity" else [word]
    return words


def _split_unit(text: str) -> tuple[str, str | None]:
    """The name without its unit, which stands in brackets or as a suffix."""
    for found in reversed(list(re.finditer(r"\((?:[^()]|\([^()]*\))*\)|\[[^\]]*\]", text))):
        if unit := unit_named(found[0]):
            return text[: found.start()] + text[found.end() :], unit
    if found_any := re.search(r"[(\[]\D.*[)\]]$", text):
        return text[: found_any.start()], "?"
    for gap in re.finditer(r"[\s_]+", text):
        if unit := unit_named(text[gap.end() :]):
            return text[: gap.start()], unit
    return text, None


@lru_cache(maxsize=4096)
def parse_name(text: str) -> Name | None:
    """None for a column that strideflow has no use for."""
    stem, unit = _split_unit(text.lstrip("#/% ")[:200])
    words = words_of(stem)
    measures = UNITS[unit][0] if unit in UNITS else None
    if measures == "time" and words == ["x"]:
        return Name("time", unit)
    if words[:1] == ["utc"] and not {"time", "timestamp"} & set(words) and len(words) > 1:
        return None  # One field of a date, such as UTC_Second.
    if any(_CLOCKS.search(word) for word in words) or words in (["seconds"], ["ms"], ["millis"]):
        spelled = next(filter(None, map(unit_named, words)), None) if unit is None else unit
        return Name("time", spelled if spelled in ("s", "ms", "us", "ns") else None)
    if _COUNTERS.fullmatch("".join(words)):
        return Name("counter")
    return _signal_name(words, unit, measures)


def _signal_name(words: list[str], unit: str | None, measures: str | None) -> Name | None:
    if "vertical" in words and {"force", "grf"} & set(words):
        words = ["z" if word == "vertical" else word for word in words]
    axes = [i for i, word in enumerate(words) if word in ("x", "y", "z")]
    if not axes:
        return None
    axis = axes[-1]
    # A single letter names a quantity only beside the axis: `ax`, but not `sensor a`.
    named = [i for i, w in enumerate(words) if w in _QUANTITY_OF and (len(w) > 1 or i == axis - 1)]
    named = [i for i in named if len(words[i]) > 1] or named
    core = [*named[-1:], axis]
    rest = [(i, word) for i, word in enumerate(words) if i not in core]
    beside = [w for i, w in rest if not named or i >= min(core) - 1 or len(w) > 3]
    if any(_OTHER_SIGNALS.fullmatch(w) for w in beside if len(w) > 1 or not named):
        return None
    quantity = _QUANTITY_OF[words[named[-1]]] if named else measures
    if (quantity is None and unit == "?") or quantity == "time":
        return None
    if measures is not None and measures != quantity.replace("gravity", "acc"):  # type: ignore[union-attr]
        unit = "?"
    plain = [(i, word) for i, word in rest if word not in _VARIANTS and word not in _FILLER]
    site = [word for i, word in plain if i < min(core)] or [word for _, word in plain]
    rank = next((_VARIANTS[word] for _, word in rest if word in _VARIANTS), 0)
    return Name(quantity, unit, "_".join(site), words[axis], rank)
