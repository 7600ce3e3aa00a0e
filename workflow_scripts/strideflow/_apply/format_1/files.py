"""Bring what such a file holds to today's layout. A file that was saved again has it already."""

from dataclasses import replace

from strideflow._core.types import Json, State
from strideflow._evaluation.splits import KNOWN_RUNNER
from strideflow._models.storage import ModelFile

#: What an identification model learned of its one reading, which it now holds per reading.
_OF_ONE_READING = ("scaler", "whitening", "gallery")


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


def migrated(file: ModelFile) -> ModelFile:
    cutting = {"use_gyroscopes": True, "running_only": False, **file.about["cutting"]}
    spec = replace(file.spec, settings=_settings(file))
    return ModelFile(spec, _state(file), {**file.about, "cutting": cutting})
