"""Set predicted force curves, and the steps that the sensors find, against the plate's."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from strideflow._core.grouping import groups
from strideflow._core.predictions import Predictions, ResultKey
from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._gait.plate.force_measures import force_measures
from strideflow._gait.plate.lag import nearest
from strideflow._signal.resample import within
from strideflow._studies.force.step_finder import MATCH_S
from strideflow._studies.force.step_inputs import ForceModel

#: The arrays that go with the predictions, each with one row per step.
TRUE_CURVES, PREDICTED_CURVES, BANDS = "true_bw", "predicted_bw", "band_bw"


class SensorCut(NamedTuple):
    #: The plate's steps that the sensors also find, and the same with the sensors' own times.
    by_plate: Samples
    by_sensors: Samples
    #: Those that the sensors find where the plate shows none.
    false: Samples


def matched_steps(found: Array, true: Array, watched_s: Array) -> tuple[Array, Array]:
    """For each true (contact, toe-off) the found one, or NaN; and the false ones.

    A found step is judged only within `watched_s`: the runner may run on beside the plate.
    """
    matches, is_spare = np.full(true.shape, np.nan), np.ones(len(found), bool)
    if len(found):
        partners = nearest(found.mean(axis=1), true.mean(axis=1))
        is_close = np.abs(found[partners] - true).max(axis=1) < MATCH_S
        matches[is_close] = found[partners[is_close]]
        is_spare[partners[is_close]] = False
    is_watched = within(found.mean(axis=1), watched_s)
    return matches, found[is_spare & is_watched]


def false_step_columns(cut: SensorCut, rmse_bw: Array) -> dict[str, Array]:
    """Charge each false step, with its error, to its runner's nearest matched step.

    A runner without any matched step has no row to charge, and counts among the steps not found.
    """
    counts, squares = np.zeros(len(cut.by_plate), int), np.zeros(len(cut.by_plate))
    matched, false = cut.by_plate.table, cut.false.table
    for steps in groups(false.recording):
        rows = np.flatnonzero(matched.recording == false.recording[steps[0]])
        if not len(rows):
            rows = np.flatnonzero(matched.runner == false.runner[steps[0]])[:1]
        if len(rows):
            charged = rows[nearest(matched.start_s[rows], false.start_s[steps])]
            np.add.at(counts, charged, 1)
            np.add.at(squares, charged, rmse_bw[steps] ** 2)
    return {"false_steps": counts, "false_rmse_bw": np.sqrt(squares / np.maximum(counts, 1))}


def _clocks(steps: Samples, points: int) -> Array:
    return np.linspace(steps.table.start_s, steps.table.end_s, points, axis=1)


def _measures(curves: Array, clocks: Array) -> dict[str, Array]:
    steps = list(map(force_measures, curves, clocks[:, -1] - clocks[:, 0]))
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
    steps = zip(true_clocks, cut_clocks, said, strict=True)
    predicted = np.array([np.interp(at, clock, curve, 0, 0) for at, clock, curve in steps])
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
