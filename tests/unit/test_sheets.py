"""Workbooks, headings and configs with the faults that people give them."""

import contextlib
import datetime

import openpyxl
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from strideflow import StrideflowError
from strideflow._core.yaml_files import read_config
from strideflow._project.config import config_schema
from strideflow._project.planning.cost import long_run_notice
from strideflow._project.project import Project
from strideflow._project.registry import STUDIES

HEADINGS = ["recording", "runner", "file"]
ROWS = [[f"r{number}", f"p{number}", "a.csv"] for number in range(4)]


def workbook(path, tabs, change=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in tabs.items():
        tab = book.create_sheet(name)
        for row in rows:
            tab.append(row)
    if change:
        change(book)
    book.save(path / "a.xlsx")


def project(folder, sheet="a.xlsx", **config):
    return Project({"recordings": sheet, "on_bad_recording": "exclude", **config}, folder)


def column(found, name):
    return [recording.facts.get(name) for recording in found.cohort.recordings.values()]


def from_csv(folder, headings, cells, **config):
    rows = [HEADINGS + headings, *(row + more for row, more in zip(ROWS, cells, strict=False))]
    (folder / "a.csv").write_text("".join(",".join(row) + "\n" for row in rows), encoding="utf-8")
    return project(folder, "a.csv", **config)


def test_visible_tabs_are_all_read_and_hidden_ones_are_not(tmp_path):
    def hide(book):
        book["Old"].sheet_state = "hidden"

    tabs = {"Old": [HEADINGS, ["x", "y", "z"]], "Day 1": [HEADINGS, *ROWS[:3]]}
    tabs |= {"Day 2": [["Title"], HEADINGS, *ROWS[2:]], "Day 3": [["recordnig"], ["r9"]]}
    workbook(tmp_path, tabs, hide)
    cohort = project(tmp_path).cohort
    assert [len(each.files) for each in cohort.recordings.values()] == [1, 1, 1, 1]
    assert "Old, Day 3 were not read" in " ".join(cohort.notices)


@pytest.mark.parametrize("config", [{}, {"runners": "a.xlsx"}])
def test_one_workbook_serves_as_both_sheets(tmp_path, config):
    runners = [["Runner", "Mass (kg)"], *([f"p{number}", 60 + number] for number in range(4))]
    workbook(tmp_path, {"Recordings": [HEADINGS, *ROWS, ["r9", "p0", "b"]], "Runners": runners})
    found = project(tmp_path, **config)
    assert (column(found, "mass_kg"), found.cohort.notices) == (["60", "61", "62", "63", "60"], [])


def test_merged_cells_and_a_heading_of_two_rows(tmp_path):
    def merge(book):
        for cells in ("A1:A2", "B1:B2", "C1:C2", "D1:E1", "F1:G1", "D3:D4", "D5:D6"):
            book["a"].merge_cells(cells)
        book["a"]["XFD1048576"].number_format = "0.0"

    headings = [[*HEADINGS, "Pre", None, "Post"], [None] * 3 + ["shoe", "pain", "pain", "note"]]
    rows = [[*row, shoe, 1, 2] for row, shoe in zip(ROWS, ["a", None, "b", None], strict=True)]
    workbook(tmp_path, {"a": headings + rows}, merge)
    found = project(tmp_path)
    assert found.cohort.columns[2:] == ["shoe", "pre_pain", "post_pain", "note"]
    assert column(found, "shoe") == ["a", "a", "b", "b"]


def test_a_note_across_a_row_is_no_recording(tmp_path):
    workbook(
        tmp_path,
        {"a": [HEADINGS, ["# redone"], ROWS[0]]},
        lambda book: book["a"].merge_cells("A2:C2"),
    )
    assert list(project(tmp_path).cohort.recordings) == ["r0"]


def test_a_formula_without_a_result_is_noticed(tmp_path):
    workbook(tmp_path, {"a": [[*HEADINGS, "bmi"], [*ROWS[0], "=1+2"]]})
    assert "D2 have no stored result" in project(tmp_path).cohort.notices[0]


@pytest.mark.parametrize("heading", ["race_time_s", "Race time (h:mm)", "Race time (h)"])
def test_hours_and_minutes_are_never_minutes_and_seconds(tmp_path, heading):
    def show(book):
        for cell in book["a"]["D"]:
            cell.number_format = "h:mm"

    rows = [[*row, datetime.time(1, 35 + at)] for at, row in enumerate(ROWS)]
    workbook(tmp_path, {"a": [[*HEADINGS, heading], *rows]}, show)
    if "(h" in heading:
        plan = project(tmp_path, studies={"performance": {}}).plans["performance"]
        assert plan.recordings["r0"].label == 5700
    else:
        with pytest.raises(StrideflowError, match="h:mm:ss"):
            project(tmp_path, studies={"performance": {}})


def test_units_in_headings_are_converted_and_a_config_may_use_either_name(tmp_path):
    headings = ["Start (s)", "Stop [min]", "offset_ms", "Speed (km/h)", "Mass (lb)", "Age (y)"]
    found = from_csv(tmp_path, headings, [["5", "2", "250", "9", "150", "30"]])
    (recording,) = found.cohort.recordings.values()
    assert [recording.files[0][key] for key in ("start_s", "end_s", "offset_s")] == [5, 120, 0.25]
    assert (recording.facts["speed_m_s"], recording.facts["mass_kg"]) == ("2.5", "68.0389")
    selector = {"Speed (km/h)": 9, "speed_m_s": 2.5, "age_y": 30, "Age (y)": 30}
    assert found.cohort.selected(selector, "select") == ["r0"]
    assert from_csv(tmp_path, ["Speed (m/s)"], [["3"]]).cohort.selected(
        {"Speed (m/s)": 3}, "select"
    )
    assert "`start` is not taken" in from_csv(tmp_path, ["Start"], [["5"]]).cohort.notices[0]
    assert column(from_csv(tmp_path, ["Weight (kg)"], [["20"]]), "mass_kg") == [None]


def test_kinds_of_space_make_no_new_class_and_a_date_selects_as_it_is_spelt(tmp_path):
    shoes = ["Fast One", "Fast\u00a0One", "Fast  One", "Fast\u200b One"]
    cells = [[shoe, f"2024-03-0{1 + at % 2}"] for at, shoe in enumerate(shoes)]
    found = from_csv(
        tmp_path, ["shoe", "date"], cells, overground={"date": datetime.date(2024, 3, 2)}
    )
    assert (set(column(found, "shoe")), found.overground) == ({"Fast One"}, {"r1", "r3"})


ALIASES = "".join(
    f"a{n}: &a{n} [{','.join([f'*a{n - 1}' if n else 'x'] * 9)}]\n" for n in range(12)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("studies:\n  style: {}\n  force: {}\n  style: {}\n", r"line 5: `studies.style`.* line 3"),
        ("overground: {date: 2024-13-05}\n", r"`overground.date` has 2024-13-05, which is no date"),
        ("overground: {runner: 010}\n", "in quotes"),
        ("studies: &s {style: *s}\n", "holds itself"),
        (ALIASES, "limit of 100,000 values"),
        ("a: " + "[" * 5000, "limit of 30 levels"),
        ("batches: 1\n", "one of: auto, 2, 4, 8"),
        ("bootstraps: 1000000000\n", "`bootstraps`.*limit of 100,000"),
        ("studies: {style: {window_s: 1.0e+308}}\n", "window_s`.*limit of 3,600"),
        ("studies: {pronation: {label: runner, rate_hz: 10, window_s: 1}}\n", "TSFEL"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_config_gets_one_short_message(tmp_path, text, message):
    from_csv(tmp_path, [], [[]] * 4)
    (tmp_path / "config.yaml").write_text(f"recordings: a.csv\n{text}")
    with pytest.raises(StrideflowError, match=message) as caught:
        Project(read_config(tmp_path / "config.yaml") | {"on_bad_recording": "exclude"}, tmp_path)
    assert len(str(caught.value).replace(str(tmp_path), "")) < 250


def leaves(schema, path=()):
    """Each key of the config, with its schema."""
    yield path, schema
    inner = schema.get("properties", {}) | schema.get("patternProperties", {})
    for key in ("items", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            inner = inner | {key: schema[key]}
    for key, each in inner.items():
        yield from leaves(each, (*path, key))


def test_every_size_and_count_has_a_limit():
    for path, schema in leaves(config_schema()):
        kinds = (
            {schema["type"]} if isinstance(schema.get("type"), str) else set(schema.get("type", []))
        )
        is_a_cell = "boolean" in kinds and len(kinds) > 1
        assert "maximum" in schema or is_a_cell or not kinds & {"number", "integer"}, path
        assert "maxItems" in schema or "array" not in kinds, path


KEYS = [path for path, _ in leaves(config_schema()) if path and "items" not in path]
WORDS = [
    "runner",
    "shoe",
    "recommended",
    "svm",
    "holdout",
    "known_runner",
    "auto",
    "",
    "a\0b",
    "1e999",
]
SCALARS = st.one_of(
    st.sampled_from([None, True, 0, 1, 2, 3, 0.5, 1e-300, 3600, 10**5, 10**9, 10**400, *WORDS]),
    st.floats(),
    st.text(max_size=4),
    st.dates(),
)
VALUES = (
    SCALARS
    | st.lists(SCALARS, max_size=3)
    | st.dictionaries(st.sampled_from([*WORDS, 1]), SCALARS, max_size=2)
)
LABELLED = {name: {"label": "shoe"} for name in ("performance", "style", "pronation", "experience")}


def planned(folder, config):
    """Any error but the product's own fails the test."""
    with contextlib.suppress(StrideflowError):
        found = Project(config, folder)
        for plan in found.plans.values():
            long_run_notice(found, plan)
            found.parts(plan.name)


@settings(max_examples=300)
@given(st.lists(st.tuples(st.sampled_from(KEYS), VALUES), min_size=1, max_size=2))
def test_no_config_ends_in_a_traceback(tmp_path_factory, changes):
    folder = tmp_path_factory.getbasetemp()
    from_csv(folder, ["shoe", "mass_kg"], [[str(at % 2 * 7), "70"] for at in range(4)])
    config = {"recordings": "a.csv", "on_bad_recording": "exclude", "studies": {}}
    for path, value in changes:
        if path[0] == "studies" and path[1:] and isinstance(config["studies"], dict):
            config["studies"].setdefault(path[1], dict(LABELLED.get(path[1], {})))
        section = config
        for key in path[:-1]:
            section = section.setdefault(key, {}) if isinstance(section, dict) else {}
        if isinstance(section, dict):
            section[path[-1]] = value
    (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    with contextlib.suppress(StrideflowError):
        planned(folder, read_config(folder / "config.yaml"))


@settings(max_examples=200)
@given(st.lists(st.sampled_from([*"[]{}:,-&*!|>'\"?#% \n\ta1", "<<", "!!int ", "2024-", "\x85"])))
def test_no_text_of_a_config_ends_in_a_traceback(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "config.yaml"
    path.write_text("recordings: a.csv\nstudies: " + "".join(pieces), encoding="utf-8")
    with contextlib.suppress(StrideflowError):
        planned(path.parent, read_config(path))


CELLS = st.one_of(
    st.sampled_from(
        [*HEADINGS, "shoe", "mass_kg", "Speed (km/h)", "start_s", "site", "(s)", "", '"']
    ),
    st.sampled_from(
        ["1:35", "9" * 400 + ":10", "1e400", "-1", "70", "2,5", "#REF!", "a\nb", "=A1", "²"]
    ),
    st.text(st.characters(codec="utf-8", min_codepoint=32, max_codepoint=0xD7FF), max_size=3),
)


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), CELLS), max_size=5), st.booleans())
def test_no_sheet_ends_in_a_traceback(tmp_path_factory, changes, as_workbook):
    folder = tmp_path_factory.getbasetemp()
    rows = [[*HEADINGS, "shoe", "mass_kg", ""], [""] * 6]
    rows += [[*row, str(at % 2 * 7), "70", ""] for at, row in enumerate(ROWS)]
    for row, at, cell in changes:
        rows[row][at] = cell
    if as_workbook:
        workbook(folder, {"a": rows, "b": rows[:3]})
    else:
        (folder / "a.csv").write_text("\n".join(map(",".join, rows)), encoding="utf-8")
    studies = {name: dict(LABELLED.get(name, {})) for name in STUDIES}
    planned(folder, {"recordings": "a.xlsx" if as_workbook else "a.csv", "studies": studies})
