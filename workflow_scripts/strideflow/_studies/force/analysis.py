"""Store the predicted curves, and compute the paper's statistics."""

from strideflow._core import hdf5
from strideflow._core.predictions import Predictions
from strideflow._studies.analysis import Analysis
from strideflow._studies.force.settings import StrikeSettings
from strideflow._studies.force.statistics import (
    STATISTIC_COLUMNS,
    statistic_rows,
    strike_rows,
)
from strideflow._studies.force.step_inputs import microphones_of


def _write_curves(predictions: Predictions, path: str, simulated: bool) -> None:
    with hdf5.create(path, "force curves", {"simulated": simulated}) as file:
        file.attrs["channels"] = ["force_vertical_bw"]
        for name in predictions.arrays:
            hdf5.store(file, name, predictions.array(name)).attrs.update(
                units="body weights", axes="row of predictions.csv, percent of stance"
            )


def compare_forces(analysis: Analysis[StrikeSettings]) -> None:
    predictions, angle_column = analysis.predictions(), analysis.settings["contact_angle_column"]
    _write_curves(predictions, analysis.outputs["curves"], analysis.simulated)
    tests = statistic_rows(predictions.rows, microphones_of(analysis.index.channels))
    analysis.write_table("statistics", tests, STATISTIC_COLUMNS)
    analysis.write_table("strikes", strike_rows(predictions.rows, analysis.facts, angle_column))
