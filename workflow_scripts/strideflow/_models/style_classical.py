"""The style paper's four classical baselines, on its eight features."""

from abc import abstractmethod

import numpy as np
import optuna

from strideflow._evaluation.splits import inner_folds
from strideflow._models import estimators
from strideflow._models.base import Model, softmax
from strideflow._prepare.samples import Samples
from strideflow._types import Array, Row


def eight_features(windows: Array, rate_hz: float) -> Array:
    """Per channel: mean, SD, minimum, maximum, RMS, skewness, kurtosis and peak-to-peak time."""
    values = windows.astype(float)
    mean, spread = values.mean(axis=-1), values.std(axis=-1)
    z = (values - mean[..., None]) / np.maximum(spread, 1e-12)[..., None]
    squares = z * z
    features = [
        mean,
        spread,
        values.min(axis=-1),
        values.max(axis=-1),
        np.hypot(mean, spread),
        (squares * z).mean(axis=-1),
        (squares * squares).mean(axis=-1),
        np.abs(values.argmax(axis=-1) - values.argmin(axis=-1)) / rate_hz,
    ]
    return np.stack(features, axis=-1).reshape(len(values), -1)


def _features(samples: Samples) -> Array:
    return np.concatenate(
        [eight_features(c, samples.rate_hz) for c in samples.accelerations().chunks()]
    )


class _Searched(Model):
    """Tuned by Bayesian optimisation over folds of the training set."""

    @abstractmethod
    def suggest(self, trial: optuna.Trial) -> None: ...

    @abstractmethod
    def learn(self, features: Array, labels: Array, chosen: Row) -> Row: ...

    def probabilities(self, features: Array, learned: Row) -> Array:
        return estimators.tree_probabilities(features, learned)

    @property
    def classes(self) -> int:
        return len(self.spec.classes or [])

    def _fitted(self, features: Array, labels: Array, chosen: Row) -> Row:
        scaler = estimators.fit_scaler(features)
        learned = self.learn(estimators.scaled(features, scaler), labels, chosen)
        return {"scaler": scaler, "learned": learned, "chosen": chosen}

    def _predicted(self, features: Array, state: Row) -> Array:
        return self.probabilities(estimators.scaled(features, state["scaler"]), state["learned"])

    def _search(self, features: Array, train: Samples) -> Row:
        search, labels = self.spec.settings["search"], train.labels
        folds = inner_folds(train.table, self.spec.protocol, search["inner_folds"], self.spec.seed)

        def correct(trial: optuna.Trial) -> float:
            self.suggest(trial)
            states = (self._fitted(features[f.train], labels[f.train], trial.params) for f in folds)
            return sum(
                float(
                    np.sum(
                        self._predicted(features[f.test], state).argmax(axis=1) == labels[f.test]
                    )
                )
                for f, state in zip(folds, states, strict=True)
            )

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        sampler = optuna.samplers.TPESampler(
            n_startup_trials=max(2, search["trials"] // 3), seed=self.spec.seed
        )
        study = optuna.create_study(direction="maximize", sampler=sampler)
        study.optimize(correct, n_trials=search["trials"])
        return study.best_params

    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        features = _features(train)
        self.state = self._fitted(
            features, train.labels, self.chosen or self._search(features, train)
        )

    def predict(self, samples: Samples) -> Array:
        return self._predicted(_features(samples), self.state)


class NaiveBayes(_Searched):
    def suggest(self, trial: optuna.Trial) -> None:
        trial.suggest_float("var_smoothing", 1e-9, 1, log=True)

    def learn(self, features: Array, labels: Array, chosen: Row) -> Row:
        from sklearn.naive_bayes import GaussianNB

        bayes = GaussianNB(**chosen).fit(features, labels)
        return {
            "present": bayes.classes_,
            "mean": bayes.theta_,
            "var": bayes.var_,
            "prior": bayes.class_prior_,
        }

    def probabilities(self, features: Array, learned: Row) -> Array:
        misfit = (features[:, None] - learned["mean"]) ** 2 / learned["var"] + np.log(
            learned["var"]
        )
        scores = np.full((len(features), self.classes), -np.inf)
        scores[:, learned["present"]] = np.log(learned["prior"]) - 0.5 * misfit.sum(axis=-1)
        return softmax(scores)


class DecisionTree(_Searched):
    def suggest(self, trial: optuna.Trial) -> None:
        trial.suggest_categorical("criterion", ["gini", "entropy"])
        trial.suggest_int("max_leaf_nodes", 2, 1000, log=True)

    def learn(self, features: Array, labels: Array, chosen: Row) -> Row:
        from sklearn.tree import DecisionTreeClassifier

        tree = DecisionTreeClassifier(random_state=self.spec.seed, **chosen).fit(features, labels)
        return estimators.frozen_trees([tree], tree.classes_, self.classes)


class Svm(_Searched):
    def suggest(self, trial: optuna.Trial) -> None:
        if trial.suggest_categorical("kernel", ["linear", "quadratic", "cubic", "rbf"]) != "linear":
            trial.suggest_float("gamma", 1e-3, 0.3, log=True)
        trial.suggest_float("C", 1e-2, 1e2, log=True)
        if self.classes > 2:
            trial.suggest_categorical("scheme", ["one_vs_one", "one_vs_all"])

    def learn(self, features: Array, labels: Array, chosen: Row) -> Row:
        return estimators.fit_svm(features, labels, self.classes, chosen)

    def probabilities(self, features: Array, learned: Row) -> Array:
        return estimators.svm_probabilities(features, learned)


class BaggedTrees(_Searched):
    def suggest(self, trial: optuna.Trial) -> None:
        trial.suggest_int("n_estimators", 10, self.spec.settings["search"]["max_trees"], log=True)
        trial.suggest_int("min_samples_leaf", 1, 30, log=True)
        trial.suggest_float("max_features", 0.1, 1.0, log=True)

    def learn(self, features: Array, labels: Array, chosen: Row) -> Row:
        return estimators.fit_forest(features, labels, self.classes, self.spec.seed, **chosen)
