"""Classical learners: scikit-learn fits them, and plain arrays predict.

Keeping only arrays lets a model be saved without pickle, and outlive library versions.
"""

import warnings
from itertools import combinations
from typing import Any

import numpy as np

from strideflow._models.base import softmax
from strideflow._types import Array, Row

_LARGEST_KERNEL_MATRIX = 8000


def fit_scaler(features: Array) -> Row:
    spread = features.std(axis=0, dtype=float)
    return {"mean": features.mean(axis=0, dtype=float), "scale": np.where(spread > 1e-9, spread, 1)}


def scaled(features: Array, scaler: Row) -> Array:
    return (features - scaler["mean"]) / scaler["scale"]


def squared_distances(a: Array, b: Array) -> Array:
    return np.maximum(0, (a**2).sum(axis=1)[:, None] + (b**2).sum(axis=1) - 2 * a @ b.T)


def _kernel(a: Array, b: Array, kind: str, gamma: float) -> Array:
    if kind == "rbf":
        return np.exp(-gamma * squared_distances(a, b))
    return a @ b.T if kind == "linear" else (gamma * a @ b.T + 1) ** _DEGREES[kind]


_DEGREES = {"quadratic": 2, "cubic": 3}


def fit_svm(features: Array, labels: Array, classes: int, chosen: Row) -> Row:
    """Binary machines, one per pair of classes or one per class, and the code that joins them."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.svm import SVC

    kind, gamma, present = chosen["kernel"], chosen.get("gamma", 1.0), np.unique(labels)
    eye = np.eye(classes)
    if chosen.get("scheme") == "one_vs_all" and len(present) > 2:
        code = 2 * eye[present] - eye[present].sum(axis=0)
    else:
        code = np.array([eye[a] - eye[b] for a, b in combinations(present, 2)])
    gram = (
        _kernel(features, features, kind, gamma) if len(labels) <= _LARGEST_KERNEL_MATRIX else None
    )
    weights, intercepts = np.zeros((len(code), len(labels))), np.zeros(len(code))
    for machine, signs in enumerate(code):
        own = np.flatnonzero(signs[labels])
        svc = SVC(C=chosen["C"], kernel="precomputed", max_iter=max(100_000, 100 * len(own)))
        if gram is None:
            degree = _DEGREES.get(kind, 1)
            svc.set_params(
                kernel="poly" if degree > 1 else kind, degree=degree, gamma=gamma, coef0=1
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            svc.fit(features[own] if gram is None else gram[np.ix_(own, own)], signs[labels[own]])
        weights[machine, own[svc.support_]], intercepts[machine] = (
            svc.dual_coef_[0],
            svc.intercept_[0],
        )
    used = weights.any(axis=0)
    machine_state = {
        "vectors": features[used],
        "weights": weights[:, used],
        "intercepts": intercepts,
    }
    return machine_state | {"code": code, "kernel": kind, "gamma": gamma}


def svm_probabilities(features: Array, svm: Row) -> Array:
    """Each class's mean log-likelihood over its machines, with margins read as log odds."""
    kernel = _kernel(features, svm["vectors"], svm["kernel"], svm["gamma"])
    margins = (kernel @ svm["weights"].T + svm["intercepts"])[:, :, None] * svm["code"]
    takes_part = svm["code"] != 0
    scores = -(np.logaddexp(0, -2 * margins) * takes_part).sum(axis=1)
    return softmax(np.where(takes_part.any(axis=0), scores, -np.inf))


def frozen_trees(trees: list[Any], present: Array, classes: int) -> Row:
    """scikit-learn's fitted trees as one set of node arrays."""
    nodes = [tree.tree_ for tree in trees]
    roots = np.cumsum([0, *(own.node_count for own in nodes[:-1])])
    children = [
        np.where(
            own.children_left < 0,
            np.arange(own.node_count),
            [own.children_left, own.children_right],
        )
        + root
        for own, root in zip(nodes, roots, strict=True)
    ]
    counts = np.concatenate([own.value[:, 0] for own in nodes])
    shares = np.zeros((len(counts), classes))
    shares[:, present] = counts / counts.sum(axis=1, keepdims=True)
    return {
        "roots": roots,
        "children": np.concatenate(children, axis=1),
        "feature": np.maximum(0, np.concatenate([own.feature for own in nodes])),
        "threshold": np.concatenate([own.threshold for own in nodes]),
        "shares": shares,
    }


def tree_probabilities(features: Array, trees: Row) -> Array:
    features = features.astype(np.float32)
    at = np.tile(trees["roots"], (len(features), 1))
    for _ in trees["feature"]:
        right = np.take_along_axis(features, trees["feature"][at], 1) > trees["threshold"][at]
        following = trees["children"][right.astype(int), at]
        if np.array_equal(following, at):
            break
        at = following
    return trees["shares"][at].mean(axis=1)


def fit_forest(features: Array, labels: Array, classes: int, seed: int, **options: Any) -> Row:
    from sklearn.ensemble import RandomForestClassifier

    forest = RandomForestClassifier(random_state=seed, **options).fit(features, labels)
    return frozen_trees(forest.estimators_, forest.classes_, classes)
