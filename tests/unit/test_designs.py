"""A lab's design: what the plan refuses, how tests share their risk, and what a paper is given."""

import re
from itertools import product

import numpy as np
import pytest

from strideflow import StrideflowError
from strideflow._core.files import write_csv
from strideflow._evaluation.linear.decisions import holm
from strideflow._project.project import Project
from strideflow._project.registry import STUDIES
from strideflow._report.references import OF_DESIGNS
from strideflow._report.section import shown
from strideflow._studies.compare.analysis import compare
from strideflow._studies.compare.cautions import cautions
from strideflow._studies.compare.finding import Finding
from strideflow._studies.compare.question import Question
from strideflow._studies.measured import journal
from strideflow._studies.measured.outcomes import Outcomes
from support import ROOT, indexed

BOTH = ["shoe", "pace"]


def sheet(runners=6, shoe_effect=0):
    rng, rows = np.random.default_rng(0), []
    for runner, shoe, pace in product(range(runners), "ab", "123"):
        cells = {
            "recording": f"{runner}{shoe}{pace}",
            "runner": f"r{runner}",
            "shoe": shoe,
            "pace": pace,
        }
        cells |= {
            "file": cells["recording"],
            "lab": "one",
            "colour": {"a": "red", "b": "blue"}[shoe],
        }
        cells |= {"mass_kg": 60 + runner, "mass_g": 1000 * (60 + runner), "belt": 2 + int(pace)}
        cells |= {"sex": "mf"[runner % 2], "note": "ok", "day": f"{runner}{shoe}"}
        cells["when"] = {"a": "pre", "b": "post"}[shoe]
        amounts = rng.normal(40 + runner, 1, 3) + np.array(
            [shoe_effect * (shoe == "b"), int(pace) * 5, 0]
        )
        rows.append(cells | dict(zip(("vo2", "effort", "calm"), amounts.round(3), strict=True)))
    return rows


def planned(folder, rows, **studies):
    write_csv(folder / "recordings.csv", rows)
    config = {"recordings": "recordings.csv", "on_bad_recording": "exclude", "studies": studies}
    (plan,) = Project(config, folder).plans.values()
    return plan


def refusal(folder, rows, **studies):
    try:
        return planned(folder, rows, **studies).refusal
    except StrideflowError as error:
        return str(error)


@pytest.mark.parametrize(
    ("study", "keys", "said"),
    [
        ("compare", {"label": ["shoe", "lab"]}, "`lab` has 1 different value"),
        ("compare", {"label": ["shoe", "colour"]}, "`shoe` and `colour` coincide"),
        ("compare", {"label": BOTH, "select": {"runner": ["r0", "r1"]}}, "too few runners.*`pace`"),
        ("compare", {"label": BOTH, "measures": ["note"]}, "`note` must hold numbers.*'ok'"),
        ("compare", {"label": BOTH, "covariates": ["sex"]}, "`sex` must hold numbers"),
        (
            "compare",
            {"label": BOTH, "covariates": ["belt"]},
            "`belt` coincides with `shoe` and `pace`",
        ),
        ("compare", {"label": "sex", "covariates": ["mass_kg", "mass_g"]}, "`mass_g` coincide"),
        (
            "compare",
            {"label": BOTH, "measures": ["mass_kg"]},
            "`mass_kg` has one value for each runner",
        ),
        ("compare", {"label": BOTH, "measures": ["contact_time"]}, "mean 'contact_time_s'"),
        ("compare", {"label": BOTH, "measures": ["impulse_bw_s@sacrum"]}, "cannot give"),
        (
            "compare",
            {"label": BOTH, "measures": ["vo2"], "covariates": ["VO2"]},
            "`vo2` in two roles",
        ),
        ("reliability", {"repeat": "lab"}, "`lab` has 1 different value.*`repeat`"),
        ("reliability", {"repeat": "sex"}, "too few runners.*`sex`"),
        ("reliability", {"repeat": "day"}, "Number each runner's repeats alike"),
        ("reliability", {"repeat": "shoe", "condition": "colour"}, "within one `condition`"),
        ("reliability", {"repeat": "shoe", "measures": ["mass_kg"]}, "was not repeated"),
        ("reliability", {"repeat": "shoe", "measures": ["note"]}, "must hold numbers"),
        ("agreement", {"select": {"runner": "r0"}}, "too few runners"),
        ("agreement", {"reference": "markers"}, "names no part of the body"),
        ("agreement", {"measures": ["vo2"]}, "does not measure"),
        ("agreement", {"measures": ["strike_angle_deg"]}, "does not measure"),
    ],
)
def test_what_cannot_be_estimated_is_refused_by_the_plan(tmp_path, study, keys, said):
    assert re.search(said, refusal(tmp_path, sheet(), **{study: keys}))


@pytest.mark.parametrize(
    ("study", "keys"),
    [
        ("compare", {"label": ["sex", *BOTH], "measures": ["VO2"], "covariates": ["mass_kg"]}),
        ("compare", {"label": "sex", "measures": ["mass_kg", "peak_force_bw@force"]}),
        ("compare", {"label": "shoe", "covariates": ["belt", "stride_speed_m_s"]}),
        ("reliability", {"repeat": "shoe", "condition": "pace", "measures": ["vo2"]}),
        ("agreement", {"reference": "foot"}),
    ],
)
def test_what_can_is_not(tmp_path, study, keys):
    plan = planned(tmp_path, sheet(), **{study: keys})
    assert (plan.refusal, plan.notices) == (None, [])


def test_a_condition_that_nobody_ran_is_named(tmp_path):
    rows = [row for row in sheet() if (row["shoe"], row["pace"]) != ("b", "3")]
    assert "b with 3 has 0 runners" in refusal(tmp_path, rows, compare={"label": BOTH})


@pytest.mark.parametrize(
    ("is_filled", "said"),
    [
        (lambda row: row["shoe"] == "a", "fewer than two levels of `shoe` have `vo2`"),
        (lambda row: row["pace"] < "3" or row["runner"] < "r2", "too few runners have `vo2`"),
    ],
)
def test_only_filled_cells_count(tmp_path, is_filled, said):
    rows = [row | {"vo2": row["vo2"] if is_filled(row) else ""} for row in sheet()]
    assert said in refusal(tmp_path, rows, compare={"label": BOTH, "measures": ["vo2"]})


def test_a_level_at_which_nothing_was_measured_is_done_without_and_named(tmp_path):
    rows = [{key: row[key] for key in row if (key, row["pace"]) != ("vo2", "3")} for row in sheet()]
    assert refusal(tmp_path, rows, compare={"label": BOTH, "measures": ["vo2"]}) is None
    outcome, _, warnings = compared(rows, measures=["vo2"])
    assert [row["df"] for row in outcome["effects"]] == [1, 1, 1]
    assert "Vo2: no value for pace 3" in warnings[1]


def test_covariates_may_not_use_up_the_runners(tmp_path):
    rows = [
        row | {f"own{at}": int(row["runner"][1]) ** at for at in range(1, 5)} for row in sheet()
    ]
    keys = {"label": "sex", "covariates": [f"own{at}" for at in range(1, 5)]}
    assert "takes 7, and the study has 6" in refusal(tmp_path, rows, compare=keys)


def test_one_runner_in_two_groups_is_named(tmp_path):
    rows = sheet(8)
    rows[0]["sex"] = "f"
    (notice,) = planned(tmp_path, rows, compare={"label": ["sex", "shoe"]}).notices
    assert "Only r0 had several values of `sex`" in notice


def test_an_empty_cell_of_any_factor_leaves_only_its_recording_out(tmp_path):
    rows = sheet()
    rows[0]["pace"] = ""
    plan = planned(tmp_path, rows, compare={"label": BOTH})
    assert (plan.left_out, plan.refusal) == ({"0a1": "Its `pace` cell is empty."}, None)


def test_a_column_named_like_a_measure_is_not_taken_for_it_unsaid(tmp_path):
    rows = [row | {"contact_time_s": row["vo2"]} for row in sheet()]
    plan = planned(tmp_path, rows, compare={"label": "shoe", "measures": ["contact_time_s"]})
    assert "write `sheet_contact_time_s`" in plan.notices[0]
    plan = planned(tmp_path, rows, compare={"label": "shoe", "measures": ["sheet_contact_time_s"]})
    assert (
        Outcomes({}, as_cells(rows)).values(plan.settings["measures"][0])["0a1"] == rows[0]["vo2"]
    )


def test_repeats_at_several_paces_are_not_averaged_unsaid(tmp_path):
    (notice,) = planned(tmp_path, sheet(), reliability={"repeat": "shoe"}).notices
    assert re.search("Up to 3 recordings.*differ in `pace`", notice)


def as_cells(rows):
    return {row["recording"]: {key: str(cell) for key, cell in row.items()} for row in rows}


def compared(rows, recordings=None, **keys):
    settings = {"label": BOTH, "alpha": 0.05, "measures": ["vo2", "effort", "calm"]} | keys
    question, outcomes = (
        Question(settings, as_cells(rows)),
        Outcomes(recordings or {}, as_cells(rows)),
    )
    outcome = compare(question, outcomes, {})
    return (
        outcome,
        Finding(question, outcome).sentence(False),
        list(cautions(question, outcomes, outcome)),
    )


def test_terms_come_in_the_order_of_the_label_and_primary_ones_are_adjusted_apart():
    outcome, sentence, _ = compared(sheet(12, 1), label=["pace", "shoe"], primary=["vo2"])
    assert [row["term"] for row in outcome["effects"]] == ["pace", "shoe", "pace:shoe"] * 3
    for family in (outcome["effects"][:3], outcome["effects"][3:]):
        expected = holm(np.array([row["p"] for row in family]))
        assert [row["p_adjusted"] for row in family] == pytest.approx(expected)
    assert "vo2 differs by shoe" in sentence
    assert "effort" not in sentence


def test_a_follow_up_names_its_pair_and_never_outruns_its_term():
    outcome, *_ = compared(sheet(12, 3))
    pairs = {
        (row["measure"], row["group_a"], row["group_b"], row["at_level"]): row
        for row in outcome["pairs"]
    }
    assert len(pairs) == 3 * (1 + 3 + 3 + 6)
    assert pairs["effort", "1", "3", ""]["difference"] == pytest.approx(10, abs=1)
    assert pairs["vo2", "a", "b", "2"]["significant"]
    of_terms = {(row["measure"], row["term"]): row["p_adjusted"] for row in outcome["effects"]}
    averaged = (row for row in pairs.values() if not row["at_factor"])
    assert all(row["p_adjusted"] >= of_terms[row["measure"], row["factor"]] for row in averaged)


@pytest.mark.parametrize(("smallest", "is_equivalent"), [(2, True), (0.05, False)])
def test_no_difference_is_said_only_within_the_stated_bound(smallest, is_equivalent):
    outcome, sentence, _ = compared(
        sheet(12), label="shoe", measures=["calm"], smallest_difference={"calm": smallest}
    )
    (row,) = outcome["pairs"]
    assert (row["significant"], row["equivalent"]) == (False, is_equivalent)
    assert ("under the smallest that matters" in sentence) == is_equivalent
    assert ("may still exist" in sentence) != is_equivalent
    assert (row["runners_needed"] < 12) == is_equivalent


def test_an_average_that_hides_a_crossing_is_not_called_the_same():
    rows = [
        row | {"calm": row["calm"] + 3 * (row["shoe"] == "b") * (int(row["pace"]) - 2)}
        for row in sheet(12)
    ]
    outcome, sentence, _ = compared(rows, measures=["calm"], smallest_difference={"calm": 1.5})
    assert outcome["pairs"][0]["equivalent"]
    assert "interact" in sentence
    assert "under the smallest" not in sentence


def test_a_covariate_takes_away_the_effect_that_it_carries():
    rng = np.random.default_rng(1)
    rows = [row | {"drift": rng.normal(row["shoe"] == "b", 0.7)} for row in sheet(12)]
    rows = [row | {"calm": row["calm"] + 4 * row["drift"]} for row in rows]
    plain, adjusted = (
        compared(rows, measures=["calm"], covariates=each)[0] for each in ([], ["drift"])
    )
    assert (plain["effects"][0]["significant"], adjusted["effects"][0]["significant"]) == (
        True,
        False,
    )
    assert adjusted["slopes"][0]["ci_low"] < 4 < adjusted["slopes"][0]["ci_high"]


def measured_speeds(rows):
    rng = np.random.default_rng(2)
    return {
        row["recording"]: indexed(
            row["runner"],
            "",
            {
                "stride_speed_m_s@foot": rng.normal(row["belt"], 0.02),
                "contact_time_s@foot": rng.normal(0.3 - 0.02 * row["belt"], 0.01),
            },
        )
        for row in rows
    }


@pytest.mark.parametrize(
    ("column", "levels"),
    [
        ("pace", "123"),
        ("Belt speed", "xyz"),
        ("condition", ["slow", "normal", "fast"]),
        ("setting", [10.8, 14.4, 18]),
    ],
)
def test_the_finding_never_reports_the_labels_own_twin(column, levels):
    rows = [row | {column: levels[int(row["pace"]) - 1]} for row in sheet()]
    outcome, sentence, _ = compared(rows, measured_speeds(rows), label=column, measures=None)
    assert all(row["significant"] for row in outcome["effects"])
    assert "Clearest: contact time" in sentence
    assert "stride speed" not in sentence


def test_speed_is_a_finding_where_the_label_does_not_set_it():
    rows = [row | {"fatigue": "xyz"[int(row["pace"]) - 1]} for row in sheet()]
    assert (
        "stride speed" in compared(rows, measured_speeds(rows), label="fatigue", measures=None)[1]
    )


def test_a_covariate_that_a_factor_all_but_fixes_gets_a_warning():
    *_, warnings = compared(sheet(), measured_speeds(sheet()), covariates=["stride_speed_m_s"])
    assert [warning[:24] for warning in warnings] == ["Pace all but fixes the c"]


@pytest.mark.parametrize("value", [4.8e-05, -3.21e-12, 99.96, 1.5e7])
def test_no_number_is_shown_with_an_exponent(value):
    for text in (
        shown(value),
        journal.plain(value),
        journal.with_bounds(value, value - abs(value) / 50, value + abs(value) / 50),
    ):
        assert float(text.split()[0].replace("−", "-").replace(",", "")) == pytest.approx(
            value, rel=0.01
        )
        assert "e" not in text


def test_the_wide_table_keeps_columns_apart_whose_names_would_run_together():
    cells = {("r", ("a_b", "c")): 1, ("r", ("a", "b c")): 2, ("s", ("runner",)): 3}
    assert journal.wide_rows(cells) == [
        {"runner": "r", "a_b_c": 1, "a_b_c_": 2, "runner_": None},
        {"runner": "s", "a_b_c": None, "a_b_c_": None, "runner_": 3},
    ]


def test_every_source_that_a_methods_text_cites_has_its_reference():
    studies = ROOT / "workflow_scripts/strideflow/_studies"
    paths = [
        studies / name
        for name in ("compare/methods.py", "reliability/paper.py", "agreement/paper.py")
    ]
    text = re.sub(r'"\n\s+f?"', "", "".join(path.read_text() for path in paths))
    assert set(re.findall(r"\(([A-Za-z][A-Za-z .]+ \d{4})\)", text)) == set(OF_DESIGNS)


@pytest.mark.parametrize(
    ("columns", "has_plate", "expected"),
    [
        ({}, False, {}),
        ({}, True, {"agreement": {"reference": "force"}}),
        ({"shoe": "shoe", "colour": "colour", "pace": "pace"}, False, {"compare": {"label": BOTH}}),
        ({"visit": "shoe"}, False, {"reliability": {"repeat": "visit"}}),
        ({"visit": "sex"}, False, {}),
        ({"sex": "sex", "visit": "when"}, False, {"compare": {"label": ["visit", "sex"]}}),
        (
            {"sex": "sex", "visit": "shoe"},
            False,
            {"compare": {"label": ["sex"]}, "reliability": {"repeat": "visit"}},
        ),
        (
            {"visit": "shoe", "pace": "pace"},
            False,
            {
                "compare": {"label": ["pace"]},
                "reliability": {"repeat": "visit", "condition": ["pace"]},
            },
        ),
    ],
)
def test_init_suggests_what_the_sheet_allows(columns, has_plate, expected):
    sheets = {
        name: {"runner": cells["runner"]} | {new: cells[old] for new, old in columns.items()}
        for name, cells in as_cells(sheet()).items()
    }
    found = {name: spec.suggestion(sheets, has_plate) for name, spec in STUDIES.items()}
    assert {name: keys for name, keys in found.items() if keys} == expected
