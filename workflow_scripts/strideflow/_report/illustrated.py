"""A section whose figures are also saved as files."""

from pathlib import Path

from strideflow._report.figure_files import save
from strideflow._report.plots import Plot
from strideflow._report.section import Section


class IllustratedSection(Section):
    def __init__(self, name: str, title: str, simulated: bool, folder: Path) -> None:
        super().__init__(name, title, simulated)
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder

    def figure(self, name: str, caption: str, plot: Plot) -> None:
        svg = save(plot, self._folder / name, self.simulated)
        self.picture(caption, svg, plot.figure.get_figwidth())
