"""Time a recording's steps by its sensors and by its plate, and so find the lag between them.

The marks are our own. Each need only keep a steady distance from the contact.
"""

from collections.abc import Callable

import numpy as np
from scipy import ndimage, signal

from strideflow._core.body import Gives, Quantity, Site
from strideflow._core.recording import Recording, Stream
from strideflow._core.types import Array
from strideflow._gait.events.detection import cycles, detect
from strideflow._gait.measures.limits import shows_impacts
from strideflow._gait.plate.lag import Lag, estimate_lag
from strideflow._gait.plate.stances import PlatePiece
from strideflow._signal.filters import lowpass
from strideflow._signal.resample import Stretch, stretches, within
from strideflow._signal.vectors import directions

_RATE_HZ = 500
#: Below this, a trunk's bounce is no longer timed well.
_LOWEST_TRUNK_RATE_HZ = 40
#: Leaves one hump per step.
_BOUNCE_HZ = 5
_SHORTEST_STEP_S = 0.18
#: A step's peak reaches this share of the highest within this long.
_STEP_SHARE, _NEARBY_S = 0.5, 1.2
_SOUND_HZ = 25
_SOUND_BLOCK_S = 0.002


def _peak_times(values: Array, part: Stretch) -> Array:
    """Of one peak per step."""
    nearby = ndimage.maximum_filter1d(values, round(_NEARBY_S * part.rate_hz))
    apart = _SHORTEST_STEP_S * part.rate_hz
    peaks, _ = signal.find_peaks(values, height=_STEP_SHARE * nearby, distance=apart)
    return part.start_s + peaks / part.rate_hz


def _all_times(parts: list[Stretch], times_of: Callable[[Stretch], Array]) -> Array:
    long_enough = (part for part in parts if part.end_s - part.start_s > _SHORTEST_STEP_S)
    return np.concatenate([np.zeros(0), *map(times_of, long_enough)])


def _bounces(part: Stretch) -> Array:
    """Of force, or of acceleration along gravity."""
    upward = directions(part.values.mean(axis=1)) @ part.values
    return _peak_times(lowpass(upward, part.rate_hz, _BOUNCE_HZ), part)


def _onsets(part: Stretch) -> Array:
    """Where loudness rises fastest."""
    return _peak_times(np.gradient(lowpass(part.values[0], part.rate_hz, _SOUND_HZ)), part)


def _loudness(stream: Stream) -> list[Stretch]:
    block = max(2, round(_SOUND_BLOCK_S * stream.rate))
    parts = []
    for piece in stream.pieces:
        blocks = piece.values[:, : piece.values.shape[1] // block * block].reshape(1, -1, block)
        parts.append(Stretch(piece.start_s, stream.rate / block, blocks.std(axis=2)))
    return parts


def _contacts(plate: list[PlatePiece]) -> Array:
    return np.concatenate([np.zeros(0), *(piece.stances[:, 0] for piece in plate)])


def _by_legs(recording: Recording, sites: list[Site], plate: list[PlatePiece]) -> Lag | None:
    """From one sensor a side. With one leg, the other lands about halfway through its stride."""
    by_side = {site.side: site for site in reversed(sites)}
    strides = [cycles(detect(recording, site)) for site in by_side.values()]
    strides = [of_site for of_site in strides if len(of_site)]
    between = strides[0].mean(axis=1) if len(strides) == 1 else None
    return estimate_lag([np.unique(of_site) for of_site in strides], _contacts(plate), between)


def _by_trunk(acc: Stream, plate: list[PlatePiece]) -> Lag | None:
    """The trunk's upward acceleration mirrors the force."""
    peaks = _all_times([piece.force for piece in plate], _bounces)
    stances = np.concatenate([np.zeros((0, 2)), *(piece.stances for piece in plate)])
    in_stance = within(peaks, stances)
    bounces = _all_times(stretches([acc], acc.spans, _RATE_HZ), _bounces)
    return estimate_lag([bounces], peaks[in_stance])


def worn_lag(recording: Recording, plate: list[PlatePiece]) -> Lag | None:
    """By the feet or legs, else by the trunk; None if no sensor can time a step."""
    accelerometers = recording.of(Quantity.ACC)
    sharp = [site for site in recording.worn_sites if shows_impacts(recording.motion([site]))]
    feet = [site for site in sharp if site.is_foot]
    with_rotation = [site for site in feet if recording.find(site, Quantity.GYR)]
    legs = [site for site in sharp if site.gives(Gives.CONTACTS) and not site.is_foot]
    if lag := _by_legs(recording, with_rotation + legs, plate):
        return lag
    for acc in accelerometers:
        is_sound = not acc.gravity_free and acc.rate >= _LOWEST_TRUNK_RATE_HZ
        if acc.site.gives(Gives.BOUNCE) and is_sound:
            return _by_trunk(acc, plate)
    return _by_legs(recording, feet, plate)


def sound_lag(microphone: Stream, plate: list[PlatePiece]) -> Lag | None:
    return estimate_lag([_all_times(_loudness(microphone), _onsets)], _contacts(plate))
