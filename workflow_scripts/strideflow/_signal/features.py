"""Describe each channel of each window by a few numbers."""

import numpy as np

from strideflow._core.types import Array


def eight_features(windows: Array, rate_hz: float) -> Array:
    """Mean, SD, minimum, maximum, RMS, skewness, kurtosis and peak-to-peak time.

    They are Rahimi Taghanaki et al.'s, as (window, channel, feature).
    """
    values = windows.astype(float)
    mean, spread = values.mean(axis=-1), values.std(axis=-1)
    standard = (values - mean[..., None]) / np.maximum(spread, 1e-12)[..., None]
    squares = standard * standard
    features = [
        mean,
        spread,
        values.min(axis=-1),
        values.max(axis=-1),
        np.hypot(mean, spread),
        (squares * standard).mean(axis=-1),
        (squares * squares).mean(axis=-1),
        np.abs(values.argmax(axis=-1) - values.argmin(axis=-1)) / rate_hz,
    ]
    return np.stack(features, axis=-1)
