"""The accuracies of Xiang et al. 2023, from their Tables 2 and 3, in percent."""

from collections.abc import Iterator

from strideflow._core.predictions import ResultKey
from strideflow._evaluation.splits import RANDOM_WINDOW, UNSEEN_RUNNER
from strideflow._report.published import Published, as_share
from strideflow._report.results import AnyResults

SOURCE = "28 runners before and after 10 km, with an IMU on the right shank and one on the foot"
_PLACES = (("shank",), ("foot",), ("foot", "shank"))
#: One entry for each of `_PLACES`.
_TABLE_2 = {
    UNSEEN_RUNNER: {
        "svm": ("66.9 4.1", "71.7 3.5", "74.7 6.9"),
        "xgboost": ("65.4 6.4", "74.7 5.2", "67 6.1"),
        "random_forest": ("63.2 9.4", "69.4 9.1", "71.3 5.3"),
        "cnn1d": ("68.3 9.8", "74 3.8", "73.9 9.5"),
    },
    RANDOM_WINDOW: {
        "svm": ("96.3 0.7", "96.9 0.4", "97.3 0.4"),
        "xgboost": ("97.1 0.6", "98 0.4", "97.6 0.6"),
        "random_forest": ("98 0.4", "98.7 0.4", "98.8 0.3"),
        "cnn1d": ("93.6 1", "93.2 0.6", "94.5 1.1"),
    },
}
_TABLE_3 = {"cnn1d_noise": "74.3 4.2", "cnn1d_scale": "72.7 4.9", "cnn1d_warp": "72.3 1.9"}
_TABLE_3 |= {"cnn1d_noise_warp": "74.1 5.2", "cnn1d_noise_scale": "72.5 2.2"}


def _place(sensors: str) -> tuple[str, ...]:
    return tuple(sorted(site.rpartition("_")[2] for site in sensors.split("+")))


def _beside(
    results: AnyResults, model: str, protocol: str, place: tuple[str, ...], accuracy: str
) -> Iterator[Published]:
    for sensors in [name for name in results.sensor_sets if _place(name) == place] or [""]:
        yield Published(
            ", ".join(results.in_words(ResultKey(model, sensors or "+".join(place), protocol)))
            + ": accuracy",
            as_share(accuracy),
            results.over_folds(ResultKey(model, sensors, protocol), "accuracy"),
        )


def figures(results: AnyResults) -> Iterator[Published]:
    for protocol, by_model in _TABLE_2.items():
        for model, accuracies in by_model.items():
            for place, accuracy in zip(_PLACES, accuracies, strict=True):
                yield from _beside(results, model, protocol, place, accuracy)
    for model, accuracy in _TABLE_3.items():
        yield from _beside(results, model, UNSEEN_RUNNER, ("foot",), accuracy)
