"""Decision trees and forests: scikit-learn fits them, and plain arrays predict, as for the SVMs."""

from typing import Any

import numpy as np

from strideflow._core.types import Array, State
from strideflow._models.base import Choice


def frozen_trees(trees: list[Any], present: Array, classes: int) -> State:
    """scikit-learn's fitted trees as one set of node arrays. A leaf is its own child."""
    structures = [tree.tree_ for tree in trees]
    roots = np.cumsum([0, *(tree.node_count for tree in structures[:-1])])
    children = []
    for tree, root in zip(structures, roots, strict=True):
        is_leaf, branches = tree.children_left < 0, [tree.children_left, tree.children_right]
        children.append(root + np.where(is_leaf, np.arange(tree.node_count), branches))
    counts = np.concatenate([tree.value[:, 0] for tree in structures])
    shares = np.zeros((len(counts), classes))
    shares[:, present] = counts / counts.sum(axis=1, keepdims=True)
    return {
        "roots": roots,
        "children": np.concatenate(children, axis=1),
        "feature": np.maximum(0, np.concatenate([tree.feature for tree in structures])),
        "threshold": np.concatenate([tree.threshold for tree in structures]),
        "shares": shares,
    }


def tree_probabilities(features: Array, trees: State) -> Array:
    features = features.astype(np.float32)
    at = np.tile(trees["roots"], (len(features), 1))
    for _ in trees["feature"]:
        right = np.take_along_axis(features, trees["feature"][at], 1) > trees["threshold"][at]
        following = trees["children"][right.astype(int), at]
        if np.array_equal(following, at):
            break
        at = following
    return trees["shares"][at].mean(axis=1)


def fit_forest(features: Array, labels: Array, classes: int, seed: int, chosen: Choice) -> State:
    from sklearn.ensemble import RandomForestClassifier

    forest = RandomForestClassifier(random_state=seed, **chosen).fit(features, labels)
    return frozen_trees(forest.estimators_, forest.classes_, classes)
