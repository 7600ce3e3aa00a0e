"""Standardise features.

scikit-learn's StandardScaler would add 1.1 s of imports to jobs, and to `predict`, that often take
less than that in all.
"""

import numpy as np
from typing_extensions import TypedDict

from strideflow._core.types import Array, State


class Scaler(TypedDict):
    mean: Array
    scale: Array


def fit_scaler(features: Array) -> Scaler:
    spread = features.std(axis=0, dtype=float)
    return {"mean": features.mean(axis=0, dtype=float), "scale": np.where(spread > 1e-9, spread, 1)}


def scaled(features: Array, scaler: Scaler | State) -> Array:
    return (features - scaler["mean"]) / scaler["scale"]
