"""The style paper's four classical baselines, on its eight features."""

from abc import abstractmethod

import numpy as np
import optuna
from scipy.special import softmax
from typing_extensions import override

from strideflow._core.samples import Samples
from strideflow._core.types import Array, State
from strideflow._evaluation.splits import inner_folds
from strideflow._models.base import Choice, Model
from strideflow._models.scaling import fit_scaler, scaled
from strideflow._models.svm import fit_svm, svm_probabilities
from strideflow._models.trees import fit_forest, frozen_trees, tree_probabilities
from strideflow._signal.features import eight_features
from strideflow._studies.style.settings import SearchSettings


def _features(samples: Samples) -> Array:
    def compute(some: Samples) -> Array:
        return eight_features(some.load(), some.rate_hz)

    return samples.accelerations().each("eight features", compute).reshape(len(samples), -1)


class _Searched(Model[SearchSettings]):
    """Tuned by Bayesian optimisation over folds of the training set."""

    @abstractmethod
    def suggest(self, trial: optuna.Trial) -> None: ...

    @abstractmethod
    def learn(self, features: Array, labels: Array, chosen: Choice) -> State: ...

    def probabilities(self, features: Array, learned: State) -> Array:
        return tree_probabilities(features, learned)

    def _fitted(self, features: Array, labels: Array, chosen: Choice) -> State:
        scaler = fit_scaler(features)
        learned = self.learn(scaled(features, scaler), labels, chosen)
        return {"scaler": scaler, "learned": learned, "chosen": chosen}

    def _predicted(self, features: Array, state: State) -> Array:
        return self.probabilities(scaled(features, state["scaler"]), state["learned"])

    def _search(self, features: Array, train: Samples) -> Choice:
        search, labels = self.settings["search"], train.labels
        folds = inner_folds(train.table, self.spec.protocol, search["inner_folds"], self.spec.seed)

        def correct(trial: optuna.Trial) -> float:
            self.suggest(trial)
            hits = 0
            for fold in folds:
                state = self._fitted(features[fold.train], labels[fold.train], trial.params)
                said = self._predicted(features[fold.test], state).argmax(axis=1)
                hits += np.sum(said == labels[fold.test])
            return float(hits)

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        at_random = max(2, search["trials"] // 3)
        sampler = optuna.samplers.TPESampler(n_startup_trials=at_random, seed=self.spec.seed)
        study = optuna.create_study(direction="maximize", sampler=sampler)
        study.optimize(correct, n_trials=search["trials"])
        return study.best_params

    @override
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        features = _features(train)
        chosen = self.chosen or self._search(features, train)
        self.state = self._fitted(features, train.labels, chosen)

    @override
    def predict(self, samples: Samples) -> Array:
        return self._predicted(_features(samples), self.state)


class NaiveBayes(_Searched):
    @override
    def suggest(self, trial: optuna.Trial) -> None:
        trial.suggest_float("var_smoothing", 1e-9, 1, log=True)

    @override
    def learn(self, features: Array, labels: Array, chosen: Choice) -> State:
        from sklearn.naive_bayes import GaussianNB

        bayes = GaussianNB(**chosen).fit(features, labels)
        gaussians = {"mean": bayes.theta_, "var": bayes.var_}
        return {"present": bayes.classes_, **gaussians, "prior": bayes.class_prior_}

    @override
    def probabilities(self, features: Array, learned: State) -> Array:
        squares = (features[:, None] - learned["mean"]) ** 2
        misfit = squares / learned["var"] + np.log(learned["var"])
        scores = np.full((len(features), self.class_count), -np.inf)
        scores[:, learned["present"]] = np.log(learned["prior"]) - 0.5 * misfit.sum(axis=-1)
        return softmax(scores, axis=-1)


class DecisionTree(_Searched):
    @override
    def suggest(self, trial: optuna.Trial) -> None:
        trial.suggest_categorical("criterion", ["gini", "entropy"])
        trial.suggest_int("max_leaf_nodes", 2, 1000, log=True)

    @override
    def learn(self, features: Array, labels: Array, chosen: Choice) -> State:
        from sklearn.tree import DecisionTreeClassifier

        tree = DecisionTreeClassifier(random_state=self.spec.seed, **chosen).fit(features, labels)
        return frozen_trees([tree], tree.classes_, self.class_count)


class Svm(_Searched):
    @override
    def suggest(self, trial: optuna.Trial) -> None:
        if trial.suggest_categorical("kernel", ["linear", "quadratic", "cubic", "rbf"]) != "linear":
            trial.suggest_float("gamma", 1e-3, 0.3, log=True)
        trial.suggest_float("C", 1e-2, 1e2, log=True)
        if self.class_count > 2:
            trial.suggest_categorical("scheme", ["one_vs_one", "one_vs_all"])

    @override
    def learn(self, features: Array, labels: Array, chosen: Choice) -> State:
        return fit_svm(features, labels, self.class_count, chosen)

    @override
    def probabilities(self, features: Array, learned: State) -> Array:
        return svm_probabilities(features, learned)


class BaggedTrees(_Searched):
    @override
    def suggest(self, trial: optuna.Trial) -> None:
        trial.suggest_int("n_estimators", 10, self.settings["search"]["max_trees"], log=True)
        trial.suggest_int("min_samples_leaf", 1, 30, log=True)

    @override
    def learn(self, features: Array, labels: Array, chosen: Choice) -> State:
        # Unlike a random forest's, each split may use any feature.
        options = chosen | {"max_features": None}
        return fit_forest(features, labels, self.class_count, self.spec.seed, options)
