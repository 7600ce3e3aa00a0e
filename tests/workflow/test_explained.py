"""Three labs' pooled data, from files to the report's verdicts and explanations."""

import re

import pandas as pd
import pytest

import strideflow
from file_writing import written_sensors
from support import FEET, SMALL, add_runner, planned, snakemake, table, trial, write_project

STYLE = SMALL | {
    "models": ["recommended", "stride_measures"],
    "protocols": ["unseen_runner", "unseen_group"],
    "group": "lab",
}
STUDIES = {"style": STYLE, "identification": SMALL | {"group": "visit"}}


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    folder = tmp_path_factory.mktemp("labs")
    labs = ((f"r{at}", f"lab {at % 3}") for at in range(9))
    return folder, [row | {"lab": lab} for name, lab in labs for row in add_runner(folder, name)]


@pytest.fixture(scope="module")
def labs(rows):
    studies = STUDIES | {"style": STYLE | {"final_model": "stride_measures"}}
    snakemake(write_project(*rows, studies, permutations=19))
    return rows[0]


@pytest.fixture
def page(labs, open_page):
    opened = open_page(labs / "results/report.html")
    return " ".join(opened.locator("body").text_content().split())


def test_each_lab_is_tested_once_and_never_trained_on(labs, rows):
    splits = table(labs, "style/splits.csv").query("protocol == 'unseen_group'")
    splits["lab"] = splits.recording.map({row["recording"]: row["lab"] for row in rows[1]})
    by_side = splits.groupby(["fold", splits.role == "test"]).lab.agg(set)
    assert sorted(map(sorted, by_side[:, True])) == [["lab 0"], ["lab 1"], ["lab 2"]]
    assert all(by_side[fold, True].isdisjoint(by_side[fold, False]) for fold in (1, 2, 3))
    assert set(table(labs, "identification/predictions.csv").group.dropna()) == {1, 2}


def test_the_finding_quotes_the_labs_left_out_and_the_floor_of_its_p(labs, page):
    assert "With each lab left out in turn, the stride measures model told 2 classes" in page
    assert "permutation p = 0.05, the lowest that 19 permutations can give" in page
    assert table(labs, "style/permutation.csv").at_floor.all()
    assert "Quote the figure with each lab left out in turn" in page
    assert "With each visit left out in turn, the recommended model" in page


def test_the_report_says_why_it_works(labs, page):
    found = table(labs, "style/importance.csv").query("part == 'measure'")
    assert found[found.ci_low > 0].name.tolist() == ["strike_angle_deg"]
    assert "No larger model clearly beats the stride measures model" in page
    assert "can stand in for each other" in page
    assert (labs / "results/style/figures/importance.svg").exists()


def test_the_report_lists_no_departure_of_a_model_that_did_not_run(page):
    assert "rate_hz" in page
    assert not any(key in page for key in ("network.", "search."))


def test_score_gives_the_workflows_tables(labs):
    text = dict.fromkeys(("runner", "recording"), str)
    predictions = pd.read_csv(labs / "results/style/predictions.csv", dtype=text)
    scored = strideflow.score(predictions, bootstraps=100)
    stored = table(labs, "style/metrics.csv").drop(columns="undertrained")
    keys = ["model", "sensors", "protocol", "metric"]
    scored, stored = (frame.set_index(keys).sort_index() for frame in (scored, stored))
    by_runners = stored.p_from != "permutations"
    assert (~by_runners).sum() == 2
    for name in ("value", "ci_low", "ci_high", "chance", "fold_mean", "p", "beats_chance"):
        pair = (frame[name][by_runners].astype(float) for frame in (scored, stored))
        pd.testing.assert_series_equal(*pair)
    compared = strideflow.compare_models(predictions, "stride_measures", bootstraps=100)
    assert sorted(compared.p) == pytest.approx(sorted(table(labs, "style/comparisons.csv").p))


def test_the_small_model_answers_a_new_run_and_declines_one_that_withholds_its_measure(
    labs, tmp_path
):
    run = trial("new", 15, style="toe_strike")

    def answered(rate_hz):
        sensors = {site: run.sensor(site, rate_hz) for site in FEET}
        return strideflow.predict(labs, written_sensors(tmp_path / "run.csv", rate_hz, **sensors))

    assert answered(100)["studies"]["style"]["prediction"] == "toe_strike"
    assert re.search(
        "lacks what the model reads: .*foot's strike angle", answered(40)["skipped"]["style"]
    )


def test_another_final_model_trains_nothing_again(labs, rows, tmp_path):
    (tmp_path / "config.yaml").write_text(
        (labs / "config.yaml")
        .read_text()
        .replace("final_model: stride_measures", "final_model: recommended")
        .replace("recordings.csv", str(labs / "recordings.csv"))
    )
    jobs = planned(labs, config=tmp_path / "config.yaml")
    assert "score study=style" in jobs
    assert not [job for job in jobs if job.startswith(("train", "permute"))]
