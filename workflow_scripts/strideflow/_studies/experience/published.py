"""The accuracies that Carter, Rivadulla and Preatoni give in their text."""

from collections.abc import Iterator

import numpy as np

from strideflow._core.predictions import ResultKey
from strideflow._evaluation.splits import UNSEEN_RUNNER
from strideflow._report.published import Published
from strideflow._report.results import AnyResults

SOURCE = "10 novice and 10 experienced men at 10, 11 and 12 km/h, with six IMUs. Several speeds are averaged"
_MODEL = "pca_svm"
_MEAN_OF_SPEEDS = {"upper_arm": "0.945", "shank": "0.609", "foot": "0.563"}


def _mean_of_conditions(results: AnyResults, sensors: str, metrics: list[str]) -> str:
    key = ResultKey(_MODEL, sensors, UNSEEN_RUNNER)
    values = [
        results.fold_mean(key, name) for name in metrics if results.value(key, name) is not None
    ]
    return f"{np.mean(values):.2f}" if values else ""


def figures(results: AnyResults, metrics: list[str]) -> Iterator[Published]:
    """`metrics` are the accuracies at each speed. There are none if models pooled several."""
    yield Published(
        f"{_MODEL}, all sensors: accuracy at a single speed",
        "0.985 (six sensors, 10 km/h only)",
        _mean_of_conditions(results, results.sensors, metrics),
    )
    for place, accuracy in _MEAN_OF_SPEEDS.items():
        sites = [name for name in results.sensor_sets if "+" not in name and name.endswith(place)]
        for site in sites or [place]:
            own = _mean_of_conditions(results, site, metrics)
            yield Published(f"{_MODEL}, {site}: accuracy at a single speed", accuracy, own)
