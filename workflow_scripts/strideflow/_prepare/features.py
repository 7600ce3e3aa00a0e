"""TSFEL's features per window and channel, extracted once for all models and folds."""

import warnings
from pathlib import Path

import numpy as np

from strideflow._core import hdf5
from strideflow._core.hdf5 import FEATURES_KIND, SAMPLES_KIND
from strideflow._core.types import Array

_FLAT_SHARE = 1e-6
_SIGNALS_AT_ONCE = 256


def _by_tsfel(signal: Array, rate_hz: float) -> dict[str, float]:
    import tsfel

    config = tsfel.get_features_by_domain()
    # As a column: given a plain signal, TSFEL computes everything twice.
    table = tsfel.calc_window_features(config, signal[:, None], rate_hz, verbose=0)
    names = [column.removeprefix("0_") for column in table.columns]
    return dict(zip(names, table.to_numpy(float)[0], strict=True))


def _of_varying(signals: Array, rate_hz: float) -> Array:
    """In TSFEL's order. Its own functions compute all but the slow features."""
    import tsfel

    from strideflow._signal.batched_tsfel import batched_features

    batched, columns = batched_features(signals, rate_hz), []
    for domain in tsfel.get_features_by_domain().values():
        for name, feature in domain.items():
            if name in batched:
                columns.append(batched[name])
            elif feature["use"] == "yes":
                function = getattr(tsfel, feature["function"].removeprefix("tsfel."))
                options = dict(feature["parameters"])
                if "fs" in options:
                    options["fs"] = rate_hz
                columns.append(np.array([function(signal, **options) for signal in signals], float))
    return np.column_stack(columns)


def tsfel_features(windows: Array, rate_hz: float) -> tuple[Array, list[str]]:
    """(window, channel, feature), and the features' names. Undefined features are 0."""
    signals = windows.reshape(-1, windows.shape[-1]).astype(float)
    # Many features of a flat signal are special cases, or rounding noise.
    is_flat = signals.std(axis=-1) <= _FLAT_SHARE * np.abs(signals).max(axis=-1)
    varying = np.flatnonzero(~is_flat)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        names = list(_by_tsfel(signals[0], rate_hz))
        values = np.zeros((len(signals), len(names)))
        for start in range(0, len(varying), _SIGNALS_AT_ONCE):
            rows = varying[start : start + _SIGNALS_AT_ONCE]
            values[rows] = _of_varying(signals[rows], rate_hz)
        for row in np.flatnonzero(is_flat):
            values[row] = list(_by_tsfel(signals[row], rate_hz).values())
    values = np.nan_to_num(values, nan=0, posinf=0, neginf=0).reshape(*windows.shape[:2], -1)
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
