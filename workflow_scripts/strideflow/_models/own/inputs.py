"""What a lab's model reads: each kind is made from a study's windows."""

import numpy as np

from strideflow._core.body import Channel
from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._models.settings import OwnSettings
from strideflow._signal.features import eight_features
from strideflow._signal.spectrograms import spectrograms


def _converted(windows: Array, rate_hz: float, settings: OwnSettings) -> Array:
    if settings["lab_class"]["input"] == "features":
        return eight_features(windows, rate_hz).reshape(len(windows), -1)
    first, length, segment_s = np.array([0]), windows.shape[-1], settings["segment_s"]
    return np.vstack([spectrograms(each, first, length, rate_hz, segment_s) for each in windows])


def as_array(samples: Samples, settings: OwnSettings) -> Array:
    """(window, feature), (window, channel, sample) or (window, channel, frequency, time).

    It is always a copy, so a model that changes its input harms no other fold.
    """
    if settings["lab_class"]["input"] == "windows":
        return np.array(samples.load())
    chunks = (_converted(chunk, samples.rate_hz, settings) for chunk in samples.chunks())
    return np.concatenate(list(chunks))


def as_samples(samples: Samples, settings: OwnSettings) -> Samples:
    """The same for a network, which can stream them. Each feature counts as a channel."""
    kind = settings["lab_class"]["input"]
    if kind == "windows":
        return samples

    def read(rows: Array) -> Array:
        return as_array(samples.take(rows), settings).astype("f4")

    channels = samples.channels
    if kind == "features":
        channels = [Channel(f"feature {at}") for at in range(read(np.arange(1)).shape[1])]
    return Samples.read_by(read, len(samples), channels, samples.rate_hz, samples.table)
