"""aeon's MiniRocket as an own model. Run `pip install aeon`, and put this file beside the config:

own_models:
  minirocket:
    class: minirocket.py:minirocket
    input: windows
    settings: {kernels: 840}
"""

import numpy as np
from aeon.transformations.collection.convolution_based import MiniRocket
from sklearn.linear_model import RidgeClassifierCV
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler


def minirocket(kernels: int = 10_000, random_state: int = 0) -> Pipeline:
    return make_pipeline(
        MiniRocket(n_kernels=kernels, random_state=random_state),
        StandardScaler(),
        RidgeClassifierCV(alphas=np.logspace(-3, 3, 10)),
    )
