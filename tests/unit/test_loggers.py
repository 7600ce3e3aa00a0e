"""What loggers and apps write in their own way, and files that are too long for the machine."""

import gzip
import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
import soundfile

import strideflow
from file_writing import LEFT, TIME, G, assert_holds, frame, lines, saved, write_bids, xyz
from strideflow import StrideflowError, inspect_file
from strideflow._cli.commands import main
from strideflow._core import memory
from strideflow._gait.events import grid
from strideflow._readers.file import read_file
from strideflow._readers.recording import read_recording
from strideflow._readers.run import NO_PROJECT
from strideflow._readers.sheets.files import read_sheet
from support import trial

IN_G = np.vstack([LEFT[:3] / G, LEFT[3:]])
NAMES = f"{xyz('acc_# (m/s2)')},{xyz('gyr_# (deg/s)')}"


@pytest.mark.parametrize(
    ("header", "values"),
    [
        (f"{xyz('gF#')},{xyz('w#')}", np.vstack([IN_G[:3], np.radians(LEFT[3:])])),
        (f"{xyz('G-Force @')},{xyz('gyr_# (deg/s)')}", IN_G),
        (f"{xyz('Linear@')},{xyz('Angular@')}", IN_G),
        (f"{xyz('linear_#')},{xyz('angular_#')}", LEFT),
        (
            f"{xyz('linear_acceleration.#')},{xyz('angular_velocity.#')}",
            np.vstack([LEFT[:3], np.radians(LEFT[3:])]),
        ),
    ],
)
def test_other_words_for_the_quantities(tmp_path, header, values):
    file = read_file(saved(tmp_path, f"time (s),{header}\n" + lines(TIME, *values)))
    assert_holds(file, {"": LEFT})
    assert not file.streams[0].gravity_free


@pytest.mark.parametrize(
    "line",
    [
        *("Acquisition frequency: 100 Hz", "# fs = 100", "Frequency,100Hz", "ODR: 0.1 kHz"),
        *("Sampling rate (Hz): 100", "Filter frequency: 20 Hz\nSample rate: 100"),
        *("Sampling frequency;100", "Rate: 100 samples/s", "Sampling interval: 10 ms"),
    ],
)
def test_a_rate_above_the_header(tmp_path, line):
    assert_holds(read_file(saved(tmp_path, f"{line}\n{NAMES}\n" + lines(*LEFT))), {"": LEFT})


def test_a_filters_frequency_is_no_rate(tmp_path):
    path = saved(tmp_path, f"Cutoff frequency: 20 Hz\n{NAMES}\n" + lines(*LEFT))
    assert read_file(path).streams[0].rate_hz is None


@pytest.mark.parametrize("delimiter", [" ", "\t", ";"])
def test_rows_that_are_separated_otherwise_than_the_header(tmp_path, delimiter):
    text = f"time (s),{NAMES}\n" + lines(TIME, *LEFT, delimiter=delimiter)
    assert_holds(read_file(saved(tmp_path, text)), {"": LEFT})


def test_a_header_with_spaces_over_rows_with_commas(tmp_path):
    text = f"time_s,{xyz('acc_#')},{xyz('gyr_#')}\n".replace(",", " ") + lines(TIME, *LEFT)
    assert_holds(read_file(saved(tmp_path, text)), {"": LEFT})


def test_one_dip_below_zero_is_told_from_a_spike(tmp_path):
    for stored, true in ((32 * G - 0.4, -0.4), (250, 250)):
        values = LEFT.copy()
        values[0] = 3 + 2.9 * np.sin(TIME * 9)
        values[0, 100:103] = stored
        frame(values).to_csv(tmp_path / "a.csv", index=False)
        assert read_file(tmp_path / "a.csv").streams[0].joined[0, 101] == pytest.approx(
            true, abs=0.5
        )


def test_negatives_that_were_stored_as_unsigned(tmp_path):
    spans = np.array([[32 * G]] * 3 + [[4000]] * 3)
    frame(LEFT % spans).to_csv(tmp_path / "a.csv", index=False)
    acc, gyr = read_file(tmp_path / "a.csv").streams
    np.testing.assert_allclose(acc.joined, LEFT[:3], atol=0.05)
    np.testing.assert_allclose(gyr.joined, LEFT[3:], atol=0.5)


@pytest.mark.parametrize(
    ("name", "is_standardised", "acc_unit", "gravity_unit", "sign"),
    [
        ("WristMotion", False, G, G, -1),
        ("WristMotion", True, 1, 1, 1),
        ("WristMotion", True, G, G, -1),
        ("Headphone", False, G, 1, -1),
        ("Headphone", True, 1, 1, 1),
    ],
)
def test_sensor_loggers_watch_and_headphones(
    tmp_path, name, is_standardised, acc_unit, gravity_unit, sign
):
    saved(tmp_path, f"platform,standardisation\nios,{is_standardised}\n", "Metadata.csv")
    gravity = np.array([[0], [0], [G]]) + 0 * TIME
    parts = [*sign * (LEFT[:3] - gravity) / acc_unit, *sign * gravity / gravity_unit]
    header = f"seconds_elapsed,{xyz('acceleration@')},{xyz('gravity@')},{xyz('rotationRate@')}\n"
    path = saved(tmp_path, header + lines(TIME, *parts, *np.radians(LEFT[3:])), f"{name}.csv")
    assert_holds(read_file(path), {"": LEFT})


@pytest.mark.parametrize("code", ["n/a", "-1000", "0", "999.5", "lost"])
def test_missing_values_of_bids_keep_their_time(tmp_path, code):
    path = write_bids(tmp_path, "sub-1_task-run_tracksys-a", {"left_foot": LEFT})
    rows = pd.read_csv(path, sep="\t", header=None, dtype=str, keep_default_na=False)
    rows.iloc[:450, 1:] = code
    rows.iloc[500:520, 2] = f"{code}.00" if code == "-1000" else code
    rows.iloc[510:520, 2] = {"-1000": "-1.000e+03", "999.5": "9.995E2"}.get(code, code)
    rows.to_csv(path, sep="\t", header=False, index=False)
    saved(path.parent, json.dumps({"MissingValues": code}), f"{path.stem}.json")
    saved(path.parent, "\0" * 40, f"._{path.stem}.json")
    pieces = read_file(path).streams[0].pieces
    assert [piece.start_s for piece in pieces] == pytest.approx([4.5, 5.2])
    np.testing.assert_allclose(pieces[1].values, LEFT[:3, 520:], atol=0.01)


@pytest.mark.parametrize(("unit", "ticks_hz", "wrap"), [("us", 1e6, 2**32), ("s", 1, 86_400)])
def test_a_clock_that_wraps_between_two_files_starts(tmp_path, unit, ticks_hz, wrap):
    paths = []
    for name, start_s in (("a.csv", -1), ("b.csv", 0.5)):
        ticks = np.round((start_s + TIME) * ticks_hz, 2) % wrap
        stamps = pd.to_datetime(ticks, unit="s").strftime("%H:%M:%S.%f") if unit == "s" else ticks
        paths.append(saved(tmp_path, f"time ({unit}),{NAMES}\n" + lines(stamps, *LEFT), name))
    signals = strideflow.read(*paths, sites=["hip", "knee"]).to_frame()
    assert signals.dropna().time_s.iloc[0] == pytest.approx(1.5, abs=0.011)


CELLS = {"start_s": 14, "end_s": 22, "offset_s": 1, "rate_hz": 200, "speed_m_s": 3, "mass_kg": 60}
UNITS = ["s", "sec", "s", "Hz", "m/s", "kg"]


@pytest.mark.parametrize(
    "heading",
    [
        ",".join(CELLS) + "\n,,," + ",".join(UNITS),
        ",".join(CELLS) + "\n,,," + ",".join(f"[{unit}]" for unit in UNITS),
        ",".join(f"{name} ({unit})" for name, unit in zip(CELLS, UNITS, strict=True)),
        ",".join(f"{name} (optional)" for name in CELLS),
        ",".join(f"{name} / {unit}" for name, unit in zip(CELLS, UNITS, strict=True)),
        ",".join(CELLS) + "\nid,-,path," + ",".join(UNITS),
        "Start in s,End in seconds,offset_s in s,Rate in Hz,Speed in m/s,Mass in kg",
    ],
)
def test_a_sheets_column_keeps_its_meaning_when_its_unit_is_repeated(tmp_path, heading):
    text = f"recording,runner,file,{heading}\na,b,c,{','.join(map(str, CELLS.values()))}\n"
    sheet = read_sheet(saved(tmp_path, text), "recordings")
    assert {name: float(sheet.rows[0].cells[name]) for name in CELLS} == CELLS
    assert (sheet.problems, sheet.notices) == ([], [])


@pytest.mark.parametrize(
    "heading",
    [
        "start_s (ms)",
        "start_s\n,,,frames",
        "speed_m_s (km/h)",
        "end_s (mins)",
        "speed_m_s (min/km)",
    ],
)
def test_two_units_that_differ_are_refused_and_one_of_them_is_read(tmp_path, heading):
    sheet = read_sheet(saved(tmp_path, f"recording,runner,file,{heading}\na,b,c,9\n"), "recordings")
    assert "two different units" in sheet.problems[0]
    sheet = read_sheet(saved(tmp_path, "recording,runner,file,start (ms)\na,b,c,9\n"), "recordings")
    assert sheet.rows[0].cells["start_s"] == "0.009"


@pytest.fixture
def small_machine(monkeypatch):
    monkeypatch.setattr(memory, "_SMALL_BYTES", 2**20)
    monkeypatch.setattr(memory, "room_bytes", lambda: 40 * 2**20)


@pytest.mark.parametrize("name", ["a.csv", "a.csv.gz", "a.parquet"])
def test_a_table_that_would_not_fit_is_refused_and_its_parts_are_read(
    tmp_path, name, small_machine
):
    rows = frame(np.tile(LEFT.round(3), 400), np.arange(400 * len(TIME)) / 100)

    def written(part):
        text = part.to_csv(index=False).encode()
        (tmp_path / name).write_bytes(gzip.compress(text, 0) if name.endswith("gz") else text)
        if name.endswith("parquet"):
            pl.DataFrame(part.to_dict("list")).write_parquet(tmp_path / name)
        return tmp_path / name

    with pytest.raises(StrideflowError, match=r"0\.2 million rows.*Split it into 3 files"):
        strideflow.read(written(rows))
    assert read_file(written(rows[: len(rows) // 3])).streams[0].rows == len(rows) // 3


def test_a_long_sound_is_refused_and_its_span_is_read(tmp_path, small_machine):
    sound = np.sin(np.arange(1500 * 2000) / 7) / 2
    soundfile.write(tmp_path / "a.flac", sound, 2000)
    with pytest.raises(StrideflowError, match=r"0\.4 hours.*`start_s` and `end_s`"):
        strideflow.read(tmp_path / "a.flac")
    row = {"file": str(tmp_path / "a.flac"), "start_s": 1000.25, "end_s": 1010}
    (piece,) = read_recording("run", [row], NO_PROJECT).streams[0].pieces
    assert piece.start_s == 1000.25
    np.testing.assert_allclose(piece.values[0], sound[2_000_500:2_020_000], atol=1e-4)
    assert "Only its first 10 minutes" in inspect_file(tmp_path / "a.flac")["warnings"][0]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_a_cap_on_the_process_counts(tmp_path):
    with soundfile.SoundFile(tmp_path / "a.flac", "w", 48_000, 1) as file:
        for _ in range(30):
            file.write(np.zeros(48_000 * 60, "i2"))
    script = 'ulimit -v 2000000; exec "$0" -m strideflow strides a.flac'
    done = subprocess.run(
        ["bash", "-c", script, sys.executable],
        cwd=tmp_path,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "POLARS_MAX_THREADS": "1"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.stderr.startswith("strideflow: a.flac: its 0.5 hours need about 1.3 GB")


@pytest.mark.parametrize("site", ["left_foot", "sacrum"])
def test_a_long_run_is_measured_in_parts_and_loses_only_the_cuts(site, monkeypatch):
    signal = trial(duration_s=90).sensor(site, 200)
    rows = frame(signal, np.arange(signal.shape[1]) / 200)
    whole = strideflow.strides(strideflow.from_frame(rows, sites=site))
    monkeypatch.setattr(grid, "_LONGEST_STRETCH_S", 40)
    cut = strideflow.strides(strideflow.from_frame(rows, sites=site))
    assert cut.stride_time_s.count() < whole.stride_time_s.count()
    assert len(cut) >= 0.95 * len(whole)
    assert cut.contact_time_s.median() == pytest.approx(whole.contact_time_s.median(), abs=0.002)


def test_a_draft_names_files_on_another_drive_in_full(tmp_path, monkeypatch):
    def no_way(path, start):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    file = saved(tmp_path, f"time (s),{NAMES}\n" + lines(TIME, *LEFT), "exports/P01/left_foot.csv")
    with monkeypatch.context() as windows:
        windows.setattr(os.path, "relpath", no_way)
        assert main(["init", str(tmp_path / "study"), "--from", str(tmp_path / "exports")]) == 0
    assert pd.read_csv(tmp_path / "study/recordings.csv").file[0] == file.resolve().as_posix()
