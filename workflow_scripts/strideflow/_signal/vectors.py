"""Vectors along the last axis of an array."""

import numpy as np

from strideflow._core.types import Array


def directions(vectors: Array) -> Array:
    """Each at a length of 1, unless it has none."""
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-12)
