"""The look that all figures share, and the kinds that several studies draw."""

import textwrap
from collections.abc import Iterable
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from strideflow._core.predictions import PredictionRow
from strideflow._core.types import Array, Record
from strideflow._evaluation import metrics
from strideflow._report.fonts import USUAL_FONT

#: Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#b8a800")
GREY = "#888888"
#: A journal's column, and two of them.
ONE_COLUMN_IN, TWO_COLUMNS_IN = 85 / 25.4, 175 / 25.4
_MOST_CLASSES_IN_FULL = 100
_MOST_VECTOR_DOTS = 1000
_TITLE_CHARACTERS = 30

matplotlib.rcParams.update(
    {
        # Users' labels are text: a dollar sign must not start a formula.
        "text.parse_math": False,
        "font.sans-serif": [USUAL_FONT, "Arial"],
        "font.size": 7.5,
        "axes.titlesize": 7.5,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.prop_cycle": f"cycler(color={COLOURS!r})",
        "lines.linewidth": 1.1,
        "legend.frameon": False,
        "legend.fontsize": 7,
        "svg.fonttype": "none",
        "svg.hashsalt": "strideflow",
    }
)


class Plot(NamedTuple):
    figure: Figure
    #: The numbers that it shows.
    rows: list[Record]


def rows_of(**columns: object) -> list[Record]:
    """Columns of one length as rows. A single value is repeated."""
    arrays = np.broadcast_arrays(*map(np.asarray, columns.values()))
    cells = (column.ravel().tolist() for column in arrays)
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]


def colours_of(names: Iterable[str]) -> dict[str, str]:
    return {name: COLOURS[at % len(COLOURS)] for at, name in enumerate(names)}


def short(text: str, most: int = 30) -> str:
    """A user's text, fit for a figure. An SVG cannot hold control characters."""
    text = "".join(each if each.isprintable() else " " for each in text)
    return text if len(text) <= most else text[: most - 1] + "…"


def wrapped(title: str) -> str:
    """To fit one of three panels side by side."""
    return textwrap.fill(title, _TITLE_CHARACTERS)


def panels(
    count: int = 1, across: int = 3, height: float = 2.1, is_wide: bool = False, **options: Any
) -> tuple[Figure, list[Any]]:
    """`height` is a panel's, in inches. A lone panel fills one column, unless it `is_wide`."""
    across = min(count, across)
    down = -(-count // across)
    width = TWO_COLUMNS_IN if is_wide or across > 1 else ONE_COLUMN_IN
    figure = Figure((width, height * down + 0.3), layout="constrained")
    axes = figure.subplots(down, across, squeeze=False, **options).ravel().tolist()
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def stacked_panels(
    count: int, across: int, heights: tuple[float, float]
) -> tuple[Figure, list[tuple[Axes, Axes]]]:
    """Pairs of panels, one above the other."""
    across = min(count, across)
    down = -(-count // across)
    width = TWO_COLUMNS_IN if across > 1 else ONE_COLUMN_IN
    figure = Figure((width, (sum(heights) + 0.2) * down + 0.3), layout="constrained")
    grid = figure.add_gridspec(2 * down, across, height_ratios=heights * down)
    places = (divmod(at, across) for at in range(count))
    return figure, [
        (figure.add_subplot(grid[2 * row, column]), figure.add_subplot(grid[2 * row + 1, column]))
        for row, column in places
    ]


def confusion_matrix(rows: list[PredictionRow]) -> Plot:
    classes, truth, prediction = metrics.encoded(rows)
    counts = metrics.confusion(truth, prediction, len(classes))
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    is_wide = len(classes) > 4
    figure, (axis,) = panels(height=min(5.5, 2.2 + 0.16 * len(classes)), is_wide=is_wide)
    image = axis.imshow(shares, cmap="Blues", vmin=0, vmax=1, interpolation="none")
    figure.colorbar(image, label="Share of the true class", shrink=0.7, panchor=(0.5, 0.5))
    if len(classes) <= 30:
        names = [short(name, 30 if is_wide else 16) for name in classes]
        axis.set_xticks(range(len(classes)), names, rotation=45, ha="right")
        axis.set_yticks(range(len(classes)), names)
    for (row, column), share in np.ndenumerate(shares) if len(classes) <= 12 else ():
        if share >= 0.005:
            colour = "white" if share > 0.6 else "black"
            text = f"{share:.2f}"
            axis.text(column, row, text, ha="center", va="center", color=colour, fontsize=6.5)
    axis.set(xlabel="Predicted", ylabel="True")
    # Among hundreds of classes, nearly all cells are empty.
    listed = np.nonzero((counts > 0) | (len(classes) <= _MOST_CLASSES_IN_FULL))
    true, said = np.array(classes)[np.array(listed)]
    return Plot(
        figure, rows_of(truth=true, prediction=said, samples=counts[listed], share=shares[listed])
    )


def per_runner(series: dict[str, dict[str, float]], label: str, are_shares: bool) -> Plot:
    """One dot per model and runner."""
    figure, (axis,) = panels(height=0.5 + 0.26 * len(series), is_wide=True)
    rows = []
    for row, (model, by_runner) in enumerate(series.items()):
        values = list(by_runner.values())
        places = row + np.linspace(-0.22, 0.22, len(values))
        axis.scatter(values, places, s=10, alpha=0.7, color=COLOURS[0], clip_on=False)
        median = [np.median(values)] * 2
        axis.plot(median, [row - 0.35, row + 0.35], color="black", lw=1.5, clip_on=False)
        rows += rows_of(model=model, runner=list(by_runner), value=values)
    axis.set_yticks(range(len(series)), map(short, series))
    axis.set(xlabel=label, ylim=(len(series) - 0.5, -0.5), xlim=(0, 1.02 if are_shares else None))
    return Plot(figure, rows)


def band(axis: Axes, x: Array, centre: Array, half: Array, colour: str, label: str) -> None:
    axis.plot(x, centre, color=colour, label=label)
    axis.fill_between(x, centre - half, centre + half, color=colour, alpha=0.18, lw=0)


def cloud(axis: Axes, x: Array, y: Array, colour: str) -> None:
    """Faint dots. Too many of them become a picture within the vector art."""
    is_dense = len(x) > _MOST_VECTOR_DOTS
    axis.plot(x, y, "o", ms=1.8, mew=0, alpha=0.3, color=colour, rasterized=is_dense)


def legend(figure: Figure, axis: Axes) -> None:
    handles, labels = axis.get_legend_handles_labels()
    most = 4 if figure.get_figwidth() > ONE_COLUMN_IN else 2
    figure.legend(handles, labels, loc="outside lower center", ncols=min(most, len(handles)))
