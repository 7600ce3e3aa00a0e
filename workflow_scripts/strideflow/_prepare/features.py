"""TSFEL's features per window and channel, extracted once for all models and folds."""

import warnings
from pathlib import Path

import numpy as np

from strideflow._core import hdf5
from strideflow._core.types import Array
from strideflow._prepare.sample_file import SAMPLES_KIND

FEATURES_KIND = "features"


def tsfel_features(windows: Array, rate_hz: float) -> tuple[Array, list[str]]:
    """(window, channel, feature), and the features' names. Undefined features are 0."""
    import tsfel

    config = tsfel.get_features_by_domain()
    rows, names = [], list[str]()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for window in windows:
            # One call for all channels: given a single one, TSFEL computes everything twice.
            table = tsfel.calc_window_features(config, window.T, rate_hz, verbose=0)
            channels, _, features = np.array([name.partition("_") for name in table.columns]).T
            rows.append(table.to_numpy(float)[0, np.argsort(channels.astype(int), kind="stable")])
            names = features[channels == "0"].tolist()
    values = np.nan_to_num(np.reshape(rows, (*windows.shape[:2], -1)), nan=0, posinf=0, neginf=0)
    return np.clip(values, -1e30, 1e30).astype(np.float32), names


def write_features(samples: str | Path, output: str | Path) -> None:
    with hdf5.load(samples, SAMPLES_KIND) as source:
        settings = hdf5.get_json(source, "settings")
        channels = {key: list(group.attrs["channels"]) for key, group in source.items()}
    with hdf5.create(output, FEATURES_KIND, settings) as file:
        for key, names in channels.items():
            with hdf5.load(samples, SAMPLES_KIND) as source:
                windows = source[key]["windows"][()]
            values, features = tsfel_features(windows, settings["rate_hz"])
            group = file.create_group(key)
            group.attrs["channels"] = names
            hdf5.store(group, "features", values)
            hdf5.set_json(file, "feature_names", features)
