"""The accuracies that Carter, Rivadulla and Preatoni give in their text."""

from collections.abc import Iterator

import numpy as np

from strideflow._core.predictions import ResultKey
from strideflow._core.words import spoken
from strideflow._evaluation.splits import UNSEEN_RUNNER
from strideflow._report.published import Published
from strideflow._report.results import AnyResults

SOURCE = "10 novice and 10 experienced men at 10, 11 and 12 km/h, with six IMUs. Several speeds are averaged"
_MODEL = "pca_svm"
_MEAN_OF_SPEEDS = {"upper_arm": "0.945", "shank": "0.609", "foot": "0.563"}


def _mean_of_conditions(results: AnyResults, sensors: str, metrics: dict[str, str]) -> str:
    key = ResultKey(_MODEL, sensors, UNSEEN_RUNNER)
    found = [name for name in metrics if results.value(key, name) is not None]
    if not found:
        return ""
    mean = f"{np.mean([results.fold_mean(key, name) for name in found]):.2f}"
    if len(metrics) == 1:
        return mean
    return f"{mean} (mean of {', '.join(metrics[name] for name in found)})"


def figures(results: AnyResults, metrics: dict[str, str]) -> Iterator[Published]:
    """`metrics` names the accuracy at each speed. There are none if models pooled several."""
    what = "PCA-SVM, all sensors: accuracy at a single speed"
    ours = _mean_of_conditions(results, results.sensors, metrics)
    yield Published(what, "0.985 (six sensors, 10 km/h only)", ours)
    for place, accuracy in _MEAN_OF_SPEEDS.items():
        sites = [name for name in results.sensor_sets if "+" not in name and name.endswith(place)]
        for site in sites or [place]:
            own = _mean_of_conditions(results, site, metrics)
            yield Published(f"PCA-SVM, {spoken(site)}: accuracy at a single speed", accuracy, own)
