"""Turn a run's mean class probabilities into a confidence that matches held-out hit rates."""

import numpy as np
from scipy.special import softmax

from strideflow._core import by_class
from strideflow._core.grouping import group_by
from strideflow._core.predictions import PredictionRow, runners_of
from strideflow._core.types import Array

_SHARPNESSES = np.append(0, np.geomspace(0.02, 30, 120))


def calibrated(shares: Array, sharpness: float) -> Array:
    return softmax(sharpness * np.log(shares + 1e-9), axis=-1)


def fit_sharpness(rows: list[PredictionRow]) -> float | None:
    """Temperature scaling (Guo et al. 2017) on held-out recordings, with all classes weighted alike.

    As in Platt's method, a target stops short of certainty by one part in the number of
    runners, so that a small flawless test does not promise 100 %. None without probabilities.
    """
    classes = by_class.of_row(rows[0]).names if rows and "threshold" not in rows[0] else ()
    if not classes:
        return None
    runs = group_by(rows, lambda row: row["recording"]).values()
    by_run = (by_class.of_rows(run, classes).values for run in runs)
    shares = np.array([np.nan_to_num(values).mean(axis=0) for values in by_run])
    truth = np.array([f"p_{run[0]['truth']}" for run in runs])[:, None] == np.array(classes)
    doubt = 1 / (len(runners_of(rows)) + 2)
    weights = truth @ (1 / np.maximum(truth.sum(axis=0), 1))

    def loss(sharpness: float) -> float:
        right = (calibrated(shares, sharpness) * truth).sum(axis=1).clip(1e-12, 1 - 1e-12)
        return -weights @ ((1 - doubt) * np.log(right) + doubt * np.log(1 - right))

    return float(min(_SHARPNESSES, key=loss))
