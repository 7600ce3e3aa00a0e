"""C3D, Axivity and GENEActiv files, written here byte by byte from their descriptions."""

import struct
from datetime import datetime, timedelta

import numpy as np
import pytest

import strideflow
from file_writing import FORCE, LEFT, SHEAR, G, written_sensors
from strideflow import StrideflowError
from strideflow._readers.file import read_file
from strideflow._readers.formats import length
from strideflow._readers.recording import read_recording
from strideflow._readers.run import NO_PROJECT
from support import trial

PLATE = np.array([*SHEAR, -FORCE, *np.zeros((3, len(FORCE)))])
#: Its x, y and z are the lab's y, x and -z.
CORNERS = np.array([[[400, 600, 0], [400, 0, 0], [0, 0, 0], [0, 600, 0]]], "f4")


def parameter(order, group, name, value):
    if isinstance(value, list):
        texts = [text.encode("cp1252").ljust(40) for text in value]
        kind, shape, data = -1, (len(texts), 40), b"".join(texts)
    else:
        value = np.asarray(value)
        kind, shape = (4 if value.dtype.kind == "f" else 2), value.shape
        data = value.astype(f"{order}f4" if kind == 4 else f"{order}u2").tobytes()
    body = struct.pack("bB", kind, len(shape)) + bytes(shape[::-1]) + data + b"\0"
    return (
        bytes([len(name), group]) + name.encode() + struct.pack(f"{order}h", len(body) + 2) + body
    )


def write_c3d(path, analog, kind="f4", order="<", first=1, per_frame=10, last=None, **given):
    """At 1000 Hz, with two markers. `given` are further parameters, as `ANALOG__SCALE`."""
    count, frames = len(analog), analog.shape[1] // per_frame
    given = {"POINT__USED": 2, "ANALOG__USED": count, "ANALOG__RATE": 1000.0} | given
    section = b""
    for number, group in enumerate(dict.fromkeys(key.split("__")[0] for key in given), 1):
        section += struct.pack("bb", len(group), -number) + group.encode()
        section += struct.pack(f"{order}h", 3) + b"\0"
        for key in (key for key in given if key.startswith(f"{group}__")):
            section += parameter(order, number, key.split("__")[1], given[key])
    blocks = len(section) // 512 + 2
    last = min(first + frames - 1, 65535) if last is None else last
    fields = (
        2,
        count * per_frame,
        first,
        last,
        0,
        -1 if kind == "f4" else 1,
        2 + blocks,
        per_frame,
    )
    header = b"\x02\x50" + struct.pack(f"{order}5Hf2Hf", *fields, 1000 / per_frame)
    section = bytes([1, 0x50, blocks, 86 if order == ">" else 84]) + section
    samples = analog.T.reshape(frames, -1)
    data = np.hstack([np.ones((frames, 8)), samples if kind == "f4" else samples.round()])
    data = data.astype(order + kind).tobytes()
    path.write_bytes(header.ljust(512, b"\0") + section.ljust(512 * blocks, b"\0") + data)
    return path


def plate(number=2, channels=6, **further):
    keys = {"USED": 1, "TYPE": [number], "CHANNEL": [np.arange(channels) + 1], "CORNERS": CORNERS}
    return {f"FORCE_PLATFORM__{key}": np.array(value) for key, value in (keys | further).items()}


def force_of(path):
    return read_file(path).streams[0].joined[0]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("kind", "zero"), [("f4", 0), ("i2", -1500), ("u2", 40_000)])
def test_c3d_samples_of_each_kind_with_their_offsets_and_scales(tmp_path, order, kind, zero):
    scaling = {"ANALOG__OFFSET": np.full(6, zero), "ANALOG__SCALE": np.full(6, 0.4)}
    scaling |= {
        "ANALOG__GEN_SCALE": 0.5,
        "ANALOG__FORMAT": ["UNSIGNED" if kind == "u2" else "SIGNED"],
    }
    path = write_c3d(tmp_path / "Läufer.c3d", 5 * PLATE + zero, kind, order, **scaling, **plate())
    np.testing.assert_allclose(force_of(path), FORCE, atol=0.11)
    del scaling["ANALOG__FORMAT"]
    path = write_c3d(tmp_path / "unstated.c3d", 5 * PLATE + zero, kind, order, **scaling, **plate())
    np.testing.assert_allclose(force_of(path), FORCE, atol=0.11)


@pytest.mark.parametrize(
    ("number", "rows", "channels"), [(4, 6, 6), (5, 6, 8), (6, 12, 12), (7, 8, 8)]
)
def test_c3d_plates_with_a_calibration_matrix(tmp_path, number, rows, channels):
    matrix = 50 * np.random.default_rng(0).normal(size=(rows, channels)) + 500 * np.eye(
        rows, channels
    )
    shares = np.array([0.1, 0.2, 0.3, 0.4])[:, None]
    loads = {
        6: PLATE,
        8: np.vstack([np.repeat(SHEAR / 2, 2, axis=0), -shares * FORCE]),
        12: np.vstack([share * PLATE[:3] for share in shares]),
    }[rows]
    volts = np.linalg.pinv(matrix) @ loads
    keys = plate(number, channels, CAL_MATRIX=[matrix.T]) | {"ANALOG__UNITS": ["V"] * channels}
    file = read_file(write_c3d(tmp_path / "a.c3d", volts, **keys))
    np.testing.assert_allclose(file.streams[0].joined[0], FORCE, atol=0.05)
    assert file.warnings == []


def test_an_untidy_c3d_in_pounds(tmp_path):
    keys = plate(CORNERS=0 * CORNERS) | {"POINT__RATE": 0.0, "ANALOG__UNITS": ["lbf"] * 6 + ["µV"]}
    keys["ANALOG__LABELS"] = [*"abcdef", "Wade – außen"]
    analog = np.vstack([PLATE / 4.448222, 0 * FORCE])
    file = read_file(write_c3d(tmp_path / "a.c3d", analog, **keys))
    np.testing.assert_allclose(file.streams[0].joined[0], FORCE, atol=0.01)
    assert (file.streams[0].rate_hz, "Wade – außen (µV)" in file.ignored) == (1000, True)


@pytest.mark.parametrize("last", [65535, 72_000 % 65536])
@pytest.mark.parametrize(
    "stated",
    [{}, {"POINT__LONG_FRAMES": 72_000.0}, {"TRIAL__ACTUAL_END_FIELD": np.array([6464, 1])}],
)
def test_a_c3d_of_more_frames_than_its_header_can_count(tmp_path, last, stated):
    keys = plate() | stated | {"ROTATION__USED": 0}
    path = write_c3d(tmp_path / "a.c3d", np.tile(PLATE, 12), per_frame=1, last=last, **keys)
    np.testing.assert_allclose(force_of(path), np.tile(FORCE, 12), atol=0.01)


def test_a_cropped_c3d_beside_another_system_names_its_offset_which_then_works(tmp_path):
    cropped = write_c3d(tmp_path / "plate.c3d", PLATE[:, 1500:], first=151, **plate())
    foot = written_sensors(tmp_path / "foot.csv", 100, left_foot=LEFT)
    assert "begins 1.500 s into its trial" in " ".join(strideflow.read(foot, cropped).warnings)
    rows = [{"file": foot}, {"file": str(cropped), "offset_s": 1.5}]
    recording = read_recording("run", rows, NO_PROJECT)
    assert (recording.plate.pieces[0].start_s, recording.warnings) == (1.5, [])


def test_a_damaged_c3d_is_read_or_refused_and_never_crashes(tmp_path):
    keys = plate(4, CAL_MATRIX=[np.eye(6)]) | {"ANALOG__UNITS": ["N"] * 6}
    whole = write_c3d(tmp_path / "a.c3d", PLATE[:, :1000], **keys).read_bytes()
    rng, refused = np.random.default_rng(0), 0
    for _ in range(400):
        data = bytearray(whole)
        for at in (*rng.integers(24, size=rng.integers(2)), *rng.integers(512, 1200, 2)):
            data[at] = rng.integers(256)
        (tmp_path / "a.c3d").write_bytes(data)
        try:
            read_file(tmp_path / "a.c3d")
        except StrideflowError:
            refused += 1
    assert 40 < refused < 360


START = datetime(2024, 2, 29, 23, 59, 40)
#: A logger that is set to 100 Hz.
TRUE_HZ = 98.5
WORN = trial(duration_s=60).sensor("sacrum", TRUE_HZ)[:, :5880]
WORN_G = WORN[:3] / G


def cwa_block(number, per_block, layout, samples):
    """Stamped at its eighth sample, to a fraction of a second."""
    at = START + timedelta(seconds=(number * per_block + 7) / TRUE_HZ)
    parts = (at.year - 2000, at.month, at.day, at.hour, at.minute, at.second)
    stamp = sum(part << shift for part, shift in zip(parts, (26, 22, 17, 12, 6, 0), strict=True))
    fraction = int(at.microsecond / 1e6 * 2**15)
    place = 7 - fraction * 100 // 2**15
    scales = 3 << 13 | 3 << 10 if layout == 0x62 else 0
    fields = (508, 0x8000 | fraction, 0, number, stamp, scales, 0x4A, layout, place, per_block)
    block = b"AX" + struct.pack("<HHIIIH4xBBhH", *fields) + samples.tobytes()
    return block + struct.pack("<H", -int(np.frombuffer(block, "<u2").sum()) % 65536)


def write_cwa(path, layout):
    if layout == 0x30:
        counts = np.round(WORN_G * 128).astype(int) & 1023
        samples = (counts[0] | counts[1] << 10 | counts[2] << 20 | 1 << 30).astype("<u4")
    else:
        channels = [WORN[3:] * 32.768, WORN_G * 2048] if layout == 0x62 else [WORN_G * 256]
        samples = np.vstack(channels).T.round().astype("<i2")
    per_block = 480 // samples[0].nbytes
    parts = np.split(samples[: len(samples) // per_block * per_block], len(samples) // per_block)
    blocks = [cwa_block(number, per_block, layout, part) for number, part in enumerate(parts)]
    path.write_bytes(b"MD\xfc\x03".ljust(1024, b"\xff") + b"".join(blocks) + b"\xff" * 5120)
    return path


def write_geneactiv(path):
    gains, offsets = (25_100, 25_600, 24_900), (400, -650, -3000)
    lines = ["Device Identity", f"Measurement Frequency:{TRUE_HZ} Hz".replace(".", ",")]
    for axis, gain, offset in zip("xyz", gains, offsets, strict=True):
        lines += [f"{axis} gain:{gain}", f"{axis} offset:{offset}"]
    counts = np.round((WORN_G.T * gains + offsets) / 100).astype(int) & 0xFFF
    for first in range(0, 5700, 300):
        at = START + timedelta(seconds=first / TRUE_HZ)
        lines += ["Recorded Data", f"Page Time:{at:%Y-%m-%d %H:%M:%S}:{at.microsecond // 1000:03}"]
        lines += ["Unassigned:", "Device Status:Recording", f"Measurement Frequency:{TRUE_HZ}"]
        lines.append(
            "".join(f"{x:03X}{y:03X}{z:03X}004" for x, y, z in counts[first : first + 300])
        )
    path.write_bytes("\r\n".join(lines).encode())
    return path


@pytest.fixture(params=[0x30, 0x32, 0x62, "GENEActiv"])
def logged(request, tmp_path):
    if request.param == "GENEActiv":
        return write_geneactiv(tmp_path / "a.bin")
    return write_cwa(tmp_path / "a.cwa", request.param)


def test_a_loggers_file_gives_its_samples_at_the_rate_of_its_stamps(logged):
    file = read_file(logged)
    values = np.vstack([stream.joined for stream in file.streams])
    assert (file.streams[0].rate, file.warnings) == (pytest.approx(TRUE_HZ, rel=1e-4), [])
    assert values.shape[1] >= 5700
    np.testing.assert_allclose(values, WORN[: len(values), : values.shape[1]], atol=0.04)
    assert file.origin_s == pytest.approx((START - datetime(1970, 1, 1)).total_seconds(), abs=0.002)


def test_of_a_long_one_only_the_span_is_read_which_the_refusal_asks_for(logged, monkeypatch):
    monkeypatch.setattr(length, "_LONGEST_SPAN_H", 0.01)
    with pytest.raises(StrideflowError, match="`start_s` and `end_s`"):
        strideflow.read(logged)
    row = {"file": str(logged), "start_s": 40, "end_s": 45}
    (piece,) = read_recording("run", [row], NO_PROJECT).streams[0].pieces
    first = round(piece.start_s * TRUE_HZ)
    assert (first, piece.values.shape[1]) == pytest.approx((40 * TRUE_HZ, 5 * TRUE_HZ), abs=1.1)
    np.testing.assert_allclose(
        piece.values, WORN[:3, first:][:, : piece.values.shape[1]], atol=0.04
    )
    assert read_file(logged, span_s=(40, 45)).streams[0].rows < 4000
    with pytest.raises(StrideflowError, match=r"select nothing; the file lasts [56]"):
        read_recording("run", [row | {"start_s": 100, "end_s": 110}], NO_PROJECT)


def test_a_damaged_block_is_a_gap(tmp_path):
    data = bytearray(write_cwa(tmp_path / "a.cwa", 0x62).read_bytes())
    data[1024 + 512 * 50 + 100] ^= 1
    (tmp_path / "a.cwa").write_bytes(data)
    file = read_file(tmp_path / "a.cwa")
    starts_s = [piece.start_s for piece in file.streams[0].pieces]
    assert starts_s == pytest.approx([0, 51 * 40 / TRUE_HZ], abs=0.002)
    assert "wrong checksum: 1 block" in file.warnings[0]
