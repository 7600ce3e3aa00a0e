"""Two groups' mean strides, with the phases in which SPM tells them apart."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from strideflow._core.body import Channel
from strideflow._core.types import Record
from strideflow._report import plots
from strideflow._report.section import p_is

if TYPE_CHECKING:
    # Importing it for real would load spm1d, which only an analysis job should.
    from strideflow._evaluation.spm import ChannelTest

SHADING = (
    "mean ± SD of each group. Dark phases are significant after adjusting for the number of tests, "
    "pale ones only before. p is adjusted."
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


def mean_strides(
    tests: list["ChannelTest"], title_of: Callable[[Channel], str], across: int = 3
) -> plots.Plot:
    """`title_of` puts a channel in words."""
    figure, axes = plots.panels(len(tests), across, height=1.6, sharex=True)
    rows: list[Record] = []
    for axis, test in zip(axes, tests, strict=True):
        for name, colour in plots.colours_of(test["groups"]).items():
            mean, spread = np.array(test["groups"][name])
            stride = np.linspace(0, 100, len(mean)).round(2)
            # Matplotlib hides a label that starts with an underscore.
            plots.band(axis, stride, mean, spread, colour, f" {plots.short(name)}")
            place: Record = {"channel": test["channel"], "group": name, "stride_percent": stride}
            shades = _shades(test, stride.tolist())
            rows += plots.rows_of(**place, mean=mean, sd=spread, significant=shades)
        for phase in test["phases"]:
            shade = 0.45 if phase["significant"] else 0.15
            span = phase["from_percent"], phase["to_percent"]
            axis.axvspan(*span, color=plots.GREY, alpha=shade, lw=0)
        title = title_of(Channel(test["channel"]))
        if test["phases"]:
            title += f", {p_is(min(phase['p_adjusted'] for phase in test['phases']))}"
        axis.set(title=title, xlim=(0, 100))
    for axis in axes[-across:]:
        axis.set(xlabel="Stride (%)")
    plots.legend(figure, axes[0])
    return plots.Plot(figure, rows)
