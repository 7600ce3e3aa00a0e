"""`recommended` for force: kernel ridge regression on a step and the flight around it.

The features and the constants are our own.
"""

import numpy as np
from typing_extensions import override

from strideflow._core.grouping import groups
from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._evaluation.agreement import prediction_band
from strideflow._models import ridge
from strideflow._models.scaling import fit_scaler, scaled
from strideflow._models.settings import NoSettings
from strideflow._models.svm import squared_distances
from strideflow._studies.force.step_inputs import ForceModel, at_phases
from strideflow._studies.force.steps import RATE_HZ

#: Shares of stance at which the signals are read: 0 is contact, and 1 toe-off.
_PHASES = np.linspace(-0.4, 1.4, 46)
#: A runner's steps are much alike, so more than this adds only time.
_MOST_STEPS = 1500
#: In samples: the stride times that are tried, and a transform that is long enough for them.
_FFT_POINTS = 1280
_STRIDE_LAGS = np.arange(round(0.54 * RATE_HZ), round(0.94 * RATE_HZ))
#: Timing is a few numbers among hundreds, but sets the mean force; it counts this many times.
_TIMING_WEIGHT = 10
#: The Gaussian kernel's width per feature, the ridge, and a constant that is added to the kernel.
_GAMMA, _PENALTY, _INTERCEPT = 0.5, 0.1, 4.0


def _features(samples: Samples) -> Array:
    """The signals over and around stance; stance time; and step time, by autocorrelation.

    Mean force in stance is body weight times step time over stance time.
    """
    values = samples.load()
    stance = samples.table.end_s - samples.table.start_s
    centred = values - values.mean(axis=-1, keepdims=True)
    power = np.abs(np.fft.rfft(centred, _FFT_POINTS)) ** 2
    lagged = np.fft.irfft((power / (power.sum(axis=-1, keepdims=True) + 1e-20)).sum(axis=1))
    unbiased = lagged[:, _STRIDE_LAGS] / (values.shape[-1] - _STRIDE_LAGS)
    step = _STRIDE_LAGS[unbiased.argmax(axis=1)] / (2 * RATE_HZ)
    timing = np.column_stack([stance, 1 / stance, step / stance, step])
    curves = at_phases(samples, values, _PHASES).reshape(len(values), -1)
    return np.column_stack([curves, np.repeat(timing, _TIMING_WEIGHT, axis=1)])


def _kernel(a: Array, b: Array) -> Array:
    return np.exp(-_GAMMA * squared_distances(a, b) / a.shape[1]) + _INTERCEPT


class ForceKernel(ForceModel[NoSettings]):
    @override
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        drawn = np.random.default_rng(self.spec.seed).permutation(len(train))[:_MOST_STEPS]
        train = train.take(np.sort(drawn))
        features, curve = _features(train), train.labels.mean(axis=0, dtype=float)
        scaler = fit_scaler(features)
        steps = scaled(features, scaler)
        inverse = np.linalg.inv(_kernel(steps, steps) + _PENALTY * np.eye(len(steps)))
        weights = inverse @ (train.labels - curve)
        # What a fit without each runner would miss by, in closed form.
        misses = np.empty_like(weights)
        for rows in ridge.held_out_groups(train.table):
            misses[rows] = np.linalg.solve(inverse[np.ix_(rows, rows)], weights[rows])
        band = prediction_band(misses, groups(train.table.runner))
        self.state = {**scaler, "steps": steps, "weights": weights, "curve": curve, "band": band}

    @override
    def predict(self, samples: Samples) -> Array:
        kernel = _kernel(scaled(_features(samples), self.state), self.state["steps"])
        return np.maximum(0, self.state["curve"] + kernel @ self.state["weights"])

    @override
    def band(self, samples: Samples) -> Array:
        return self.state["band"]
