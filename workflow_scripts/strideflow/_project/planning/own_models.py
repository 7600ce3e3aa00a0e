"""A lab's own models, from their entries in the config to the settings that jobs get."""

import json
import re
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from strideflow._core.errors import StrideflowError, listed, refuse
from strideflow._core.files import read_json, write_json
from strideflow._core.processes import last_words, run_module
from strideflow._core.schema import subset
from strideflow._core.types import STRIDE_MEASURES, Json
from strideflow._models.settings import BatchedTraining, LabClass, OwnModelEntry, OwnSettings
from strideflow._project.reruns.digests import lab_digest
from strideflow._studies.entries import ModelEntry
from strideflow._studies.spec import AnySpec

if TYPE_CHECKING:
    from strideflow._models.own.trial import TrialFinding, TrialRequest

OWN_MODEL = "strideflow._models.own.estimator:own_model"
#: It becomes part of file names.
MODEL_NAME = "[A-Za-z][A-Za-z0-9_-]*"
#: For a study that has no spectrograms or no networks of its own.
_SEGMENT_S = 0.5
_TRAINING = {"epochs": 20, "steps": 1000, "batch_size": 32}
_TRAINING_RATE = {"learning_rate": 1e-3, "schedule": "constant"}


def lab_class_of(name: str, entry: OwnModelEntry, folder: Path) -> LabClass:
    if not re.fullmatch(MODEL_NAME, name):
        raise StrideflowError(
            f"Config: `own_models` has the name {name!r}. Start it with a letter, and use only "
            "letters, digits, `_` and `-`."
        )
    arguments = entry.get("settings", {})
    try:
        json.dumps(arguments)
    except TypeError as error:
        raise StrideflowError(
            f"Config: `own_models.{name}.settings` can hold only numbers, text, lists and mappings "
            f"({error}). Put dates in quotes."
        ) from None
    refuse(
        f"Config: `own_models.{name}.files`: no such file {folder / file}. Correct the path, which "
        "is relative to the config."
        for file in entry.get("files", [])
        if not (folder / file).is_file()
    )
    path, reads = entry["class"], entry.get("input", "features")
    lab_class = LabClass(name=name, path=path, folder=str(folder), arguments=arguments, input=reads)
    return {**lab_class, "files": entry["files"]} if "files" in entry else lab_class


def _check_fit(lab_class: LabClass, spec: AnySpec) -> None:
    name = lab_class["name"]
    taken = [*spec.models, *(name for entry in spec.models.values() for name in entry.variants)]
    # A config may have had that name before strideflow did. Its own model then stands.
    if name.lower() in taken and name != STRIDE_MEASURES:
        raise StrideflowError(
            f"Config: `own_models.{name}` has the name of one of the {spec.name} study's models. "
            "Rename it."
        )
    if not spec.samples.own_inputs:
        raise StrideflowError(
            f"Config: `studies.{spec.name}.models` lists {name}, but that study takes none of a "
            "lab's own models. Take it out."
        )
    if lab_class["input"] not in spec.samples.own_inputs:
        raise StrideflowError(
            f"Config: `own_models.{name}.input` is {lab_class['input']}, which the {spec.name} study "
            f"does not have. Use one of: {listed(spec.samples.own_inputs)}."
        )


def own_settings(
    name: str, entry: OwnModelEntry, spec: AnySpec, settings: Json, folder: Path
) -> OwnSettings:
    """A torch module is trained as the study's networks are, unless its entry says otherwise."""
    lab_class = lab_class_of(name, entry, folder)
    _check_fit(lab_class, spec)
    offered: Json = (
        _TRAINING | _TRAINING_RATE | settings.get("network", {}) | entry.get("network", {})
    )
    return {
        "lab_class": lab_class,
        "code": lab_digest(lab_class),
        "segment_s": settings.get("segment_s", _SEGMENT_S),
        "training": subset(offered, BatchedTraining),
    }


def own_entry(entry: OwnModelEntry) -> ModelEntry:
    on_features = entry.get("input", "features") == "features"
    return ModelEntry(OWN_MODEL, cheap=entry.get("permute", on_features), has_width=False)


def tried(requests: list["TrialRequest"]) -> list["TrialFinding"]:
    """Import and build each class in another process, which keeps this one light."""
    with tempfile.TemporaryDirectory() as folder:
        asked, answered = Path(folder, "requests.json"), Path(folder, "findings.json")
        write_json(asked, requests)
        done = run_module("strideflow._models.own.trial", asked, answered)
        if answered.is_file():
            return read_json(answered)
    names = dict.fromkeys(request["settings"]["lab_class"]["name"] for request in requests)
    raise StrideflowError(
        f"Python stopped while trying the own model(s) {listed(names)} ({last_words(done)}). Check "
        "that each can be imported and built."
    )
