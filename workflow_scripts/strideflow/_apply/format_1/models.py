"""The `recommended` models, with the features that they were trained on."""

from typing_extensions import override

from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._gait.mean_stride.harmonics import harmonic_heights
from strideflow._models.base import AnyModel
from strideflow._models.form import Form
from strideflow._models.mean_strides import MeanStrides
from strideflow._studies.experience.stride_form import StrideForm
from strideflow._studies.identification.identity import Identity, directions, runner_means
from strideflow._studies.identification.readings import shape

#: The only stride frequencies that they search, and the same in steps a minute.
_RANGE_HZ = (1.08, 1.85)
CADENCE_RANGE = (130, 222)
_HARMONICS = 10


def _stride_frequency(pieces: Array, samples: Samples) -> Array:
    hertz, heights = harmonic_heights(pieces, samples.rate_hz, _RANGE_HZ)
    return hertz[heights.argmax(axis=1)]


class _Form(Form):
    stride_frequency = staticmethod(_stride_frequency)


class _StrideForm(_Form, StrideForm):
    pass


class _Identity(Identity):
    stride_frequency = staticmethod(_stride_frequency)

    @override
    def read(self, strides: MeanStrides) -> list[Array]:
        return [shape(strides, _HARMONICS)]

    @override
    def gallery(self, vectors: Array, runners: Array) -> Array:
        return directions(runner_means(vectors, runners))


#: By the class that stands in their place today.
OLD_MODELS: dict[type, type[AnyModel]] = {Form: _Form, StrideForm: _StrideForm, Identity: _Identity}
