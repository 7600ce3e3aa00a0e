"""A foot's velocity, by integrating its IMU from one foot-flat to the next.

The foot is at rest at both. So its mean acceleration between them is gravity alone, which needs
no estimate of the foot's tilt, and takes most of a sensor's bias with it.
"""

from itertools import pairwise

import numpy as np
from scipy.spatial.transform import Rotation

from strideflow._core.types import Array
from strideflow._gait.grid import RATE_HZ, unit


def _attitudes(gyr: Array) -> Array:
    """(sample, 3, 3): what turns each sample's axes into those before the first."""
    turns = Rotation.from_rotvec(gyr.T.astype(float) / RATE_HZ, degrees=True).as_matrix()
    # A running product, in as many passes as it takes to double up to the length.
    reach = 1
    while reach < len(turns):
        turns[reach:] = turns[:-reach] @ turns[reach:]
        reach *= 2
    return turns


def in_fixed_axes(acc: Array, gyr: Array, block: int = 2**12) -> Array:
    """The acceleration in the axes that the sensor had at first. Short blocks take fewer passes."""
    fixed, attitude = np.empty(acc.shape), np.eye(3)
    for start in range(0, acc.shape[1], block):
        part = slice(start, start + block)
        attitudes = attitude @ _attitudes(gyr[:, part])
        fixed[:, part] = np.einsum("sij,js->is", attitudes, acc[:, part])
        attitude = attitudes[-1]
    return fixed


def stride_gravity(fixed: Array, flats: Array) -> Array:
    """(stride, axis), between each two foot-flats."""
    return np.array([fixed[:, start:stop].mean(axis=1) for start, stop in pairwise(flats)])


def velocity(fixed: Array, gravity: Array) -> Array:
    """(axis, sample) of a foot that is at rest at the end."""
    gained = np.cumsum(fixed - gravity[:, None], axis=1) / RATE_HZ
    return gained - gained[:, -1:]


def level_distance(fixed: Array, gravity: Array) -> float:
    """In metres, from rest to rest."""
    moved, up = velocity(fixed, gravity).sum(axis=1) / RATE_HZ, unit(gravity)
    return float(np.linalg.norm(moved - up * (moved @ up)))


def drift_deg_s(gravity: Array, flats: Array) -> Array:
    """How fast gravity seems to turn from each stride to the next. The last repeats its neighbour."""
    if len(gravity) < 2:
        return np.zeros(len(gravity))
    up = gravity / np.maximum(np.linalg.norm(gravity, axis=1, keepdims=True), 1e-12)
    angles = np.degrees(np.arccos(np.clip((up[1:] * up[:-1]).sum(axis=1), -1, 1)))
    rates = angles / ((flats[2:] - flats[:-2]) / (2 * RATE_HZ))
    return np.append(rates, rates[-1])
