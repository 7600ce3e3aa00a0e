"""Find the part of a file's name that tells the files of one recording apart."""

import re
from typing import NamedTuple

from strideflow._core.body import Side

_SIDE = "left|right|lt|rt|l|r"
#: These name nothing but a place for a sensor.
_SURE = (
    "foot|insole|dorsum|shank|tibia|thigh|wrist|sacrum|pelvis|lumbar|sternum|(lower|upper)_?back"
)
#: These may also be part of a condition, as in `high_knee`.
_PERHAPS = (
    "ankle|shin|calf|knee|hip|(upper_?|lower_?)?(leg|arm)|hand|forearm|back|waist|trunk|torso|chest"
    "|head|pocket|l5"
)
_ABBREVIATIONS = {"f": "foot", "s": "shank", "w": "wrist"}
_DEVICE = r"(imu|node|device|dev|dot)_?\d(?!\d)"
_BEGIN, _END = r"(?<![^\W_])(?<!fore_)(?<!mid_)(?<!rear_)(?<!turn_)", r"(?![^\W\d_])(?!_strike)"
_QUANTITY = re.compile(
    rf"{_BEGIN}(total_?acceleration|acceleration|accelerometer|gyroscope|gravity|accel|acc|gyro?|imu"
    rf"|motion|sound|audio|grf|(?P<plate>(force_?)?plate_?\d?|forces?|fp\d?))(?![^\W_])"
)
_ADDRESS = re.compile(
    rf"{_BEGIN}(?=[\d_]*[a-f])(([0-9a-f]{{2}}_){{5}}[0-9a-f]{{2}}|[0-9a-f]{{12}}|00[0-9a-f]{{6}})(?![^\W_])"
)


def searchable(text: str) -> str:
    """As long as `text`, in lower case, with one kind of separator."""
    return re.sub(r"\W", "_", "".join(letter.lower()[0] for letter in text))


class Place(NamedTuple):
    """Either may be empty."""

    side: str
    part: str
    span: tuple[int, int]

    @property
    def site(self) -> str:
        return "_".join(filter(None, [self.side, self.part]))


def _last(pattern: str, text: str) -> Place | None:
    """The last, as a condition such as `insole` usually comes before the site."""
    matches = list(re.finditer(f"{_BEGIN}{pattern}{_END}", searchable(text)))
    if not matches:
        return None
    groups = matches[-1].groupdict()
    side = {"l": Side.LEFT, "r": Side.RIGHT}.get(groups.get("side", " ")[0], "")
    part = groups.get("part", "")
    return Place(side, _ABBREVIATIONS.get(part, part), matches[-1].span())


def find_part(text: str, is_bold: bool) -> Place | None:
    """A part of the body, with any side beside it. `is_bold` also takes words of other meanings."""
    any_part = f"{_SURE}|{_PERHAPS}"
    patterns = [
        rf"(?P<side>{_SIDE})_?(?P<part>{any_part})",
        rf"(?P<part>{any_part})_?(?P<side>{_SIDE})(?!\d)",
        rf"(?P<part>mic\d*|{_SURE}{f'|{_PERHAPS}' if is_bold else ''})(motion)?",
    ]
    if is_bold:
        patterns += [r"(?P<side>[lr])(?P<part>[fsw])(?!\d)", f"(?P<part>{_DEVICE})"]
    return next(filter(None, (_last(pattern, text) for pattern in patterns)), None)


def names_a_place(name: str) -> bool:
    """On the body, unlike `left`, `imu1` or an address."""
    place = find_part(name, is_bold=True)
    return place is not None and not re.fullmatch(_DEVICE, place.part)


def find_side(text: str, with_letters: bool) -> Place | None:
    return _last(rf"(?P<side>{_SIDE if with_letters else 'left|right'})(?!\d)", text)


def find_address(text: str) -> tuple[int, int] | None:
    """Where a device's Bluetooth address or serial number stands."""
    found = _ADDRESS.search(searchable(text))
    return found.span() if found else None


def find_quantity(text: str) -> tuple[str, tuple[int, int]] | None:
    """Where a word like `gyro` stands, with its name if it numbers a plate."""
    found = _QUANTITY.search(searchable(text))
    if found is None:
        return None
    return found["plate"] if found[0][-1].isdigit() else "", found.span()
