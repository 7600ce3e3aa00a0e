"""The accuracies of Rahimi Taghanaki et al. 2021, from their Tables I to III, in percent."""

from collections.abc import Iterator

import numpy as np

from strideflow._core.predictions import ResultKey
from strideflow._report.published import Published, as_share
from strideflow._report.results import AnyResults

SOURCE = "10 runners in eight styles, with five accelerometers"
#: For these, the paper's "fusion" is the mean of the sensors' accuracies.
CLASSICAL = ("naive_bayes", "decision_tree", "svm", "bagged_trees")
_FUSION = {
    "random_window": {
        "naive_bayes": "31.7 1.8",
        "decision_tree": "54.5 6.1",
        "svm": "68.5 4.6",
        "bagged_trees": "72.4 4.4",
        "cnn": "86.3 1.0",
        "cnn_lstm": "93.1 0.8",
    },
    "unseen_runner": {
        "naive_bayes": "20.9 2.7",
        "decision_tree": "26.7 9.3",
        "svm": "30.4 8.6",
        "bagged_trees": "32.3 10.0",
        "cnn": "37.6 8.3",
        "cnn_lstm": "38.5 4.5",
    },
    "fine_tuned_2": {"cnn_lstm": "59.6 8.4"},
    "fine_tuned_5": {"cnn": "61.8 6.7", "cnn_lstm": "71.4 5.3"},
    "fine_tuned_10": {"cnn_lstm": "76.6 5.0"},
    "fine_tuned_20": {"cnn_lstm": "80.7 4.1"},
}


def mean_of_sensors(results: AnyResults, model: str, protocol: str, metric: str) -> str:
    keys = [ResultKey(model, site, protocol) for site in results.index.sites]
    values = [results.fold_mean(key, metric) for key in keys if key in results.rows]
    if not values:
        return ""
    return results.marked(results.key(model, protocol), f"{np.mean(values):.2f}")


def figures(results: AnyResults) -> Iterator[Published]:
    for protocol, by_model in _FUSION.items():
        for model, accuracy in by_model.items():
            joined, own = "fused", results.over_folds(results.key(model, protocol), "accuracy")
            if model in CLASSICAL:
                joined = "mean of sensors"
                own = mean_of_sensors(results, model, protocol, "accuracy")
            what = f"{results.named(model)}, {results.tested_on(protocol)}: accuracy, {joined}"
            yield Published(what, as_share(accuracy), own)
