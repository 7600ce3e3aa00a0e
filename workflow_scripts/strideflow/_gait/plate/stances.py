"""A force plate as it really is: its zero, its stances, and those that it bore only in part.

A stance is where force exceeds a threshold, as in Oliveira et al. 2022. Following the zero through
the flights, setting the threshold from their noise, and telling partial steps are our own.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import ndimage

from strideflow._core.recording import GRAVITY, Stream
from strideflow._core.types import Array
from strideflow._signal.filters import lowpass, moving_mean
from strideflow._signal.resample import Stretch

#: The shortest and the longest of a runner.
STANCE_S = (0.1, 0.5)
#: The threshold lies so many SD above the reading in flight, and is at least so high.
_THRESHOLD_SDS, _LOWEST_THRESHOLD_N = 4, 20.0
#: Readings under this share of the peak force, taken as this percentile, are of flight.
_FLIGHT_SHARE, _PEAK_PERCENTILE = 0.08, 99.9
#: The SD of normal values over their median absolute deviation.
_SD_PER_MAD = 1.4826
#: A stance reaches this share of the highest force that lasts this long.
_LOADED_SHARE, _LASTING_S = 0.4, 0.05
_SHORTEST_PIECE_S = 0.2
#: Any stretch of running this long holds a flight.
_HOLDS_A_FLIGHT_S = 0.8
_SMOOTHING_S = 0.03
#: In flight the reading stays this close to its lowest, for this long. The dip between two steps
#: that overlap does not.
_FLAT_N, _SHORTEST_FLIGHT_S = 25.0, 0.04
#: A treadmill's shaking is measured below this percentile of force, and gets so many SD of room.
_UNLOADED_PERCENTILE, _SHAKING_ROOM = 10, 4
#: Of the range of force. A level phase further than this above the lowest is someone standing.
_MOST_DRIFT_SHARE = 0.2
#: The baseline follows readings of at most this length, by the median of this many.
_READING_S, _READINGS = 0.25, 5
#: A whole step's impulse is body weight times step time, which varies little.
_WHOLE_IMPULSE_SHARE = 0.8
#: Of the stronger foot's impulse.
_WEAKER_FOOT_SHARE = 0.6
_NEIGHBOURING_STEPS = 21
_FEWEST_TO_COMPARE = 5
#: With fewer steps than this share above body weight, it is the mass that is wrong.
_LEAST_FLYING_SHARE = 0.8


@dataclass
class PlatePiece:
    """A gap-free piece of the plate's signal, filtered and zeroed."""

    force: Stretch
    #: What was taken away; None if the plate was never seen unloaded.
    baseline_n: Array | None
    threshold_n: float
    #: (contact, toe-off) in seconds.
    stances: Array


def _baseline(force: Array, rate_hz: float, flat_n: float) -> Array | None:
    smooth = moving_mean(force, round(_SMOOTHING_S * rate_hz))
    floor = ndimage.grey_opening(smooth, round(_HOLDS_A_FLIGHT_S * rate_hz))
    shortest = np.ones(max(2, round(_SHORTEST_FLIGHT_S * rate_hz)))
    flights = ndimage.label(ndimage.binary_opening(smooth < floor + flat_n, shortest))[0]
    unloaded = np.flatnonzero(flights)
    if not len(unloaded):
        return None
    readings = flights[unloaded] + (unloaded / (_READING_S * rate_hz)).astype(int)
    each = np.unique(readings)
    middles = ndimage.mean(unloaded, readings, each)
    levels = np.array(ndimage.median(smooth[unloaded], readings, each))
    is_unloaded = levels <= smooth.min() + _MOST_DRIFT_SHARE * np.ptp(smooth)
    if not is_unloaded.any():
        return None
    levels = ndimage.median_filter(levels[is_unloaded], _READINGS, mode="nearest")
    return np.interp(np.arange(len(force)), middles[is_unloaded], levels)


def baseline(force: Array, rate_hz: float) -> Array | None:
    """What the plate would read without load at each sample, from its reading in flight."""
    found = _baseline(force, rate_hz, _FLAT_N)
    if found is not None:
        return found
    # A treadmill that shakes is never so level, and gets room for its shaking.
    smooth = moving_mean(force, round(_SMOOTHING_S * rate_hz))
    shaking = (force - smooth)[smooth <= np.percentile(smooth, _UNLOADED_PERCENTILE)]
    return _baseline(force, rate_hz, _FLAT_N + _SHAKING_ROOM * float(shaking.std()))


def flight_threshold(force: Array) -> float:
    flight = force[force < _FLIGHT_SHARE * np.percentile(force, _PEAK_PERCENTILE)]
    if not len(flight):
        return _LOWEST_THRESHOLD_N
    centre = np.median(flight)
    reach = _THRESHOLD_SDS * _SD_PER_MAD * np.median(np.abs(flight - centre))
    return max(_LOWEST_THRESHOLD_N, float(centre + reach))


def stances(force: Stretch, threshold: float) -> Array:
    """(contact, toe-off) in seconds, between samples, of every whole stance."""
    values = force.values[0]
    above = values > threshold
    edges = np.flatnonzero(np.diff(above))
    edges = edges[1:] if above[0] else edges
    edges = edges[: len(edges) // 2 * 2]
    crossing = edges + (threshold - values[edges]) / (values[edges + 1] - values[edges])
    times = force.start_s + crossing.reshape(-1, 2) / force.rate_hz
    peaks = np.array([values[a : b + 1].max() for a, b in edges.reshape(-1, 2)])
    # Ringing of the plate also crosses the threshold, but carries no body.
    loaded = peaks > _LOADED_SHARE * moving_mean(values, round(_LASTING_S * force.rate_hz)).max()
    duration = times[:, 1] - times[:, 0]
    return times[loaded & (duration > STANCE_S[0]) & (duration < STANCE_S[1])]


def plate_pieces(
    plate: Stream, cutoff_hz: float, threshold_n: float | Literal["auto"]
) -> list[PlatePiece]:
    pieces = []
    for piece in plate.pieces:
        if piece.values.shape[1] > _SHORTEST_PIECE_S * plate.rate:
            values = lowpass(piece.values, plate.rate, cutoff_hz)
            zero = baseline(values[0], plate.rate)
            force = Stretch(piece.start_s, plate.rate, values if zero is None else values - zero)
            threshold = flight_threshold(force.values[0]) if threshold_n == "auto" else threshold_n
            pieces.append(PlatePiece(force, zero, threshold, stances(force, threshold)))
    return pieces


def _upper_quartile(impulse: Array, count: int) -> Array:
    return ndimage.percentile_filter(impulse, 75, count, mode="reflect")


def outweighs_steps(curves_n: Array, mass_kg: float | None) -> bool:
    """Whether the mass is more than many steps bear. To fly, a runner must press with more."""
    is_flying = curves_n.mean(axis=1) > GRAVITY * (mass_kg or 0)
    return len(curves_n) >= _NEIGHBOURING_STEPS and is_flying.mean() < _LEAST_FLYING_SHARE


def are_whole(
    steps: Array, curves_n: Array, mass_kg: float | None, step_times_s: Array | None = None
) -> Array:
    """Whether each step had all of the foot on the plate. `curves_n` is (step, point).

    `step_times_s`, by the worn sensors, judge steps that are too few to judge each other.
    """
    mean_n, weight_n = curves_n.mean(axis=1), GRAVITY * (mass_kg or 0)
    impulse = mean_n * (steps[:, 1] - steps[:, 0])
    usual = _upper_quartile(impulse, _NEIGHBOURING_STEPS)
    whole = impulse >= _WEAKER_FOOT_SHARE * usual
    if len(steps) >= _NEIGHBOURING_STEPS:
        for foot in (slice(0, None, 2), slice(1, None, 2)):
            usual[foot] = _upper_quartile(impulse[foot], _NEIGHBOURING_STEPS // 2 + 1)
    elif len(steps) < _FEWEST_TO_COMPARE and step_times_s is not None:
        usual = np.maximum(usual, weight_n * step_times_s)
    whole &= impulse >= _WHOLE_IMPULSE_SHARE * usual
    return whole if outweighs_steps(curves_n, mass_kg) else whole & (mean_n > weight_n)
