"""What can be told about a signal from the signal alone. The limits are our own."""

from dataclasses import dataclass

import numpy as np

from strideflow._core.body import MOTION, Quantity, Segment
from strideflow._core.recording import Recording, Stream
from strideflow._core.types import Array
from strideflow._readers.columns.units import (
    SPRINT_MEAN_FROM_M_S2,
    is_vigorous,
    length_percentile,
    mean_length,
)
from strideflow._signal.faults import clipped
from strideflow._signal.rhythm import rhythm

#: A worn accelerometer's median magnitude, and its mean vector, are at least so long.
_LOWEST_M_S2, _LEAST_GRAVITY_M_S2 = 4.5, 3
#: Only a sprinter's leg has a higher median magnitude.
_SPRINT_FROM_M_S2 = 65
#: A swinging leg's median magnitude over its mean squared rate of turn is a radius, within these.
_SHORTEST_RADIUS_M, _LONGEST_RADIUS_M = 0.12, 1.2
#: Its median magnitude times its squared stride time is a length, up to this.
_LONGEST_SWING_M = 35
#: One stride of a leg holds sharper waves than one step of the trunk does (`Rhythm.overtone`).
_LEG_OVERTONE_FROM = 1.6
_GRAVITY_OVER_S, _MOST_PARTS = 5, 20
#: In hard movement, this percentile of a gyroscope's magnitude lies within these.
_HIGH_PERCENTILE, _SLOWEST_DEG_S, _FASTEST_DEG_S = 95, 20, 4000
#: Fewer samples can all be equal by chance.
_FEWEST_FOR_DEAD = 50
_SET_UNIT = (
    "State the true unit in the columns' headings, as in `acc_x (g)` and `gyr_x (rad/s)`, or under "
    "`formats` in the config."
)


@dataclass
class Findings:
    """`problems` make a recording bad; `warnings` are only reported."""

    problems: list[str]
    warnings: list[str]
    clipped_percent: dict[str, float]
    dead_channels: list[str]
    missing_gravity: list[str]


def examine(streams: list[Stream]) -> Findings:
    found = Findings([], [], {}, [], [])
    acc = {stream.site: stream.joined for stream in streams if stream.quantity == Quantity.ACC}
    gyr = {stream.site: stream.joined for stream in streams if stream.quantity == Quantity.GYR}
    for stream in streams:
        if stream.quantity not in MOTION:
            continue
        values, site = stream.joined, stream.site or "the sensor"
        flat = np.ptp(values, axis=1) == 0
        dead = [name for name, is_flat in zip(stream.channels, flat, strict=True) if is_flat]
        if dead and values.shape[1] > _FEWEST_FOR_DEAD:
            found.dead_channels += dead
            message = f"{', '.join(name.lstrip('_') for name in dead)} never changes (dead)."
            if flat.all():
                found.problems.append(f"{message} Check the sensor and its export.")
                continue
            found.warnings.append(message)
        share = 100 * float(clipped(values[~flat], stream.quantity).mean())
        found.clipped_percent[stream.site] = max(share, found.clipped_percent.get(stream.site, 0))
        if share:
            found.warnings.append(f"{site} {stream.quantity} clips in {share:.2g} % of samples.")
        if stream.quantity == Quantity.ACC:
            _check_gravity(stream, gyr.get(stream.site), site, found)
        else:
            _check_rotation(values, acc.get(stream.site), site, found)
    return found


def _is_weightless(stream: Stream) -> bool:
    """It moves, but averages nothing. Parts are taken alone, as a sensor may be turned over."""
    values = stream.joined
    count = int(values.shape[1] / (_GRAVITY_OVER_S * stream.rate)) if stream.rate_hz else 1
    parts = np.array_split(values, min(max(count, 1), _MOST_PARTS), axis=1)
    lacks_gravity = np.median(list(map(mean_length, parts))) < _LEAST_GRAVITY_M_S2
    return bool(lacks_gravity and length_percentile(values, 50) >= _LOWEST_M_S2)


def mark_weightless(recording: Recording) -> None:
    """A logger may filter gravity out, and not say so."""
    for stream in recording.of(Quantity.ACC):
        stream.gravity_free |= _is_weightless(stream)


def _squared_rate_of_turn(gyr: Array) -> float:
    """Its mean, in (rad/s)². It is 0 for a gyroscope whose own unit looks wrong."""
    if length_percentile(gyr, _HIGH_PERCENTILE) > _FASTEST_DEG_S:
        return 0
    return float(np.radians(1) ** 2 * np.einsum("as,as->", gyr, gyr, dtype=float) / gyr.shape[1])


def _is_sprint(acc: Stream, median_m_s2: float, gyr: Array | None) -> bool:
    """Whether the leg swings fast enough to explain so high an acceleration."""
    if gyr is not None:
        return median_m_s2 <= _LONGEST_RADIUS_M * _squared_rate_of_turn(gyr)
    if not acc.rate_hz or acc.site.segment == Segment.TRUNK:
        return False
    beat = rhythm(acc.joined, acc.rate)
    swing_m = median_m_s2 * np.median(beat.period_s) ** 2
    return bool(swing_m <= _LONGEST_SWING_M and np.median(beat.overtone) >= _LEG_OVERTONE_FROM)


def _is_sprint_in_g(median_m_s2: float, gyr: Array | None) -> bool:
    """Such a sprint has a median near 9.8, which passes for gravity in m/s²."""
    return gyr is not None and median_m_s2 < _SHORTEST_RADIUS_M * _squared_rate_of_turn(gyr)


def _check_gravity(stream: Stream, gyr: Array | None, site: str, found: Findings) -> None:
    values = stream.joined
    median = float(length_percentile(values, 50))
    measured = f"{site} acc has a median magnitude of {median:.3g} m/s², where gravity gives 9.8"
    if stream.gravity_free or _is_weightless(stream):
        found.missing_gravity.append(stream.site)
        found.warnings.append(f"{site} acc lacks gravity; stride measures need it.")
    elif median > _SPRINT_FROM_M_S2 or mean_length(values) > SPRINT_MEAN_FROM_M_S2:
        if not _is_sprint(stream, median, gyr):
            cause = "no sprint explains that, so the unit looks wrong (m/s² read as g?)"
            found.problems.append(f"{measured}: {cause}. {_SET_UNIT}")
    elif median < _LOWEST_M_S2:
        found.missing_gravity.append(stream.site)
        found.problems.append(f"{measured}: it is in g, or gravity was removed. {_SET_UNIT}")
    elif _is_sprint_in_g(median, gyr):
        cause = "that is too little for so fast a swing, so it looks like a sprint in g"
        found.problems.append(f"{measured}: {cause}. {_SET_UNIT}")


def _check_rotation(values: Array, acc: Array | None, site: str, found: Findings) -> None:
    high = float(length_percentile(values, _HIGH_PERCENTILE))
    measured = f"{site} gyr reaches {high:.4g} deg/s"
    if high > _FASTEST_DEG_S:
        cause = "the unit looks wrong (deg/s read as rad/s?)"
        found.problems.append(f"{measured}: {cause}. {_SET_UNIT}")
    elif high < _SLOWEST_DEG_S and acc is not None and is_vigorous(acc):
        found.problems.append(f"{measured} during hard movement: it looks like rad/s. {_SET_UNIT}")
