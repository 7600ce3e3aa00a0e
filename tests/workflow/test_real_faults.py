"""Public files that were once misread have their right outcomes."""

import shutil

import numpy as np
import pandas as pd
import pytest

import strideflow
from gait_truth import rbds_force
from strideflow import StrideflowError
from strideflow._cli.commands import main
from strideflow._core.body import Site
from strideflow._core.yaml_files import read_config
from strideflow._gait.measures.declared import MEASURES
from strideflow._project.project import Project
from strideflow._readers.file import read_file
from strideflow._readers.sheets.files import read_sheet
from support import command, public_data, table

FIGURES = ["rate_hz", "samples", "duration_s", "median_acc_norm_m_s2", "p95_gyr_norm_deg_s"]


#: Those whose outcome is `warn`, and a word of the warning that names the fault.
WARNINGS = {
    "foot_gravity_filtered_out.csv": "lacks gravity",
    "polled_faster_than_sensor.csv": "25 Hz",
}


@pytest.mark.parametrize("kind", ["sensors", "loggers", "formats"])
def test_each_sensor_file(kind):
    folder = public_data("faults") / kind
    expected = pd.read_csv(folder / "expected.csv", index_col="file")
    assert len(expected)
    for name, row in expected.iterrows():
        if row.outcome == "refuse":
            with pytest.raises(
                StrideflowError, match="no accelerometer" if kind == "loggers" else None
            ):
                strideflow.inspect_file(folder / name)
            continue
        inspected = strideflow.inspect_file(folder / name)
        found, warnings = inspected["sensors"], " ".join(inspected["warnings"])
        assert row.outcome != "warn" or WARNINGS[name] in warnings
        assert "without gaps" not in str(row.get("right")) or found[0]["gaps"] == 0
        worn = [sensor for sensor in found if sensor["site"] != "force"]
        row = row.dropna()
        assert len(worn) == row.get("sensors", 0), name
        for figure in row.index.intersection(FIGURES):
            assert found[0][figure] == pytest.approx(row[figure], rel=0.03), (name, figure)
        if "sides" in row:
            assert ", ".join(Site(sensor["site"]).side for sensor in worn) == row.sides, name
        if "peak_force_n" in row:
            assert found[-1]["peak_force_n"] == pytest.approx(row.peak_force_n, rel=0.03), name


@pytest.mark.parametrize(
    ("pattern", "sites", "mark_s"),
    [
        ("start_bids_na/sub-01/motion/*_motion.tsv", [], 6),
        ("start_c3d/*", [], 4),
        ("start_vicon_csv/*", [], 4),
        ("start_dot_wrap/*", ["left_foot", "right_foot"], 6),
    ],
)
def test_files_that_start_at_different_times_are_lined_up(pattern, sites, mark_s):
    paths = sorted((public_data("faults") / "formats").glob(pattern))
    run = strideflow.read(*paths, sites=sites)
    marks = run.to_frame().set_index("time_s").filter(regex="acc_x|force").idxmax()
    assert marks.tolist() == pytest.approx([mark_s] * 2, abs=0.01)


def test_each_blue_trident_keeps_its_own_outputs():
    path = public_data("faults") / "formats/c3d_tridents_one_without_gyro.c3d"
    rotations = [each["p95_gyr_norm_deg_s"] for each in strideflow.inspect_file(path)["sensors"]]
    assert rotations == [None, pytest.approx(529, rel=0.01)]


def test_filtered_gravity_leaves_only_cadence_and_stride_time():
    path = public_data("faults") / "loggers/foot_gravity_filtered_out.csv"
    strides = strideflow.strides(strideflow.read(path, sites="left_foot"))
    measured = {name for name in MEASURES if strides[name].notna().any()}
    assert measured == {"stride_time_s", "cadence_steps_min"}


def test_untidy_files_go_from_a_draft_to_a_report(tmp_path):
    formats = public_data("faults") / "formats"
    for runner, name in (("P01", "c3d_point_rate_zero.c3d"), ("P02", "c3d_cp1252_label.c3d")):
        (tmp_path / "exports" / runner).mkdir(parents=True)
        shutil.copy(formats / name, tmp_path / "exports" / runner / "run <fast> é.c3d")
    assert "rate_hz" not in command("init", tmp_path / "p", "--from", tmp_path / "exports")
    command("run", tmp_path / "p")
    quality = table(tmp_path / "p", "quality.csv")
    assert quality.rate_hz.tolist() == [1000, 1000]
    assert "EMG Wade außen (V)" in quality.notes[1].partition("Ignored:")[2]
    assert "EMG Wade außen" in (tmp_path / "p/results/report.html").read_text()
    drafted = command("init", tmp_path / "mac", "--from", formats / "bids_mac_copy")
    assert "1 recordings of 1 runners" in drafted


def test_the_c3d_gives_the_force_of_its_csv():
    (plate,) = read_file(public_data("faults") / "sensors/rbds_R01_35.c3d").streams
    np.testing.assert_allclose(plate.pieces[0].values[0], rbds_force("R01_35"), atol=0.1)


def test_unsynchronised_dots_start_together():
    paths = [
        public_data("faults") / f"sensors/dot_unsynced_{side}.csv" for side in ("left", "right")
    ]
    assert (
        strideflow.read(*paths, sites=["left_foot", "right_foot"]).to_frame().notna().all(axis=None)
    )


@pytest.mark.parametrize(
    ("name", "kind", "column", "cells"),
    [
        ("hidden_tab.xlsx", "runners", "experience", {"R01": "novice", "R03": "expert"}),
        ("two_visits.xlsx", "recordings", "speed_m_s", {"R01_25": "2.5", "R01_35": "3.5"}),
        ("recordings_and_runners.xlsx", "recordings", "speed_m_s", {"R01_35": "3.5"}),
        ("recordings_and_runners.xlsx", "runners", "mass_kg", {"R01": "62.5"}),
        ("merged_label.xlsx", "runners", "experience", {"R02": "novice", "R05": "expert"}),
        ("merged_header.xlsx", "runners", "mass_kg", {"R01": "60"}),
        ("merged_header.xlsx", "runners", "height_cm", {"R01": "170"}),
        ("merged_header.xlsx", "runners", "race_time_s", {"R01": "46:12"}),
        ("units_in_headings.csv", "recordings", "offset_s", {"R01": "0.25"}),
        ("unit_row_under_start_s.csv", "recordings", "start_s", {"fast": "14"}),
        ("no_break_space.csv", "recordings", "shoe", dict.fromkeys(["R01", "R02"], "Nike Pegasus")),
        ("far_empty_cell.xlsx", "runners", "runner", {}),
    ],
)
def test_each_sheet(name, kind, column, cells):
    sheet = read_sheet(public_data("faults") / "sheets" / name, kind)
    found = {row.cells[kind[:-1]]: row.cells.get(column) for row in sheet.rows}
    assert cells.items() <= found.items()
    assert not sheet.problems


def test_race_times_in_hours_and_minutes_are_marked_as_ambiguous():
    sheet = read_sheet(public_data("faults") / "sheets/race_times_h_mm.xlsx", "runners")
    assert sheet.hour_columns == {"race_time_s"}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("duplicate_key", "line 11: `studies`.* line 3"),
        ("batches_1", "`batches`.*2, 4"),
        ("impossible_date", "select.date"),
        *(
            (name, "limit")
            for name in ("many_aliases", "self_reference", "huge_bootstraps", "huge_window")
        ),
    ],
)
def test_each_bad_config(name, message, tmp_path):
    with pytest.raises(StrideflowError, match=message):
        Project(read_config(public_data("faults") / f"configs/{name}.yaml"), tmp_path)


def test_each_good_config(tmp_path):
    configs = public_data("faults") / "configs"
    assert "ë" in read_config(configs / "cp1252.yaml")["studies"]["style"]["label"]
    selector = read_config(configs / "date_selector.yaml")["studies"]["identification"]["test"]
    shutil.copy(configs.parent / "sheets/no_break_space.csv", tmp_path / "a.csv")
    assert len(Project({"recordings": "a.csv", "overground": selector}, tmp_path).overground) == 4


def test_a_public_folder_is_drafted(tmp_path):
    assert main(["init", str(tmp_path), "--from", str(public_data("rbds") / "imu")]) == 0
    found, true = (
        pd.read_csv(folder / "recordings.csv") for folder in (tmp_path, public_data("rbds"))
    )
    assert dict(found[["recording", "runner"]].to_numpy()) == dict(
        true[["recording", "runner"]].to_numpy()
    )
