"""Principal components, through whichever of the two Gram matrices is smaller.

scikit-learn's PCA takes 1.3 s to import, and its SVD of a few hundred strides with thousands of
points is 12 times slower. A permutation test or a search repeats that hundreds of times.
"""

import numpy as np

from strideflow._core.types import Array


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
