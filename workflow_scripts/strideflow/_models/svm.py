"""Support vector machines: scikit-learn fits them, and plain arrays predict.

Keeping only arrays lets a model be saved without pickle, and outlive library versions.
"""

import warnings
from itertools import combinations

import numpy as np
from scipy.special import softmax

from strideflow._core.types import Array, State
from strideflow._models.base import Choice

_LARGEST_KERNEL_MATRIX = 8000
_DEGREES = {"quadratic": 2, "cubic": 3}


def squared_distances(a: Array, b: Array) -> Array:
    return np.maximum(0, (a**2).sum(axis=1)[:, None] + (b**2).sum(axis=1) - 2 * a @ b.T)


def _kernel(a: Array, b: Array, kind: str, gamma: float) -> Array:
    if kind == "rbf":
        return np.exp(-gamma * squared_distances(a, b))
    return a @ b.T if kind == "linear" else (gamma * a @ b.T + 1) ** _DEGREES[kind]


def _code(present: Array, classes: int, scheme: str | None) -> Array:
    """(machine, class): which side each class is on, or 0 if it takes no part."""
    eye = np.eye(classes)
    if scheme == "one_vs_all" and len(present) > 2:
        return 2 * eye[present] - eye[present].sum(axis=0)
    return np.array([eye[a] - eye[b] for a, b in combinations(present, 2)])


def fit_svm(features: Array, labels: Array, classes: int, chosen: Choice) -> State:
    """Binary machines, one per pair of classes or one per class, and the code that joins them."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.svm import SVC

    kind, gamma = chosen["kernel"], chosen.get("gamma", 1.0)
    code = _code(np.unique(labels), classes, chosen.get("scheme"))
    gram = None
    if len(labels) <= _LARGEST_KERNEL_MATRIX:
        gram = _kernel(features, features, kind, gamma)
    weights, intercepts = np.zeros((len(code), len(labels))), np.zeros(len(code))
    for machine, signs in enumerate(code):
        rows = np.flatnonzero(signs[labels])
        svc = SVC(C=chosen["C"], kernel="precomputed", max_iter=max(100_000, 100 * len(rows)))
        if gram is None:
            degree = _DEGREES.get(kind, 1)
            name = "poly" if degree > 1 else kind
            svc.set_params(kernel=name, degree=degree, gamma=gamma, coef0=1)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            inputs = features[rows] if gram is None else gram[np.ix_(rows, rows)]
            svc.fit(inputs, signs[labels[rows]])
        weights[machine, rows[svc.support_]] = svc.dual_coef_[0]
        intercepts[machine] = svc.intercept_[0]
    used = weights.any(axis=0)
    machines = {"vectors": features[used], "weights": weights[:, used], "intercepts": intercepts}
    return {**machines, "code": code, "kernel": kind, "gamma": gamma}


def svm_probabilities(features: Array, svm: State) -> Array:
    """Each class's mean log-likelihood over its machines, with margins read as log odds."""
    kernel = _kernel(features, svm["vectors"], svm["kernel"], svm["gamma"])
    margins = (kernel @ svm["weights"].T + svm["intercepts"])[:, :, None] * svm["code"]
    takes_part = svm["code"] != 0
    scores = -(np.logaddexp(0, -2 * margins) * takes_part).sum(axis=1)
    return softmax(np.where(takes_part.any(axis=0), scores, -np.inf), axis=-1)
