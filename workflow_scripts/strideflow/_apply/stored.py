"""Open a project's final models. The registry and the config pick their code; the files never do."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from strideflow._apply.format_1.answers import as_of_format_1
from strideflow._apply.format_1.models import migrated, needs_migration
from strideflow._core import layout
from strideflow._core.errors import StrideflowError
from strideflow._core.files import digest
from strideflow._core.loading import loaded
from strideflow._core.types import Json
from strideflow._core.yaml_files import read_config
from strideflow._models.base import create_model
from strideflow._models.storage import ModelFile
from strideflow._prepare.cut import Faulty
from strideflow._project.config import resolved
from strideflow._project.planning.own_models import OWN_MODEL, lab_class_of
from strideflow._project.planning.plan import recipe_of
from strideflow._project.registry import STUDIES
from strideflow._project.reruns.digests import is_labs_code
from strideflow._readers.run import PathLike
from strideflow._studies.answers import Answers
from strideflow._studies.entries import ModelEntry


def model_paths(project: PathLike) -> dict[str, Path]:
    """Of the studies that the project's config still has."""
    folder = Path(project)
    config = folder / "config.yaml"
    studies = (read_config(config).get("studies") or {}) if config.is_file() else STUDIES
    paths = {name: folder / layout.MODEL.format(study=name) for name in STUDIES if name in studies}
    trained = {study: path for study, path in paths.items() if path.is_file()}
    if not trained:
        raise StrideflowError(
            f"{folder} has no trained model under results/. Run a study first: `strideflow run DIR`."
        )
    return trained


def _from_config(stored: Mapping[str, Any], name: str, project: Path) -> tuple[Json, list[str]]:
    """A lab's model as the config names it, which must be as it was trained. Also gives notices."""
    config = project / "config.yaml"
    entries = resolved(read_config(config))["own_models"] if config.is_file() else {}
    if name not in entries:
        raise Faulty(
            f"Its model `{name}` is a lab's own, and {config} has no `own_models.{name}`. A model "
            "file cannot name code: restore that entry."
        )
    lab_class = lab_class_of(name, entries[name], project.absolute())
    as_trained = {**stored["lab_class"], "folder": lab_class["folder"]}
    if digest(json.loads(json.dumps(lab_class))) != digest(as_trained):
        raise Faulty(
            f"`own_models.{name}` is not what this model was trained with. Run the study again, or "
            "restore that entry."
        )
    notices = []
    if not is_labs_code(stored["code"], lab_class):
        notices.append(
            f"The code or data of `{name}` has changed since this model was trained and validated, so its "
            "answer may be wrong. Run the study again."
        )
    return {**stored, "lab_class": lab_class}, notices


def opened(file: ModelFile, path: Path, project: PathLike) -> Answers:
    """Raises `Unusable` for a lab's own model that the config no longer describes."""
    is_format_1 = needs_migration(file)
    file = migrated(file) if is_format_1 else file
    model_spec, notices = file.spec, list[str]()
    study, name = STUDIES.get(model_spec.study), model_spec.name
    if study and "lab_class" in model_spec.settings:
        settings, notices = _from_config(model_spec.settings, name, Path(project))
        model_spec, entry = replace(model_spec, settings=settings), ModelEntry(OWN_MODEL)
    elif study and name in study.models:
        entry = study.models[name]
    else:
        raise StrideflowError(f"{path}: model {name!r} is unknown here. Upgrade strideflow.")
    recipe = recipe_of(study, name, entry, model_spec.settings)
    model = create_model(recipe, model_spec)
    model.state = file.state
    answers_class = loaded(study.full_path(study.answers_class))
    cutter = study.full_path(study.samples.cutter)
    answers = answers_class(model, file.about, recipe, cutter, notices)
    return as_of_format_1(answers) if is_format_1 else answers
