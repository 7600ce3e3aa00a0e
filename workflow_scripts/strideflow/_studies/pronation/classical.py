"""The pronation paper's three learners on filtered TSFEL features, tuned over its grids."""

from abc import abstractmethod
from typing import TypeVar

import numpy as np
from typing_extensions import override

from strideflow._core.samples import Fold, Samples
from strideflow._core.types import Array, Record, State
from strideflow._evaluation.splits import inner_folds
from strideflow._models.base import Choice, Model
from strideflow._models.scaling import fit_scaler, scaled
from strideflow._models.svm import fit_svm, svm_probabilities
from strideflow._models.trees import fit_forest, tree_probabilities
from strideflow._models.tuning import Predictor, best_point, grid
from strideflow._studies.pronation.settings import (
    FeatureSettings,
    ForestSettings,
    SvmSettings,
    XgBoostSettings,
)

FeatureSettingsT = TypeVar("FeatureSettingsT", bound=FeatureSettings, covariant=True)


def fit_filters(features: Array, correlation: float, variance: float) -> State:
    """Drop each feature that correlates with an earlier one, then those that hardly vary; scale."""
    z = scaled(features, fit_scaler(features)).astype(np.float32)
    repeats = np.triu(np.abs(z.T @ z) > correlation * len(z), 1).any(axis=0)
    spread = features.var(axis=0, dtype=float)
    kept = np.flatnonzero(~repeats & (spread > variance))
    kept = kept if len(kept) else np.array([spread.argmax()])
    return {"kept": kept, **fit_scaler(features[:, kept])}


def _filtered(features: Array, filters: State) -> Array:
    return scaled(features[:, filters["kept"]], filters)


def _unused_key(point: Choice) -> str | None:
    return "gamma" if point.get("kernel") == "linear" else None


class _OnFeatures(Model[FeatureSettingsT]):
    @abstractmethod
    def axes(self) -> Record:
        """The values to try, by hyperparameter."""

    @abstractmethod
    def learn(self, features: Array, labels: Array, point: Choice) -> State: ...

    @abstractmethod
    def probabilities(self, features: Array, learned: State) -> Array: ...

    @override
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        settings, labels = self.settings, train.labels
        features = train.load().reshape(len(train), -1)

        def predictor_for(fold: Fold) -> Predictor:
            filters = fit_filters(features[fold.train], **settings["filters"])
            inner = _filtered(features[fold.train], filters)
            held = _filtered(features[fold.test], filters)
            known = labels[fold.train]
            return lambda point: self.probabilities(held, self.learn(inner, known, point))

        points = grid(self.axes(), _unused_key)
        count = settings["inner_folds"]
        folds = inner_folds(train.table, self.spec.protocol, count, self.spec.seed)
        point = best_point(points, folds, labels, predictor_for)
        filters = fit_filters(features, **settings["filters"])
        self.state = {
            "filters": filters,
            "learned": self.learn(_filtered(features, filters), labels, point),
            "chosen": point
            | {"features_offered": features.shape[1], "features_kept": len(filters["kept"])},
        }

    @override
    def predict(self, samples: Samples) -> Array:
        features = _filtered(samples.load().reshape(len(samples), -1), self.state["filters"])
        return self.probabilities(features, self.state["learned"])


class Svm(_OnFeatures[SvmSettings]):
    @override
    def axes(self) -> Record:
        return self.settings["svm"]

    @override
    def learn(self, features: Array, labels: Array, point: Choice) -> State:
        return fit_svm(features, labels, self.class_count, point)

    @override
    def probabilities(self, features: Array, learned: State) -> Array:
        return svm_probabilities(features, learned)


class RandomForest(_OnFeatures[ForestSettings]):
    @override
    def axes(self) -> Record:
        return self.settings["random_forest"]

    @override
    def learn(self, features: Array, labels: Array, point: Choice) -> State:
        return fit_forest(features, labels, self.class_count, self.spec.seed, point)

    @override
    def probabilities(self, features: Array, learned: State) -> Array:
        return tree_probabilities(features, learned)


class XgBoost(_OnFeatures[XgBoostSettings]):
    @override
    def axes(self) -> Record:
        return self.settings["xgboost"]

    @override
    def learn(self, features: Array, labels: Array, point: Choice) -> State:
        import xgboost

        options = {key: value for key, value in point.items() if key != "n_estimators"}
        options["seed"] = self.spec.seed
        if self.class_count == 2:
            options["objective"] = "binary:logistic"
        else:
            options |= {"objective": "multi:softprob", "num_class": self.class_count}
        booster = xgboost.train(options, xgboost.DMatrix(features, labels), point["n_estimators"])
        return {"json": np.frombuffer(booster.save_raw("json"), np.uint8)}

    @override
    def probabilities(self, features: Array, learned: State) -> Array:
        import xgboost

        booster = xgboost.Booster(model_file=bytearray(learned["json"].tobytes()))
        shares = booster.predict(xgboost.DMatrix(features)).astype(float)
        return np.stack([1 - shares, shares], axis=1) if self.class_count == 2 else shares
