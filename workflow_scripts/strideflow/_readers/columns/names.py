"""What a column name says: its site, quantity, axis and unit, or that it is a clock."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from strideflow._core.body import MOTION, Quantity, Side
from strideflow._readers.columns.units import UNITS, Dimension, unit_named

_QUANTITIES = {
    Quantity.ACC: "a acc accl accel acceleration accelerations accelerometer",
    Quantity.GYR: (
        "g w gyr gyro gyros gyroscope angularvelocity angularspeed angularrate rotationrate "
        "angvel omega"
    ),
    Quantity.GRAVITY: "gravity grav",
    Quantity.FORCE: "f force forces grf vgrf",
}
_QUANTITY_OF = {word: name for name, words in _QUANTITIES.items() for word in words.split()}
_OTHER_SIGNALS = re.compile(
    r"m|q|mag\w*|quat\w*|euler|orientation|attitude|angles?|angular|vel\w*|pos|position|emg|bias"
    r"|inc|dv|dq|cop|moment|deg|rad|microt|ut|norm|uncal|uncalibrated|torque|pressure|mom|handrail"
)
#: Further words for columns that are of no use, and need no warning.
_NO_SIGNAL = re.compile(
    r"accuracy|abs|absolute|resultant|vm|temp\w*|baro\w*|gps|light|marker|trajector\w+|heading|tilt"
    r"|ori\w*|rotationvector|cof"
)
_HORIZONTAL = {"ap", "ml", "horizontal", "shear", "anterior", "posterior", "mediolateral"}
_SIGNAL_WORD = re.compile(r"acc(?!um|ou)|acel|gyr|giro|forc|grf|beschl|kraft|fuerza|load$|fv$")
_ROTATION = re.compile(r"\b(angular [xyz]\b|rot(ation)? ?(vel|rate)|(roll|pitch|yaw) (rate|vel))")
_OTHER_UNIT = re.compile(r"[cm]?m|n[ .*·-]?m?m|n/cm.|k?pa|other: .*")
_SIDES = {word: side for side in Side for word in (side.value, f"{side.value[0]}t", side.value[0])}
#: In place of the axis of a force that names none.
NO_AXIS = "-"
#: Words that tell two accelerometers of one sensor apart. The lowest rank is read.
_VARIANTS = {"total": -1, "wr": -1, "ln": 1, "derived": 1, "highg": 2}
_VARIANTS |= dict.fromkeys(("free", "user", "linear"), 3)
#: Words that mark a second version of a force, which is read only for want of the first.
_MARKS = (r"corr(ected)?|zeroed|adjusted", r"filt\w*|smooth\w*|lowpass|\d*hz", "net|copy")
_VERSIONS = tuple(map(re.compile, _MARKS))
#: A column in newtons whose name has nothing else is a force.
_PLATE_WORD = re.compile(r"left|right|total|sum|combined|(plate|belt|fp)\d*|\d+")
_GRAVITY_FREE = 3
_BARE_TIME_UNITS = ("seconds", "ms", "millis", "minutes")
_FILLER = frozenset({"axis", "cal", "calibrated", "raw", "data", "motion"})
_CLOCKS = re.compile(r"time|epoch|elapsed|^(t|ts|date|unix|zeit|temps|tiempo|utc)$")
_COUNTERS = re.compile(
    r"(packet|pkt|sample|frame|seq|sequence)?(counter|index|idx|count|cnt)|unnamed0|"
    r"|(packet|pkt|sample|frame|seq|sequence)(number|num|no|nr|id)?"
)
_GLUED = re.compile(rf"({'|'.join(_QUANTITY_OF)}|m|q|mag)(\d*)([xyz]?)(\d*)")


@dataclass(frozen=True)
class Name:
    """`quantity` is None for a bare axis. `unit` is `?` when stated but unknown."""

    quantity: Dimension | Literal["counter"] | None
    unit: str | None = None
    site: str = ""
    axis: str = ""
    rank: int = 0

    @property
    def signal(self) -> Quantity | None:
        """The quantity, unless it is a clock's."""
        return self.quantity if isinstance(self.quantity, Quantity) else None

    @property
    def gravity_free(self) -> bool:
        return self.rank == _GRAVITY_FREE

    @property
    def is_high_g(self) -> bool:
        return self.rank == _VARIANTS["highg"]


def words_of(text: str) -> list[str]:
    text = re.sub(r"(?<=[A-Z\d])(?=F[xyz]\b)", " ", re.sub(r"\bFor(?=[XYZ]\b)", "F", text))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()
    two_words = r"(angular|rotation|ang|high)[\W_]*(velocity|speed|rate|vel|g\b|g(?=_))"
    text = re.sub(two_words, r"\1\2", text)
    text = re.sub(r"(free|user|linear|total)(?=acc)", r"\1 ", text)
    words: list[str] = []
    for word in re.findall(r"[^\W_]+", text):
        glued = _GLUED.fullmatch(word)
        if glued and (glued[3] or len(glued[1]) > 1):
            words += filter(None, glued.group(1, 3, 2, 4))
        else:
            words.append(word)
    return words


def is_other_unit(text: str) -> bool:
    """Of a length, a moment or a pressure. A reader may also mark a column as `other: why`."""
    return bool(_OTHER_UNIT.fullmatch(text.lower().strip("()[] ")))


def _has_other_unit(text: str) -> bool:
    return any(map(is_other_unit, re.findall(r"[(\[]([^()\[\]]*)[)\]]$", text)))


def is_other_signal(text: str) -> bool:
    """Whether the text names something that is known, and of no use here."""
    if _has_other_unit(text):
        return True
    words = words_of(text)
    if _HORIZONTAL & set(words) and not any(_QUANTITY_OF.get(word) in MOTION for word in words):
        return True
    return any(_OTHER_SIGNALS.fullmatch(word) or _NO_SIGNAL.fullmatch(word) for word in words)


def looks_like_a_signal(text: str) -> bool:
    """Whether a column that was not understood may still be a sensor's axis or a force."""
    stem, unit = _split_unit(text[:200])
    if _ROTATION.search(" ".join(words_of(text[:200]))):
        return True
    if _has_other_unit(text) or is_other_signal(stem if unit in UNITS else text):
        return False
    if unit in UNITS:
        return UNITS[unit][0] != "time"
    return any(word in ("x", "y", "z") or _SIGNAL_WORD.match(word) for word in words_of(stem))


def _split_unit(text: str) -> tuple[str, str | None]:
    """The name without its unit, which stands in brackets or as a suffix."""
    for found in reversed(list(re.finditer(r"\((?:[^()]|\([^()]*\))*\)|\[[^\]]*\]", text))):
        if unit := unit_named(found[0]):
            return text[: found.start()] + text[found.end() :], unit
    if found_any := re.search(r"[(\[]\D.*[)\]]$", text):
        return text[: found_any.start()], "?"
    for gap in re.finditer(r"[\s_,;]+", text):
        unit = unit_named(text[gap.end() :])
        # After a signal's name, `min` is its minimum.
        if unit and (unit not in ("min", "h") or _CLOCKS.search(text[: gap.start()].lower())):
            return text[: gap.start()], unit
    return text, None


@lru_cache(maxsize=4096)
def parse_name(text: str) -> Name | None:
    """None for a column that strideflow has no use for."""
    if _has_other_unit(text):
        return None
    stem, unit = _split_unit(text.lstrip("#/% ")[:200])
    words = words_of(stem)
    measures = UNITS[unit][0] if unit in UNITS else None
    if measures == "time" and words == ["x"]:
        return Name("time", unit)
    if words[:1] == ["utc"] and not {"time", "timestamp"} & set(words) and len(words) > 1:
        return None  # One field of a date, such as UTC_Second.
    if any(_CLOCKS.search(word) for word in words) or " ".join(words) in _BARE_TIME_UNITS:
        spelled = next(filter(None, map(unit_named, words)), None) if unit is None else unit
        return Name("time", spelled if spelled in UNITS and UNITS[spelled][0] == "time" else None)
    if _COUNTERS.fullmatch("".join(words)):
        return Name("counter")
    return _signal_name(words, unit, measures)


def _force_without_axis(
    words: list[str], unit: str | None, measures: Dimension | None
) -> Name | None:
    named = {"force", "grf", "load"} & set(words)
    is_force = named and (measures == Quantity.FORCE or "grf" in named)
    is_plate = measures == Quantity.FORCE and all(map(_PLATE_WORD.fullmatch, words))
    is_plate &= not all(map(str.isdecimal, words))
    if not (is_force or is_plate) or is_other_signal(" ".join(words)):
        return None
    site = [word for word in words if word not in (*named, "total")]
    return Name(Quantity.FORCE, unit, "_".join(site), NO_AXIS, _version(words))


def _version(words: list[str]) -> int:
    marked = (rank for rank, mark in enumerate(_VERSIONS, 1) if any(map(mark.fullmatch, words)))
    return max(marked, default=0)


def _site(before: list[str], after: list[str]) -> str:
    """The words before the quantity and the axis, or else those after. A side counts anywhere."""
    if not before:
        return "_".join(after)
    side = [_SIDES[word] for word in after if word in _SIDES]
    return "_".join([*side[:1], *before])


def _signal_name(words: list[str], unit: str | None, measures: Dimension | None) -> Name | None:
    if measures == Quantity.FORCE or {"force", "grf", "vgrf"} & set(words):
        spelled = {"vertical": ["z"], "vgrf": ["grf", "z"]}
        words = [part for word in words for part in spelled.get(word, [word])]
    if measures == Quantity.GYR:
        words = ["gyr" if word == "angular" else word for word in words]
    axes = [i for i, word in enumerate(words) if word in ("x", "y", "z")]
    if not axes:
        return _force_without_axis(words, unit, measures)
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
    if measures not in (None, Quantity.ACC if quantity == Quantity.GRAVITY else quantity):
        unit = "?"
    plain = [(i, word) for i, word in rest if word not in _VARIANTS and word not in _FILLER]
    before = [word for i, word in plain if i < min(core)]
    site = _site(before, [word for i, word in plain if i > min(core)])
    rank = next((_VARIANTS[word] for _, word in rest if word in _VARIANTS), 0)
    if quantity == Quantity.FORCE:
        rank = _version(words) or rank
    return Name(quantity, unit, site, words[axis], rank)
