"""Faults of a sensor that show in its signal: clipping, noise, a dead axis or microphone.

The tests for them are our own. tests/benchmarks/gait.py shows what each fault does to the measures.
"""

import numpy as np

from strideflow._core.body import Quantity
from strideflow._core.recording import GRAVITY, Stream
from strideflow._core.types import Array

#: The smallest full scale that sensors are sold with, less a margin.
_SMALLEST_RANGE = {Quantity.ACC: 1.9 * GRAVITY, Quantity.GYR: 240.0}
#: A few sharp peaks can be about equally high by chance, so fewer than this must also be equal.
_FEWEST_NEAR_THE_END = 8
_FEWEST_EQUAL = 3
_USUAL_RANGES = {
    Quantity.ACC: [g * GRAVITY for g in (2, 4, 8, 16, 32)],
    Quantity.GYR: [250.0, 500.0, 1000.0, 2000.0],
}
#: Of a resampled plateau.
_OVERSHOOT = 1.3
#: A pile is this wide, and this many times as dense as what lies below. A sine's peak reaches 3.
_PILE_PERCENT, _PILE_RATIO = 3, 5
_FEWEST_IN_A_PILE = 20
#: Shares of a signal's highest value: level with it, and just below it.
_LEVEL, _JUST_BELOW = 0.999, 0.99
_FEWEST_LEVEL = 4
#: Percent of a usual range: where counting starts and ends, and the lowest start of a pile.
_COUNTED_FROM, _COUNTED_TO, _PILE_FROM = 80, 106, 94
#: The percents just under a pile are its flank, and not what lies below.
_FLANK_PERCENT = 2
#: A signal's highest value must reach this share of a range, to have met it.
_NEAR_RANGE = 0.95
#: A quarter of normal values lie within this many SD of their mean.
_QUARTILE_SD = 0.319
#: A fourth difference multiplies the variance of white noise by this.
_FOURTH_DIFFERENCE_GAIN = 70
_MOVEMENT_HZ = 25
_SILENT_SD = 1e-6
_LOUDNESS_BLOCK_S = 0.02
#: In footsteps, this percentile of loudness is at least so many times the median.
_BURST_PERCENTILE, _BURST_RATIO = 99.5, 1.5


def _at_plateau(values: Array, extreme: float) -> Array | None:
    """The samples that are level with the highest, if they are too many for peaks."""
    at_end = values >= _LEVEL * extreme
    count = np.count_nonzero(at_end)
    if count < _FEWEST_NEAR_THE_END and np.count_nonzero(values == extreme) < _FEWEST_EQUAL:
        return None
    # A smooth peak also lingers near its top, but no more than just below the top.
    just_below = np.count_nonzero(values >= _JUST_BELOW * extreme) - count
    return at_end if count >= _FEWEST_LEVEL and count > just_below else None


def _at_pile(values: Array, extreme: float, quantity: Quantity) -> Array | None:
    """Calibration or resampling after clipping leaves a pile about a usual range, and no plateau."""
    ranges = _USUAL_RANGES[quantity]
    met = [end for end in ranges if _NEAR_RANGE * end < extreme < _OVERSHOOT * end]
    if not met:
        return None
    percents = 100 * (values[values > _COUNTED_FROM / 100 * met[-1]] / met[-1])
    counts = np.bincount(percents.astype(int).clip(_COUNTED_FROM), minlength=_COUNTED_TO)
    piles = np.convolve(counts[:_COUNTED_TO], np.ones(_PILE_PERCENT), "valid")
    start = _PILE_FROM + int(piles[_PILE_FROM:].argmax())
    flank = start - _FLANK_PERCENT
    below = counts[flank - 3 * _PILE_PERCENT : flank].sum() / 3
    if piles[start] < _FEWEST_IN_A_PILE + _PILE_RATIO * below:
        return None
    return values >= start / 100 * met[-1]


def clipped(values: Array, quantity: Quantity) -> Array:
    """For each sample, whether some axis rests against the end of its range."""
    found = np.zeros(values.shape[1], bool)
    for axis in values:
        for sign, extreme in ((1, axis.max()), (-1, -axis.min())):
            if extreme < _SMALLEST_RANGE[quantity]:
                continue
            signed = sign * axis
            at_end = _at_plateau(signed, extreme)
            if at_end is None:
                at_end = _at_pile(signed, extreme, quantity)
            if at_end is not None:
                found |= at_end
    return found


def clipped_percent(stream: Stream) -> float:
    return 100 * float(clipped(stream.joined, stream.quantity).mean())


def has_dead_axis(stream: Stream) -> bool:
    return not np.ptp(stream.joined, axis=1).all()


def noise(stream: Stream) -> float:
    """The SD of an axis's white noise below 25 Hz, from the calmest quarter of fourth differences."""
    spread = np.percentile(np.abs(np.diff(stream.joined, 4)), 25) / _QUARTILE_SD
    share_in_band = min(1, 2 * _MOVEMENT_HZ / stream.rate)
    return float(spread * np.sqrt(share_in_band / _FOURTH_DIFFERENCE_GAIN))


def microphone_fault(stream: Stream) -> str | None:
    """Footsteps come in bursts; a dead or hissing channel stays level."""
    sound = stream.joined[0]
    if sound.std() < _SILENT_SD:
        return "it is dead (silent)"
    block = max(1, min(len(sound), round(_LOUDNESS_BLOCK_S * stream.rate)))
    levels = sound[: len(sound) // block * block].reshape(-1, block).std(axis=1)
    if np.percentile(levels, _BURST_PERCENTILE) < _BURST_RATIO * np.median(levels):
        return "it holds only steady noise, without footsteps"
    return None
