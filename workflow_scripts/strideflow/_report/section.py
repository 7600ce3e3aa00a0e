"""One section of the report: text, tables and figures, ready for the page."""

import base64
import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from matplotlib.figure import Figure

from strideflow._core.files import atomic
from strideflow._core.types import Json


def shown(value: object) -> str:
    """A table cell: numbers to three significant digits, but whole ones in full."""
    if value is None or value == "" or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return str(value)


def percent(share: float) -> str:
    """Whole percents, but 0 and 100 only where that is exact."""
    text = f"{100 * share:.0f}"
    if text in ("0", "100") and share not in (0, 1):
        text = "<\u00a01" if text == "0" else ">\u00a099"
    return f"{text}\u00a0%"


@dataclass
class Section:
    name: str
    title: str
    simulated: bool
    #: Where figures are also saved as files.
    folder: Path | None = None
    sentence: str = ""
    warnings: list[str] = field(default_factory=list)
    blocks: list[Json] = field(default_factory=list)

    def _marked(self, caption: str) -> str:
        return f"{caption} (simulated data)" if self.simulated else caption

    def text(self, text: str, heading: str = "") -> None:
        self.blocks.append({"kind": "text", "heading": heading, "text": text})

    def table(
        self,
        caption: str,
        header: Sequence[str],
        rows: Iterable[Sequence[object]],
        folded: bool = False,
    ) -> None:
        """An empty table is left out; a long one starts folded."""
        cells = [[shown(cell) for cell in row] for row in rows]
        if cells:
            table = {"caption": self._marked(caption), "header": list(header), "rows": cells}
            self.blocks.append({"kind": "table", "folded": folded or len(cells) > 30} | table)

    def figure(self, name: str, caption: str, figure: Figure) -> None:
        if self.simulated:
            figure.suptitle("Simulated data", x=0.995, ha="right", fontsize=8, color="#b3541e")
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=110)
        if self.folder:
            with atomic(self.folder / f"{name}.png") as partial:
                partial.write_bytes(png.getvalue())
        image = base64.b64encode(png.getvalue()).decode()
        self.blocks.append({"kind": "figure", "caption": self._marked(caption), "png": image})

    def plain(self) -> Json:
        return asdict(self) | {"folder": None}
