"""`recommended` for samples that are already mean strides."""

from dataclasses import replace

import numpy as np
from typing_extensions import override

from strideflow._core.samples import Samples, SampleSource
from strideflow._core.types import Array
from strideflow._models.form import Form

_RATE_HZ, _POINTS, _REPEATS = 100, 72, 5


class StrideForm(Form):
    """Each stride is repeated, to make a window."""

    @override
    def windows(self, samples: Samples) -> Samples:
        def read(rows: Array) -> Array:
            cycle = samples.source.read(rows)[..., :-1]
            resampled = np.fft.irfft(np.fft.rfft(cycle), _POINTS) * _POINTS / cycle.shape[-1]
            return np.tile(resampled, _REPEATS)

        return replace(
            samples, source=SampleSource(read, samples.source.channels), rate_hz=_RATE_HZ
        )

    @override
    def periodicity(self, samples: Samples) -> None:
        return None
