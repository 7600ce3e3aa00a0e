"""Resampling, steady state, windows and spectrograms, against SciPy and the simulator's truth."""

import h5py
import numpy as np
import pytest
import tsfel
from scipy import signal

import parts
from strideflow import StrideflowError
from strideflow._core import hdf5
from strideflow._core.body import Channel
from strideflow._core.recording import Piece
from strideflow._gait.activity.steady import slow_part
from strideflow._prepare.cut import Faulty, Unusable, running_spans
from strideflow._prepare.features import tsfel_features
from strideflow._prepare.index import IndexedRecording, SampleIndex
from strideflow._prepare.sample_file import read_records, write_samples
from strideflow._prepare.sample_values import stored_samples
from strideflow._prepare.windows import cut_windows
from strideflow._signal.resample import sampled
from strideflow._signal.spectrograms import spectrograms
from support import FEET, as_recording, cut_request, trial

PAPER = parts.PAPER["identification"]
SHORT = PAPER | {"rate_hz": 100, "trim_s": 0, "window_s": 4, "hop_s": 1}


def feet(duration_s=60, rate_hz=416, name="run", **facts):
    run = trial(duration_s=duration_s, **facts)
    return as_recording({site: run.sensor(site, rate_hz) for site in FEET}, rate_hz, name), run


def scipy_decibels(window, rate_hz, size):
    power = signal.spectrogram(window.astype(float), rate_hz, nperseg=size, noverlap=0)[2]
    decibels = 10 * np.log10(np.maximum(power, 1e-10))
    return np.maximum(decibels - decibels.max(axis=(1, 2), keepdims=True), -80)


@pytest.mark.parametrize(
    ("old", "new", "hertz", "gain"),
    [(416, 500, 60, 1), (500, 100, 35, 1), (500, 100, 70, 0), (99.64, 100, 10, 1)],
)
def test_resampling_keeps_what_fits_and_removes_what_would_alias(old, new, hertz, gain):
    piece = Piece(
        0.0, np.sin(2 * np.pi * hertz * np.arange(round(20 * old)) / old)[None].astype("f4")
    )
    expected = gain * np.sin(2 * np.pi * hertz * (1.234 + np.arange(15 * new) / new))
    np.testing.assert_allclose(sampled(piece, old, 1.234, new, 15 * new)[0], expected, atol=2e-3)


@pytest.fixture(scope="module")
def paper_file(tmp_path_factory):
    path, name = tmp_path_factory.mktemp("windows") / "a.h5", "../50% é"
    write_samples([cut_request(feet(name=name)[0], overground=False)], cut_windows, PAPER, path)
    return path.rename(path.with_name("moved.h5")), name


def test_plain_h5py_reads_windows_whose_overlap_is_stored_once(paper_file):
    with h5py.File(paper_file[0]) as file:
        (group,) = file.values()
        assert group["windows"].shape == (16, 12, 10_000)
        assert group["windows"].id.get_storage_size() == 0
        np.testing.assert_array_equal(group["start_s"], 5 + 2 * np.arange(16))
        np.testing.assert_array_equal(group["windows"][3], group["signal"][:, 3000:13_000])
        assert file.attrs["format_version"] == 1


def test_stored_spectrograms_match_scipy_window_by_window(paper_file):
    with h5py.File(paper_file[0]) as file:
        (group,) = file.values()
        assert group["spectrograms"].shape == (16, 12, 126, 40)
        for window, stored in zip(group["windows"], group["spectrograms"], strict=True):
            np.testing.assert_allclose(stored, scipy_decibels(window, 500, 250), atol=0.01, rtol=0)


def test_spectrograms_match_scipy_with_odd_segments_any_hop_and_a_dead_channel():
    values = np.random.default_rng(0).normal(size=(2, 2000)).astype("f4") * np.float32([[1], [0]])
    first = np.array([0, 37, 150, 1400])
    expected = [scipy_decibels(values[:, at : at + 600], 150, 75) for at in first]
    np.testing.assert_allclose(
        spectrograms(values, first, 600, 150, 0.5), expected, atol=0.01, rtol=0
    )


@pytest.mark.parametrize("dataset", ["windows", "spectrograms"])
def test_streaming_gives_what_memory_does(paper_file, dataset):
    path, name = paper_file
    recording = IndexedRecording("a", "a", "", {}, "b", **read_records(path)[0][name])
    channels = [Channel("right_foot_gyr_y"), Channel("left_foot_acc_x")]
    index = SampleIndex({name: recording}, {}, channels, [], 500, {})
    source = (index, {"b": path}, "", dataset)
    streamed = stored_samples(*source, memory_bytes=0)
    with h5py.File(paper_file[0]) as file:
        expected = file[hdf5.key(paper_file[1])][dataset][()][[9, 2]][:, [10, 0]]
    np.testing.assert_array_equal(streamed.load([9, 2]), expected)
    np.testing.assert_array_equal(stored_samples(*source).load([9, 2]), expected)


def test_one_flipped_byte_is_an_error_and_not_a_wrong_number(paper_file, tmp_path):
    data = bytearray(paper_file[0].read_bytes())
    data[len(data) // 2] ^= 1
    (tmp_path / "a.h5").write_bytes(data)
    with (
        pytest.raises(StrideflowError, match=r"is damaged.*Delete it"),
        hdf5.load(tmp_path / "a.h5", "samples") as file,
    ):
        file[hdf5.key(paper_file[1])]["spectrograms"][()]


@pytest.mark.parametrize("runner", "abcdefgh")
def test_steady_bounds_fall_within_a_second_of_the_truth(runner):
    recording, run = feet(runner=runner, surface="overground", speed_m_s=2.5 + ord(runner) % 4 / 2)
    np.testing.assert_allclose(running_spans(recording.motion(), 5, True), run.steady, atol=1)


def test_the_steady_state_filter_is_scipys_butterworth():
    values = np.random.default_rng(0).normal(size=2000)
    expected = signal.sosfiltfilt(signal.butter(4, 1, fs=50, output="sos"), values)
    np.testing.assert_allclose(slow_part(values, 50)[400:-400], expected[400:-400], atol=1e-6)


def test_no_window_spans_a_gap():
    recording = feet(20, 100)[0]
    whole = recording.streams[2].pieces[0].values
    recording.streams[2].pieces = [Piece(0, whole[:, :650]), Piece(8, whole[:, 800:])]
    np.testing.assert_allclose(
        cut_windows(cut_request(recording, overground=False), SHORT).views[""].start_s,
        [0, 1, 2, *range(8, 17)],
    )


def test_recordings_that_give_no_window_say_why():
    def reason(recording, settings, overground):
        with pytest.raises(Unusable) as raised:
            cut_windows(cut_request(recording, overground), settings)
        return str(raised.value), isinstance(raised.value, Faulty)

    clipped = feet(10)[0]
    np.clip(clipped.streams[0].pieces[0].values, -39, 39, out=clipped.streams[0].pieces[0].values)
    for (text, bad), words, expected in (
        (reason(clipped, SHORT, False), "Saturated: left_foot acc", False),
        (reason(feet(25)[0], PAPER, False), "shorter than one window", True),
        (reason(feet(34, surface="overground")[0], PAPER, True), "longest steady leg", False),
        (
            reason(feet(10)[0], SHORT | {"sites": ["sacrum"]}, False),
            "no motion sensor at sacrum",
            True,
        ),
    ):
        assert (words in text, bad) == (True, expected)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("length", "rate_hz"), [(150, 100), (12, 50), (61, 62.5), (750, 500)])
def test_the_features_are_tsfels(length, rate_hz):
    rng, running = np.random.default_rng(0), trial().sensor("right_foot", rate_hz)[:, :length]
    time = np.arange(length)
    awkward = [
        rng.normal(size=length).round(),
        np.clip(rng.normal(size=length), -0.5, 0.5),
        9.81 + 1e-3 * rng.normal(size=length),
        np.where(time == 3, 1, 0) - np.where(time == 7, 1, 0),
        np.zeros(length),
        np.full(length, 9.81),
    ]
    windows = np.array([running, awkward], "f4")
    features, names = tsfel_features(windows, rate_hz)
    for window, found in zip(windows, features, strict=True):
        table = tsfel.calc_window_features(tsfel.get_features_by_domain(), window.T, rate_hz, 0)
        assert table.shape[1] == found.size
        expected = [[table[f"{channel}_{name}"][0] for name in names] for channel in range(6)]
        expected = np.nan_to_num(np.array(expected, float), nan=0, posinf=0, neginf=0)
        np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-12)


def test_tsfel_features_are_filed_under_their_own_channel_and_name():
    values = np.random.default_rng(0).normal(size=(1, 12, 150))
    features, names = tsfel_features(values, 100)
    assert features.shape == (1, 12, 156)
    np.testing.assert_allclose(features[..., names.index("Max")], values.max(axis=-1), rtol=1e-6)
