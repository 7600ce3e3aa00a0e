"""The force study's figures."""

import numpy as np
from matplotlib.figure import Figure

from strideflow._core.grouping import group_by, groups
from strideflow._core.predictions import PredictionRow, Predictions, ResultKey, column
from strideflow._evaluation.agreement import limits_of_agreement
from strideflow._report import plots
from strideflow._studies.force.curves import BANDS, PREDICTED_CURVES, TRUE_CURVES

_COMPARED = (
    *("impact_peak_bw", "active_peak_bw", "impulse_bw_s"),
    *("loading_rate_1_bw_s", "loading_rate_2_bw_s", "loading_rate_3_bw_s"),
)
_EXAMPLES = 6


def _examples(predictions: Predictions, key: ResultKey) -> list[tuple[int, float]]:
    """The position and error of runners' median steps, from the best runner to the worst."""
    positions = predictions.positions(key)
    errors = column([predictions.rows[at] for at in positions], "rmse_bw")
    steps = zip(positions, errors.tolist(), strict=True)
    medians = [
        sorted(of_runner, key=lambda step: step[1])[len(of_runner) // 2]
        for of_runner in group_by(steps, lambda step: predictions.rows[step[0]]["runner"]).values()
    ]
    medians.sort(key=lambda step: step[1])
    spread = np.linspace(0, len(medians) - 1, _EXAMPLES).round().astype(int)
    return [medians[at] for at in np.unique(spread)]


def example_curves(predictions: Predictions, key: ResultKey) -> Figure:
    true, predicted, bands = map(predictions.array, (TRUE_CURVES, PREDICTED_CURVES, BANDS))
    examples, stance = _examples(predictions, key), np.linspace(0, 100, true.shape[1])
    figure, axes = plots.panels(len(examples), size=(3.1, 2.1), sharex=True, sharey=True)
    for axis, (at, error) in zip(axes, examples, strict=True):
        label = "predicted, with its 95 % band"
        plots.band(axis, stance, predicted[at], bands[at], plots.COLOURS[0], label)
        axis.plot(stance, true[at], color="black", lw=1, label="force plate")
        axis.set(title=f"{plots.short(predictions.rows[at]['runner'], 20)}: RMSE {error:.2f} BW")
    for axis in axes[-3:]:
        axis.set(xlabel="Stance (%)")
    for axis in axes[::3]:
        axis.set(ylabel="Force (BW)")
    plots.legend(figure, axes[0])
    return figure


def bland_altman(rows: list[PredictionRow]) -> Figure:
    """For steps of at least two runners."""
    runners = groups(np.array([row["runner"] for row in rows]))
    figure, axes = plots.panels(len(_COMPARED), size=(3.1, 2.2))
    for axis, name in zip(axes, _COMPARED, strict=True):
        true, predicted = column(rows, f"{name}_true"), column(rows, f"{name}_predicted")
        error = predicted - true
        axis.scatter((true + predicted) / 2, error, s=4, alpha=0.3, lw=0)
        bias, half_width = limits_of_agreement(error, runners)
        for level, style in ((bias - half_width, "--"), (bias, "-"), (bias + half_width, "--")):
            axis.axhline(level, color="black", lw=0.8, ls=style)
        axis.set(title=name, xlabel="Mean of the two", ylabel="Predicted − true")
    return figure
