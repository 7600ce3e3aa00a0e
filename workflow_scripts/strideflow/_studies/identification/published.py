"""The figures of Mayerhofer et al. 2025 for identification: their Table 1 and Figure 3."""

from collections.abc import Iterator

import numpy as np

from strideflow._core.words import counted
from strideflow._evaluation import splits
from strideflow._report.published import Published
from strideflow._report.results import AnyResults
from strideflow._studies.identification.curve import curve_point

SOURCE = "119 runners with insoles, trained on a treadmill and tested overground"
_MODEL = "resnet50v2"
#: The paper defines accuracy by runners, yet its figures are no ratios of so few.
_METRICS = {"runner": "accuracy_per_runner", "window": "accuracy"}
#: By visits: the runners, those tested, and the accuracy.
_TABLE_1 = {1: (119, 24, "0.84"), 2: (37, 7, "0.89"), 3: (24, 5, "0.95")}
_LESS_DATA_PERCENT = 67


def _loss_with_less_data(results: AnyResults) -> str:
    of_model = (key for key in results.rows if key.model == _MODEL)
    keys = {point: key for key in of_model if (point := curve_point(key.protocol))}
    accuracies = {point: results.estimate(key, "accuracy")["value"] for point, key in keys.items()}
    sizes = (size for size, percent in accuracies if percent == _LESS_DATA_PERCENT)
    with_both = (size for size in sizes if (size, 100) in accuracies)
    losses = [accuracies[size, 100] - accuracies[size, _LESS_DATA_PERCENT] for size in with_both]
    if len(losses) < 2:
        return ""
    loss = f"{np.mean(losses):.3f}\u00a0±\u00a0{np.std(losses, ddof=1):.3f}"
    return results.marked_if_any(keys.values(), loss)


def _has_one_visit_each(results: AnyResults) -> bool:
    visits = {(row.runner, row.columns["visit"]) for row in results.recordings}
    return len(visits) == len({runner for runner, _ in visits})


def figures(results: AnyResults) -> Iterator[Published]:
    for visits, (runners, tested, accuracy) in _TABLE_1.items():
        key = results.key(_MODEL, f"holdout_visits_{visits}")
        if visits == 1 and key not in results.rows and _has_one_visit_each(results):
            key = results.key(_MODEL, splits.HOLDOUT)
        found = {unit: results.with_interval(key, metric) for unit, metric in _METRICS.items()}
        own = "; ".join(f"per {unit} {figure}" for unit, figure in found.items() if figure)
        what = f"ResNet50V2, {counted(visits, 'visit')}: accuracy"
        yield Published(what, f"{accuracy} ({tested} tested, among {runners})", own)
    yield Published(
        f"ResNet50V2: accuracy lost with {_LESS_DATA_PERCENT} % of the data, mean ± SD over the curve",
        "0.061\u00a0±\u00a00.041",
        _loss_with_less_data(results),
    )
