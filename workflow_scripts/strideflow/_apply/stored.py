"""Open final models. The registry and the config pick their code; the files never do."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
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
from strideflow._models.seal import is_model_file
from strideflow._models.storage import ModelFile, read_model
from strideflow._prepare.cut import Faulty
from strideflow._project.config import resolved
from strideflow._project.planning.own_models import OWN_MODEL, lab_class_of
from strideflow._project.planning.plan import recipe_of
from strideflow._project.registry import STUDIES
from strideflow._project.reruns.digests import is_labs_code
from strideflow._project.status.checking import State, check, unchecked_warnings
from strideflow._readers.run import PathLike
from strideflow._studies.answers import Answers
from strideflow._studies.entries import ModelEntry


def _model_paths(folder: Path) -> dict[str, Path]:
    """Of the studies that the project's config still has."""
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


def read_alone(path: PathLike) -> ModelFile:
    """A model file that is used without its project."""
    if not Path(path).exists():
        raise StrideflowError(f"{path}: no such folder or file. Give a project, or a model file.")
    if not is_model_file(path):
        raise StrideflowError(
            f"{path} is damaged, or never was a model file. Give a project's folder, or a copy of "
            "its results/<study>/model.h5."
        )
    file = read_model(path)
    if "trained" not in file.about:
        place = layout.MODEL.format(study=file.spec.study)
        raise StrideflowError(
            f"{path} is from an earlier strideflow, and has no card or checksum to stand alone with. "
            f"As {place} of its project it works as before: `strideflow predict DIR FILE`. For a "
            "file to hand on, run that study again."
        )
    return file


def needs_own_class(file: ModelFile) -> str | None:
    """What a model that is a lab's own cannot do without, in words."""
    if not (lab_class := file.spec.settings.get("lab_class")):
        return None
    return (
        f"This is a lab's own model, which needs the class {lab_class['path']}, and a model file "
        f"never decides what code runs. Put it at {layout.MODEL.format(study=file.spec.study)} in a "
        f"folder whose config.yaml has `own_models.{file.spec.name}`, with that code, and give "
        "`predict` the folder."
    )


@dataclass
class FinalModels:
    """Those of a project, or one that stands alone."""

    #: The project's folder, or the file.
    place: Path
    paths: dict[str, Path]
    files: dict[str, ModelFile]

    @classmethod
    def at(cls, place: PathLike, studies: Collection[str] = STUDIES) -> "FinalModels":
        """Of a project, only the `studies` are read."""
        if not Path(place).is_dir():
            file = read_alone(place)
            if needs := needs_own_class(file):
                raise StrideflowError(f"{place}: {needs}")
            return cls(Path(place), {file.spec.study: Path(place)}, {file.spec.study: file})
        paths = {name: path for name, path in _model_paths(Path(place)).items() if name in studies}
        return cls(Path(place), paths, {name: read_model(path) for name, path in paths.items()})

    def opened(self, study: str) -> Answers:
        return opened(self.files[study], self.paths[study], self.place)

    def checked(self) -> tuple[dict[str, list[str]], list[str]]:
        """The warnings of each model that is outdated, and of what could not be checked."""
        wanted = {study: [layout.MODEL.format(study=study)] for study in self.files}
        statuses = check(self.place, wanted) if self.place.is_dir() else []
        outdated: dict[str, list[str]] = {study: [] for study in self.files}
        for status in (each for each in statuses if each.state == State.OUTDATED):
            outdated[status.name].append(status.warning(f"the {status.name} model"))
        return outdated, unchecked_warnings(statuses)
