"""Model files: arrays and JSON. They name a study and a model, and never any code to import."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NotRequired

import h5py
import numpy as np
from typing_extensions import TypedDict

from strideflow._core import hdf5
from strideflow._core.files import atomic
from strideflow._core.types import State
from strideflow._evaluation.rows import Headline
from strideflow._evaluation.settings import Statistics
from strideflow._gait.placement.novelty import RunProfile
from strideflow._models import seal
from strideflow._models.base import MODEL_FORMAT, AnyModel, ModelSpec
from strideflow._readers.settings import FileHints, ReadingSettings


class Provenance(Statistics):
    """What the config says about a model, and a new run needs."""

    #: The study's own kind of `CutSettings`.
    cutting: dict[str, object]
    reading: ReadingSettings
    #: The sheets' column that it predicts; None for the runner or a force.
    label: str | None
    #: The study's headline protocol.
    protocol: str
    #: The config's own `stride_site`. Older files lack it.
    chosen_site: NotRequired[str | None]
    #: What all of the project's files had in common.
    usual_file: FileHints


class Trained(TypedDict):
    """By what, and on whom. It names no runner."""

    strideflow: str
    runners: int
    recordings: int
    samples: int
    #: Empty for an amount, a curve, or where the runners are the classes.
    runners_by_class: dict[str, int]
    #: The lowest and the highest label, if that is an amount.
    amounts: list[float] | None
    #: Of its windows, if they have one.
    rate_hz: float | None


class ModelAbout(Provenance):
    """That, and what training and validation found."""

    channels: Sequence[str]
    sites: Sequence[str]
    validated: Headline | None
    verification: NotRequired[Headline | None]
    #: Calibrates class probabilities.
    sharpness: float | None
    #: One per training recording.
    profiles: list[RunProfile]
    #: A file without this was trained on Apple's acceleration with Apple's own sign.
    corrects_apple_sign: NotRequired[bool]
    #: A file with this has a checksum too, and stands alone.
    trained: NotRequired[Trained]


@dataclass
class ModelFile:
    spec: ModelSpec
    state: State
    about: ModelAbout


def _write_state(group: h5py.Group, state: State) -> None:
    plain = {}
    for key, value in state.items():
        if isinstance(value, np.ndarray):
            hdf5.store(group, key, value)
        elif isinstance(value, dict) and key != "chosen":
            _write_state(group.create_group(key), value)
        else:
            plain[key] = value
    hdf5.set_json(group, "values", plain)


def _read_state(group: h5py.Group) -> State:
    state = hdf5.get_json(group, "values")
    for key, node in group.items():
        state[key] = _read_state(node) if isinstance(node, h5py.Group) else np.asarray(node[()])
    return state


def save_model(model: AnyModel, path: str | Path, about: ModelAbout) -> None:
    state, spec = model.state_to_store(), asdict(model.spec)
    with atomic(path) as partial:
        with hdf5.create(partial, seal.KIND, spec, MODEL_FORMAT, seal.BLOCK_BYTES) as file:
            hdf5.set_channels(file, about["channels"])
            hdf5.set_json(file, "about", about)
            _write_state(file.create_group("state"), state)
        seal.seal(partial)


def _is_of_later_format(path: str | Path) -> bool:
    """That may be sealed in another way, and has a message of its own."""
    return (hdf5.stated_format(path, "format_version") or 0) > MODEL_FORMAT


def read_model(path: str | Path) -> ModelFile:
    is_sealed = seal.has_seal(path)
    if is_sealed and not seal.is_intact(path) and not _is_of_later_format(path):
        raise seal.altered(path)
    with hdf5.load(path, seal.KIND, MODEL_FORMAT) as file:
        about: ModelAbout = hdf5.get_json(file, "about")
        if "trained" in about and not is_sealed:
            raise seal.altered(path)
        # A file that does not say which version's features its model has, has those of its own.
        stated = {"format_version": int(file.attrs["format_version"])}
        spec = ModelSpec(**stated | hdf5.get_json(file, "settings"))
        return ModelFile(spec, _read_state(file["state"]), about)
