"""The look that all figures share, and the kinds that several studies draw."""

import warnings
from collections.abc import Iterable
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from strideflow._core.predictions import PredictionRow
from strideflow._core.types import Array
from strideflow._evaluation import metrics

#: Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#b8a800")
GREY = "#888888"

matplotlib.rcParams.update(
    {
        # Users' labels are text: a dollar sign must not start a formula.
        "text.parse_math": False,
        "font.size": 9,
        "axes.titlesize": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.prop_cycle": f"cycler(color={COLOURS!r})",
        "legend.frameon": False,
        "legend.fontsize": 8,
    }
)
warnings.filterwarnings("ignore", "Glyph .* missing from font")


def colours_of(names: Iterable[str]) -> dict[str, str]:
    return {name: COLOURS[at % len(COLOURS)] for at, name in enumerate(names)}


def short(text: str, most: int = 30) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def panels(
    count: int = 1, across: int = 3, size: tuple[float, float] = (3.1, 2.7), **options: Any
) -> tuple[Figure, list[Any]]:
    across = min(count, across)
    down = -(-count // across)
    figure = Figure((size[0] * across, size[1] * down + 0.2), layout="constrained")
    axes = figure.subplots(down, across, squeeze=False, **options).ravel().tolist()
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def confusion_matrix(rows: list[PredictionRow]) -> Figure:
    classes, truth, prediction = metrics.encoded(rows)
    counts = metrics.confusion(truth, prediction, len(classes))
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    side = min(7.0, 3.2 + 0.22 * len(classes))
    figure, (axis,) = panels(size=(side + 0.9, side))
    figure.colorbar(
        axis.imshow(shares, cmap="Blues", vmin=0, vmax=1),
        label="Share of the true class",
        shrink=0.7,
    )
    if len(classes) <= 30:
        axis.set_xticks(range(len(classes)), map(short, classes), rotation=45, ha="right")
        axis.set_yticks(range(len(classes)), map(short, classes))
    for (row, column), share in np.ndenumerate(shares) if len(classes) <= 12 else ():
        if share >= 0.005:
            colour = "white" if share > 0.6 else "black"
            axis.text(
                column, row, f"{share:.2f}", ha="center", va="center", color=colour, fontsize=8
            )
    axis.set(xlabel="Predicted", ylabel="True")
    return figure


def per_runner(series: dict[str, list[float]], label: str) -> Figure:
    """One dot per runner and model."""
    figure, (axis,) = panels(size=(7, 1.1 + 0.32 * len(series)))
    for row, values in enumerate(series.values()):
        axis.scatter(
            values,
            row + np.linspace(-0.22, 0.22, len(values)),
            s=14,
            alpha=0.7,
            color=COLOURS[0],
            clip_on=False,
        )
        axis.plot(
            [np.median(values)] * 2, [row - 0.35, row + 0.35], color="black", lw=1.5, clip_on=False
        )
    axis.set_yticks(range(len(series)), series)
    axis.set(
        xlabel=label, ylim=(len(series) - 0.5, -0.5), xlim=(0, 1.02 if "ccuracy" in label else None)
    )
    return figure


def band(axis: Axes, x: Array, centre: Array, half: Array, colour: str, label: str) -> None:
    axis.plot(x, centre, color=colour, label=label, lw=1.3)
    axis.fill_between(x, centre - half, centre + half, color=colour, alpha=0.18, lw=0)


def legend(figure: Figure, axis: Axes) -> None:
    handles, labels = axis.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=min(5, len(handles)))
