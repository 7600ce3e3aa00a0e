"""Small charts that the page draws itself, as paths on a square of `SIZE` units.

Every recording has about ten. Matplotlib would take minutes for a cohort's, and make them ten
times as large.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from strideflow._core.types import Array, Json, Span

#: As in the `viewBox` of blocks.html.
SIZE = 1000
_MOST_TICKS = 5


def _ticks(low: float, high: float) -> list[tuple[float, str]]:
    """Round values, each as its percent of the way and its text."""
    least_step = (high - low) / (_MOST_TICKS - 1)
    decade = 10 ** math.floor(math.log10(least_step))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least_step)
    values = (step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1))
    return [(round(100 * (value - low) / (high - low), 1), f"{value:.6g}") for value in values]


def padded(values: Array, least_share: float = 0) -> Span:
    """A range round the values. `least_share` of their size keeps noise from filling the chart."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    reach = max(0.55 * (high - low), least_share * abs(high + low) / 4, 1e-3)
    return (low + high) / 2 - reach, (low + high) / 2 + reach


def _path(points: Array) -> str:
    """Through (point, 2) whole numbers. Relative steps take fewer digits."""
    steps = " ".join(map(str, np.diff(points, axis=0).ravel().tolist())) or "0 0"
    return f"M{points[0, 0]} {points[0, 1]}l{steps}".replace(" -", "-")


@dataclass
class Chart:
    """Each mark's `style` is a class of page.css."""

    title: str
    x_label: str
    x_range: Span
    #: None for a chart without a scale.
    y_range: Span | None = None
    marks: list[tuple[str, str]] = field(default_factory=list)

    def _across(self, x: Array) -> Array:
        return np.interp(x, self.x_range, (0, SIZE)).round().astype(int)

    def _points(self, x: Array, y: Array) -> Array:
        down = np.interp(y, self.y_range or (0, 1), (SIZE, 0)).round().astype(int)
        return np.column_stack([self._across(x), down])

    def _add(self, style: str, paths: list[str]) -> None:
        if paths:
            self.marks.append((style, "".join(paths)))

    def line(self, x: Array, y: Array, style: str) -> None:
        self._add(f"line {style}", [_path(self._points(x, y))])

    def dots(self, x: Array, y: Array, style: str) -> None:
        known = np.isfinite(y)
        points = self._points(x[known], y[known]).tolist()
        self._add(f"dots {style}", [f"M{across} {down}h0" for across, down in points])

    def band(self, x: Array, low: Array, high: Array, style: str) -> None:
        outline = self._points(np.append(x, x[::-1]), np.append(low, high[::-1]))
        self._add(f"band {style}", [_path(outline)])

    def rules(self, x: Array, style: str) -> None:
        inside = x[(x >= self.x_range[0]) & (x <= self.x_range[1])]
        self._add(f"rule {style}", [f"M{across} 0v{SIZE}" for across in self._across(inside)])

    def bars(self, spans: list[Span], style: str, lane: Span = (0, 1)) -> None:
        """`lane` is the share of the height, from the top, at which they start and end."""
        top, bottom = (round(SIZE * share) for share in lane)
        ends = self._across(np.reshape(spans, (-1, 2))).tolist()
        paths = [f"M{start} {top}H{max(end, start + 1)}V{bottom}H{start}z" for start, end in ends]
        self._add(f"bar {style}", paths)

    def plain(self) -> Json:
        return {
            "title": self.title,
            "x_label": self.x_label,
            "x_ticks": _ticks(*self.x_range),
            "y_ticks": _ticks(*self.y_range) if self.y_range else [],
            "marks": self.marks,
        }
