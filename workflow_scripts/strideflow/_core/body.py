"""The body under the sensors: quantities, segments, sides, sites and channels.

A site or a channel is still its name, so files and tables hold it as plain text. What a name means
is read here and nowhere else.
"""

from enum import Enum, StrEnum, auto
from functools import cached_property
from typing import NamedTuple


class Quantity(StrEnum):
    ACC = "acc"
    GYR = "gyr"
    #: Some phones export it apart. Reading a recording adds it to the acceleration.
    GRAVITY = "gravity"
    FORCE = "force"
    SOUND = "sound"


class Sensor(NamedTuple):
    name: str
    measures: str
    unit: str


#: The worn sensors, in the order of their channels.
MOTION = {
    Quantity.ACC: Sensor("accelerometer", "acceleration", "m/s²"),
    Quantity.GYR: Sensor("gyroscope", "rotation", "°/s"),
}


class Side(StrEnum):
    LEFT = "left"
    RIGHT = "right"


class Segment(StrEnum):
    FOOT = "foot"
    SHANK = "shank"
    #: Somewhere on a leg.
    LEG = "leg"
    THIGH = "thigh"
    TRUNK = "trunk"
    ARM = "arm"
    OTHER = "other"


class Gives(Enum):
    """What a sensor can show of running, by where it is worn."""

    #: When its own leg lands.
    CONTACTS = auto()
    #: A moment of rest in each stance, from which toe-off, angles and distance follow.
    FOOT_FLAT = auto()
    #: The body's rise and fall with each step, which mirrors the ground's force.
    BOUNCE = auto()


class Anatomy(NamedTuple):
    #: A site is on the first segment for which its name holds one of these.
    words: tuple[str, ...]
    gives: tuple[Gives, ...]


#: From the ground up, in segments and in words.
SEGMENTS = {
    Segment.FOOT: Anatomy(
        ("foot", "shoe", "insole", "dorsum", "heel"), (Gives.CONTACTS, Gives.FOOT_FLAT)
    ),
    Segment.SHANK: Anatomy(("ankle", "tibia", "shank", "shin", "calf"), (Gives.CONTACTS,)),
    Segment.LEG: Anatomy(("leg",), (Gives.CONTACTS,)),
    Segment.THIGH: Anatomy(("thigh",), (Gives.CONTACTS,)),
    Segment.TRUNK: Anatomy(
        ("hip", "sacr", "pelvi", "waist", "lumbar", "back", "trunk", "torso", "stern", "chest"),
        (Gives.BOUNCE,),
    ),
    Segment.ARM: Anatomy(("arm", "wrist", "hand"), ()),
    Segment.OTHER: Anatomy(("",), ()),
}
_WORDS = [(word, segment) for segment, anatomy in SEGMENTS.items() for word in anatomy.words]


class Site(str):
    """Where a sensor is worn, such as `left_foot`. It is empty until a file or a sheet says."""

    @cached_property
    def height(self) -> int:
        """Only for sorting: a lower site feels the ground better."""
        return next(at for at, (word, _) in enumerate(_WORDS) if word in self.lower())

    @property
    def segment(self) -> Segment:
        return _WORDS[self.height][1]

    @property
    def is_foot(self) -> bool:
        return self.segment == Segment.FOOT

    def gives(self, signal: Gives) -> bool:
        return signal in SEGMENTS[self.segment].gives

    @cached_property
    def side(self) -> Side | None:
        words = self.lower().replace("-", "_").replace(" ", "_").split("_")
        for side in Side:
            initial = side.value[0]
            abbreviations = (initial, f"{initial}t", f"{initial}foot")
            if any(word.startswith(side) or word in abbreviations for word in words):
                return side
        return None


#: The site of a force plate.
PLATE = Site(Quantity.FORCE)


class Channel(str):
    """One signal: `<site>_<acc or gyr>_<axis>`, `<site>_sound` or `force_vertical_n`."""

    @classmethod
    def of(cls, site: str, quantity: Quantity, axis: str = "") -> "Channel":
        if quantity == Quantity.FORCE:
            return cls("force_vertical_n")
        return cls(f"{site}_{quantity}_{axis}" if axis else f"{site}_{quantity}")

    @cached_property
    def _parts(self) -> tuple[Site, Quantity, str]:
        if self == Channel.of(PLATE, Quantity.FORCE):
            return PLATE, Quantity.FORCE, ""
        before, _, last = self.rpartition("_")
        if last == Quantity.SOUND:
            return Site(before), Quantity.SOUND, ""
        site, _, quantity = before.rpartition("_")
        return Site(site), Quantity(quantity), last

    @property
    def site(self) -> Site:
        return self._parts[0]

    @property
    def quantity(self) -> Quantity:
        return self._parts[1]

    @property
    def axis(self) -> str:
        """`x`, `y` or `z`, or the letter of something derived from them. Sound has none."""
        return self._parts[2]

    @property
    def sensor(self) -> str:
        """The name without the axis, as in `left_foot_acc`."""
        return f"{self.site}_{self.quantity}"

    def along(self, axis: str) -> "Channel":
        """The same sensor's channel on another axis."""
        return Channel.of(self.site, self.quantity, axis)
