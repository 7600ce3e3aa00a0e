"""What can be told about a signal from the signal alone."""

from dataclasses import dataclass

import numpy as np

from strideflow._core.recording import GRAVITY, Stream
from strideflow._core.types import Array
from strideflow._readers.columns.units import is_vigorous, length_percentile, mean_length

#: The smallest full scale that sensors are sold with, less a margin.
_SMALLEST_RANGE = {"acc": 1.9 * GRAVITY, "gyr": 240.0}
#: A few sharp peaks can be about equally high by chance, so fewer than this must also be equal.
_FEWEST_NEAR_THE_END = 8
_FEWEST_EQUAL = 3
_USUAL_RANGES = {
    "acc": [g * GRAVITY for g in (2, 4, 8, 16, 32)],
    "gyr": [250.0, 500.0, 1000.0, 2000.0],
}
#: Of a resampled plateau.
_OVERSHOOT = 1.3
#: A pile is this wide, and this many times as dense as what lies below. A sine's peak reaches 3.
_PILE_PERCENT, _PILE_RATIO = 3, 5
_FEWEST_IN_A_PILE = 20
_SET_UNIT = "State the true unit under `formats` in the config."


@dataclass
class Findings:
    """`problems` make a recording bad; `warnings` are only reported."""

    problems: list[str]
    warnings: list[str]
    clipped_percent: dict[str, float]
    dead_channels: list[str]
    missing_gravity: list[str]


def joined(stream: Stream) -> Array:
    parts = [piece.values for piece in stream.pieces]
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)


def _at_plateau(values: Array, extreme: float) -> Array | None:
    """The samples that are level with the highest, if they are too many for peaks."""
    at_end = values >= 0.999 * extreme
    count = np.count_nonzero(at_end)
    if count < _FEWEST_NEAR_THE_END and np.count_nonzero(values == extreme) < _FEWEST_EQUAL:
        return None
    # A smooth peak also lingers near its top, but no more than just below the top.
    is_level = count >= 4 and count > np.count_nonzero(values >= 0.99 * extreme) * 0.5
    return at_end if is_level else None


def _at_pile(values: Array, extreme: float, quantity: str) -> Array | None:
    """Calibration or resampling after clipping leaves a pile about a usual range, and no plateau."""
    ends = [end for end in _USUAL_RANGES[quantity] if 0.95 * end < extreme < _OVERSHOOT * end]
    if not ends:
        return None
    shares = values[values > 0.8 * ends[-1]] / ends[-1]
    counts = np.bincount((100 * shares).astype(int).clip(80) - 80, minlength=26)[:26]
    piles = np.convolve(counts, np.ones(_PILE_PERCENT), "valid")
    start = 14 + int(piles[14:].argmax())
    below = counts[start - 2 - 3 * _PILE_PERCENT : start - 2].sum() / 3
    if piles[start] < _FEWEST_IN_A_PILE + _PILE_RATIO * below:
        return None
    return values >= (0.8 + start / 100) * ends[-1]


def clipped(values: Array, quantity: str) -> Array:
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


def clipped_percent(values: Array, quantity: str) -> float:
    return 100 * float(clipped(values, quantity).mean())


def microphone_fault(stream: Stream) -> str | None:
    """Footsteps come in bursts; a dead or hissing channel stays level."""
    sound = joined(stream)[0]
    if sound.std() < 1e-6:
        return "it is dead (silent)"
    block = max(1, min(len(sound), round(0.02 * stream.rate)))
    levels = sound[: len(sound) // block * block].reshape(-1, block).std(axis=1)
    if np.percentile(levels, 99.5) < 1.5 * np.median(levels):
        return "it holds only steady noise, without footsteps"
    return None


def examine(streams: list[Stream]) -> Findings:
    found = Findings([], [], {}, [], [])
    acc = {stream.site: joined(stream) for stream in streams if stream.quantity == "acc"}
    for stream in streams:
        if stream.quantity not in _SMALLEST_RANGE:
            continue
        values, site = joined(stream), stream.site or "the sensor"
        flat = np.ptp(values, axis=1) == 0
        dead = [name for name, is_flat in zip(stream.channels, flat, strict=True) if is_flat]
        if dead and values.shape[1] > 50:
            found.dead_channels += dead
            message = f"{', '.join(name.lstrip('_') for name in dead)} never changes (dead)."
            if flat.all():
                found.problems.append(f"{message} Check the sensor and its export.")
                continue
            found.warnings.append(message)
        share = clipped_percent(values[~flat], stream.quantity)
        found.clipped_percent[stream.site] = max(share, found.clipped_percent.get(stream.site, 0))
        if share:
            found.warnings.append(f"{site} {stream.quantity} clips in {share:.2g} % of samples.")
        if stream.quantity == "acc":
            _check_gravity(stream, values, site, found)
        else:
            _check_rotation(values, acc.get(stream.site), site, found)
    return found


def _check_gravity(stream: Stream, values: Array, site: str, found: Findings) -> None:
    median = float(length_percentile(values, 50))
    measured = f"{site} acc has a median magnitude of {median:.3g} m/s², where gravity gives 9.8"
    if stream.gravity_free or (mean_length(values) < 3 and median >= 4.5):
        found.missing_gravity.append(stream.site)
        found.warnings.append(f"{site} acc lacks gravity; stride measures need it.")
    elif median > 65:
        found.problems.append(f"{measured}: the unit looks wrong (m/s² read as g?). {_SET_UNIT}")
    elif median < 4.5:
        found.missing_gravity.append(stream.site)
        found.problems.append(f"{measured}: it is in g, or gravity was removed. {_SET_UNIT}")


def _check_rotation(values: Array, acc: Array | None, site: str, found: Findings) -> None:
    high = float(length_percentile(values, 95))
    measured = f"{site} gyr reaches {high:.4g} deg/s"
    if high > 4000:
        found.problems.append(
            f"{measured}: the unit looks wrong (deg/s read as rad/s?). {_SET_UNIT}"
        )
    elif high < 20 and acc is not None and is_vigorous(acc):
        found.problems.append(f"{measured} during hard movement: it looks like rad/s. {_SET_UNIT}")
