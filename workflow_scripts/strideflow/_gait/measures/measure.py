"""What the declaration of a stride measure holds, and what it may need of a sensor."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Flag, auto
from typing import Literal

import numpy as np

from strideflow._core.body import Gives, Segment, Site
from strideflow._core.types import Array
from strideflow._core.words import Named
from strideflow._gait.measures.movement import Movement


class Need(Flag):
    """What a measure rests on. It is withheld where a fault spoils any of its needs."""

    CONTACTS_ONLY = 0
    #: An accelerometer with gravity, whose axes all work.
    ACCELERATION = auto()
    #: An accelerometer and a gyroscope on the foot, fast enough to follow it through stance.
    FOOT_IMU = auto()
    TOE_OFF = auto()
    #: Acceleration that does not clip at the moment of landing.
    IMPACT = auto()
    #: A rate that catches a short peak.
    PEAK_RATE = auto()
    #: An accelerometer that reads gravity as 1 g.
    TRUE_SCALE = auto()
    #: Integrals, which even light clipping or a gyroscope's drift spoils.
    SUMMED_ROTATION = auto()
    SUMMED_ACCELERATION = auto()
    #: A site whose name says which foot it is.
    SIDE = auto()
    #: A sensor on a foot, a shank or the trunk that is fast enough to time a contact, or a plate.
    STANCE = auto()
    #: A rate that times one stride against the next.
    FINE_TIMING = auto()
    #: A plate's reading of the runner's weight, or else a mass in the sheets.
    WEIGHT = auto()
    #: A sensor there.
    SHANK = auto()
    TRUNK = auto()
    PLATE = auto()
    #: A trunk's sensor beside the shank's, whose peak is not withheld.
    SECOND_SENSOR = auto()


#: The needs that only some segments can meet.
_MET_BY = {
    Need.IMPACT: Gives.IMPACT,
    Need.STANCE: Gives.STANCE,
    Need.FOOT_IMU: Gives.FOOT_FLAT,
    Need.SHANK: Gives.AXIAL_SHOCK,
    Need.TRUNK: Gives.BOUNCE,
    Need.PLATE: Gives.FORCE,
}


@dataclass(frozen=True)
class Measure:
    column: str
    name: Named
    definition: str
    needs: Need
    #: One value per contact.
    compute: Callable[[Movement], Array]
    #: Well beyond what any runner gives. A value outside is the sensor's fault, and is withheld.
    possible: tuple[float, float] = (-np.inf, np.inf)
    #: How left is set against right. An angle passes through zero, where a percentage means
    #: nothing. None where they cannot differ: both feet take equally many strides, and go as far.
    asymmetry: Literal["percent", "difference"] | None = "percent"
    #: From the stride time: the SD of the error in left minus right that all strides share.
    side_error: Callable[[float], float] = lambda stride_s: 0
    source: str = "Our own"
    #: Whether a report of many recordings draws it over time for each.
    is_charted: bool = False

    def is_shown_at(self, site: Site) -> bool:
        return all(site.gives(signal) for need, signal in _MET_BY.items() if need in self.needs)

    @property
    def is_of_a_foot(self) -> bool:
        return self.is_shown_at(Site(Segment.FOOT))

    def is_expected_at(self, site: Site) -> bool:
        """Whether its absence takes a reason: that of a foot's measures does at any site."""
        return self.is_shown_at(site) or self.is_of_a_foot

    def is_impossible(self, values: Array) -> Array:
        return (values < self.possible[0]) | (values > self.possible[1])

    @property
    def asymmetry_column(self) -> str:
        is_share = self.asymmetry == "percent"
        return self.column + ("_asymmetry_percent" if is_share else "_left_minus_right")
