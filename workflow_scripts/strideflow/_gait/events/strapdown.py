"""A foot's velocity, by integrating its IMU from one foot-flat to the next.

This is strapdown integration with zero-velocity updates. The foot is at rest at both ends.
So its mean acceleration between them is gravity alone. Removing that mean, which is our own way,
needs no estimate of the foot's tilt, and takes most of a sensor's bias with it.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from strideflow._core.types import Array
from strideflow._gait.events.grid import RATE_HZ
from strideflow._signal.vectors import directions


def _product(first: Array, second: Array) -> Array:
    return np.einsum("ijs,jks->iks", first, second)


def _running_product(turns: Array) -> Array:
    """By that of neighbouring pairs, so that each step works on many matrices at once."""
    if turns.shape[-1] < 2:
        return turns
    products = turns.copy()
    products[..., 1::2] = _running_product(_product(turns[..., :-1:2], turns[..., 1::2]))
    products[..., 2::2] = _product(products[..., 1:-1:2], turns[..., 2::2])
    return products


def _attitudes(gyr: Array) -> Array:
    """(3, 3, sample): what turns each sample's axes into those before the first."""
    turns = Rotation.from_rotvec(gyr.T.astype(float) / RATE_HZ, degrees=True)
    return _running_product(np.moveaxis(turns.as_matrix(), 0, -1).copy())


def in_fixed_axes(acc: Array, gyr: Array, block: int = 2**14) -> Array:
    """The acceleration in the axes that the sensor had at first. Blocks keep the memory small."""
    fixed, attitude = np.empty(acc.shape), np.eye(3)
    for start in range(0, acc.shape[1], block):
        part = slice(start, start + block)
        in_block = _attitudes(gyr[:, part])
        fixed[:, part] = attitude @ np.einsum("ijs,js->is", in_block, acc[:, part].astype(float))
        attitude = attitude @ in_block[..., -1]
    return fixed


def stride_gravity(fixed: Array, flats: Array) -> Array:
    """(stride, axis), between each two foot-flats."""
    return (np.add.reduceat(fixed, flats, axis=1)[:, :-1] / np.diff(flats)).T


def velocity(fixed: Array, gravity: Array) -> Array:
    """(axis, stride, sample) of a foot that is at rest at each end."""
    gained = np.cumsum(fixed - gravity.T[..., None], axis=-1) / RATE_HZ
    return gained - gained[..., -1:]


def travel(fixed: Array, flats: Array, gravity: Array) -> tuple[Array, Array]:
    """Each stride's level distance and rise in metres, from rest to rest."""
    durations, moved = np.diff(flats), np.empty(gravity.shape)
    for axis, (values, own_gravity) in enumerate(zip(fixed, gravity.T, strict=True)):
        # Without its own gravity a stride gains no speed, so each starts from rest again.
        gained = np.cumsum(values[flats[0] : flats[-1]] - np.repeat(own_gravity, durations))
        moved[:, axis] = np.add.reduceat(gained, flats[:-1] - flats[0]) / RATE_HZ**2
    up = directions(gravity)
    rise_m = np.sum(moved * up, axis=1)
    return np.linalg.norm(moved - up * rise_m[:, None], axis=1), rise_m


def drift_deg_s(gravity: Array, flats: Array) -> Array:
    """How fast gravity seems to turn from each stride to the next. The last repeats its neighbour."""
    if len(gravity) < 2:
        return np.zeros(len(gravity))
    up = directions(gravity)
    angles = np.degrees(np.arccos(np.clip((up[1:] * up[:-1]).sum(axis=1), -1, 1)))
    rates = angles / ((flats[2:] - flats[:-2]) / (2 * RATE_HZ))
    return np.append(rates, rates[-1])
