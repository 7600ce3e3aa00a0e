"""The compare study's figure of each runner in each condition."""

from collections import Counter

import numpy as np
from matplotlib.axes import Axes

from strideflow._core.grouping import group_by
from strideflow._core.types import Json, Record
from strideflow._core.words import heading_of
from strideflow._report import plots
from strideflow._studies.compare.question import Question
from strideflow._studies.compare.rows import RunnerValue
from strideflow._studies.measured import names
from strideflow._studies.measured.names import level_words

#: Of the distance between two groups: how far their runners are spread, so that dots do not hide.
_SPREAD = 0.12
#: The same for the means of several lines.
_DODGE = 0.07
#: The characters of the groups' names that fit side by side under a panel.
_LABEL_ROOM = 24
_MARKERS = "os^D"
_BOLD: Json = {"ms": 3.5, "lw": 1.3, "elinewidth": 0.8, "zorder": 3}


def _cell_means(rows: list[RunnerValue]) -> dict[tuple[str, ...], tuple[float, float]]:
    """Each with its SD."""
    by_cell = group_by(rows, lambda row: tuple(row["cell"]))
    values = {cell: np.array([row["value"] for row in own]) for cell, own in by_cell.items()}
    return {cell: (own.mean(), own.std(ddof=min(1, len(own) - 1))) for cell, own in values.items()}


def _has_like_runners(rows: list[RunnerValue]) -> bool:
    """Else plain means would mostly show who is missing from a group."""
    cells_per_runner = set(Counter(row["runner"] for row in rows).values())
    return cells_per_runner in ({1}, {len({tuple(row["cell"]) for row in rows})})


def _draw_runners(
    axis: Axes, rows: list[RunnerValue], levels: list[str], colour: str, alpha: float
) -> None:
    by_runner = group_by(rows, lambda row: row["runner"])
    shifts = np.linspace(-_SPREAD, _SPREAD, len(by_runner) + 2)[1:-1]
    for shift, own in zip(shifts, by_runner.values(), strict=True):
        places, values = np.array(
            sorted((levels.index(row["cell"][-1]), row["value"]) for row in own)
        ).T
        axis.plot(places + shift, values, "o-", ms=2.2, mew=0, lw=0.6, alpha=alpha, color=colour)


def _draw_one_factor(axis: Axes, rows: list[RunnerValue], levels: list[str]) -> bool:
    """Gives whether it drew the means."""
    _draw_runners(axis, rows, levels, plots.COLOURS[0], 0.55)
    has_means = _has_like_runners(rows)
    for (level,), (mean, _) in _cell_means(rows).items() if has_means else ():
        place = levels.index(level)
        axis.plot([place - 0.22, place + 0.22], [mean, mean], color="black", lw=1.5)
    return has_means


def _draw_several(axis: Axes, rows: list[RunnerValue], question: Question) -> bool:
    """The last factor lies along the axis, and each combination of the others is a line."""
    levels, means = question.levels[question.factors[-1]], _cell_means(rows)
    lines = list(dict.fromkeys(cell[:-1] for cell in question.cells))
    for at, line in enumerate(lines):
        colour = plots.COLOURS[at % len(plots.COLOURS)]
        _draw_runners(
            axis, [row for row in rows if tuple(row["cell"][:-1]) == line], levels, colour, 0.2
        )
        centre, spread = np.array([means.get((*line, level), (np.nan, 0)) for level in levels]).T
        places = np.arange(len(levels)) + _DODGE * (2 * at - len(lines) + 1)
        label = f" {plots.short(', '.join(map(level_words, line, question.factors)))}"
        axis.errorbar(
            places,
            centre,
            spread,
            color=colour,
            label=label,
            marker=_MARKERS[at % len(_MARKERS)],
            **_BOLD,
        )
    return True


def each_runner(question: Question, values: list[RunnerValue], changed: set[str]) -> plots.Plot:
    """`changed` are the measures that get a star."""
    factor = question.factors[-1]
    levels, by_measure = question.levels[factor], group_by(values, lambda row: row["measure"])
    ticks = [plots.short(level, 16) for level in levels]
    is_tight = len(ticks) * max(map(len, ticks)) > _LABEL_ROOM
    slant = {"rotation": 35, "ha": "right"} if is_tight else {}
    figure, axes = plots.panels(len(by_measure), height=1.45 if len(by_measure) > 3 else 2.1)
    drawn: list[Record] = []
    for axis, (measure, rows) in zip(axes, by_measure.items(), strict=True):
        if question.is_one_factor:
            has_means = _draw_one_factor(axis, rows, levels)
        else:
            has_means = _draw_several(axis, rows, question)
        means = _cell_means(rows)
        for row in rows:
            mean, sd = means[tuple(row["cell"])] if has_means else (None, None)
            place = {"measure": measure, "runner": row["runner"], "group": ", ".join(row["cell"])}
            own = {"value": row["value"], "recordings": row["recordings"]}
            drawn.append({**place, **own, "group_mean": mean, "group_sd": sd})
        axis.set_xticks(range(len(levels)), ticks, **slant)
        title = plots.short(names.named(measure).heading, 56) + (" *" if measure in changed else "")
        axis.set(title=plots.wrapped(title), xlim=(-0.5, len(levels) - 0.5))
    for axis in axes[:-3] if is_tight else ():
        axis.tick_params(labelbottom=False)
    for axis in axes[-3:]:
        axis.set(xlabel=plots.short(heading_of(factor)))
    if not question.is_one_factor:
        plots.legend(figure, axes[0])
    return plots.Plot(figure, drawn)
