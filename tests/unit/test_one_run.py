"""`strideflow strides`, against the simulator's own events."""

import io
import json
import re
import sys

import numpy as np
import pandas as pd
import pytest

import strideflow
from file_writing import frame
from strideflow._cli.commands import main
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.preview import IN_BRIEF, preview
from strideflow._gait.measures.strides import stride_rows
from strideflow._gait.understanding import understand
from strideflow._report.charts import Chart
from strideflow._simulate.files import write_sensors
from support import FEET, as_recording, mixed_trial, trial

RUN = trial(duration_s=20)


def unnamed(path, values, rate_hz=200):
    frame(values, np.arange(values.shape[1]) / rate_hz).to_csv(path, index=False)
    return str(path)


def answer(capsys, *words):
    assert main(["strides", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_one_foot_file_gives_measures_in_words_a_table_and_a_page(tmp_path, capsys):
    file = unnamed(tmp_path / "<b>run.csv", RUN.sensor("left_foot", 200))
    assert main(["strides", file, "--site", "left_foot", "--out", str(tmp_path / "out")]) == 0
    printed = capsys.readouterr().out
    cadence = int(re.search(r"Cadence +(\d+)\ssteps/min", printed)[1])
    assert cadence == pytest.approx(120 * RUN.gait.stride_hz, abs=1.5)
    assert "_" not in printed.partition("Report:")[0]
    expected = strideflow.strides(strideflow.read(file, sites=["left_foot"]))
    written = pd.read_csv(tmp_path / "out/strides.csv")
    assert list(written) == list(expected)
    np.testing.assert_allclose(written[list(MEASURES)], expected[list(MEASURES)])
    page = (tmp_path / "out/report.html").read_text()
    assert "&lt;b&gt;run.csv" in page
    assert all(f'class="rule {mark}"' in page for mark in ("contact", "toe-off"))


def test_two_files_are_one_run_and_say_what_is_withheld(tmp_path, capsys):
    files = [unnamed(tmp_path / f"{site}.csv", RUN.sensor(site, 200)) for site in FEET]
    found = answer(capsys, *files, "--site", "left_foot", "--site", "right_foot")
    assert found["summary"]["contacts"] == pytest.approx(40 * RUN.gait.stride_hz, abs=3)
    assert found["summary"]["contact_time_s_asymmetry_percent"] == pytest.approx(0, abs=3)
    assert list(found["withheld"]) == ["flight_time_s_asymmetry_percent"]


@pytest.mark.parametrize("names", [["a"], ["a", "b"]])
def test_a_site_that_the_signal_leaves_open_is_asked_for(tmp_path, capsys, names):
    files = [
        unnamed(tmp_path / f"{name}.csv", trial(name).sensor("left_foot", 200)[:3])
        for name in names
    ]
    assert main(["strides", *files, "--out", str(tmp_path / "out")]) == 1
    assert "--site" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_shank_or_a_trunk_is_measured_without_a_foot(tmp_path, capsys):
    write_sensors(tmp_path / "leg.csv", RUN, ("sacrum", "right_shank"))
    found = answer(capsys, tmp_path / "leg.csv")
    assert found["summary"]["cadence_steps_min"] == pytest.approx(
        120 * RUN.gait.stride_hz, rel=0.01
    )
    assert found["summary"]["strides_from"] == "right_shank"
    assert "no foot sensor" in found["withheld"]["stride_length_m"]
    found = answer(capsys, tmp_path / "leg.csv", "--site", "sacrum")
    assert found["summary"]["contacts"] == pytest.approx(40 * RUN.gait.stride_hz, abs=3)


def test_a_run_without_running_says_so_and_still_shows_its_signal(tmp_path, capsys):
    file = unnamed(tmp_path / "still.csv", mixed_trial("left_foot")[:, :600], 100)
    assert main(["strides", file, "--site", "left_foot", "--out", str(tmp_path)]) == 0
    assert "No running strides were found" in capsys.readouterr().out
    assert 'class="line signal"' in (tmp_path / "report.html").read_text()


def test_both_legs_are_measured(tmp_path, capsys):
    write_sensors(tmp_path / "legs.csv", RUN, ("left_shank", "right_shank"))
    assert (
        answer(capsys, tmp_path / "legs.csv")["summary"]["peak_acc_g_asymmetry_percent"] is not None
    )


def test_a_sensor_that_stops_early_is_named_and_shortens_nothing(tmp_path, capsys):
    left = unnamed(tmp_path / "left.csv", RUN.sensor("left_foot", 200))
    right = unnamed(tmp_path / "right.csv", mixed_trial("right_foot", 200)[:, :1000])
    found = answer(capsys, left, right, "--site", "left_foot", "--site", "right_foot")
    assert found["overview"].startswith("20 s recorded: 20 s running. The right foot has only 5 s.")
    assert "No running strides were found at right_foot." in found["warnings"]


def test_time_that_is_too_short_to_judge_is_not_called_running():
    still = as_recording({"left_foot": mixed_trial("left_foot")[:, :190]}, 100)
    assert preview(still, understand(still)["activity"], [], None, IN_BRIEF)["running"] == []


def test_the_input_is_never_overwritten(tmp_path, capsys):
    file = unnamed(tmp_path / "strides.csv", RUN.sensor("left_foot", 200))
    assert main(["strides", file, "--site", "left_foot", "--out", str(tmp_path)]) == 1
    assert "would be overwritten" in capsys.readouterr().err


def test_an_ascii_terminal_gets_every_line(tmp_path, monkeypatch):
    write_sensors(tmp_path / "run.csv", RUN, FEET)
    terminal = io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True)
    monkeypatch.setattr(sys, "stdout", terminal)
    assert main(["strides", str(tmp_path / "run.csv"), "--out", str(tmp_path / "走")]) == 0
    printed = terminal.buffer.getvalue().decode()
    assert "deg/s" in printed
    assert "\\u8d70" in printed


def test_the_glance_shows_where_the_runner_ran_and_marks_true_events():
    recording = as_recording({"left_foot": mixed_trial("left_foot")}, 100)
    seen = preview(
        recording, understand(recording)["activity"], stride_rows(recording, None), None, IN_BRIEF
    )
    (foot,) = seen["feet"]
    for spans in (seen["running"], foot["bouts"]):
        np.testing.assert_allclose(spans, [[6, 18], [28, 40]], atol=1.2)
    start, end = seen["excerpt"]
    visit, offset_s = (1, 6) if start < 20 else (2, 28)
    true = trial(visit=visit).events("left") + offset_s
    for found, column in ((foot["contacts_s"], 0), (foot["toe_offs_s"], 1)):
        assert len(found) >= 4
        assert np.abs(np.subtract.outer(found, true[:, column])).min(axis=1).max() < 0.03
    assert all(start <= time_s <= end for trace in seen["traces"] for time_s in trace["time_s"])


def test_a_signal_that_ends_in_stance_gives_no_false_toe_off():
    signal, usual = RUN.sensor("left_foot", 200), np.diff(RUN.events("left")).mean()
    for stop in range(1800, 1950, 3):
        rows = stride_rows(as_recording({"left_foot": signal[:, :stop]}, 200), None)
        assert not abs(rows[-1]["contact_time_s"] - usual) > 0.03, stop


def test_a_charts_paths_and_ticks_share_one_scale():
    chart = Chart("", "", (10, 30), (0, 4))
    chart.line(np.array([10, 15, 20, 30.0]), np.array([0, 1, 1, 4]), "left")
    drawn = chart.plain()
    assert drawn["marks"] == [("line left", "M0 1000l250-250 250 0 500-750")]
    assert (25, "15") in drawn["x_ticks"]
    assert (25, "1") in drawn["y_ticks"]
