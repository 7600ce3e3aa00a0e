"""Two groups' mean strides, above the t curve by which SPM tells them apart."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from strideflow._core.body import Channel
from strideflow._core.types import Array, Record
from strideflow._core.words import capitalised
from strideflow._report import plots
from strideflow._report.section import p_is

if TYPE_CHECKING:
    # Importing it for real would load spm1d, which only an analysis job should.
    from strideflow._evaluation.spm import ChannelTest

_THRESHOLD = plots.COLOURS[3]
READING = (
    "mean ± SD of each group, and below it SPM's t for the second less the first. The dashed lines "
    "are the threshold of a single test, and the solid ones that for all tests. Dark phases pass "
    "both. p is adjusted."
)


def differing(tests: list["ChannelTest"]) -> int:
    """How many have a significant phase, after adjusting for the number of tests."""
    return sum(any(phase["significant"] for phase in test["phases"]) for test in tests)


def _shades(test: "ChannelTest", stride: list[float]) -> list[str]:
    """For each point: `adjusted`, `unadjusted`, or nothing."""
    shades = [""] * len(stride)
    for phase in test["phases"]:
        for at, percent in enumerate(stride):
            if phase["from_percent"] <= percent <= phase["to_percent"]:
                shades[at] = "adjusted" if phase["significant"] else "unadjusted"
    return shades


def _draw_t(axis: Axes, test: "ChannelTest", percent: Array, shades: list[str]) -> None:
    single, adjusted = test["critical_t"], test["critical_t_adjusted"]
    if single is None or adjusted is None:
        return
    t = np.array(test["t"])
    axis.plot(percent, t, color="black", lw=0.9)
    for threshold, style in ((single, "--"), (adjusted, "-")):
        axis.hlines([-threshold, threshold], 0, 100, color=_THRESHOLD, lw=0.6, ls=style)
    for shade, alpha in (("unadjusted", 0.3), ("adjusted", 0.9)):
        is_shaded = np.array(shades) == shade
        if is_shaded.any():
            edge = np.copysign(single, t)
            axis.fill_between(percent, edge, t, is_shaded, color=plots.GREY, alpha=alpha, lw=0)


def _draw_test(axis: Axes, below: Axes, test: "ChannelTest", over: str) -> list[Record]:
    rows: list[Record] = []
    percent = np.linspace(0, 100, len(next(iter(test["groups"].values()))[0])).round(2)
    shades = _shades(test, percent.tolist())
    thresholds = {name: test.get(name) for name in ("critical_t", "critical_t_adjusted")}
    of_test: Record = {"significant": shades, "t": test["t"] or None, **thresholds}
    for name, colour in plots.colours_of(test["groups"]).items():
        mean, spread = np.array(test["groups"][name])
        # Matplotlib hides a label that starts with an underscore.
        plots.band(axis, percent, mean, spread, colour, f" {plots.short(name)}")
        place: Record = {"channel": test["channel"], "group": name, f"{over}_percent": percent}
        rows += plots.rows_of(**place, mean=mean, sd=spread, **of_test)
    _draw_t(below, test, percent, shades)
    return rows


def mean_strides(
    tests: list["ChannelTest"],
    title_of: Callable[[Channel], str],
    across: int = 3,
    over: str = "stride",
) -> plots.Plot:
    """`title_of` puts a channel in words."""
    figure, pairs = plots.stacked_panels(len(tests), across, heights=(1.15, 0.7))
    rows: list[Record] = []
    for (axis, below), test in zip(pairs, tests, strict=True):
        rows += _draw_test(axis, below, test, over)
        title = title_of(Channel(test["channel"]))
        if test["phases"]:
            title += f", {p_is(min(phase['p_adjusted'] for phase in test['phases']))}"
        axis.set(title=plots.wrapped(title) if across > 2 else title, xlim=(0, 100), xticks=[])
        below.set(xlim=(0, 100), ylabel="t")
    for _, below in pairs[-across:]:
        below.set(xlabel=f"{capitalised(over)} (%)")
    plots.legend(figure, pairs[0][0])
    return plots.Plot(figure, rows)
