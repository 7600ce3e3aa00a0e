"""Bring what such a file holds to today's layout, and give its model the features of that time."""

from dataclasses import replace

from typing_extensions import override

from strideflow._core.samples import Samples
from strideflow._core.types import Array, Json, State
from strideflow._evaluation.splits import KNOWN_RUNNER
from strideflow._gait.mean_stride.harmonics import best_frequency
from strideflow._models.base import AnyModel
from strideflow._models.form import Form
from strideflow._models.mean_strides import MeanStrides, pieces_of
from strideflow._models.storage import ModelFile
from strideflow._signal.vectors import directions
from strideflow._studies.experience.models import StrideForm
from strideflow._studies.identification.identity import Identity
from strideflow._studies.identification.readings import shape

#: What an identification model learned of its one reading, which it now holds per reading.
_OF_ONE_READING = ("scaler", "whitening", "gallery")
#: The only stride frequencies that they search, and the same in steps a minute.
_RANGE_HZ = (1.08, 1.85)
CADENCE_RANGE = (130, 222)
_HARMONICS = 10


def _settings(file: ModelFile) -> Json:
    """A CNN that was chosen from a `cnn1d` grid always pooled, and had no key to say so."""
    settings: Json = dict(file.spec.settings)
    if "cnn1d" in settings:
        settings["network"] = {**settings["network"], "pooling": True}
    return settings


def _state(file: ModelFile) -> State:
    state, about = dict(file.state), file.about
    if all(key in state for key in _OF_ONE_READING):
        state["readings"] = {"0": {key: state.pop(key) for key in _OF_ONE_READING}}
    if "thresholds" in state:
        # The file has one profile per recording, and one class per runner.
        has_test_recordings = about["protocol"] != KNOWN_RUNNER
        has_two_each = len(about["profiles"]) >= 2 * len(file.spec.classes or [])
        inferred = {"across_recordings": has_test_recordings or has_two_each}
        state["thresholds"] = inferred | state["thresholds"]
    return state


def needs_migration(file: ModelFile) -> bool:
    """So does a later file whose thresholds are as bare as that format's."""
    is_bare = "thresholds" in file.state and "across_recordings" not in file.state["thresholds"]
    return file.spec.format_version == 1 or is_bare


def migrated(file: ModelFile) -> ModelFile:
    cutting = {"use_gyroscopes": True, "running_only": False, **file.about["cutting"]}
    spec = replace(file.spec, settings=_settings(file))
    return ModelFile(spec, _state(file), {**file.about, "cutting": cutting})


def _frequency_in_range(samples: Samples) -> Array:
    return best_frequency(pieces_of(samples), samples.rate_hz, _RANGE_HZ)


def _shape_alone(strides: MeanStrides) -> list[Array]:
    return [shape(strides, _HARMONICS)]


class _Form(Form):
    reader = Form.reader._replace(frequency=_frequency_in_range)


class _StrideForm(_Form, StrideForm):
    pass


class _Identity(Identity):
    reader = Identity.reader._replace(frequency=_frequency_in_range, features=_shape_alone)

    @override
    def direction(self, vectors: Array) -> Array:
        return directions(vectors.mean(axis=0))


#: By the class that stands in their place today.
OLD_MODELS: dict[type, type[AnyModel]] = {Form: _Form, StrideForm: _StrideForm, Identity: _Identity}
