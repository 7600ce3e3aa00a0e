"""Every stride measure, declared once. Tables, pages, docs, `compare` and withholding read this."""

import numpy as np

from strideflow._core.body import PLATE
from strideflow._core.types import Array
from strideflow._core.words import Named
from strideflow._gait.events.grid import STEPS_PER_STRIDE
from strideflow._gait.measures.measure import Measure, Need
from strideflow._gait.measures.movement import Movement, integral

#: The SD of the error in left minus right stance time that no number of strides averages out.
#: Measured against the force plate of rbds (Fukuchi et al. 2017) by tests/benchmarks/gait.py.
_SIDE_ERROR_S = 0.005
#: The same for other measures, from tests/benchmarks/sensors.py. Force is against the plate, and
#: eversion against the markers. The rest have no reference: theirs is the SD between a runner's speeds.
_SIDE_ERROR_BW, _EVERSION_ERROR_DEG, _EVERSION_ERROR_DEG_S = 0.09, 2.8, 112
_STRIKE_ERROR_DEG, _SIDE_ERROR_G = 1.8, 0.5
_IMPACT_ERROR_BW, _LOADING_ERROR_BW_S, _IMPULSE_ERROR_BW_S = 0.21, 8.3, 0.005
#: Peak force in body weights is the first plus the second over the duty factor. Morin et al. 2005
#: have 0 and π/4, for a force that is half a sine. These were fitted on the plate of rbds.
_PEAK_FORCE_BW, _PEAK_FORCE_PER_DUTY = 0.47, 0.67
#: Stride-to-stride variability is taken over so many seconds about each stride.
_VARIED_OVER_S = 24
_FEWEST_TO_VARY = 10

_OF_STANCE = Need.ACCELERATION | Need.STANCE | Need.TOE_OFF
_OF_IMPACT = Need.ACCELERATION | Need.IMPACT | Need.PEAK_RATE | Need.TRUE_SCALE
_OF_ANGLES = Need.ACCELERATION | Need.FOOT_IMU | Need.SUMMED_ROTATION
_OF_DISTANCE = _OF_ANGLES | Need.SUMMED_ACCELERATION | Need.TRUE_SCALE
_OF_BOUNCE = Need.ACCELERATION | Need.TRUNK | Need.STANCE | Need.TRUE_SCALE
_OF_FORCE = Need.PLATE | Need.WEIGHT | Need.PEAK_RATE


def _strike_angle(movement: Movement) -> Array:
    pitch_deg = integral(movement.pitch_deg_s)
    return pitch_deg[movement.events.flat] - pitch_deg[movement.events.contact]


def _eversion_range(movement: Movement) -> Array:
    eversion_deg = integral(movement.eversion_deg_s)
    return movement.peaks_in_loading(eversion_deg) - eversion_deg[movement.events.contact]


def _stride_length(movement: Movement) -> Array:
    return np.where(np.isnan(movement.stride_s), np.nan, movement.path.length_m)


def _peak_force(movement: Movement) -> Array:
    if movement.site == PLATE:
        return movement.of_force_curves("peak_bw")
    return _PEAK_FORCE_BW + _PEAK_FORCE_PER_DUTY * movement.stride_s / movement.stance_s


def _stride_time_cv(movement: Movement) -> Array:
    is_whole = np.isfinite(movement.stride_s)
    time_s, stride_s = movement.contact_s[is_whole], movement.fine_stride_s[is_whole]
    starts, stops = np.searchsorted(time_s, time_s + np.array([[-0.5], [0.5]]) * _VARIED_OVER_S)
    cv_percent = np.full(len(is_whole), np.nan)
    cv_percent[is_whole] = [
        100 * near.std(ddof=1) / near.mean() if len(near) >= _FEWEST_TO_VARY else np.nan
        for near in (stride_s[start:stop] for start, stop in zip(starts, stops, strict=True))
    ]
    return cv_percent


def _braking(movement: Movement) -> Array:
    speeds_m_s = movement.over_steps(movement.bounce.forward, times=1)
    return speeds_m_s[:, 0] - speeds_m_s[:, : speeds_m_s.shape[1] // 3].min(axis=1)


def _vertical_stiffness(movement: Movement) -> Array:
    heights_m = movement.over_steps(movement.bounce.upward, times=2)
    return _peak_force(movement) / np.maximum(heights_m[:, 0] - heights_m.min(axis=1), 1e-3)


_OLIVEIRA = "Oliveira et al. 2022"
_USUAL = "The usual definition"
_DECLARED = (
    Measure(
        "cadence_steps_min",
        Named("cadence", "steps/min"),
        "Two steps in each stride time, up to 300 steps a minute",
        Need.CONTACTS_ONLY,
        lambda movement: 60 * STEPS_PER_STRIDE / movement.stride_s,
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
        lambda movement: (movement.stride_s / STEPS_PER_STRIDE - movement.stance_s).clip(0),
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
        "The largest resultant from 20 ms before contact to 80 ms after; on the trunk, to 120 ms. "
        "On a foot that lands softly, it is the braking just before contact, and not the impact",
        _OF_IMPACT,
        lambda movement: movement.peaks_of_impact(movement.acceleration_g),
        side_error=lambda stride_s: _SIDE_ERROR_G,
        is_charted=True,
    ),
    Measure(
        "strike_angle_deg",
        Named("strike angle", "°"),
        "How far the toes come down from contact to foot-flat. It is positive in most forefoot strikes "
        "too: see `strike_type`",
        _OF_ANGLES,
        _strike_angle,
        possible=(-60, 70),
        asymmetry="difference",
        side_error=lambda stride_s: _STRIKE_ERROR_DEG,
    ),
    Measure(
        "eversion_range_deg",
        Named("eversion range", "°"),
        "The furthest inward roll, from contact to 40 ms past foot-flat",
        _OF_ANGLES | Need.SIDE,
        _eversion_range,
        possible=(0, 60),
        asymmetry="difference",
        side_error=lambda stride_s: _EVERSION_ERROR_DEG,
    ),
    Measure(
        "peak_eversion_velocity_deg_s",
        Named("peak eversion velocity", "°/s"),
        "The fastest inward roll, from contact to 40 ms past foot-flat",
        _OF_ANGLES | Need.SIDE | Need.PEAK_RATE,
        lambda movement: movement.peaks_in_loading(movement.eversion_deg_s),
        side_error=lambda stride_s: _EVERSION_ERROR_DEG_S,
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
    Measure(
        "stride_time_cv_percent",
        Named("stride time variability", "%"),
        "The SD of stride time over its mean, among the strides within 12 s",
        Need.FINE_TIMING,
        _stride_time_cv,
        asymmetry=None,
        source=_USUAL,
    ),
    Measure(
        "peak_force_bw",
        Named("peak force", "BW"),
        "The highest vertical force. A worn sensor estimates it from the duty factor",
        _OF_STANCE | Need.WEIGHT,
        _peak_force,
        possible=(1, 7),
        side_error=lambda stride_s: _SIDE_ERROR_BW,
        source="After Morin et al. 2005",
    ),
    Measure(
        "peak_axial_acc_g",
        Named("axial shock", "g"),
        "As peak acceleration, but only along the shank, with gravity. That axis is the direction "
        "of the mean acceleration",
        _OF_IMPACT | Need.SHANK,
        lambda movement: movement.peaks_of_impact(movement.axial_acceleration_g),
        side_error=lambda stride_s: _SIDE_ERROR_G,
    ),
    Measure(
        "shock_attenuation_percent",
        Named("shock attenuation", "%"),
        "How much lower the trunk's peak acceleration is than the shank's, in the same step",
        _OF_IMPACT | Need.SHANK | Need.SECOND_SENSOR,
        # `strides.py` fills it in, once both sensors are measured.
        lambda movement: np.full(len(movement.contact_s), np.nan),
        asymmetry=None,
        source=_USUAL,
    ),
    Measure(
        "vertical_oscillation_m",
        Named("vertical oscillation", "m"),
        "From the sensor's lowest to its highest in a step, by integrating twice",
        _OF_BOUNCE,
        lambda movement: np.ptp(movement.over_steps(movement.bounce.upward, times=2), axis=1),
        possible=(0.01, 0.25),
        asymmetry=None,
        source=_USUAL,
    ),
    Measure(
        "braking_m_s",
        Named("braking", "m/s"),
        "The forward speed that the sensor loses after contact, within the first third of a step",
        _OF_BOUNCE,
        _braking,
        possible=(0, 1.5),
        asymmetry=None,
    ),
    Measure(
        "vertical_stiffness_bw_m",
        Named("vertical stiffness", "BW/m"),
        "Peak force, over how far the sensor sinks from contact",
        _OF_BOUNCE | Need.TOE_OFF,
        _vertical_stiffness,
        possible=(5, 300),
        asymmetry=None,
        source="Morin et al. 2005",
    ),
    Measure(
        "impact_peak_bw",
        Named("impact peak", "BW"),
        "The peak of force in the first 50 ms, or else the force where its rise bends most",
        _OF_FORCE,
        lambda movement: movement.of_force_curves("impact_peak_bw"),
        side_error=lambda stride_s: _IMPACT_ERROR_BW,
        source=_OLIVEIRA,
    ),
    Measure(
        "loading_rate_bw_s",
        Named("loading rate", "BW/s"),
        "The mean slope of force from 20 to 80 % of the impact peak",
        _OF_FORCE,
        lambda movement: movement.of_force_curves("loading_rate_2_bw_s"),
        side_error=lambda stride_s: _LOADING_ERROR_BW_S,
        source=_OLIVEIRA,
    ),
    Measure(
        "impulse_bw_s",
        Named("impulse", "BW·s"),
        "Vertical force, summed over the contact",
        _OF_FORCE,
        lambda movement: movement.of_force_curves("impulse_bw_s"),
        side_error=lambda stride_s: _IMPULSE_ERROR_BW_S,
        source=_USUAL,
    ),
)
#: By column, in the order of the tables.
MEASURES = {measure.column: measure for measure in _DECLARED}
