"""A lab's three studies from files to their tables, in one run."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.anova import AnovaRM

from browsing import assert_in_words, assert_nothing_clipped
from strideflow._simulate.files import write_recording
from support import SIX_TARGETS, command, snakemake, table, write_project

STUDIES = {
    "compare": {
        "label": ["Shoe", "pace"],
        "measures": ["VO2", "contact_time_s@force", "vertical_oscillation_m"],
        "primary": ["VO2"],
        "smallest_difference": {"vo2": 0.5},
        "waveforms": [],
    },
    "reliability": {"repeat": "judge", "measures": ["score", "cadence_steps_min"]},
    "agreement": {"measures": ["contact_time_s"]},
}
SHOES, SPEEDS = ("=old", "<b>new</b>"), {"slow": 2.6, "mid": 3.0, "fast": 3.4}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """One recording has only its plate, and the sensors' file of another is lost."""
    folder, rng, rows = tmp_path_factory.mktemp("lab"), np.random.default_rng(0), []
    for runner, (at, (shoe, pace)) in product(range(6), enumerate(product(SHOES, SPEEDS))):
        cells = {
            "recording": f"{runner}_{at}",
            "runner": f"r{runner}",
            "speed_m_s": str(SPEEDS[pace]),
        }
        files = [f"{runner}_{at}.csv", f"{runner}_{at}_plate.csv"]
        facts = cells | {"trial": "force", "duration_s": "8", "sensor_hz": "100"}
        write_recording(facts, [{"file": folder / file} for file in files], 0)
        vo2 = 30 + runner + 4 * SPEEDS[pace] + (shoe == "=old") + rng.normal(0, 0.5)
        cells |= {"Shoe": shoe, "pace": pace, "VO2": round(vo2, 2)}
        cells |= {"judge": at + 1, "score": SIX_TARGETS[runner][at]} if at < 4 else {}
        rows += [cells | {"file": file} for file in files]
    del rows[0]
    rows[-2]["file"] = "lost.csv"
    write_project(folder, rows, STUDIES, simulated=True, on_bad_recording="exclude")
    return folder, command("run", folder, "--cores", "2")


def test_a_column_of_the_sheet_gets_the_textbook_f_whatever_the_sensors_did(lab):
    sheet = pd.read_csv(lab[0] / "recordings.csv").drop_duplicates("recording")
    expected = AnovaRM(sheet, "VO2", "runner", ["Shoe", "pace"]).fit().anova_table
    found = table(lab[0], "compare/effects.csv").query("measure == 'vo2'")
    assert list(found.term) == ["shoe", "pace", "shoe:pace"]
    np.testing.assert_allclose(found[["f", "df", "df_error", "p_uncorrected"]], expected)
    assert "vo2 differs by shoe" in lab[1]


def test_a_lost_recording_loses_no_runner(lab):
    found = table(lab[0], "compare/effects.csv").query("measure != 'vo2'")
    assert (set(found.model), set(found.runners)) == ({"mixed"}, {6})
    assert found.set_index(["measure", "term"]).significant["contact_time_s@force", "pace"]


def test_the_six_targets_give_their_icc(lab):
    found = table(lab[0], "reliability/measures.csv").set_index("measure")
    expected = [6, 0.29, 0.02, 0.76]
    assert list(found.loc["score", ["runners", "icc", "ci_low", "ci_high"]]) == pytest.approx(
        expected, abs=0.005
    )
    assert found.strides_needed["cadence_steps_min"] >= 5


def test_the_sensors_agree_with_the_plate_where_both_recorded(lab):
    found = table(lab[0], "agreement/measures.csv").set_index("site")
    assert dict(found.recordings) == {"sacrum": 34, "right_shank": 34}
    assert ((found.loa_low < found.bias) & (found.bias < found.loa_high)).all()


@pytest.mark.parametrize("study", STUDIES)
def test_each_study_writes_what_a_paper_takes(lab, study):
    folder = lab[0] / "results" / study
    text = (folder / "table.csv").read_text("utf-8-sig")
    assert re.search(r"^Measure \(simulated data\),.*mean ± SD.*Statistic,p,", text)
    assert re.search(r"\d ± \d.*[tF]\([\d., ]+\) = .* \(−?[\d.]+ to −?[\d.]+\)", text)
    assert not re.search(r"\de-\d|nan|,'?-\d|,=", text)
    paragraph, references = (folder / "methods.txt").read_text().split("\n\nReferences\n")
    assert "simulated recordings of 6 runners" in paragraph
    assert len(references.splitlines()) == len(set(re.findall(r"\(\D+ \d{4}\)", paragraph))) > 2
    assert list(table(lab[0], f"{study}/wide.csv").runner) == [f"r{at}" for at in range(6)]


def test_the_wide_table_has_each_runners_own_values(lab):
    sheet = pd.read_csv(lab[0] / "recordings.csv").drop_duplicates("recording")
    expected = sheet.query("Shoe == '<b>new</b>' and pace == 'fast'").VO2
    assert list(table(lab[0], "compare/wide.csv")["vo2_<b>new</b>_fast"]) == list(expected)


def test_the_page_shows_all_three_in_words(lab, open_page):
    page = open_page(lab[0] / "results/report.html")
    assert page.locator("#findings .gauge").count() == 3
    assert page.locator("#agreement img[alt^=Bland-Altman]").is_visible()
    assert "<b>new</b>, fast" in page.locator("#compare").inner_text()
    assert not re.search(r"\de-\d|\bnan\b", page.locator("main").inner_text())
    assert_nothing_clipped(page)
    assert_in_words(page)


def test_a_design_that_cannot_be_estimated_starts_no_job(lab, tmp_path):
    rows = pd.read_csv(lab[0] / "recordings.csv", dtype=str).assign(copy=lambda sheet: sheet.pace)
    studies = {"compare": {"label": ["pace", "copy"]}}
    write_project(tmp_path, rows.to_dict("records"), studies, on_bad_recording="exclude")
    assert "`pace` and `copy` coincide" in snakemake(tmp_path, ok=False)
    assert not (tmp_path / "results/recordings").exists()
