"""The body under the sensors: quantities, segments, sides, sites and channels.

A site or a channel is still its name, so files and tables hold it as plain text. What a name means
is read here and nowhere else.
"""

from enum import Flag, StrEnum, auto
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
    POCKET = "pocket"
    TRUNK = "trunk"
    ARM = "arm"
    OTHER = "other"
    #: No part of the body.
    PLATE = "plate"


class Gives(Flag):
    """What a sensor can show of running, by where it is worn."""

    NOTHING = 0
    #: The rhythm of the steps.
    CADENCE = auto()
    #: When its own leg lands.
    CONTACTS = auto()
    #: The shock of landing.
    IMPACT = auto()
    #: How long a foot is down.
    STANCE = auto()
    #: A moment of rest in each stance, from which angles and distance follow.
    FOOT_FLAT = auto()
    #: The shock along the tibia.
    AXIAL_SHOCK = auto()
    #: The body's rise and fall with each step, which mirrors the ground's force.
    BOUNCE = auto()
    #: That force itself.
    FORCE = auto()


class Anatomy(NamedTuple):
    #: A site is on the first segment for which its name holds one of these.
    words: tuple[str, ...]
    gives: Gives


_OF_A_LEG = Gives.CADENCE | Gives.CONTACTS | Gives.IMPACT
#: From the ground up, in segments and in words.
SEGMENTS = {
    Segment.FOOT: Anatomy(
        ("foot", "shoe", "insole", "dorsum", "heel"), _OF_A_LEG | Gives.STANCE | Gives.FOOT_FLAT
    ),
    Segment.SHANK: Anatomy(
        ("ankle", "tibia", "shank", "shin", "calf"), _OF_A_LEG | Gives.STANCE | Gives.AXIAL_SHOCK
    ),
    Segment.LEG: Anatomy(("leg",), _OF_A_LEG),
    Segment.THIGH: Anatomy(("thigh",), _OF_A_LEG),
    Segment.POCKET: Anatomy(("pocket",), Gives.CADENCE),
    Segment.TRUNK: Anatomy(
        ("hip", "sacr", "pelvi", "waist", "lumbar", "back", "trunk", "torso", "stern", "chest"),
        Gives.CADENCE | Gives.IMPACT | Gives.STANCE | Gives.BOUNCE,
    ),
    Segment.ARM: Anatomy(("arm", "wrist", "hand", "watch", "phone"), Gives.CADENCE),
    Segment.OTHER: Anatomy(("",), Gives.NOTHING),
    Segment.PLATE: Anatomy((), Gives.CADENCE | Gives.STANCE | Gives.FORCE),
}
#: A trunk's sensor is on the middle of the pelvis if its name holds one of these.
_ON_THE_PELVIS = ("sacr", "pelvi", "waist", "lumbar", "lower_back", "low_back", "lowerback")
_WORDS = [(word, segment) for segment, anatomy in SEGMENTS.items() for word in anatomy.words]


class Site(str):
    """Where a sensor is worn, such as `left_foot`. It is empty until a file or a sheet says."""

    @cached_property
    def height(self) -> int:
        """Only for sorting: a lower site feels the ground better."""
        return next(at for at, (word, _) in enumerate(_WORDS) if word in self.lower())

    @property
    def segment(self) -> Segment:
        return Segment.PLATE if self == PLATE else _WORDS[self.height][1]

    @property
    def is_foot(self) -> bool:
        return self.segment == Segment.FOOT

    @property
    def is_on_pelvis(self) -> bool:
        return any(word in self.lower() for word in _ON_THE_PELVIS) and self.side is None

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
