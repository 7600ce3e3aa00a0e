"""Build studies, tasks and models as the workflow's jobs do, without a project."""

from strideflow._apply.stored import opened
from strideflow._core.loading import loaded
from strideflow._models.base import ModelSpec, create_model
from strideflow._models.storage import read_model
from strideflow._project.config import preset_of
from strideflow._project.planning.plan import recipe_of
from strideflow._project.registry import STUDIES
from strideflow._studies.study import Task

PAPER = {name: preset_of(spec, "paper") for name, spec in STUDIES.items()}


def quick(study):
    return preset_of(STUDIES[study], "quick")


def study_of(name, settings, seed=0):
    spec = STUDIES[name]
    return loaded(spec.full_path(spec.study_class))(name, settings, seed)


def recipe(study, model, settings):
    spec = STUDIES[study]
    return recipe_of(spec, model, spec.models[model], settings)


def task_of(study, model, settings, samples):
    return Task(recipe(study, model, settings), samples, samples.sites)


def model_of(study, model, settings, classes):
    return create_model(recipe(study, model, settings), ModelSpec(study, model, settings, classes))


def stored_model(path):
    return opened(read_model(path), path, path.parent).model


def choice_of(model, protocol, baseline=None):
    return {"model": model, "protocol": protocol, "baseline": baseline}
