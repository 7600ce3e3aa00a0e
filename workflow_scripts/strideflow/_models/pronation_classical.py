"""The pronation paper's three learners on filtered TSFEL features, tuned over its grids."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from strideflow._evaluation.splits import Fold, inner_folds
from strideflow._models import estimators
from strideflow._models.base import Model
from strideflow._models.tuning import best_point, grid
from strideflow._prepare.samples import Samples
from strideflow._types import Array, Row


def fit_filters(features: Array, correlation: float, variance: float) -> Row:
    """Drop each feature that correlates with an earlier one, then those that hardly vary; scale."""
    z = estimators.scaled(features, estimators.fit_scaler(features)).astype(np.float32)
    repeats = np.triu(np.abs(z.T @ z) > correlation * len(z), 1).any(axis=0)
    spread = features.var(axis=0, dtype=float)
    kept = np.flatnonzero(~repeats & (spread > variance))
    kept = kept if len(kept) else np.array([spread.argmax()])
    return {"kept": kept} | estimators.fit_scaler(features[:, kept])


def _filtered(features: Array, filters: Row) -> Array:
    return estimators.scaled(features[:, filters["kept"]], filters)


class _OnFeatures(Model):
    @abstractmethod
    def learn(self, features: Array, labels: Array, point: Row) -> Row: ...

    @abstractmethod
    def probabilities(self, features: Array, learned: Row) -> Array: ...

    @property
    def classes(self) -> int:
        return len(self.spec.classes or [])

    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        settings, labels = self.spec.settings, train.labels
        features = train.load().reshape(len(train), -1)

        def predictor_for(fold: Fold) -> Callable[[Row], Array]:
            filters = fit_filters(features[fold.train], **settings["filters"])
            inner, held = (
                _filtered(features[fold.train], filters),
                _filtered(features[fold.test], filters),
            )
            return lambda point: self.probabilities(
                held, self.learn(inner, labels[fold.train], point)
            )

        points = grid(
            settings[self.spec.name], lambda p: "gamma" if p.get("kernel") == "linear" else None
        )
        folds = inner_folds(
            train.table, self.spec.protocol, settings["inner_folds"], self.spec.seed
        )
        point = best_point(points, folds, labels, predictor_for)
        filters = fit_filters(features, **settings["filters"])
        self.state = {
            "filters": filters,
            "learned": self.learn(_filtered(features, filters), labels, point),
            "chosen": point | {"features_kept": len(filters["kept"])},
        }

    def predict(self, samples: Samples) -> Array:
        features = _filtered(samples.load().reshape(len(samples), -1), self.state["filters"])
        return self.probabilities(features, self.state["learned"])


class Svm(_OnFeatures):
    def learn(self, features: Array, labels: Array, point: Row) -> Row:
        return estimators.fit_svm(features, labels, self.classes, point)

    def probabilities(self, features: Array, learned: Row) -> Array:
        return estimators.svm_probabilities(features, learned)


class RandomForest(_OnFeatures):
    def learn(self, features: Array, labels: Array, point: Row) -> Row:
        return estimators.fit_forest(features, labels, self.classes, self.spec.seed, **point)

    def probabilities(self, features: Array, learned: Row) -> Array:
        return estimators.tree_probabilities(features, learned)


class XgBoost(_OnFeatures):
    def learn(self, features: Array, labels: Array, point: Row) -> Row:
        import xgboost

        options = {key: value for key, value in point.items() if key != "n_estimators"}
        options["seed"] = self.spec.seed
        if self.classes == 2:
            options["objective"] = "binary:logistic"
        else:
            options |= {"objective": "multi:softprob", "num_class": self.classes}
        booster = xgboost.train(options, xgboost.DMatrix(features, labels), point["n_estimators"])
        return {"json": np.frombuffer(booster.save_raw("json"), np.uint8)}

    def probabilities(self, features: Array, learned: Row) -> Array:
        import xgboost

        booster = xgboost.Booster(model_file=bytearray(learned["json"].tobytes()))
        shares = booster.predict(xgboost.DMatrix(features)).astype(float)
        return np.stack([1 - shares, shares], axis=1) if self.classes == 2 else shares
