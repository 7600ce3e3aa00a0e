"""Reliability and agreement, against published figures, closed forms and planted effects."""

import numpy as np
import pytest
from scipy import signal, stats

from strideflow._core.body import PLATE, Quantity
from strideflow._core.recording import Piece, Stream
from strideflow._evaluation.linear.design import Observation
from strideflow._prepare.cut import Unusable
from strideflow._project.config import preset_of
from strideflow._project.registry import STUDIES
from strideflow._studies.agreement.analysis import agreements
from strideflow._studies.agreement.pairing import cut_pairs
from strideflow._studies.agreement.statistics import agreement
from strideflow._studies.measured.outcomes import Outcomes
from strideflow._studies.reliability.analysis import reliability
from strideflow._studies.reliability.repeats import in_order
from strideflow._studies.reliability.scatter import long_run_variance
from strideflow._studies.reliability.statistics import repeatability, strides_needed
from support import SIX_TARGETS, as_recording, cut_request, indexed, trial


def observed(table):
    cases = np.ndenumerate(np.array(table, float))
    return [
        Observation(str(row), (str(at),), value) for (row, at), value in cases if value == value
    ]


def test_shrout_and_fleiss_table_gives_their_figures():
    """Their mean squares are 11.24 for targets, 6.26 within them and 1.02 for error."""
    found = repeatability(observed(SIX_TARGETS))
    assert (found.icc, *found.icc_bounds) == pytest.approx((0.29, 0.02, 0.76), abs=0.005)
    assert (found.f, found.sem**2) == pytest.approx((11.24 / 1.02, 6.26), abs=0.01)
    assert found.freedoms == (5, 15)


def test_missed_visits_lose_no_runner_and_hardly_move_the_figures():
    """The runners with the highest values miss the last visit, on which everyone is higher."""
    rng = np.random.default_rng(0)
    own = np.sort(rng.normal(0, 2, 3000))[:, None]
    table = own + np.array([0, 0, 1]) + rng.normal(size=(3000, 3))
    whole = repeatability(observed(table))
    table[1500:, 2] = np.nan
    found = repeatability(observed(table))
    assert (found.icc, found.sem) == pytest.approx((whole.icc, whole.sem), rel=0.05)
    assert found.freedoms[0] == 2999


@pytest.mark.parametrize("table", [[[1, 2], [3, 5]], [[1, 1], [2, 2], [4, 4]]])
def test_too_few_or_unchanging_values_give_no_figure(table):
    assert repeatability(observed(table)) is None


def test_the_runner_who_changed_is_listed_from_the_visit_that_came_first():
    table = np.random.default_rng(0).normal(np.arange(20)[:, None], 0.1, (20, 2))
    table[7, 1] += 2
    sheets = {
        f"{runner}{visit}": {
            "runner": str(runner),
            "visit": ("pre", "post")[visit],
            "y": str(value),
        }
        for (runner, visit), value in np.ndenumerate(table)
    }
    outcome = reliability({"repeat": "visit", "measures": ["y"]}, Outcomes({}, sheets))
    (changed,) = (row for row in outcome["values"] if row["exceeds"])
    assert (changed["runner"], changed["repeat"], round(changed["change"])) == ("7", "post", 2)
    (row,) = outcome["measures"]
    assert row["mdc95"] == pytest.approx(1.96 * np.sqrt(np.mean(np.diff(table) ** 2)))


@pytest.mark.parametrize(
    "repeats",
    [
        ["2", "10"],
        ["test 1", "test 10", "retest 1"],
        ["Baseline", "6 weeks", "12 weeks"],
        ["pre", "mid", "post", "follow-up"],
        ["first", "second", "third", "fourth"],
        ["28/03/2024", "04/04/2024"],
        ["2024-03-28", "2024-04-04"],
    ],
)
def test_repeats_come_in_order(repeats):
    assert in_order(repeats[::-1]) == repeats


@pytest.mark.parametrize("repeats", [["winter", "spring"], ["03/04/2024", "04/03/2024"]])
def test_names_that_do_not_tell_keep_the_order_of_the_sheet(repeats):
    assert (in_order(repeats), in_order(repeats[::-1])) == (repeats, repeats[::-1])


@pytest.mark.parametrize("correlation", [0, 0.5])
def test_the_strides_needed_leave_about_a_twentieth_of_the_variance(correlation):
    rng = np.random.default_rng(0)
    strides = signal.lfilter([1], [1, -correlation], rng.normal(size=(2000, 600)))
    needed = strides_needed(np.array(list(map(long_run_variance, strides[:50]))), variance=1)
    scatter = np.median(strides[:, -needed:], axis=1).var()
    assert 0.03 < scatter / (1 + scatter) < 0.055


def test_with_one_recording_each_the_limits_are_the_classical_ones():
    sensor, reference = np.random.default_rng(0).normal([[10], [9]], 1, (2, 15))
    found, differences = agreement(sensor, reference, np.arange(15), False), sensor - reference
    limits = differences.mean() + 1.96 * differences.std(ddof=1) * np.array([-1, 1])
    assert (found.lower.value, found.upper.value) == pytest.approx(limits)
    assert found.bias.p == pytest.approx(stats.ttest_rel(sensor, reference).pvalue)
    assert found.rmse == pytest.approx(np.sqrt(np.mean(differences**2)))
    line = stats.linregress((sensor + reference) / 2, differences)
    assert (found.slope.value, found.intercept) == pytest.approx((line.slope, line.intercept))


def test_repeated_recordings_get_bland_and_altmans_variance_components():
    rng = np.random.default_rng(0)
    table = rng.normal(1, 2, (10, 1)) + rng.normal(size=(10, 4))
    within = table.var(axis=1, ddof=1).mean()
    between = (4 * table.mean(axis=1).var(ddof=1) - within) / 4
    reference = rng.normal(50, 5, 40)
    found = agreement(reference + table.ravel(), reference, np.repeat(np.arange(10), 4), True)
    assert found.upper.value == pytest.approx(table.mean() + 1.96 * np.sqrt(between + within))
    assert found.bias.p == pytest.approx(stats.ttest_1samp(table.mean(axis=1), 0).pvalue)


def paired(sensors, force_n=None, **changes):
    settings, recording = (
        preset_of(STUDIES["agreement"], "quick") | changes,
        as_recording(sensors, 200),
    )
    if force_n is not None:
        recording.streams.append(Stream(PLATE, Quantity.FORCE, 1000, [Piece(0.0, force_n[None])]))
    cut = cut_pairs(cut_request(recording, settings=settings | {"stride_site": None}), settings)
    rows = agreements({"run": indexed("r", "", cut.facts)}, settings)["pairs"]
    return {(row["measure"], row["site"]): row for row in rows}


def test_a_sensor_is_paired_with_the_plate_only_while_that_records():
    slow, fast = (
        trial(duration_s=seconds, speed_m_s=speed) for seconds, speed in ((10, 2.5), (30, 4.5))
    )
    foot = np.hstack([run.sensor("left_foot", 200) for run in (slow, fast)])
    row = paired({"left_foot": foot}, slow.force_n(1000))["contact_time_s", "left_foot"]
    assert row["sensor"] == pytest.approx(np.diff(slow.events("left")).mean(), abs=0.02)
    assert abs(row["difference"]) < 0.02


def test_a_segment_as_reference_pairs_each_leg_with_its_own():
    runs = {"left": trial(speed_m_s=2.5), "right": trial(speed_m_s=4.5)}
    sensors = {
        f"{side}_{part}": run.sensor(f"{side}_{part}", 200)
        for side, run in runs.items()
        for part in ("foot", "shank")
    }
    rows = paired(sensors, reference="foot")
    for side, run in runs.items():
        truth = np.diff(run.events(side)).mean()
        assert rows["contact_time_s", f"{side}_shank"]["reference"] == pytest.approx(
            truth, abs=0.02
        )
    assert ("peak_acc_g", "left_shank") not in rows


def test_a_recording_without_the_reference_says_what_it_has():
    with pytest.raises(Unusable, match=r"no force plate as a reference \(it has: sacrum\)"):
        paired({"sacrum": trial().sensor("sacrum", 200)})
