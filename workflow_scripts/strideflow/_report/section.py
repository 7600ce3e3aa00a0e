"""One section of the report: text, tables and figures, ready for the page."""

import base64
import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from typing import NamedTuple

from strideflow._core.types import Json, Span

#: The widths, in characters, below which page.css can turn a table's rows into lists.
TABLE_WIDTHS = (30, 38, 45, 60, 80, 100, 120, 140)
#: page.css lets a longer word break anywhere.
_LONGEST_WORD = 18
_CELL_PADDING = 1.5
#: Each is about half as wide as a digit.
_NARROW = ".,\u00a0"
_MOST_UNFOLDED_ROWS = 30


def significant(value: float, digits: int) -> str:
    """Never with an exponent."""
    return f"{Decimal(f'{value:z.{digits}g}'):f}"


def shown(value: object, empty: str = "–") -> str:
    """A table cell: numbers to three significant digits, but whole ones in full."""
    if value is None or value == "" or (isinstance(value, float) and math.isnan(value)):
        return empty
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else significant(value, 3)
    return str(value)


def percent(share: float) -> str:
    """Whole percents, but 0 and 100 only where that is exact."""
    text = f"{100 * share:.0f}"
    if text in ("0", "100") and share not in (0, 1):
        text = "<\u00a01" if text == "0" else ">\u00a099"
    return f"{text}\u00a0%"


def p_value(p: float) -> str:
    return "<\u00a00.001" if p < 0.001 else f"{p:.3f}"


def p_is(p: float) -> str:
    return f"p\u00a0{p_value(p)}" if p < 0.001 else f"p\u00a0=\u00a0{p_value(p)}"


def _longest_word(cells: Iterable[str]) -> float:
    words = {word for cell in cells for word in cell.split(" ")}
    return max(len(word) - sum(map(word.count, _NARROW)) / 2 for word in words)


def _layout(header: Sequence[str], rows: list[list[str]]) -> Json:
    """The width that a table needs if no number or usual word is to be broken."""
    longest = [_longest_word(column) for column in zip(header, *rows, strict=True)]
    needed = sum(min(length, _LONGEST_WORD) + _CELL_PADDING for length in longest)
    return {
        "needs": next((width for width in TABLE_WIDTHS if needed <= width), "more"),
        "breaks_words": [length > _LONGEST_WORD for length in longest],
    }


class Gauge(NamedTuple):
    """A finding's estimate, against what it must beat."""

    scale: Span
    value: float
    value_text: str
    interval: Span | None
    rival: float | None
    rival_text: str
    is_clear: bool


@dataclass
class Section:
    name: str
    title: str
    simulated: bool
    sentence: str = ""
    gauge: Gauge | None = None
    #: A few figures in large type, by their names.
    headline: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    blocks: list[Json] = field(default_factory=list)
    #: The sources of its methods.
    references: list[str] = field(default_factory=list)
    #: The heading that further blocks are folded under. Blocks without one are in view.
    fold: str = ""

    def _marked(self, caption: str) -> str:
        return f"{caption} (simulated data)" if self.simulated else caption

    def _add(self, kind: str, **content: object) -> None:
        self.blocks.append({"kind": kind, "fold": self.fold, **content})

    def text(self, text: str, heading: str = "") -> None:
        """Words between backticks are set as code."""
        self._add("text", heading=heading, text=text)

    def table(
        self,
        caption: str,
        header: Sequence[str],
        rows: Iterable[Sequence[object]],
        folded: bool | None = None,
        links: Sequence[str] = (),
        empty: str = "–",
    ) -> None:
        """An empty table is left out, and by default a long one folded. `links` are for column one."""
        if cells := [[shown(cell, empty) for cell in row] for row in rows]:
            self._add(
                "table",
                caption=self._marked(caption),
                header=list(header),
                rows=cells,
                folded=len(cells) > _MOST_UNFOLDED_ROWS if folded is None else folded,
                links=list(links),
                **_layout(header, cells),
            )

    def picture(self, caption: str, svg: str, width_in: float) -> None:
        encoded = base64.b64encode(svg.encode()).decode()
        self._add("figure", caption=self._marked(caption), svg=encoded, width_in=width_in)

    def charts(
        self, caption: str, charts: list[Json], legend: dict[str, str], are_wide: bool = False
    ) -> None:
        """`legend` has the words for each class of page.css that the charts use."""
        if charts:
            caption = self._marked(caption)
            self._add("charts", caption=caption, charts=charts, legend=legend, are_wide=are_wide)

    def plain(self) -> Json:
        return asdict(self) | {"gauge": self.gauge and self.gauge._asdict()}
