"""Turn a run's mean class probabilities into a confidence that matches held-out hit rates."""

import numpy as np

from strideflow._evaluation.outcome import grouped
from strideflow._models.base import softmax
from strideflow._types import Array, Row

_SHARPNESSES = np.append(0, np.geomspace(0.02, 30, 120))


def calibrated(shares: Array, sharpness: float) -> Array:
    return softmax(sharpness * np.log(shares + 1e-9))


def fit_sharpness(rows: list[Row]) -> float:
    """Temperature scaling on held-out recordings, with all classes weighted alike.

    As in Platt's method, a target stops short of certainty by one part in the number of
    runners, so that a small flawless test does not promise 100 %.
    """
    classes = [key for key in rows[0] if key.startswith("p_")]
    runs = list(grouped(rows, ("recording",)).values())
    shares = np.array(
        [[np.mean([row.get(key, 0) for row in run]) for key in classes] for run in runs]
    )
    truth = np.array([[key == f"p_{run[0]['truth']}" for key in classes] for run in runs])
    doubt = 1 / (len(grouped(rows, ("runner",))) + 2)
    weights = truth @ (1 / np.maximum(truth.sum(axis=0), 1))

    def loss(sharpness: float) -> float:
        right = (calibrated(shares, sharpness) * truth).sum(axis=1).clip(1e-12, 1 - 1e-12)
        return -weights @ ((1 - doubt) * np.log(right) + doubt * np.log(1 - right))

    return float(min(_SHARPNESSES, key=loss))
