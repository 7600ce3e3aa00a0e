"""The compare study's figures."""

from collections import Counter

import numpy as np
from matplotlib.axes import Axes

from strideflow._core.cells import natural
from strideflow._core.grouping import group_by
from strideflow._core.types import Record
from strideflow._gait.measures.declared import MEASURES
from strideflow._report import plots
from strideflow._studies.compare.measures import RunnerValue

#: Of the distance between two groups: how far their runners are spread, so that dots do not hide.
_SPREAD = 0.12
#: The characters of the groups' names that fit side by side under a panel.
_LABEL_ROOM = 24


def _group_means(rows: list[RunnerValue]) -> dict[str, float]:
    """None in a mixed design, where plain means would mostly show who is missing from a group."""
    by_group = group_by(rows, lambda row: row["group"])
    groups_per_runner = set(Counter(row["runner"] for row in rows).values())
    if groups_per_runner not in ({1}, {len(by_group)}):
        return {}
    values = {group: [row["value"] for row in each] for group, each in by_group.items()}
    return {group: float(np.mean(each)) for group, each in values.items()}


def _draw_runners(
    axis: Axes, rows: list[RunnerValue], groups: list[str], means: dict[str, float]
) -> None:
    by_runner = group_by(rows, lambda row: row["runner"])
    shifts = np.linspace(-_SPREAD, _SPREAD, len(by_runner) + 2)[1:-1]
    for shift, own in zip(shifts, by_runner.values(), strict=True):
        points = sorted((groups.index(row["group"]), row["value"]) for row in own)
        places, values = np.array(points).T
        axis.plot(places + shift, values, "o-", ms=2.2, lw=0.6, alpha=0.55, color=plots.COLOURS[0])
    for group, mean in means.items():
        place = groups.index(group)
        axis.plot([place - 0.22, place + 0.22], [mean, mean], color="black", lw=1.5)


def each_runner(values: list[RunnerValue], changed: set[str]) -> plots.Plot:
    """`changed` are the measures with a significant difference."""
    groups = sorted({row["group"] for row in values}, key=natural)
    by_measure = group_by(values, lambda row: row["measure"])
    names = [plots.short(group, 16) for group in groups]
    is_tight = len(names) * max(map(len, names)) > _LABEL_ROOM
    slant = {"rotation": 35, "ha": "right"} if is_tight else {}
    figure, axes = plots.panels(len(by_measure), height=1.45)
    drawn: list[Record] = []
    for axis, (measure, rows) in zip(axes, by_measure.items(), strict=True):
        means = _group_means(rows)
        _draw_runners(axis, rows, groups, means)
        drawn += [{**row, "group_mean": means.get(row["group"])} for row in rows]
        axis.set_xticks(range(len(groups)), names, **slant)
        axis.set(title=MEASURES[measure].name.heading + (" *" if measure in changed else ""))
        axis.set(xlim=(-0.5, len(groups) - 0.5))
    for axis in axes[:-3] if is_tight else ():
        axis.tick_params(labelbottom=False)
    return plots.Plot(figure, drawn)
