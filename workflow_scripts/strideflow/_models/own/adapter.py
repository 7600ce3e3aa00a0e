"""Pick the adapter that fits a lab's class."""

from typing import cast

from strideflow._core.errors import StrideflowError
from strideflow._models.base import AnyModel, ModelSpec, Progress
from strideflow._models.own.estimator import OwnEstimator
from strideflow._models.own.lab_code import built, imported, is_torch, named
from strideflow._models.settings import LabClass, OwnSettings

#: Sizes to build a model with, only to see what it is.
TRIAL_SHAPES = {"features": (48,), "windows": (6, 400), "spectrograms": (6, 26, 8)}


def trial_instance(lab_class: LabClass) -> object:
    """The class itself if it is a torch module, which may fit only the study's own sizes."""
    maker = imported(lab_class)
    if is_torch(maker):
        return maker
    instance = built(lab_class, TRIAL_SHAPES[lab_class["input"]], outputs=2, seed=0)
    if not is_torch(instance) and not all(hasattr(instance, name) for name in ("fit", "predict")):
        raise StrideflowError(
            f"{named(lab_class)} is neither a torch module nor has `fit` and `predict`. Name an "
            "estimator or a module."
        )
    return instance


def own_model(spec: ModelSpec, progress: Progress | None = None) -> AnyModel:
    if is_torch(trial_instance(cast(OwnSettings, spec.settings)["lab_class"])):
        from strideflow._models.own.module import OwnNetwork

        return OwnNetwork(spec, progress)
    return OwnEstimator(spec, progress)
