"""Move a contact or a toe-off the last few milliseconds, by the signals close around it.

Force rises by a tenth of a body weight within two milliseconds, so these decide the error. A kernel
regression learns how the signals look from moments that lie a little off the plate's own.
"""

import numpy as np

from strideflow._core.types import Array, State
from strideflow._models.scaling import fit_scaler, scaled
from strideflow._models.svm import squared_distances

OFFSETS_S = np.linspace(-0.2, 0.2, 41)
#: The SD of the moments learned from, about the true one. It is a little over the error to mend.
SCATTER_S = 0.01
_GAMMA, _PENALTY = 0.3, 0.05


def _kernel(first: Array, second: Array) -> Array:
    return np.exp(-_GAMMA * squared_distances(first, second) / first.shape[1]) + 1


def fit_moves(signals: Array, moves_s: Array) -> State:
    """`signals` are (moment, feature), and `moves_s` lead from each moment to the true one."""
    scaler = fit_scaler(signals)
    known = scaled(signals, scaler)
    weights = np.linalg.solve(_kernel(known, known) + _PENALTY * np.eye(len(known)), moves_s)
    return {**scaler, "known": known, "weights": weights}


def moves(signals: Array, state: State) -> Array:
    return _kernel(scaled(signals, state), state["known"]) @ state["weights"]
