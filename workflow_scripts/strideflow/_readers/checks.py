"""What can be told about a signal from the signal alone. The limits are our own."""

from dataclasses import dataclass

import numpy as np

from strideflow._core.body import MOTION, Quantity
from strideflow._core.recording import Stream
from strideflow._core.types import Array
from strideflow._readers.columns.units import is_vigorous, length_percentile, mean_length
from strideflow._signal.faults import clipped

#: A worn accelerometer's median magnitude lies within these. Its mean vector is at least this long.
_LOWEST_M_S2, _HIGHEST_M_S2, _LEAST_GRAVITY_M_S2 = 4.5, 65, 3
#: In hard movement, this percentile of a gyroscope's magnitude lies within these.
_HIGH_PERCENTILE, _SLOWEST_DEG_S, _FASTEST_DEG_S = 95, 20, 4000
#: Fewer samples can all be equal by chance.
_FEWEST_FOR_DEAD = 50
_SET_UNIT = "State the true unit under `formats` in the config."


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
            _check_gravity(stream, values, site, found)
        else:
            _check_rotation(values, acc.get(stream.site), site, found)
    return found


def _check_gravity(stream: Stream, values: Array, site: str, found: Findings) -> None:
    median = float(length_percentile(values, 50))
    measured = f"{site} acc has a median magnitude of {median:.3g} m/s², where gravity gives 9.8"
    is_weightless = mean_length(values) < _LEAST_GRAVITY_M_S2 and median >= _LOWEST_M_S2
    if stream.gravity_free or is_weightless:
        found.missing_gravity.append(stream.site)
        found.warnings.append(f"{site} acc lacks gravity; stride measures need it.")
    elif median > _HIGHEST_M_S2:
        found.problems.append(f"{measured}: the unit looks wrong (m/s² read as g?). {_SET_UNIT}")
    elif median < _LOWEST_M_S2:
        found.missing_gravity.append(stream.site)
        found.problems.append(f"{measured}: it is in g, or gravity was removed. {_SET_UNIT}")


def _check_rotation(values: Array, acc: Array | None, site: str, found: Findings) -> None:
    high = float(length_percentile(values, _HIGH_PERCENTILE))
    measured = f"{site} gyr reaches {high:.4g} deg/s"
    if high > _FASTEST_DEG_S:
        cause = "the unit looks wrong (deg/s read as rad/s?)"
        found.problems.append(f"{measured}: {cause}. {_SET_UNIT}")
    elif high < _SLOWEST_DEG_S and acc is not None and is_vigorous(acc):
        found.problems.append(f"{measured} during hard movement: it looks like rad/s. {_SET_UNIT}")
