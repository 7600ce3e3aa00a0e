"""Each sample keeps its true time through losses, resets and filler, or the file is refused."""

import datetime

import numpy as np
import pytest

import strideflow
from file_writing import LEFT, RATE, TIME, assert_holds, frame, lines, saved, xyz
from strideflow import StrideflowError, inspect_file
from strideflow._readers.file import read_file
from support import trial

XSENS = f"// Update Rate: 100.0Hz\nPacketCounter,{xyz('Acc_@')}\n"
ROWS = np.arange(len(TIME))


def assert_at_true_times(stream, rows):
    """The given rows of the run are where they belong."""
    signal = np.full(LEFT[:3].shape, np.nan)
    for piece in stream.pieces:
        first = round(piece.start_s * RATE)
        signal[:, first : first + piece.values.shape[1]] = piece.values
    np.testing.assert_allclose(signal[:, rows], LEFT[:3, rows], atol=0.01)


@pytest.mark.parametrize("period", [100, 256, 65536])
@pytest.mark.parametrize("lost", [0.15, 0.6, "every fourth"])
def test_a_counter_is_followed_however_many_packets_are_lost(tmp_path, period, lost):
    chance = np.random.default_rng(1).random(len(ROWS))
    rows = ROWS[(ROWS == 0) | (ROWS % 4 != 3 if isinstance(lost, str) else chance > lost)]
    path = saved(tmp_path, XSENS + lines((period - 70 + rows) % period, *LEFT[:3, rows]))
    (stream,) = read_file(path).streams
    assert stream.rate_hz == RATE
    assert_at_true_times(stream, rows)


@pytest.mark.parametrize("heading", ["Packet ID", "Count", "laufende Nummer"])
def test_a_counter_is_known_under_any_name(tmp_path, heading):
    rows = ROWS[ROWS % 7 != 3]
    text = XSENS.replace("PacketCounter", heading) + lines(rows, *LEFT[:3, rows])
    assert_at_true_times(read_file(saved(tmp_path, text.replace("//", "#"))).streams[0], rows)


def test_resets_after_equal_times_are_no_overflows(tmp_path):
    (stream,) = read_file(saved(tmp_path, XSENS + lines(ROWS % 200, *LEFT[:3]))).streams
    assert len(stream.pieces) == 3


def test_a_counter_of_packets_with_several_samples_each(tmp_path):
    rows = ROWS[ROWS // 5 % 30 != 11]
    (stream,) = read_file(saved(tmp_path, XSENS + lines(rows // 5, *LEFT[:3, rows]))).streams
    assert_at_true_times(stream, rows)


@pytest.mark.parametrize("heading", ["PacketCounter", "SampleTimeFine"])
def test_a_reset_splits_the_signal(tmp_path, heading):
    ticks = np.where(ROWS < 250, ROWS + 4000, ROWS - 250) * (1 if "Packet" in heading else 100)
    text = XSENS.replace("PacketCounter", heading) + lines(ticks, *LEFT[:3])
    file = read_file(saved(tmp_path, text))
    assert [piece.values.shape[1] for piece in file.streams[0].pieces] == [250, 350]
    assert "line 253" in " ".join(file.warnings)


@pytest.mark.parametrize(("ticks_hz", "rate_hz"), [(1e4, 20), (1e4, 50), (1e4, 400), (1e6, 60)])
def test_xsens_ticks(tmp_path, ticks_hz, rate_hz):
    acc = trial().sensor("sacrum", rate_hz)[:3]
    ticks = np.round(np.arange(acc.shape[1]) * ticks_hz / rate_hz)
    path = saved(tmp_path, f"// a\nSampleTimeFine,{xyz('Acc_@')}\n" + lines(ticks, *acc))
    assert_holds(read_file(path), {"": acc}, rate_hz)


@pytest.mark.parametrize(
    ("heading", "factor", "cause"),
    [
        ("time (ms)", 1, "100,000 Hz"),
        ("time (s)", 1000, "too slow"),
        ("time (min)", 1, "too slow"),
        ("time (s)", 1 / 60, "far too fast"),
    ],
)
def test_a_wrong_time_unit_is_refused(tmp_path, heading, factor, cause):
    table = frame(trial(duration_s=6).sensor("sacrum", RATE), TIME * factor)
    table.rename(columns={"time (s)": heading}).to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(StrideflowError, match=f"{cause}.*unit"):
        read_file(tmp_path / "a.csv")


@pytest.mark.parametrize("pattern", ["%m/%d/%y %H:%M", "%H:%M", "%Y-%m-%d %H:%M:00"])
def test_times_cut_to_minutes_give_the_true_rate_or_ask_for_it(tmp_path, pattern):
    acc, start = (
        trial(duration_s=150).sensor("sacrum", 20)[:3],
        datetime.datetime(2024, 5, 1, 9, 14, 20),
    )
    stamps = [
        (start + datetime.timedelta(seconds=row / 20)).strftime(pattern) for row in range(3000)
    ]
    header = f"time,{xyz('acc_# (m/s2)')}\n"
    assert_holds(read_file(saved(tmp_path, header + lines(stamps, *acc))), {"": acc}, 20)
    short = saved(tmp_path, header + lines(stamps[:1500], *acc[:, :1500]))
    with pytest.raises(StrideflowError, match="rate_hz"):
        read_file(short)
    assert_holds(read_file(short, rate_hz=20), {"": acc[:, :1500]}, 20)


@pytest.mark.parametrize("zone", ["+0100 [Europe/London]", " CEST", " Europe/Berlin", "Z"])
def test_a_zone_may_follow_each_time(tmp_path, zone):
    stamps = [f"2024-05-01 09:00:{seconds:06.3f}{zone}" for seconds in TIME]
    frame(time=stamps).rename(columns={"time (s)": "time"}).to_csv(tmp_path / "a.csv", index=False)
    assert_holds(read_file(tmp_path / "a.csv"), {"": LEFT})


@pytest.mark.parametrize(("status", "start_s"), [("Synced", 1.5), ("Un-synced", 0)])
def test_only_synchronised_clocks_align_files(tmp_path, status, start_s):
    header = f"DeviceTag:,a\nSyncStatus:,{status}\nSampleTimeFine,{xyz('Acc_@')}\n"
    paths = [
        saved(tmp_path, header + lines(np.round(1e6 * (TIME + start)), *LEFT[:3]), f"{start}.csv")
        for start in (10, 11.5)
    ]
    run = strideflow.read(*paths, sites=["hip", "knee"])
    assert run.to_frame().dropna().time_s.iloc[0] == pytest.approx(start_s, abs=0.011)
    assert ("not synchronised" in " ".join(run.warnings)) == (not start_s)


@pytest.mark.parametrize("filler", [0, -1, 32767, -9999, 9999, -999.9, "held", "one axis"])
@pytest.mark.parametrize("rows", [slice(200, 320), slice(480, 600)], ids=["middle", "end"])
def test_filler_is_a_gap(tmp_path, filler, rows):
    values = LEFT.copy()
    if filler == "one axis":
        values[1, rows] = -9999
    else:
        values[:, rows] = LEFT[:, rows.start, None] if filler == "held" else filler
    frame(values).to_csv(tmp_path / "a.csv", index=False)
    (sensor,) = inspect_file(tmp_path / "a.csv")["sensors"]
    assert (sensor["samples"], sensor["gaps"]) == (480, rows.stop < 600)
    acc, gyr = read_file(tmp_path / "a.csv").streams
    assert_at_true_times(acc, np.delete(ROWS, rows))
    assert gyr.rows == (600 if filler == "one axis" else 480)


@pytest.mark.parametrize("case", ["rest", "slow sensor", "clipping"])
def test_true_repeats_are_no_filler(tmp_path, case):
    flicker = 0.1 * (np.arange(400) // 40 % 2)
    rest = np.vstack([flicker, 0 * flicker, 9.8 + 0 * flicker, np.zeros((3, 400))])
    values = {
        "rest": np.hstack([rest, LEFT.round(1)]),
        "slow sensor": LEFT.repeat(13, axis=1),
        "clipping": np.vstack([(8 * LEFT[:3]).clip(-19.6, 19.6), LEFT[3:]]).repeat(4, axis=1),
    }[case]
    frame(values, np.arange(values.shape[1]) / values.shape[1] * 6).to_csv(tmp_path / "a.csv")
    # The last stretch of rest, which ends in movement at once, may go.
    samples = LEFT.shape[1] + 360 * (case == "rest")
    assert read_file(tmp_path / "a.csv").streams[0].rows >= samples
