"""Bring what an older model file holds to today's layout. It must predict as it always did."""

from dataclasses import replace
from typing import cast

from strideflow._core.types import Record, State
from strideflow._models.base import ModelSpec

#: What an identification model learned of its one reading, which it now holds per reading.
_OF_ONE_READING = ("scaler", "whitening", "gallery")


def _with_pooling(spec: ModelSpec) -> Record:
    """A CNN that was chosen from a `cnn1d` grid always pooled, and had no key to say so."""
    if "cnn1d" not in spec.settings:
        return spec.settings
    network = cast(Record, spec.settings["network"])
    return {**spec.settings, "network": {**network, "pooling": True}}


def from_format_1(spec: ModelSpec, state: State) -> tuple[ModelSpec, State]:
    """The spec's `format_version` stays 1, so that the model goes on with that format's features."""
    if all(key in state for key in _OF_ONE_READING):
        reading = {key: state[key] for key in _OF_ONE_READING}
        others = {key: value for key, value in state.items() if key not in reading}
        state = others | {"readings": {"0": reading}}
    return replace(spec, settings=_with_pooling(spec), format_version=1), state
