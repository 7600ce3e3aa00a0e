"""Bland and Altman's figure."""

import numpy as np
from matplotlib.axes import Axes

from strideflow._core.body import PLATE
from strideflow._core.types import Record
from strideflow._core.words import Named, capitalised
from strideflow._report import plots
from strideflow._studies.agreement.rows import MeasureRow, PairRow
from strideflow._studies.measured import names


def _draw(axis: Axes, row: MeasureRow, pairs: list[PairRow], has_trend: bool) -> list[Record]:
    sensor, reference = np.array([(pair["sensor"], pair["reference"]) for pair in pairs]).T
    means = (sensor + reference) / 2
    axis.axhline(0, color=plots.GREY, lw=0.5)
    axis.plot(means, sensor - reference, "o", ms=2.8, mew=0, alpha=0.65, color=plots.COLOURS[0])
    axis.axhline(row["bias"], color="black", lw=0.9)
    if "loa_low" in row:
        for side in (
            (row["loa_low_ci_low"], row["loa_low_ci_high"]),
            (row["loa_high_ci_low"], row["loa_high_ci_high"]),
        ):
            axis.axhspan(*side, color=plots.GREY, alpha=0.15, lw=0)
        for limit in (row["loa_low"], row["loa_high"]):
            axis.axhline(limit, color="black", lw=0.7, ls="--")
    if has_trend:
        is_exact = names.as_site(row["reference"]) == PLATE
        sizes = np.quantile(reference if is_exact else means, [0, 1])
        differences = row["intercept"] + row["slope"] * sizes
        axis.plot(
            sizes + differences / 2 if is_exact else sizes, differences, color=plots.COLOURS[1]
        )
    lines = {name: row.get(name) for name in ("bias", "loa_low", "loa_high")}
    return [
        {**pair, "mean": mean, **lines} for pair, mean in zip(pairs, means.tolist(), strict=True)
    ]


def bland_altman(rows: list[MeasureRow], pairs: list[PairRow], alpha: float) -> plots.Plot:
    """Of one measure, with a panel for each sensor."""
    name = names.named(rows[0]["measure"])
    figure, axes = plots.panels(len(rows), height=1.9, sharey=True)
    drawn: list[Record] = []
    for axis, row in zip(axes, rows, strict=True):
        own = [
            pair
            for pair in pairs
            if (pair["measure"], pair["site"]) == (row["measure"], row["site"])
        ]
        drawn += _draw(axis, row, own, row["slope_p_adjusted"] <= alpha)
        axis.locator_params(nbins=5)
        axis.set(title=capitalised(plots.short(names.site_words(row["site"]))))
        axis.set(xlabel=plots.wrapped(Named(f"mean {name.words}", name.unit).heading))
    for axis in axes[::3]:
        axis.set(ylabel=Named("sensor − reference", name.unit).heading)
    return plots.Plot(figure, drawn)
