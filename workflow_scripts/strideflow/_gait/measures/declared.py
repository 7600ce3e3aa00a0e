"""Every stride measure, declared once. Tables, pages, docs, `compare` and withholding read this."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Flag, auto
from typing import Literal

import numpy as np

from strideflow._core.types import Array
from strideflow._core.words import Named
from strideflow._gait.measures.movement import Movement, integral

#: About contact, where the peak of acceleration is looked for.
IMPACT_WITHIN_S = (-0.02, 0.08)
#: The SD of the error in left minus right stance time that no number of strides averages out.
#: Measured against the force plate of rbds (Fukuchi et al. 2017) by tests/benchmarks/gait.py.
_SIDE_ERROR_S = 0.005
_STEPS_PER_STRIDE = 2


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


_OF_STANCE = Need.ACCELERATION | Need.FOOT_IMU | Need.TOE_OFF
_OF_IMPACT = Need.ACCELERATION | Need.IMPACT | Need.PEAK_RATE | Need.TRUE_SCALE
_OF_ANGLES = Need.ACCELERATION | Need.FOOT_IMU | Need.SUMMED_ROTATION
_OF_DISTANCE = _OF_ANGLES | Need.SUMMED_ACCELERATION | Need.TRUE_SCALE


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

    def is_impossible(self, values: Array) -> Array:
        return (values < self.possible[0]) | (values > self.possible[1])

    @property
    def asymmetry_column(self) -> str:
        is_share = self.asymmetry == "percent"
        return self.column + ("_asymmetry_percent" if is_share else "_left_minus_right")


def _strike_angle(movement: Movement) -> Array:
    pitch_deg = integral(movement.pitch_deg_s)
    return pitch_deg[movement.events.flat] - pitch_deg[movement.events.contact]


def _eversion_range(movement: Movement) -> Array:
    eversion_deg = integral(movement.eversion_deg_s)
    return movement.peaks_in_loading(eversion_deg) - eversion_deg[movement.events.contact]


def _stride_length(movement: Movement) -> Array:
    return np.where(np.isnan(movement.stride_s), np.nan, movement.path.length_m)


_USUAL = "The usual definition"
_DECLARED = (
    Measure(
        "cadence_steps_min",
        Named("cadence", "steps/min"),
        "Two steps in each stride time, up to 300 steps a minute",
        Need.CONTACTS_ONLY,
        lambda movement: 60 * _STEPS_PER_STRIDE / movement.stride_s,
        asymmetry=None,
        source=_USUAL,
        is_charted=True,
    ),
    Measure(
        "stride_time_s",
        Named("stride time", "s"),
        "From one contact to the same foot's next",
        Need.CONTACTS_ONLY,
        lambda movement: movement.stride_s,
        asymmetry=None,
        source=_USUAL,
    ),
    Measure(
        "contact_time_s",
        Named("contact time", "s"),
        "From contact to toe-off",
        _OF_STANCE,
        lambda movement: movement.stance_s,
        possible=(0.05, 0.5),
        side_error=lambda stride_s: _SIDE_ERROR_S,
        source=_USUAL,
        is_charted=True,
    ),
    Measure(
        "flight_time_s",
        Named("flight time", "s"),
        "From toe-off to the other foot's contact, or else half the stride less contact time. "
        "A jog without flight has 0",
        _OF_STANCE,
        lambda movement: (movement.stride_s / _STEPS_PER_STRIDE - movement.stance_s).clip(0),
        possible=(0, 0.4),
        side_error=lambda stride_s: _SIDE_ERROR_S,
        source=_USUAL,
    ),
    Measure(
        "duty_factor",
        Named("duty factor", ""),
        "Contact time over stride time",
        _OF_STANCE,
        lambda movement: movement.stance_s / movement.stride_s,
        possible=(0.1, 0.6),
        side_error=lambda stride_s: _SIDE_ERROR_S / stride_s,
        source=_USUAL,
    ),
    Measure(
        "peak_acc_g",
        Named("peak acceleration", "g"),
        "The largest resultant from 20 ms before contact to 80 ms after",
        _OF_IMPACT,
        lambda movement: movement.peaks_about_contact(movement.acceleration_g, IMPACT_WITHIN_S),
        is_charted=True,
    ),
    Measure(
        "strike_angle_deg",
        Named("strike angle", "°"),
        "Pitch from contact to foot-flat, positive when the heel lands first",
        _OF_ANGLES,
        _strike_angle,
        possible=(-60, 70),
        asymmetry="difference",
    ),
    Measure(
        "eversion_range_deg",
        Named("eversion range", "°"),
        "The furthest inward roll, from contact to 40 ms past foot-flat",
        _OF_ANGLES | Need.SIDE,
        _eversion_range,
        possible=(0, 60),
        asymmetry="difference",
    ),
    Measure(
        "peak_eversion_velocity_deg_s",
        Named("peak eversion velocity", "°/s"),
        "The fastest inward roll, from contact to 40 ms past foot-flat",
        _OF_ANGLES | Need.SIDE | Need.PEAK_RATE,
        lambda movement: movement.peaks_in_loading(movement.eversion_deg_s),
    ),
    Measure(
        "stride_length_m",
        Named("stride length", "m"),
        "The foot's level path from one foot-flat to the next; on a treadmill, along the belt",
        _OF_DISTANCE,
        _stride_length,
        possible=(0.3, 7),
        asymmetry=None,
        is_charted=True,
    ),
    Measure(
        "stride_speed_m_s",
        Named("stride speed", "m/s"),
        "Stride length over stride time",
        _OF_DISTANCE,
        lambda movement: _stride_length(movement) / movement.stride_s,
        possible=(0.5, 13),
        asymmetry=None,
        source=_USUAL,
    ),
)
#: By column, in the order of the tables.
MEASURES = {measure.column: measure for measure in _DECLARED}
