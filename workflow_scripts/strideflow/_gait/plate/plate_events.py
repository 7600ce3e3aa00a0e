"""A force plate's whole steps, as events on the grid of the worn sensors'."""

from collections.abc import Iterator

import numpy as np

from strideflow._core.recording import GRAVITY, Stream
from strideflow._core.types import Array
from strideflow._gait.events.grid import RATE_HZ, UNKNOWN, Events
from strideflow._gait.plate.stances import PlatePiece, are_whole, plate_pieces
from strideflow._signal.resample import Stretch

#: The usual filter and threshold for a treadmill, as in Fukuchi et al. 2017. Noise may raise the latter.
_CUTOFF_HZ, _THRESHOLD_N = 50, 50.0
_CURVE_POINTS = 50
#: A step follows another if it starts within this long. A plate that bears one foot has strides instead.
_LONGEST_STEP_S = 0.52
#: So many steps in a row give the runner's weight, to within a percent.
_FEWEST_TO_WEIGH = 10
#: A mass from the sheet gives way to that weight if they differ by more than this share.
_MOST_WEIGHT_ERROR = 0.1


def _follows(stances: Array) -> Array:
    """For each stance but the last, whether the next is the following step."""
    return np.diff(stances[:, 0]) < _LONGEST_STEP_S


def _whole_stances(piece: PlatePiece) -> Array:
    stances = piece.stances
    if not len(stances):
        return stances
    times_s = stances[:, :1] + np.diff(stances) * np.linspace(0, 1, _CURVE_POINTS)
    return stances[are_whole(stances, piece.force.at(times_s)[:, 0], None)]


def _weight_n(steps: list[tuple[Stretch, Array]], mass_kg: float | None) -> float | None:
    """A runner who stays at one height presses on the ground with body weight, on average."""
    means_n = []
    for force, stances in steps:
        edges = ((stances[:, 0] - force.start_s) * force.rate_hz).round().astype(int)
        impulses = np.diff(np.cumsum(force.values[0], dtype=float)[edges])
        means_n += list((impulses / np.diff(edges))[_follows(stances)])
    weighed_n = float(np.mean(means_n)) if len(means_n) >= _FEWEST_TO_WEIGH else None
    stated_n = mass_kg and GRAVITY * mass_kg
    if weighed_n and (not stated_n or abs(stated_n / weighed_n - 1) > _MOST_WEIGHT_ERROR):
        return weighed_n
    return stated_n or None


def plate_events(plate: Stream, mass_kg: float | None) -> Iterator[Events]:
    """Each stretch holds force in body weights, which is NaN if the weight is not known."""
    pieces = plate_pieces(plate, _CUTOFF_HZ, "auto")
    if all(piece.threshold_n < _THRESHOLD_N for piece in pieces):
        pieces = plate_pieces(plate, _CUTOFF_HZ, _THRESHOLD_N)
    steps = [(piece.force, _whole_stances(piece)) for piece in pieces]
    weight_n = _weight_n(steps, mass_kg) or np.nan
    for force, stances in steps:
        if len(stances):
            force_bw = force.at(np.arange(force.start_s, force.end_s, 1 / RATE_HZ)) / weight_n
            contact, toe_off = ((stances - force.start_s) * RATE_HZ).round().astype(int).T
            follows = np.append(_follows(stances), [False, False])
            following = np.where(follows[:-1] & follows[1:], np.roll(contact, -2), UNKNOWN)
            flat = np.full(len(contact), UNKNOWN)
            yield Events(
                Stretch(force.start_s, RATE_HZ, force_bw), contact, toe_off, flat, following
            )
