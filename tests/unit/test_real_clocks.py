"""A known clock is corrupted as loggers do it, and each sample must come back at its true time."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import strideflow
from file_writing import frame
from strideflow import StrideflowError
from support import trial

SECONDS = 24
RATES = st.sampled_from([50, 100, 104, 200, 400])
SEEDS = st.integers(0, 2**16)
quick = settings(max_examples=40)


@cache
def foot(rate_hz):
    return trial(duration_s=SECONDS).sensor("left_foot", rate_hz).astype("f4")


def times(rate_hz):
    return np.arange(foot(rate_hz).shape[1]) / rate_hz


def read(values, stamps, heading="time (s)", **options):
    table = frame(values, stamps).rename(columns={"time (s)": heading})
    return strideflow.from_frame(table, sites="left_foot", **options)


def assert_true_clock(run, rate_hz, kept=None, gaps=0, within_s=0.0):
    """The kept rows of the run are all there, in order, and each piece starts when it should."""
    stream = run._recording.streams[0]
    rows = np.arange(foot(rate_hz).shape[1]) if kept is None else np.flatnonzero(kept)
    assert stream.rate == pytest.approx(rate_hz, rel=2e-3)
    assert len(stream.pieces) == gaps + 1
    np.testing.assert_array_equal(stream.joined, foot(rate_hz)[:3, rows])
    firsts = rows[np.flatnonzero(np.diff(rows, prepend=-2) > 1)]
    starts_s = [piece.start_s for piece in stream.pieces]
    assert starts_s == pytest.approx(firsts / rate_hz, abs=within_s + 1 / rate_hz)


def arrivals(sampled_s, rng, interval_s, stalls, speed, period_s):
    """A link that stalls, and then sends at `speed` times the sensor's rate, once an interval."""
    ready_s = sampled_s.copy()
    for start_s in np.linspace(2, SECONDS - 7, stalls) + rng.uniform(0, 0.5, stalls):
        end_s = start_s + rng.uniform(0.1, 0.6)
        ready_s[(sampled_s >= start_s) & (sampled_s < end_s)] = end_s
    queued_s = np.arange(len(ready_s)) * period_s / speed
    sent_s = np.maximum.accumulate(ready_s - queued_s) + queued_s
    return np.ceil(sent_s / interval_s - 1e-9) * interval_s if interval_s else sent_s


LINKS = {
    "interval_s": st.sampled_from([0, 0, 0.03, 0.05]),
    "speed": st.sampled_from([2, 3, 10, 1e9]),
}


@quick
@given(rate_hz=RATES, seed=SEEDS, stalls=st.integers(1, 7), **LINKS)
def test_stalls_that_bursts_make_up_lose_nothing(rate_hz, seed, stalls, interval_s, speed):
    rng = np.random.default_rng(seed)
    stamps = arrivals(times(rate_hz), rng, interval_s, stalls, speed, 1 / rate_hz)
    run = read(foot(rate_hz), stamps.round(6))
    assert_true_clock(run, rate_hz, within_s=interval_s)
    assert "came late" in " ".join(run.warnings)


@quick
@given(rate_hz=RATES, seed=SEEDS, stalls=st.integers(0, 4), lost_s=st.floats(0.15, 2), **LINKS)
def test_a_true_loss_among_stalls_is_still_a_gap(rate_hz, seed, stalls, lost_s, interval_s, speed):
    rng, sampled_s = np.random.default_rng(seed), times(rate_hz)
    kept = (sampled_s < 20) | (sampled_s >= 20 + lost_s)
    stamps = arrivals(sampled_s[kept], rng, interval_s, stalls, speed, 1 / rate_hz)
    run = read(foot(rate_hz)[:, kept], stamps.round(6))
    assert_true_clock(run, rate_hz, kept, gaps=1, within_s=interval_s)


@pytest.mark.parametrize(
    ("rate_hz", "tick_s"), [(25, 0.03), (50, 1 / 64), (60, 0.015), (100, 0.0075)]
)
def test_stalls_on_a_clock_that_ticks_a_little_faster_than_the_sensor(rate_hz, tick_s):
    stamps = arrivals(times(rate_hz), np.random.default_rng(0), tick_s, 4, 1e9, 1 / rate_hz)
    assert_true_clock(read(foot(rate_hz), stamps.round(3)), rate_hz, within_s=tick_s)


def test_a_link_that_is_mostly_catching_up_is_told_from_one_that_loses_as_often():
    sampled_s = times(100)
    is_stalled = (sampled_s % 2 > 1) & (sampled_s % 2 < 1.5) & (sampled_s < 20)
    ready_s = np.where(is_stalled, sampled_s // 2 * 2 + 1.5, sampled_s)
    queued_s = 0.007 * np.arange(len(ready_s))
    stamps = np.ceil((np.maximum.accumulate(ready_s - queued_s) + queued_s) / 0.03) * 0.03
    assert_true_clock(read(foot(100), stamps), 100, within_s=0.03)
    run = read(foot(100)[:, ~is_stalled], np.ceil(sampled_s[~is_stalled] / 0.03) * 0.03)
    assert_true_clock(run, 100, ~is_stalled, gaps=10, within_s=0.03)


def test_two_stamps_that_are_damaged_in_different_ways():
    stamps = np.round(226_017 + 1e3 * times(100))
    stamps[900:902] = stamps[900] + 2**16, 17
    assert_true_clock(read(foot(100), stamps, "timestamp (ms)"), 100)


@quick
@given(RATES, SEEDS, st.floats(0.02, 0.1))
def test_an_app_that_stamps_its_backlog(rate_hz, seed, longest_s):
    rng, sampled_s = np.random.default_rng(seed), times(rate_hz)
    wakes_s = np.cumsum(rng.uniform(0.01, longest_s + 1 / rate_hz, 3000))
    stamps = wakes_s[np.searchsorted(wakes_s, sampled_s)]
    handling_s = np.cumsum(rng.uniform(1e-4, 4e-4, len(stamps)))
    stamps = np.maximum.accumulate(stamps - handling_s) + handling_s
    stream = read(foot(rate_hz), stamps)._recording.streams[0]
    assert (stream.rate, len(stream.pieces)) == (pytest.approx(rate_hz, rel=3e-3), 1)
    assert stream.joined.shape[1] == pytest.approx(len(stamps), abs=2)


@quick
@given(st.sampled_from([100, 200]), SEEDS, st.floats(0.02, 0.25))
def test_packets_that_are_often_lost_do_not_pass_for_a_slow_sensor(rate_hz, seed, share):
    packets = np.arange(len(times(rate_hz))) // 10
    kept = (np.random.default_rng(seed).random(packets[-1] + 1) > share)[packets] | (packets < 3)
    run = read(foot(rate_hz)[:, kept], (10 * packets[kept] + 9) / rate_hz)
    assert_true_clock(run, rate_hz, kept, gaps=np.sum(np.diff(np.flatnonzero(kept)) > 1))


@quick
@given(
    RATES,
    st.one_of(st.sampled_from([0, -1]), st.integers(1, 1100)),
    st.sampled_from(["zero", 4e9, 3e6, -1e6]),
    st.integers(1, 3),
)
def test_a_damaged_or_zero_stamp_is_no_gap_and_no_wrap(rate_hz, row, damage, count):
    stamps = np.round(1e3 * (2000 + times(rate_hz)), 2)
    rows = slice(-count, None) if row < 0 else slice(row, row + count)
    stamps[rows] = 0 if damage == "zero" else stamps[rows] + damage
    run = read(foot(rate_hz), stamps, "timestamp (ms)")
    assert_true_clock(run, rate_hz)
    assert "damaged or zero" in " ".join(run.warnings)


@quick
@given(
    RATES, st.sampled_from([("ms", 1e3, 16), ("us", 1e6, 32), ("us", 1e6, 24)]), st.floats(1, 20)
)
def test_a_clock_that_wraps_runs_on(rate_hz, clock, wrap_at_s):
    unit, ticks_hz, bits = clock
    stamps = np.round((times(rate_hz) - wrap_at_s) * ticks_hz) % 2**bits
    assert_true_clock(read(foot(rate_hz), stamps, f"time ({unit})"), rate_hz)


@quick
@given(
    RATES, st.sampled_from([1e3, 1e4, 32_768, 1e5, 1e6, 1e7]), st.sampled_from([0, 7e6, 1.33e17])
)
def test_ticks_of_any_length_are_right_or_asked_for_and_the_answer_works(rate_hz, ticks_hz, first):
    stamps = (first if ticks_hz == 1e7 else min(first, 7e6)) + np.round(times(rate_hz) * ticks_hz)
    try:
        run = read(foot(rate_hz), stamps, "timestamp")
    except StrideflowError as error:
        assert "`rate_hz`" in str(error)
        assert ticks_hz not in (1e3, 1e6)
        run = read(foot(rate_hz), stamps, "timestamp", rate_hz=rate_hz)
    assert_true_clock(run, rate_hz)


@quick
@given(RATES, st.floats(3, 15), st.sampled_from([0.1, 0.25, 1, 5]))
def test_what_precedes_a_collapse_of_the_rate_is_kept(rate_hz, at_s, slow_s):
    kept = times(rate_hz) < at_s
    slow = times(rate_hz)[kept][-1] + slow_s * np.arange(1, np.sum(~kept) + 1)
    run = read(foot(rate_hz), np.concatenate([times(rate_hz)[kept], slow]))
    assert_true_clock(run, rate_hz, kept)
    assert f"rate changes from {rate_hz} Hz to {1 / slow_s:g} Hz" in " ".join(run.warnings)


@quick
@given(st.sampled_from([25, 50, 104]), st.floats(1.25, 9), st.booleans())
def test_values_that_are_polled_faster_than_they_change_get_their_true_rate(
    rate_hz, ratio, has_time
):
    polled_s = np.arange(0, times(rate_hz)[-1], 1 / (ratio * rate_hz))
    table = frame(foot(rate_hz)[:, (polled_s * rate_hz + 1e-6).astype(int)], polled_s)
    table, stated = (table, None) if has_time else (table.iloc[:, 1:], ratio * rate_hz)
    run = strideflow.from_frame(table, sites="left_foot", rate_hz=stated)
    (piece,) = run._recording.streams[0].pieces
    assert run._recording.streams[0].rate == pytest.approx(rate_hz, rel=3e-3)
    np.testing.assert_array_equal(piece.values, foot(rate_hz)[:3, : piece.values.shape[1]])
    assert "polled faster" in " ".join(run.warnings)


@pytest.mark.parametrize(("stated_hz", "is_doubted"), [(25, True), (100, False), (250, True)])
def test_a_rate_that_gives_an_impossible_cadence_is_doubted(stated_hz, is_doubted):
    table = frame(foot(100), times(100)).iloc[:, 1:]
    warnings = strideflow.from_frame(table, sites="left_foot", rate_hz=stated_hz).warnings
    assert ("The rate looks wrong" in " ".join(warnings)) == is_doubted
