"""Split a file's path into fields, and say what each is where its form shows that."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from strideflow._cli.drafting import sites

RUNNER = "runner"
#: A word before a number or a letter, with the column that it names.
_LABELS = {
    RUNNER: "subject|subj|sub|participant|runner|athlete|person|patient|volunteer|user|pp|id",
    "visit": "visit|session|sess|ses|day|week",
    "trial": "trial|repetition|rep|take",
    "run": "run",
    "shoe": "shoes?",
    "condition": "condition|cond",
    "group": "group",
    "speed": "speed",
}
#: Whole words, with the column that they belong in.
_WORDS = {
    "surface": "treadmill|overground",
    "phase": "pre|post|before|after|baseline|followup|retest|fresh|fatigued?",
    "pace": "slow|fast|medium|easy|preferred|normal",
    "group": "novices?|experienced|experts?|elite|controls?|injured|healthy|males?|females?",
    "shoe": "barefoot|shod|minimal(ist)?|nike|adidas|asics|hoka|saucony|mizuno|puma",
}
_SPEED_UNITS = {"km_?h|kph|kmph": 1 / 3.6, "mph": 0.44704, "m_?s|mps|m_?per_?s": 1}
_BEGIN, _END = r"(?<![^\W_])", r"(?![^\W_])"
_DATE = re.compile(
    r"(?<!\d)(?P<year>(19|20)\d\d)_?(?P<month>0[1-9]|1[0-2])_?(?P<day>[0-2]\d|3[01])"
    r"([t_]+(?P<hour>[01]\d|2[0-3])_?(?P<minute>[0-5]\d)_?(?P<second>[0-5]\d)(_\d{3})?)?(?!\d)"
)
#: Left as written, since its order is not sure.
_OTHER_DATE = re.compile(
    r"(?<![^\W_])([0-3]\d_?[0-3]\d_?(19|20)\d\d|[12]\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01]))(?!\d)"
)
#: In the place of what has been taken out of a name.
_TAKEN = "\0"


class Field(NamedTuple):
    #: As the path has it, and as the sheet should.
    text: str
    value: str


@dataclass
class PathFields:
    side: str = ""
    #: Of the body; or a numbered device or plate.
    part: str = ""
    address: str = ""
    #: By the column that their form shows. The outermost of each counts.
    known: dict[str, Field] = field(default_factory=dict)
    #: By their folder's depth, which is -1 for the file's name, and their position there.
    others: dict[tuple[int, int], str] = field(default_factory=dict)

    @property
    def site(self) -> str:
        return "_".join(filter(None, [self.side, self.part]))


def _without(text: str, span: tuple[int, int]) -> str:
    return text[: span[0]] + _TAKEN + text[span[1] :]


def speed_field(text: str) -> tuple[Field, tuple[int, int]] | None:
    for unit, factor in _SPEED_UNITS.items():
        pattern = rf"{_BEGIN}(speed[_ -]?)?(?P<value>\d\d?([.,p]\d+)?)[_ ]?({unit}){_END}"
        if found := re.search(pattern, text, re.IGNORECASE):
            speed = float(re.sub("[,pP]", ".", found["value"])) * factor
            return Field(found[0], f"{speed:.3g}"), found.span()
    return None


def _known(text: str, with_letters: bool) -> Iterator[tuple[dict[str, Field], tuple[int, int]]]:
    """Fields that their form gives away, and where each stands."""
    plain = sites.searchable(text)
    if found := _DATE.search(plain):
        date = "-".join(found.group("year", "month", "day"))
        fields = {"date": Field(date, date)}
        if found["hour"]:
            clock = found.group("hour", "minute", "second")
            fields["time"] = Field("".join(clock), ":".join(clock))
        yield fields, found.span()
    if found := _OTHER_DATE.search(plain):
        date = text[slice(*found.span())]
        yield {"date": Field(date, date)}, found.span()
    if speed := speed_field(text):
        yield {"speed_m_s": speed[0]}, speed[1]
    for column, words in _LABELS.items():
        # `Subject_P01` is one field, and `run_P01` two.
        apart = r"[^\W_]\d*|[a-z]+\d+" if column == RUNNER else r"[^\W_]"
        if with_letters and column != RUNNER:
            apart = r"[^\W_lr]"
        # Without a separator, a capital tells `shoeA` from `shoes`.
        value = rf"[_ -]?(?P<a>\d+(\.\d+)?[a-z]?)|[_ -](?P<b>{apart})|(?-i:(?P<c>[A-Z]\d*))"
        if found := re.search(f"{_BEGIN}({words})({value}){_END}", text, re.IGNORECASE):
            said = found[0] if column == RUNNER else found["a"] or found["b"] or found["c"]
            yield {column: Field(found[0], said)}, found.span()
    for column, words in _WORDS.items():
        if found := re.search(f"{_BEGIN}({words}){_END}", plain):
            yield {column: Field(text[slice(*found.span())], found[0])}, found.span()


def _take_parts(text: str, found: PathFields, is_bold: bool, with_letters: bool) -> str:
    """Take out what differs between the files of one recording."""
    if part := sites.find_part(text, is_bold):
        found.side, found.part, text = part.side or found.side, part.part, _without(text, part.span)
    if is_bold and not (part and part.side) and (side := sites.find_side(text, with_letters)):
        found.side, text = side.side, _without(text, side.span)
    while quantity := sites.find_quantity(text):
        found.part, text = found.part or quantity[0], _without(text, quantity[1])
    return text


def _take_known(text: str, found: PathFields, with_letters: bool) -> str:
    """A second field of one kind stays in the text, unless it is a date or says the same."""
    for fields, span in _known(text, with_letters):
        is_free = all(found.known.get(column, new) == new for column, new in fields.items())
        if is_free or "date" in fields:
            found.known = fields | found.known
            return _take_known(_without(text, span), found, with_letters)
    return text


def path_fields(parts: list[str], is_bold: bool, with_letters: bool) -> PathFields:
    """`parts` are the folders and the file's name, without its ending."""
    found = PathFields()
    for depth, text in [*enumerate(parts[:-1]), (-1, parts[-1])]:
        # An address may look like a date, and `Runner R` like a side.
        if span := sites.find_address(text):
            found.address, text = text[slice(*span)], _without(text, span)
        text = _take_parts(_take_known(text, found, with_letters), found, is_bold, with_letters)
        # A name with ` - ` between its fields may have spaces within them.
        separator = r"\s+-\s+|\0" if " - " in text or depth >= 0 else r"[\s_\0]+|-(?!\d)|(?<=\d)-"
        pieces = (piece.strip(" _-()") for piece in re.split(separator, text))
        found.others |= {(depth, at): piece for at, piece in enumerate(filter(None, pieces))}
    return found
