"""A project in which two recordings have their feet swapped."""

import shutil

import pytest

from support import SMALL, small_project, snakemake, table, write_project

STYLE = SMALL | {"protocols": ["unseen_runner"], "folds": 2}
SWAPPED = ["r0_2", "r1_2"]


def swap_feet(path):
    header, _, values = path.read_text().partition("\n")
    header = header.replace("left", "LEFT").replace("right", "left").replace("LEFT", "right")
    path.write_text(f"{header}\n{values}")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("swapped")
    rows = small_project(folder, {"style": STYLE, "compare": {"label": "style"}})
    for row in rows:
        if row["recording"] in SWAPPED:
            swap_feet(folder / row["file"])
    snakemake(folder)
    return folder, rows


def test_quality_and_strides_name_those_recordings_and_no_other(project):
    quality = table(project[0], "quality.csv").set_index("recording")
    assert list(quality.misnamed.dropna().index) == list(quality.notes.dropna().index) == SWAPPED
    strides = table(project[0], "strides/recordings.csv").set_index("recording")
    assert list(strides.index[strides.eversion_range_deg.isna()]) == SWAPPED
    assert strides.contact_time_s.notna().all()


def test_each_sensors_own_figures_claim_no_side_for_them(project):
    sites = table(project[0], "strides/sites.csv").query("measure == 'contact_time_s'")
    assert len(sites) == 2 * len(project[1])
    assert sorted(set(sites.recording[sites.side == "unknown"])) == SWAPPED


def test_a_model_is_neither_trained_nor_tested_on_them_and_the_report_says_so(project):
    folder, rows = project
    used = set(table(folder, "style/predictions.csv").recording)
    assert {row["recording"] for row in rows} - used == set(SWAPPED)
    page = (folder / "results/style/report.html").read_text()
    assert "Left out, with a sensor whose signal contradicts its name: r0_2, r1_2" in page


def test_compare_loses_only_what_rests_on_the_side(project):
    values = table(project[0], "compare/per_runner.csv").measure.value_counts()
    assert (values["contact_time_s"], values["eversion_range_deg"]) == (12, 10)


def test_trusted_names_bring_the_recordings_back(project, tmp_path):
    folder = shutil.copytree(project[0], tmp_path / "trusted")
    write_project(folder, project[1], {"style": STYLE}, trust_sites=True)
    snakemake(folder, "results/style/metrics.csv")
    assert table(folder, "style/predictions.csv").recording.nunique() == len(project[1])
