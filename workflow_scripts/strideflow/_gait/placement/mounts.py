"""How a sensor sits on its segment, and when that changes. The method is our own.

Over a few strides, some directions stay put in the sensor's own axes, whatever the speed: the mean
acceleration, and on a lower leg also the main axis of rotation, which points so that the landing
follows the forward swing. If they turn from one moment to the next, the sensor has.
"""

import numpy as np

from strideflow._core.recording import Stream
from strideflow._core.types import Array, Span
from strideflow._signal.resample import common_spans, overlap, stretches
from strideflow._signal.rhythm import coarse
from strideflow._signal.vectors import directions

_BLOCK_S = 0.25
#: A swinging leg's acceleration is lower at the first of these times from now than at the second.
_LANDING_LAGS_S = (-0.06, 0.12)
#: So many blocks before a moment are set against so many after it: 3 s, and to confirm it 10 s.
_NEAR_BLOCKS, _FAR_BLOCKS = 12, 40
#: A turn needs so many blocks on either side.
_FEWEST_BLOCKS = 10
#: The mean acceleration also moves with speed and slope. A leg's axis of rotation hardly does.
_TILTED_DEG, _TURNED_DEG = 30, 12
#: A sensor was turned right round if correlations of about this size changed their sign.
_SURE_SIGN = 0.25
#: A slower sensor catches other parts of each landing, so its directions wander more.
_SLOW_BELOW_HZ, _SLOW_MARGIN = 45, 2
#: The moment of a turn is known to within this.
_UNSURE_S = 1.0
#: Of a turn's largest angle. The middle of the moments that come this close is its time.
_PLATEAU_SHARE = 0.7


def _terms(values: Array, rate_hz: float) -> Array:
    """(term, sample): acceleration, and with a gyroscope what gives its axis and that axis's sign."""
    acc, gyr = values[:3], values[3:]
    if not len(gyr):
        return acc
    size = np.linalg.norm(acc, axis=0)
    before, after = (np.roll(size, -round(lag_s * rate_hz)) for lag_s in _LANDING_LAGS_S)
    fall = before - after
    return np.vstack([acc, gyr * fall, fall**2, (gyr[:, None] * gyr).reshape(9, -1)])


def _blocks(streams: list[Stream], spans: list[Span]) -> tuple[Array, Array]:
    """Their starts, and (block, term) with the sums of `_terms`."""
    starts, sums = [np.zeros(0)], []
    long_enough = [(start, end) for start, end in spans if end - start > 2 * _BLOCK_S]
    for stretch in stretches(streams, long_enough, streams[0].rate):
        values, rate_hz = coarse(stretch.values, stretch.rate_hz)
        edges_s = np.arange(0, (values.shape[1] - 1) / rate_hz, _BLOCK_S)
        totals = np.cumsum(_terms(values, rate_hz), axis=1, dtype=float)
        starts.append(stretch.start_s + edges_s[:-1])
        sums.append(np.diff(totals[:, (edges_s * rate_hz).astype(int)]).T)
    return np.concatenate(starts), np.concatenate(sums or [np.zeros((0, 3))])


def _directions(sums: Array) -> Array:
    """(..., direction, axis), from (..., term). The first is that of the mean acceleration.

    A gyroscope adds its main axis, with either sign, and that axis again: signed, and as long as
    the correlation that gives the sign.
    """
    gravity = directions(sums[..., :3])
    if sums.shape[-1] == 3:
        return gravity[..., None, :]
    with_fall, fall_squared, products = sums[..., 3:6], sums[..., 6], sums[..., 7:]
    powers, axes = np.linalg.eigh(products.reshape(*sums.shape[:-1], 3, 3))
    axis, scale = axes[..., -1], np.sqrt(powers[..., -1] * fall_squared) + 1e-12
    correlation = (axis * with_fall).sum(axis=-1) / scale
    return np.stack([gravity, axis, axis * correlation[..., None]], axis=-2)


def turned_share(first: Array, second: Array, turned_deg: float = _TURNED_DEG) -> Array:
    """How far two mounts differ, where 1 is surely turned. Both are (..., direction, axis)."""
    gravity, *of_axis = np.moveaxis((first * second).sum(axis=-1).clip(-1, 1), -1, 0)
    shares = [np.degrees(np.arccos(gravity)) / _TILTED_DEG]
    if of_axis:
        shares.append(np.degrees(np.arccos(np.abs(of_axis[0]))) / turned_deg)
        shares.append(-of_axis[1] / _SURE_SIGN**2)
    return np.max(shares, axis=0)


def _change(sums: Array, reach: int) -> Array:
    """`turned_share` between the blocks before and after the start of each block."""
    # Tapered, so that it does not matter where in a stride the blocks begin and end.
    weights = np.hanning(reach + 2)[1:-1]
    padded = np.pad(sums, ((reach, reach), (0, 0)))
    means = _directions(np.lib.stride_tricks.sliding_window_view(padded, reach, axis=0) @ weights)
    change = turned_share(means[: len(sums)], means[reach : reach + len(sums)])
    change[:_FEWEST_BLOCKS] = change[len(sums) - _FEWEST_BLOCKS + 1 :] = 0
    return change


def _turning_blocks(sums: Array, margin: float) -> list[int]:
    """The first block after each turn. A `margin` above 1 asks for a larger one."""
    near = _change(sums, _NEAR_BLOCKS) / margin
    if near.max() < 1:
        return []
    # A corner or a stumble changes the directions for a moment, but not for good.
    is_lasting, found = _change(sums, _FAR_BLOCKS) >= margin, []
    edges = np.flatnonzero(np.diff(near >= 1, prepend=False, append=False))
    for start, stop in edges.reshape(-1, 2):
        plateau = start + np.flatnonzero(
            near[start:stop] >= _PLATEAU_SHARE * near[start:stop].max()
        )
        if is_lasting[plateau].any():
            found.append(round(plateau.mean()))
    return found


def mount_of(streams: list[Stream], running: list[Span]) -> tuple[list[Span], list[list[float]]]:
    """When the sensor turned, and its directions over the longest time in which it did not.

    `streams` are an accelerometer, and on a lower leg also its gyroscope.
    """
    starts, sums = _blocks(streams, overlap(common_spans(streams), running))
    if len(starts) < _FEWEST_BLOCKS:
        return [], []
    turning = _turning_blocks(sums, _SLOW_MARGIN if streams[0].rate < _SLOW_BELOW_HZ else 1)
    # It may have turned in a pause between two blocks.
    turns = [(starts[at - 1] + _BLOCK_S - _UNSURE_S, starts[at] + _UNSURE_S) for at in turning]
    longest = max(np.split(sums, turning), key=len)
    directions = _directions(np.hanning(len(longest)) @ longest)
    return [(round(float(a), 2), round(float(b), 2)) for a, b in turns], directions.round(
        3
    ).tolist()
