"""However a signal is saved it reads back equal, and damage gives the product's own error."""

import contextlib
import datetime
import gzip

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from strideflow import StrideflowError, inspect_file
from strideflow._readers.file import read_file

START = datetime.datetime(2024, 2, 29, 23, 59, 59, 800_000)
CLOCKS = {
    "Time (s)": lambda t: f"{t:.6f}",
    "time_ms": lambda t: f"{5000 + 1e3 * t:.3f}",
    "Timestamp [µs]": lambda t: f"{1e6 * t:.0f}",
    "timestamp": lambda t: f"{1.7e12 + 1e3 * t:.2f}",
    "DateTime": lambda t: (START + datetime.timedelta(seconds=t)).isoformat("T", "microseconds"),
    "date": lambda t: (START + datetime.timedelta(seconds=t)).strftime("%d/%m/%Y %H:%M:%S.%f"),
}


@st.composite
def saved_signals(draw):
    rate = draw(st.sampled_from([50, 128, 370.37, 416, 1600]))
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    values = (rng.normal(0, 5, (3, draw(st.integers(30, 120)))) + np.array([[0], [0], [10]])).round(
        4
    )
    delimiter, clock = draw(st.sampled_from(",;\t|")), draw(st.sampled_from(list(CLOCKS)))
    comma = draw(st.booleans())
    quote = '"' * (draw(st.booleans()) or (comma and delimiter == ","))
    case = draw(
        st.sampled_from([str, str.upper, lambda name: f" {name.replace('_', ' ').title()} "])
    )
    units_row = draw(st.booleans())
    rows = [[clock, *(case(f"hip_acc_{axis}") + " (m/s²)" * (not units_row) for axis in "xyz")]]
    rows += [["", "m/s²", "m/s²", "m/s²"]] * units_row
    heading = len(rows)
    for at, sample in enumerate(values.T):
        cells = [CLOCKS[clock](at / rate), *(f"{value:.4f}" for value in sample)]
        rows.append([cell.replace(".", ",") if comma else cell for cell in cells])
    if draw(st.booleans()):
        rows = [[str(at - heading) if at >= heading else "", *row] for at, row in enumerate(rows)]
    lines = [delimiter.join(f"{quote}{cell}{quote}" for cell in row) for row in rows]
    if draw(st.booleans()):
        lines.insert(draw(st.integers(1, len(lines))), draw(st.sampled_from(["", delimiter * 3])))
    lines = draw(st.sampled_from([[], ["Essai n° 3"], ["Export, 12 May 2024", ""]])) + lines
    newline = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    data = (newline.join(lines) + newline * draw(st.integers(0, 2))).encode(
        draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))
    )
    return gzip.compress(data) if draw(st.booleans()) else data, rate, values


@settings(max_examples=300)
@given(saved_signals())
def test_a_random_dialect_reads_back_equal(tmp_path_factory, saved):
    data, rate, values = saved
    path = tmp_path_factory.getbasetemp() / "dialect.csv"
    path.write_bytes(data)
    (stream,) = read_file(path).streams
    (piece,) = stream.pieces
    assert (stream.site, stream.rate_hz) == ("hip", pytest.approx(rate, rel=2e-3))
    np.testing.assert_allclose(piece.values, values, atol=1e-5)


@settings(max_examples=400)
@given(
    saved_signals(),
    st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 400),
            st.binary(max_size=6)
            | st.sampled_from([b'"', b"\n", b"1e400", b"nan", b",", b"-", b"99"]),
        ),
        min_size=1,
        max_size=4,
    ),
)
def test_a_damaged_file_is_read_or_refused_cleanly(tmp_path_factory, saved, blows):
    data = saved[0]
    for where, length, junk in blows:
        at = int(where * len(data))
        data = data[:at] + junk + data[at + length * (length % 2) :]
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(data)
    with contextlib.suppress(StrideflowError):
        sensors = inspect_file(path)["sensors"]
        assert all(
            np.isfinite(value) for s in sensors for value in s.values() if isinstance(value, float)
        )


def write(tmp_path, times, edit=lambda lines: lines):
    values = np.random.default_rng(0).normal(6, 1, (len(times), 3))
    lines = [f"{t:.6g},{x:.3f},{y:.3f},{z:.3f}" for t, (x, y, z) in zip(times, values, strict=True)]
    (tmp_path / "a.csv").write_text(
        "\n".join(["time_s,hip_acc_x,hip_acc_y,hip_acc_z", *edit(lines)])
    )
    return tmp_path / "a.csv"


@pytest.mark.parametrize(("rate", "digits"), [(416, 3), (800, 3), (1600, 3), (60, 2), (100, 0)])
def test_the_rate_comes_from_the_span_and_not_from_rounded_steps(rate, digits, tmp_path):
    (stream,) = read_file(write(tmp_path, np.round(np.arange(20 * rate) / rate, digits))).streams
    assert stream.rate_hz == pytest.approx(rate, rel=1e-3)
    assert [piece.values.shape[1] for piece in stream.pieces] == [20 * rate]


def test_a_gap_splits_and_short_faults_are_mended_aloud(tmp_path):
    file = read_file(
        write(
            tmp_path,
            np.arange(1000) / 100,
            lambda rows: [*rows[:50], *rows[49:200], *rows[201:400], *rows[500:999], rows[999][:9]],
        )
    )
    assert file.streams[0].spans == [pytest.approx((0, 4)), pytest.approx((5, 9.99))]
    for words in ("1 duplicate", "1 lost", "1 gap", "cut off"):
        assert words in " ".join(file.warnings)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("3,1,oops,2", "line 302, column 3"),
        ("3,1,2", "line 302: expected 4 cells"),
        ("3,1,2,3,4", "line 302: expected 4"),
        ("3,1,inf,2", "line 302"),
    ],
)
def test_a_bad_line_is_named(line, message, tmp_path):
    with pytest.raises(StrideflowError, match=message):
        read_file(
            write(tmp_path, np.arange(600) / 100, lambda rows: [*rows[:300], line, *rows[301:]])
        )


def test_two_recordings_in_one_file_are_refused_where_the_second_begins(tmp_path):
    with pytest.raises(StrideflowError, match="line 302: time jumps"):
        read_file(write(tmp_path, np.arange(600) % 300 / 100))


def test_lines_are_whole_across_block_boundaries(tmp_path, monkeypatch):
    path = write(tmp_path, np.arange(3000) / 100)
    whole = read_file(path).streams[0].pieces[0].values
    monkeypatch.setattr("strideflow._core.text._BLOCK", 5000)
    np.testing.assert_array_equal(read_file(path).streams[0].pieces[0].values, whole)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"1" * 400_000, "line is longer"),
        (b"1," * 5000 + b"\n", "more columns"),
        (gzip.compress(b"ax,ay,az\n" + b"1,2,3\n" * 3_000_000), "gzip unpacks past"),
        (b"", "no rows of numbers"),
        (bytes(range(256)), "not a text file"),
    ],
    ids=["line", "columns", "gzip", "empty", "binary"],
)
def test_limits(data, message, tmp_path):
    (tmp_path / "a.csv").write_bytes(data)
    with pytest.raises(StrideflowError, match=message):
        read_file(tmp_path / "a.csv")
