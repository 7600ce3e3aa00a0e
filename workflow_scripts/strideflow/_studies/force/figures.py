"""The force study's figures."""

import numpy as np

from strideflow._core import hdf5
from strideflow._core.body import Channel, Quantity
from strideflow._core.grouping import group_by, groups
from strideflow._core.hdf5 import SAMPLES_KIND
from strideflow._core.predictions import PredictionRow, Predictions, ResultKey, column
from strideflow._core.types import Record
from strideflow._core.words import capitalised, heading_of, spoken
from strideflow._evaluation.agreement import limits_of_agreement
from strideflow._report import plots
from strideflow._report.results import AnyResults
from strideflow._studies.force.curves import BANDS, PREDICTED_CURVES, TRUE_CURVES
from strideflow._studies.force.step_inputs import (
    REACH_S,
    around,
    as_inputs,
    input_channels,
    is_leading,
    stored_parts,
)

_RATES = ("loading_rate_1_bw_s", "loading_rate_2_bw_s", "loading_rate_3_bw_s")
_COMPARED = ("impact_peak_bw", "active_peak_bw", "impulse_bw_s", *_RATES)
_EXAMPLES = 6
_MOST_INPUTS_SHOWN = 5


def _input_title(channel: Channel) -> str:
    is_sound = channel.quantity == Quantity.SOUND
    what = "sound envelope" if is_sound else "vertical acceleration (m/s²)"
    return f"{capitalised(plots.short(spoken(channel.site)))}:\n{what}"


def example_step(results: AnyResults) -> plots.Plot:
    """The first recording's middle step."""
    name, recording = next(iter(results.index.recordings.items()))
    with hdf5.load(results.windows[recording.batch], SAMPLES_KIND) as file:
        group = file[hdf5.key(name)]
        step = len(group["start_s"]) // 2
        start_s, end_s, force_n = (group[key][step] for key in ("start_s", "end_s", "force_n"))
        parts = stored_parts(group["signal"])
    channels = list(filter(is_leading, input_channels(recording.channels)))[:_MOST_INPUTS_SHOWN]
    inputs = [as_inputs(part, recording.channels, channels) for part in parts]
    (signals,) = around(inputs, np.array([(start_s + end_s) / 2]))
    stance_s = end_s - start_s
    time_s = stance_s / 2 + np.linspace(-REACH_S, REACH_S, signals.shape[1])
    drawn = zip(channels, signals, strict=True)
    curves = [(str(channel), _input_title(channel), time_s, y) for channel, y in drawn]
    in_stance_s = np.linspace(0, stance_s, len(force_n))
    curves.append(("force_n", "Vertical force (N)", in_stance_s, force_n))
    figure, axes = plots.panels(len(curves), height=1.3, sharex=True)
    rows: list[Record] = []
    for axis, (channel, title, x, y) in zip(axes, curves, strict=True):
        axis.axvspan(0, stance_s, color=plots.GREY, alpha=0.15, lw=0)
        axis.plot(x, y, lw=0.8)
        axis.set(title=title)
        rows += plots.rows_of(recording=name, channel=channel, time_s=x.round(4), value=y)
    for axis in axes[-3:]:
        axis.set(xlabel="Time from contact (s)")
    return plots.Plot(figure, rows)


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


def example_curves(predictions: Predictions, key: ResultKey) -> plots.Plot:
    true, predicted, bands = map(predictions.array, (TRUE_CURVES, PREDICTED_CURVES, BANDS))
    examples, stance = _examples(predictions, key), np.linspace(0, 100, true.shape[1])
    figure, axes = plots.panels(len(examples), height=1.6, sharex=True, sharey=True)
    rows: list[Record] = []
    for axis, (at, error) in zip(axes, examples, strict=True):
        label = "predicted, with its 95 % band"
        plots.band(axis, stance, predicted[at], bands[at], plots.COLOURS[0], label)
        axis.plot(stance, true[at], color="black", lw=1, label="force plate")
        axis.set(title=f"{plots.short(predictions.rows[at]['runner'], 20)}: RMSE {error:.2f} BW")
        curves: Record = {"true_bw": true[at], "predicted_bw": predicted[at], "band_bw": bands[at]}
        runner = predictions.rows[at]["runner"]
        rows += plots.rows_of(runner=runner, stance_percent=stance, **curves)
    for axis in axes[-3:]:
        axis.set(xlabel="Stance (%)")
    for axis in axes[::3]:
        axis.set(ylabel="Force (BW)")
    plots.legend(figure, axes[0])
    return plots.Plot(figure, rows)


def bland_altman(rows: list[PredictionRow]) -> plots.Plot:
    """For steps of at least two runners."""
    owners = np.array([row["runner"] for row in rows])
    runners = groups(owners)
    figure, axes = plots.panels(len(_COMPARED), height=1.7)
    drawn: list[Record] = []
    for axis, name in zip(axes, _COMPARED, strict=True):
        true, predicted = column(rows, f"{name}_true"), column(rows, f"{name}_predicted")
        error = predicted - true
        mean = (true + predicted) / 2
        plots.cloud(axis, mean, error, plots.COLOURS[0])
        bias, half_width = limits_of_agreement(error, runners)
        for level, style in ((bias - half_width, "--"), (bias, "-"), (bias + half_width, "--")):
            axis.axhline(level, color="black", lw=0.8, ls=style)
        axis.set(
            title=plots.wrapped(heading_of(name)),
            xlabel="Mean of the two",
            ylabel="Predicted − true",
        )
        limits = {"bias": bias, "lower_limit": bias - half_width, "upper_limit": bias + half_width}
        drawn += plots.rows_of(measure=name, runner=owners, mean=mean, difference=error, **limits)
    return plots.Plot(figure, drawn)
