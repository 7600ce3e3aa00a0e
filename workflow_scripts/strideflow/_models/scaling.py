"""Standardise features, and find their principal components.

scikit-learn's StandardScaler and PCA would add over a second of imports to jobs, and to `predict`,
that often take less than that in all. Its SVD of a few hundred strides with thousands of points is
also 12 times slower than the smaller Gram matrix, and a permutation test repeats that many times.
"""

import numpy as np
from typing_extensions import TypedDict

from strideflow._core.types import Array, State


class Scaler(TypedDict):
    mean: Array
    scale: Array


def scaler_of(mean: Array, spread: Array) -> Scaler:
    return {"mean": mean, "scale": np.where(spread > 1e-9, spread, 1)}


def fit_scaler(features: Array) -> Scaler:
    return scaler_of(features.mean(axis=0, dtype=float), features.std(axis=0, dtype=float))


def scaled(features: Array, scaler: Scaler | State) -> Array:
    return (features - scaler["mean"]) / scaler["scale"]


def principal_components(centred: Array, variance_percent: float) -> tuple[Array, Array]:
    """The fewest components that hold the share of variance, as columns, and their variances."""
    wide = centred.shape[1] > len(centred)
    gram = centred @ centred.T if wide else centred.T @ centred
    sizes, vectors = (part[..., ::-1] for part in np.linalg.eigh(gram.astype(float)))
    needed = 1 + np.searchsorted(np.cumsum(sizes), sizes.sum() * (variance_percent / 100 - 1e-12))
    count = max(1, min(int(needed), int(np.sum(sizes > 1e-10 * sizes[0]))))
    sizes, vectors = sizes[:count], vectors[:, :count]
    axes = centred.T @ (vectors / np.sqrt(sizes)) if wide else vectors
    return np.ascontiguousarray(axes), sizes / (len(centred) - 1)
