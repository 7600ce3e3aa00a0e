"""Compare predicted force curves with the plate's."""

import numpy as np
from scipy import stats

from strideflow._core.predictions import Predictions, ResultKey
from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._gait.plate.force_measures import force_measures
from strideflow._studies.force.model import ForceModel
from strideflow._studies.force.sensor_cut import SensorCut, false_step_columns

#: The arrays that go with the predictions, each with one row per step.
TRUE_CURVES, PREDICTED_CURVES, BANDS = "true_bw", "predicted_bw", "band_bw"


def _clocks(steps: Samples, points: int) -> Array:
    return np.linspace(steps.table.start_s, steps.table.end_s, points, axis=1)


def _measures(curves: Array, clocks: Array) -> dict[str, Array]:
    steps = [
        force_measures(curve, clock[-1] - clock[0])
        for curve, clock in zip(curves, clocks, strict=True)
    ]
    return {name: np.array([step[name] for step in steps]) for name in steps[0]}


def record_curves(
    predictions: Predictions,
    key: ResultKey,
    fold: int,
    model: ForceModel,
    test: Samples,
    sensor_cut: SensorCut | None = None,
) -> None:
    """`test` has the steps as the plate cuts them. The model sees those of `sensor_cut`, if given.

    Curves are compared in real time over the plate's stance, so a late cut counts as error.
    """
    cut = sensor_cut.by_sensors if sensor_cut else test
    said, band, true = model.predict(cut), model.band(cut), test.labels
    true_clocks, cut_clocks = _clocks(test, true.shape[1]), _clocks(cut, true.shape[1])
    predicted = np.array(
        [
            np.interp(true_clock, cut_clock, curve, 0, 0)
            for true_clock, cut_clock, curve in zip(true_clocks, cut_clocks, said, strict=True)
        ]
    )
    rmse = np.sqrt(np.mean((predicted - true) ** 2, axis=1))
    true_measures, said_measures = _measures(true, true_clocks), _measures(said, cut_clocks)
    columns = {
        "truth": true_measures["active_peak_bw"],
        "prediction": said_measures["active_peak_bw"],
        "rmse_bw": rmse,
        "relative_rmse_percent": 200 * rmse / (np.ptp(true, axis=1) + np.ptp(predicted, axis=1)),
        "r": np.nan_to_num(stats.pearsonr(true, predicted, axis=1).statistic),
        "band_coverage": np.mean(np.abs(predicted - true) <= band, axis=1),
    }
    for name in true_measures:
        columns[f"{name}_true"] = true_measures[name]
        columns[f"{name}_predicted"] = said_measures[name]
    if sensor_cut:
        errors_ms = 1000 * (cut_clocks - true_clocks)
        columns |= {"contact_error_ms": errors_ms[:, 0], "toe_off_error_ms": errors_ms[:, -1]}
        # All of a false step's curve is error.
        false = model.predict(sensor_cut.false) if sensor_cut.false else said[:0]
        columns |= false_step_columns(sensor_cut, np.sqrt(np.mean(false**2, axis=1)))
    predictions.add(key, fold, test.table, {name: v.round(5) for name, v in columns.items()})
    bands = np.broadcast_to(band, true.shape)
    for name, curves in ((TRUE_CURVES, true), (PREDICTED_CURVES, predicted), (BANDS, bands)):
        predictions.arrays.setdefault(name, []).append(curves)
