"""A figure's files, and names in any script."""

import warnings
from xml.etree import ElementTree

import pandas as pd
import pytest
from matplotlib.text import Text

from strideflow._core.words import counted, heading_of
from strideflow._report import plots
from strideflow._report.illustrated import save

NAMES = ["山田", "たろう", "$x<y$\x01"]


@pytest.fixture
def plot():
    pairs = [(0, 0), (0, 1), (0, 1), (1, 1), (2, 2)]
    return plots.confusion_matrix([{"truth": NAMES[a], "prediction": NAMES[b]} for a, b in pairs])


def test_a_figure_is_vector_art_of_a_columns_width_with_its_numbers(plot, tmp_path):
    save(plot, tmp_path / "figure", simulated=True)
    svg = ElementTree.parse(tmp_path / "figure.svg").getroot()
    assert float(svg.get("width").removesuffix("pt")) * 25.4 / 72 == pytest.approx(85)
    assert {"山田", "たろう", "$x<y$ ", "Simulated data"} <= set(svg.itertext())
    rows = pd.read_csv(tmp_path / "figure.csv").set_index(["truth", "prediction"])
    assert rows.loc["山田", "たろう"].tolist() == [2, pytest.approx(2 / 3), True]


def test_the_png_has_no_box_for_a_character(plot, tmp_path):
    save(plot, tmp_path / "figure", simulated=False)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        plot.figure.savefig(tmp_path / "again.png")
    assert {"山田", "[5C71][7530]"} & {text.get_text() for text in plot.figure.findobj(Text)}


def test_columns_and_counts_are_put_in_words():
    assert heading_of("peak_eversion_velocity_deg_s") == "Peak eversion velocity (°/s)"
    assert heading_of("stride_speed_m_s") == "Stride speed (m/s)"
    assert heading_of("impulse_bw_s") == "Impulse (BW·s)"
    assert [heading_of(name) for name in ("pace_min_km", "speed_ms")] == ["Pace min km", "Speed ms"]
    assert [counted(count, "runner") for count in (1, 1200)] == ["1 runner", "1,200 runners"]
