"""A section whose figures are also saved: as vector art, as a picture, and as their numbers."""

import io
import warnings
from pathlib import Path

from matplotlib.figure import Figure

from strideflow._core.files import atomic, marked, write_csv, write_text
from strideflow._report.fonts import make_drawable
from strideflow._report.plots import Plot
from strideflow._report.section import Section

_PNG_DPI, _PRINT_DPI = 200, 300


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure.savefig(text, format="svg", dpi=_PRINT_DPI, metadata={"Date": None})
    return text.getvalue()


def save(plot: Plot, stem: Path, simulated: bool) -> str:
    """Writes `stem` as .svg, .png and .csv, and gives the SVG."""
    figure = plot.figure
    if simulated:
        figure.suptitle("Simulated data", x=0.995, ha="right", fontsize=7, color="#b3541e")
    svg = _svg(figure)
    write_text(f"{stem}.svg", svg)
    if not make_drawable(figure):
        # The layout stands, and finding it is most of the work.
        figure.set_layout_engine("none")
    with atomic(f"{stem}.png") as partial:
        figure.savefig(partial, format="png", dpi=_PNG_DPI)
    write_csv(f"{stem}.csv", marked(plot.rows, simulated))
    return svg


class IllustratedSection(Section):
    def __init__(self, name: str, title: str, simulated: bool, folder: Path) -> None:
        super().__init__(name, title, simulated)
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder

    def figure(self, name: str, caption: str, plot: Plot) -> None:
        svg = save(plot, self._folder / name, self.simulated)
        self.picture(caption, svg, plot.figure.get_figwidth())
