"""Configs and sheets, as people write them."""

import datetime
import re
import subprocess
import sys

import openpyxl
import pytest

from strideflow import StrideflowError
from strideflow._core.cells import number_or_duration
from strideflow._core.files import read_csv, write_csv
from strideflow._project.config import departures, resolved
from strideflow._project.planning.cost import long_run_notice, study_seconds
from strideflow._project.project import Project
from strideflow._project.registry import STUDIES
from support import ROOT

RECORDINGS = [["recording", "runner", "file", "speed_m_s", "fpi"]] + [
    [f"{runner}_{speed}", runner, "a.csv", speed, fpi]
    for runner, fpi in (("007", "-1"), ("Zoë", "5"), ("7", "6"))
    for speed in ("2.5", "3.5")
]
RUNNERS = [["runner", "race_time_s"], ["007", "46:12"], ["Zoë", "1:01:00"], ["7", "2400.5"]]


def text(rows, delimiter=","):
    return "".join(delimiter.join(row) + "\n" for row in rows)


def load(
    folder, studies=None, save=lambda rows: text(rows).encode(), recordings=RECORDINGS, **config
):
    (folder / "a.csv").touch()
    (folder / "recordings.csv").write_bytes(save(recordings))
    (folder / "runners.csv").write_bytes(save(RUNNERS))
    studies = {"performance": None} if studies is None else studies
    return Project(
        {"recordings": "recordings.csv", "runners": "runners.csv", "studies": studies} | config,
        folder,
    )


SAVED = {
    "bom": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16 tabs": lambda rows: text(rows, "\t").encode("utf-16"),
    "code page": lambda rows: text(rows).encode("cp1252"),
    "decimal commas": lambda rows: text(
        [[c if "csv" in c or "_" in c else c.replace(".", ",") for c in row] for row in rows], ";"
    ).encode(),
    "title and empty rows": lambda rows: text(
        [["Spring study"], [], rows[0], ["", ""], *rows[1:], []]
    ).encode(),
    "index": lambda rows: text([[str(at or ""), *row] for at, row in enumerate(rows)]).encode(),
    "case and spaces": lambda rows: text(
        [[n.replace("_", " ").upper() for n in rows[0]], *rows[1:]], " , "
    ).encode(),
}


@pytest.mark.parametrize("variant", SAVED)
def test_saved_variants_of_both_sheets_give_the_same_cohort(variant, tmp_path):
    clean, other = load(tmp_path), load(tmp_path, save=SAVED[variant])
    assert other.facts("performance") == clean.facts("performance")
    assert [row.label for row in other.plans["performance"].recordings.values()][::2] == [
        2772,
        3660,
        2400.5,
    ]
    assert bool(other.cohort.notices) == (variant == "code page")


def test_xlsx_cells_read_as_they_are_shown(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Runner", "Race time s"],
        [7, datetime.time(0, 46, 12)],
        ["Zoë", 3660],
        [7, 2400.5],
    ):
        book.active.append(row)
    book.active["A2"].number_format = "000"
    book.save(tmp_path / "runners.xlsx")
    recordings = load(tmp_path, runners="runners.xlsx").plans["performance"].recordings
    assert {row.runner: row.label for row in recordings.values()} == {
        "007": 2772,
        "Zoë": 3660,
        "7": 2400.5,
    }


@pytest.mark.parametrize("cell", ["46:12:00", "2,772", "46 min"])
def test_an_ambiguous_race_time_is_refused(cell):
    with pytest.raises(ValueError, match=r"[Ww]rite"):
        number_or_duration(cell)


def test_fpi6_scores_become_classes(tmp_path):
    recordings = load(tmp_path, {"pronation": {"label": "fpi"}}).plans["pronation"].recordings
    assert [row.label for row in recordings.values()][::2] == [
        "supinated",
        "neutral",
        "pronated",
    ]


@pytest.mark.parametrize(
    ("studies", "message"),
    [
        (
            {"identification": {"windows_s": 4}},
            r"unknown key `studies.identification.windows_s`. Did you mean 'window_s'",
        ),
        ({"identification": {"window_s": "long"}}, r"studies.identification.window_s"),
        ({"identification": {"models": ["resnet5"]}}, "Did you mean 'resnet50'"),
        (
            {"identification": {"test": {"speed_m_s": [3.5, 9]}}},
            r"selects no recording with speed_m_s = 9 \(the sheets have: 2.5, 3.5",
        ),
        ({"identification": {"test": {"sped": 1}}}, "column 'sped', which is in neither sheet"),
        (
            {"identification": {"test": {"runner": "007"}}},
            r"test runner\(s\) 007 have no training recording",
        ),
        (
            {"identification": {"test": {"speed_m_s": 2.5}, "train": {"runner": "7"}}},
            "both select 7_2.5",
        ),
        ({"identification": {"protocols": ["holdout"]}}, "needs a `test` selector"),
        ({"experience": {"label": "fpi"}, "style": {}}, r"(?s)2 problems.*'style'.*exactly two"),
    ],
)
def test_a_bad_config_says_where_and_why(studies, message, tmp_path):
    with pytest.raises(StrideflowError, match=message):
        load(tmp_path, studies)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([row[:1] + row[2:] for row in RECORDINGS], r"column\(s\) runner are missing"),
        ([*RECORDINGS, ["x", "", "a.csv"]], "line 8: 'runner' is a required"),
        ([*RECORDINGS, ["x", "7", "a.csv", "fast"]], "line 8, column `speed_m_s`"),
        ([*RECORDINGS, ["7_2.5", "007", "a.csv"]], "line 8: recording '7_2.5' has runner = '007'"),
        ([*RECORDINGS, ["x", "7", "a.csv", "2", "5", "6"]], "line 8: the cells do not match"),
        ([*RECORDINGS, ["x", "zoë", "a.csv"]], "differ only in letter case"),
    ],
)
def test_a_bad_sheet_says_where_and_why(rows, message, tmp_path):
    with pytest.raises(StrideflowError, match=message):
        load(tmp_path, recordings=rows)


@pytest.mark.parametrize("study", STUDIES)
def test_presets_fit_the_schema_and_only_quick_departs(study):
    paper = resolved({"recordings": "r", "preset": "paper", "studies": {study: {}}})["studies"][
        study
    ]
    quick = resolved({"recordings": "r", "studies": {study: {}}})["studies"][study]
    assert resolved({"recordings": "r", "studies": {study: paper}})["studies"][study] == paper
    assert resolved({"recordings": "r", "studies": {study: quick}})["studies"][study] == quick
    assert departures(STUDIES[study], paper, STUDIES[study].models.values()) == []
    assert bool(departures(STUDIES[study], quick, STUDIES[study].models.values())) == (
        study != "experience" and bool(STUDIES[study].models)
    )


def test_only_a_run_of_days_is_announced(tmp_path):
    for preset in ("paper", "quick"):
        project = load(tmp_path, preset=preset, studies={"identification": {"folds": 12}})
        assert ("days" in (long_run_notice(project, project.plans["identification"]) or "")) == (
            preset == "paper"
        )


def test_the_cost_notice_names_the_change_that_saves_most_with_what_it_leaves(tmp_path):
    def notice(**settings):
        project = load(
            tmp_path, preset="paper", studies={"identification": settings | {"folds": 12}}
        )
        return long_run_notice(project, project.plans["identification"])

    key, value, days = re.search(r"leaves: `network\.(\w+): (\w+)` \(([\d.]+)\)", notice()).groups()
    assert (key, value) == ("epochs", "auto")
    lighter = {"network": {key: value}, "folds": 12}
    project = load(tmp_path, preset="paper", studies={"identification": lighter})
    left = study_seconds(project, project.plans["identification"]) / 86_400
    assert left == pytest.approx(float(days), rel=0.05)
    assert "`network.patience`" in notice()
    assert "`network.patience`" not in notice(network={"patience": 50})


@pytest.mark.parametrize("study", ["identification", "performance", "style"])
def test_patience_under_paper_is_the_one_departure_and_waits_for_no_fit(study):
    config = {
        "recordings": "r",
        "preset": "paper",
        "studies": {study: {"network": {"patience": 9}}},
    }
    settings = resolved(config)["studies"][study]
    assert departures(STUDIES[study], settings, STUDIES[study].models.values()) == [
        ("network.patience", "None", "9")
    ]
    assert settings["network"]["patience_from_fit"] == 0


def test_text_that_a_spreadsheet_would_run_is_defused_and_restored(tmp_path):
    cells = ["=1+1", "@a", "-x", "'=b", "-1.5", 'a,"b"']
    write_csv(tmp_path / "a.csv", [{"id": cell} for cell in cells])
    assert (tmp_path / "a.csv").read_text().split()[1:6] == ["'=1+1", "'@a", "'-x", "''=b", "-1.5"]
    assert [row["id"] for row in read_csv(tmp_path / "a.csv")] == cells


def test_the_csv_engine_keeps_to_a_jobs_threads(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    monkeypatch.delenv("POLARS_MAX_THREADS", raising=False)
    code = "import strideflow._prepare.read_batch, polars; print(polars.thread_pool_size())"
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=ROOT / "workflow_scripts")
        == b"1\n"
    )


def imported_by(modules):
    """The packages that a fresh Python holds after importing these modules of the library."""
    names = ", ".join(f"strideflow.{module}" for module in modules)
    words = [sys.executable, "-c", f"import sys, {names}; print(*sys.modules)"]
    return set(subprocess.check_output(words, cwd=ROOT / "workflow_scripts", text=True).split())


JOB_MODULES = [
    f"_project.{module}"
    for module in ("jobs.resources", "jobs.evaluating", "jobs.preparing", "jobs.reporting")
]


def test_parsing_imports_nothing_heavy():
    found = imported_by(
        [
            *JOB_MODULES,
            "_snakemake.launch",
            "_project.reruns.receipts",
            "_snakemake.following",
            "_cli.commands",
        ]
    )
    assert not found & {"numpy", "h5py", "polars", "torch", "sklearn"}


def test_only_networks_import_torch_and_only_the_snakefile_snakemake():
    modules = [
        "_apply.verification",
        "_models.form",
        "_studies.force.study",
        "_models.own.estimator",
    ]
    found = imported_by([*modules, *JOB_MODULES, "_cli.one_run"])
    assert not found & {"torch", "sklearn", "snakemake"}
