"""Insoles, two-row headers, long tables and binary files give back what was written into them."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import strideflow
from file_writing import (
    ACC_NAMES,
    GYR_NAMES,
    LEFT,
    RATE,
    RIGHT,
    TIME,
    G,
    assert_holds,
    frame,
    lines,
    saved,
    write_bids,
    xyz,
)
from strideflow import StrideflowError, inspect_file
from strideflow._readers.file import read_file
from strideflow._readers.formats.companions import companions

NAMES = ",".join(ACC_NAMES + GYR_NAMES)
BOTH = lines(TIME, *LEFT, *RIGHT)
TWO_SENSORS = {
    "sensor above": (f",left_foot,,,,,,right_foot,,,,,\ntime (s),{NAMES},{NAMES}\n", "#_foot"),
    "time above": (f"time (s),Left,,,,,,Right,,,,,\n,{NAMES},{NAMES}\n", "#"),
    "three rows": (
        ",Left foot,,,,,,Right foot,,,,,\n"
        + "time (s)" + ",Accelerometer,,,Gyroscope,," * 2
        + "\n" + ",X,Y,Z" * 4 + "\n",
        "#_foot",
    ),
    "pandas": (
        "sensor" + ",left" * 6 + ",right" * 6 + f"\naxis,{NAMES},{NAMES}\ntime_s" + "," * 12 + "\n",
        "#",
    ),
    "side last": (
        "t (s)," + ",".join(xyz(f"foot_{q}_#_{side}") for side in "LR" for q in ("acc", "gyr")) + "\n",
        "#_foot",
    ),
    "noraxon": (
        "time,"
        + ",".join(
            xyz(f'"Foot Accel Sensor @ {side},m/s2"')
            + ","
            + xyz(f'"Noraxon MyoMotion-Segments-Foot {side}-Gyroscope-#,deg/s"')
            for side in ("LT", "RT")
        )
        + "\n",
        "#_foot",
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", TWO_SENSORS)
def test_both_sides_are_kept(name, tmp_path):
    header, site = TWO_SENSORS[name]
    expected = {site.replace("#", "left"): LEFT, site.replace("#", "right"): RIGHT}
    assert_holds(read_file(saved(tmp_path, header + BOTH)), expected)


def test_a_side_above_a_lone_sensor_is_kept(tmp_path):
    path = saved(tmp_path, f",Left foot\ntime (s),{NAMES}\n" + lines(TIME, *LEFT))
    assert_holds(read_file(path), {"left_foot": LEFT})


def test_numbers_glued_to_names_tell_sensors_apart(tmp_path):
    names = ",".join(xyz(f"{quantity}#{number}") for number in (1, 2) for quantity in "ag")
    assert_holds(read_file(saved(tmp_path, f"t,{names}\n{BOTH}")), {"1": LEFT, "2": RIGHT})


def test_each_sensor_follows_the_time_column_before_it(tmp_path):
    header = f"time (s),{xyz('a_acc_#')},time (s),{xyz('b_acc_#')}\n"
    file = read_file(saved(tmp_path, header + lines(TIME, *LEFT[:3], TIME + 0.5, *RIGHT[:3])))
    assert [stream.pieces[0].start_s for stream in file.streams] == [0, 0.5]


def test_a_sheets_site_picks_the_sensor_of_its_side(tmp_path):
    path = saved(tmp_path, TWO_SENSORS["time above"][0] + BOTH)
    found = strideflow.read(path, sites=["right_foot"]).to_frame()
    np.testing.assert_allclose(found.filter(like="right_foot").T, RIGHT, atol=0.01)


def test_every_column_is_used_or_listed(tmp_path):
    others = {"mag_x (uT)": 1.0, "temperature": 20.5, "Beschleunigung X": 0.5, "shank_acc_ap": 0.1}
    others |= {"Roll rate": 0.2}
    frame().assign(**others).to_csv(tmp_path / "a.csv", index=False)
    found = inspect_file(tmp_path / "a.csv")
    assert found["ignored"] == list(others)
    (warning,) = found["warnings"]
    assert [name for name in others if name in warning] == list(others)[2:]


def per_sensor(heading, labels, packet=1):
    parts = [
        frame(values).assign(**{heading: label})
        for label, values in zip(labels, (LEFT, RIGHT), strict=True)
    ]
    return pd.concat(parts).sort_index(key=lambda rows: rows // packet, kind="stable")


@pytest.mark.parametrize(
    ("heading", "labels", "packet"),
    [
        ("sensor_id", [1, 2], 1),
        ("device", ["a", "g"], 10**6),
        ("side", ["left", "right"], 10**6),
        ("wer", ["links", "rechts"], 25),
        ("src", [7, 3], 1),
    ],
)
def test_one_row_per_sensor(tmp_path, heading, labels, packet):
    per_sensor(heading, labels, packet).to_csv(tmp_path / "a.csv", index=False)
    file = read_file(tmp_path / "a.csv")
    assert_holds(file, {str(labels[0]): LEFT, str(labels[1]): RIGHT})
    assert file.ignored == []


def per_quantity():
    kinds = {"accelerometer": slice(0, 3), "gyroscope": slice(3, 6), "magnetometer": slice(0, 3)}
    parts = [
        pd.DataFrame({"time_ms": 1000 * TIME, "location": site, "type": kind}).assign(
            **dict(zip("xyz", values[axes], strict=True))
        )
        for site, values in (("left_foot", LEFT), ("right_foot", RIGHT))
        for kind, axes in kinds.items()
    ]
    return pd.concat(parts).sort_index(kind="stable")


@pytest.mark.parametrize("per_axis", [False, True])
def test_one_row_per_quantity_or_per_axis(tmp_path, per_axis):
    table = per_quantity()
    if per_axis:
        table = table.melt(["time_ms", "location", "type"], var_name="axis", ignore_index=False)
    table.sort_index(kind="stable").to_csv(tmp_path / "a.csv", index=False)
    file = read_file(tmp_path / "a.csv")
    assert_holds(file, {"left_foot": LEFT, "right_foot": RIGHT})
    assert all("magnetometer" in rows for rows in file.ignored)
    assert len(file.ignored) == (6 if per_axis else 2)


@pytest.mark.parametrize("heading", ["phase", "side", "sub_frame", "segment", "device"])
def test_a_note_on_each_row_parts_nothing(tmp_path, heading):
    rows = np.arange(len(TIME))
    notes = rows % 4 if heading == "sub_frame" else np.where(rows // 30 % 2, "left", "right")
    notes = {"segment": rows // 150, "device": np.where(rows, "", "a")}.get(heading, notes)
    frame().assign(**{heading: notes}).to_csv(tmp_path / "a.csv", index=False)
    file = read_file(tmp_path / "a.csv")
    assert_holds(file, {"": LEFT})
    assert (file.ignored, len(file.warnings)) == ([heading], heading in ("side", "segment"))


def test_sensors_that_take_turns_without_a_label_are_refused(tmp_path):
    table = per_sensor("id", "ab").drop(columns="id")
    table.assign(**{"time (s)": np.arange(len(table)) / 200}).to_csv(
        tmp_path / "a.csv", index=False
    )
    with pytest.raises(StrideflowError, match="take turns between 2 sensors"):
        read_file(tmp_path / "a.csv")


def test_a_described_long_table_needs_its_rows_named(tmp_path):
    per_sensor("node", [1, 2]).to_csv(tmp_path / "a.csv", index=False)
    channel = {"columns": ACC_NAMES, "unit": "m/s2"}
    entry = {"time": {"column": 1, "unit": "s"}, "channels": {"hip_acc": channel}}
    with pytest.raises(StrideflowError, match=r"rows: \{node: 1\}"):
        read_file(tmp_path / "a.csv", ("mine", entry))
    channel["rows"] = {"node": 2}
    assert_holds(read_file(tmp_path / "a.csv", ("mine", entry)), {"hip": RIGHT[:3]})


@pytest.mark.parametrize("clock", ["seconds", "date", "long"])
def test_parquet(tmp_path, clock):
    table = per_sensor("sensor", ["hip", "knee"]) if clock == "long" else frame()
    table = pl.DataFrame(table.to_dict("list"))
    if clock == "date":
        stamps = pl.from_epoch((1.7e15 + 1e6 * pl.col("time (s)")).round().cast(pl.Int64), "us")
        table = table.with_columns(stamp=stamps, blob=[1, 2]).drop("time (s)")
        table = table.rename({"stamp": "__index_level_0__"})
    table.write_parquet(tmp_path / "a [1].parquet")
    expected = {"hip": LEFT, "knee": RIGHT} if clock == "long" else {"": LEFT}
    assert_holds(read_file(tmp_path / "a [1].parquet"), expected)


def test_parquet_that_unpacks_past_the_limit_is_refused(tmp_path):
    zeros = pl.select(pl.zeros(5_000_000, pl.Int8).alias(name) for name in ACC_NAMES)
    zeros.write_parquet(tmp_path / "a.parquet")
    with pytest.raises(StrideflowError, match="limit"):
        read_file(tmp_path / "a.parquet")


def test_a_workbook_with_a_tab_per_quantity_or_per_sensor(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"property": ["version"], "text": ["a"]}).to_excel(book, sheet_name="About")
        frame().drop(columns=GYR_NAMES).to_excel(book, sheet_name="Accelerometer", index=False)
        frame().drop(columns=ACC_NAMES).to_excel(book, sheet_name="Gyroscope", startrow=2)
    file = read_file(tmp_path / "a.xlsx")
    assert_holds(file, {"": LEFT})
    assert "the tab About" in file.ignored
    with pd.ExcelWriter(tmp_path / "b.xlsx") as book:
        for name, values in (("Left foot", LEFT), ("Right foot", RIGHT)):
            frame(values).to_excel(book, sheet_name=name, index=False)
    assert_holds(read_file(tmp_path / "b.xlsx"), {"left_foot": LEFT, "right_foot": RIGHT})


def test_motion_bids_with_inherited_sidecars_and_two_tracking_systems(tmp_path):
    feet = write_bids(
        tmp_path, "sub-01_task-run_tracksys-a", {"LeftFoot": LEFT, "RightFoot": RIGHT}
    )
    file = read_file(feet)
    assert_holds(file, {"left_foot": LEFT, "right_foot": RIGHT})
    assert (file.ignored, file.warnings) == (["hr (other: MISC)"], [])
    assert len(companions(feet)) == 3
    hip = write_bids(tmp_path, "sub-01_task-run_tracksys-b", {"Hip": LEFT}, "2024-03-01T10:00:01.5")
    assert "1.500 s apart" in " ".join(strideflow.read(feet, hip).warnings)
    companions(feet)[0].unlink()
    with pytest.raises(StrideflowError, match=r"_channels\.tsv` is missing"):
        read_file(feet)


GRAVITY = np.array([[0], [0.6], [0.8]]) * np.ones(len(TIME))
CLOCK = (1.7e18 + 1e9 * TIME, TIME)


@pytest.mark.parametrize(
    ("metadata", "sign"), [(None, -1), ("ios,false", -1), ("ios,true", 1), ("android,false", 1)]
)
def test_sensor_loggers_phone_files_get_gravity_and_the_usual_sign(tmp_path, metadata, sign):
    parts = {
        "Accelerometer": sign * (LEFT[:3] - G * GRAVITY),
        "Gravity": sign * G * GRAVITY,
        "Gyroscope": np.radians(LEFT[3:]),
    }
    paths = [
        saved(
            tmp_path, "time,seconds_elapsed,z,y,x\n" + lines(*CLOCK, *values[::-1]), f"{name}.csv"
        )
        for name, values in parts.items()
    ]
    if metadata:
        saved(tmp_path, f"version,platform,standardisation\n3,{metadata}\n", "Metadata.csv")
    run = strideflow.read(*paths, sites=["left_foot"] * 3)
    np.testing.assert_allclose(run.to_frame(RATE).filter(like="foot").T, LEFT, atol=0.01)
    assert ("a guess" in " ".join(run.warnings)) == (metadata is None)


def test_sensor_loggers_watch_file(tmp_path):
    names = ",".join(map(xyz, ("rotationRate@", "gravity@", "acceleration@")))
    text = lines(*CLOCK, *np.radians(LEFT[3:]), *-GRAVITY, *(GRAVITY - LEFT[:3] / G))
    found = read_file(saved(tmp_path, f"time,seconds_elapsed,{names}\n{text}", "WristMotion.csv"))
    found.streams.reverse()
    assert_holds(found, {"": LEFT})
