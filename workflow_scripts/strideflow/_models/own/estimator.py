"""A lab's scikit-learn-style estimator as a model, and the choice between that and a network."""

from contextlib import suppress
from typing import Any

import numpy as np
from scipy.special import softmax
from typing_extensions import override

from strideflow._core.errors import StrideflowError, listed
from strideflow._core.samples import Samples
from strideflow._core.types import Array, State
from strideflow._models.base import AnyModel, Model, ModelSpec, Progress
from strideflow._models.own.inputs import as_array
from strideflow._models.own.lab_code import blamed, built, imported, is_torch, named
from strideflow._models.own.persistence import packed, unpacked
from strideflow._models.settings import LabClass, OwnSettings

#: Sizes to build a model with, only to see what it is.
TRIAL_SHAPES = {"features": (48,), "windows": (6, 400), "spectrograms": (6, 26, 8)}


def kind_of(estimator: Any) -> str | None:
    """`classifier` or `regressor`, if it says so."""
    with suppress(AttributeError):
        return estimator.__sklearn_tags__().estimator_type
    return getattr(estimator, "_estimator_type", None)


class OwnEstimator(Model[OwnSettings]):
    """It is fitted to the positions of the classes that occur in training, or to amounts."""

    @property
    def _lab_class(self) -> LabClass:
        return self.settings["lab_class"]

    @property
    def _estimator(self) -> Any:
        if "estimator" not in self.state:
            self.state["estimator"] = unpacked(self.state["skops"], self._lab_class)
        return self.state["estimator"]

    @override
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        inputs, targets = as_array(train, self.settings), train.labels.copy()
        self.state = {}
        if self.spec.classes is not None:
            self.state["present"], targets = np.unique(targets, return_inverse=True)
        estimator = built(self._lab_class, inputs.shape[1:], self.class_count or 1, self.spec.seed)
        with blamed(self._lab_class, f"fitting {self._lab_class['input']} of shape {inputs.shape}"):
            estimator.fit(inputs, targets)
        self.state["estimator"] = estimator

    def _checked(self, outputs: object, method: str, *shape: int) -> Array:
        values = np.asarray(outputs, float)
        if values.shape == (*shape, 1):
            values = values[..., 0]
        if values.shape != shape or not np.isfinite(values).all():
            raise StrideflowError(
                f"{named(self._lab_class)}: `{method}` must give finite numbers of shape {shape}, and "
                f"gave {np.isfinite(values).sum()} in shape {values.shape}. Correct the class."
            )
        return values

    def _from_decisions(self, inputs: Array, classes: int) -> Array:
        """Probabilities for an estimator that has none, with its own decision as the likeliest."""
        said = self._checked(self._estimator.predict(inputs), "predict", len(inputs))
        is_class = np.isin(said, np.arange(classes)).all()
        if classes == 2 and (not is_class or kind_of(self._estimator) == "regressor"):
            return np.column_stack([1 - said, said]).clip(0, 1)
        if not is_class:
            raise StrideflowError(
                f"{named(self._lab_class)}: `predict` must give the classes that `fit` was given, "
                f"0 to {classes - 1}, and gave {listed(np.unique(said))}. Use a classifier."
            )
        if hasattr(self._estimator, "decision_function"):
            scores = np.asarray(self._estimator.decision_function(inputs), float)
            scores = np.column_stack([-scores, scores]) / 2 if scores.ndim == 1 else scores
            if scores.shape == (len(inputs), classes) and np.isfinite(scores).all():
                # Where votes tie, a support vector machine's scores can disagree with its decision.
                overruled = np.flatnonzero(scores.argmax(axis=1) != said)
                highest = scores[overruled].max(axis=1)
                scores[overruled, said[overruled].astype(int)] = highest + 1e-3
                return softmax(scores, axis=-1)
        return np.eye(classes)[said.astype(int)]

    def _probabilities(self, inputs: Array, classes: int) -> Array:
        if not hasattr(self._estimator, "predict_proba"):
            return self._from_decisions(inputs, classes)
        given = self._estimator.predict_proba(inputs)
        shares = self._checked(given, "predict_proba", len(inputs), classes)
        if shares.min() < 0 or not np.allclose(shares.sum(axis=1), 1, atol=1e-3):
            raise StrideflowError(
                f"{named(self._lab_class)}: each row of `predict_proba` must be probabilities that "
                "add up to 1. Correct the class."
            )
        return shares[:, np.argsort(getattr(self._estimator, "classes_", np.arange(classes)))]

    @override
    def predict(self, samples: Samples) -> Array:
        inputs = as_array(samples, self.settings)
        with blamed(self._lab_class, "predicting"):
            if self.spec.classes is None:
                return self._checked(self._estimator.predict(inputs), "predict", len(inputs))
            present = self.state["present"]
            shares = np.zeros((len(inputs), self.class_count))
            shares[:, present] = self._probabilities(inputs, len(present))
        return shares

    @override
    def state_to_store(self) -> State:
        """It is loaded once more, so that a file is never written that `predict` would refuse."""
        try:
            with blamed(self._lab_class, "being stored"):
                stored = packed(self._estimator)
            unpacked(stored, self._lab_class)
        except StrideflowError as error:
            raise StrideflowError(
                f"`{self.spec.name}` cannot be stored without a pickle, so it cannot be a study's "
                "`final_model`. Name another of the study's `models` there, such as `recommended`. "
                f"The cause: {error}"
            ) from error
        arrays = {key: value for key, value in self.state.items() if key != "estimator"}
        return arrays | {"skops": stored}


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
    if is_torch(trial_instance(spec.settings["lab_class"])):
        from strideflow._models.own.module import OwnNetwork

        return OwnNetwork(spec, progress)
    return OwnEstimator(spec, progress)
