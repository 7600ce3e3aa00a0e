"""The compare study's designs and tests, against SciPy and closed forms."""

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.transform import Rotation
from strideflow._studies.compare.design import Membership, memberships
from strideflow._studies.compare.statistics import difference, holm

from strideflow._prepare.cut import Unusable
from strideflow._project.config import preset_of
from strideflow._project.registry import STUDIES
from strideflow._studies.compare.bouts import cut_bouts
from strideflow._studies.compare.figures import each_runner
from strideflow._studies.compare.measures import measure_rows, runner_values, runners_on_other_feet
from strideflow._studies.compare.speed import speed_warnings
from support import FEET, as_recording, cut_request, indexed, mixed_trial, trial

SETTINGS = preset_of(STUDIES["compare"], "quick")
A, B = np.random.default_rng(0).normal([[10], [11]], [[1], [2]], (2, 12))


def named(values, prefix="r"):
    return {f"{prefix}{at}": value for at, value in enumerate(values)}


def assert_like(found, expected):
    assert found.p == pytest.approx(expected.pvalue)
    assert (found.ci_low, found.ci_high) == pytest.approx(tuple(expected.confidence_interval()))


def test_the_same_runners_get_a_paired_test():
    found = difference(named(A), named(B))
    assert_like(found, stats.ttest_rel(B, A))
    assert found.runners == 12
    pooled_sd = np.sqrt((A.var(ddof=1) + B.var(ddof=1)) / 2)
    assert found.effect_size == pytest.approx((B - A).mean() / pooled_sd)


def test_other_runners_get_welchs_test():
    found = difference(named(A[:5]), named(B, "s"))
    assert_like(found, stats.ttest_ind(B, A[:5], equal_var=False))
    assert found.runners == 17


def test_a_mixed_design_weights_its_two_parts_by_their_precision():
    found = difference(named(A[:6]) | named(A[6:], "a"), named(B[:6]) | named(B[6:], "b"))
    changes = [(B - A)[:6].mean(), B[6:].mean() - A[6:].mean()]
    errors = [stats.sem((B - A)[:6]), np.hypot(stats.sem(A[6:]), stats.sem(B[6:]))]
    expected = np.average(changes, weights=np.power(errors, -2))
    assert found.mean_b - found.mean_a == pytest.approx(expected)
    assert (found.ci_low + found.ci_high) / 2 == pytest.approx(expected)
    assert found.runners == 18


def test_one_unusual_runner_in_one_group_does_not_move_a_paired_result():
    assert difference(named(A) | {"walker": 1000}, named(B)) == difference(named(A), named(B))


def test_too_few_pairs_count_once_each():
    members = Membership(["p", "q"], list("abcde"), list("xy")).tested()
    assert members == ([], list("abcde"), list("xypq"))


@pytest.mark.parametrize(("a", "b"), [([1, 2], [2, 4]), ([1, 2, 3], [1.1, 2.1, 3.1])])
def test_too_few_or_unvarying_changes_are_described_and_not_tested(a, b):
    found = difference(named(a), named(b))
    assert np.isnan([found.p, found.ci_low, found.effect_size]).all()
    assert found.mean_b - found.mean_a == pytest.approx(np.mean(b) - np.mean(a))


def test_holm_counts_further_tests_and_skips_the_untested():
    adjusted = holm(np.array([0.03, np.nan, 0.01, 0.011, 0.6]), further_tests=2)
    np.testing.assert_allclose(adjusted, [0.12, np.nan, 0.06, 0.06, 1])


def recording(runner, label, **medians):
    facts = {f"contact_time_s@{site}": value for site, value in medians.items()}
    return indexed(runner, label, facts)


def test_groups_come_in_their_natural_order():
    cohort = [recording("r", label, left=1) for label in ("10", "2.5", "9")]
    assert list(memberships(cohort)) == [("2.5", "9"), ("2.5", "10"), ("9", "10")]


def test_a_foot_that_is_withheld_in_one_condition_does_not_fake_a_change():
    cohort = [recording("r", "a", left=0.22, right=0.26), recording("r", "b", left=0.22)]
    assert [row["value"] for row in runner_values(cohort)] == [0.22, 0.22]
    assert runners_on_other_feet(cohort) == []
    assert runners_on_other_feet([recording("r", "a", right=0.26), cohort[1]]) == ["r"]


def test_repeating_recordings_adds_no_evidence():
    cohort = [
        recording(f"r{at}", label, left=values[at])
        for at in range(12)
        for label, values in (("a", A), ("b", B))
    ]
    once, tenfold = (
        measure_rows(each, list(runner_values(each)), 0.05, 0) for each in (cohort, 10 * cohort)
    )
    assert once == tenfold
    assert once[0]["p"] == pytest.approx(stats.ttest_rel(A, B).pvalue, rel=1e-4)


@pytest.mark.parametrize(
    ("sheet", "measured", "said"),
    [
        ((3, 3.3), (), "b was 10\u00a0% faster than a"),
        ((), (3, 2.7), "b was 10\u00a0% slower than a"),
        ((), (), "Nothing shows whether"),
        ((3, 3), (3, 3.3), None),
    ],
)
def test_speed_comes_from_the_sheet_or_else_from_the_feet(sheet, measured, said):
    recordings, cells = {}, {}
    for runner in "pqr":
        for at, label in enumerate("ab"):
            facts = {"stride_speed_m_s@foot": measured[at]} if measured else {}
            recordings[runner + label] = indexed(runner, label, facts)
            cells[runner + label] = {"speed_m_s": str(sheet[at])} if sheet else {}
    warnings = list(speed_warnings(recordings, cells))
    assert [said in warning for warning in warnings] == ([True] if said else [])


def test_runners_in_both_groups_do_not_hide_the_others_speeds():
    cases = [(f"both{at}", label, 3) for at in range(3) for label in "ab"]
    cases += [
        (f"{label}{at}", label, speed) for at in range(8) for label, speed in (("a", 3), ("b", 4))
    ]
    recordings = {runner + label: indexed(runner, label) for runner, label, _ in cases}
    cells = {runner + label: {"speed_m_s": str(speed)} for runner, label, speed in cases}
    assert "33\u00a0% faster" in next(speed_warnings(recordings, cells))


def test_a_mixed_design_is_drawn_without_means_that_could_point_the_other_way():
    cohort = [recording(runner, label, left=1) for runner in "pq" for label in "ab"]
    for recordings, mean in ((cohort, 1), (cohort[1:], None)):
        assert {
            row["group_mean"] for row in each_runner(list(runner_values(recordings)), set()).rows
        } == {mean}


def cut(sensors, rate_hz=200, **changes):
    settings = SETTINGS | changes
    return cut_bouts(cut_request(as_recording(sensors, rate_hz), False, settings), settings)


def test_a_sensor_that_is_mounted_anew_gives_the_same_waveforms():
    signal = trial().sensor("left_foot", 200)
    turn = Rotation.from_rotvec([1, 2, 0.5]).as_matrix()
    turned = (turn @ signal.reshape(2, 3, -1)).reshape(6, -1)
    first, second = (cut({"left_foot": values}).views[""].values for values in (signal, turned))
    np.testing.assert_allclose(first, second, atol=0.05)


def test_each_foot_is_timed_by_its_own_contacts():
    run = trial()
    found = cut({site: run.sensor(site, 200) for site in FEET})
    left, _, right, _ = found.views[""].values[0]
    assert np.corrcoef(left, right)[0, 1] > 0.9
    assert found.facts["contact_time_s@left_foot"] == pytest.approx(
        np.diff(run.events("left")).mean(), abs=0.02
    )


def test_a_foot_with_fewer_strides_counts_as_much():
    left = trial(duration_s=30, style="heel_strike").sensor("left_foot", 200)
    right = trial(duration_s=30, style="toe_strike").sensor("right_foot", 200)
    whole = cut({"left_foot": left, "right_foot": right})
    right[:, 2000:] = mixed_trial("right_foot", 200, (20, 1, 1, 1))[:, :4000]
    halved = cut({"left_foot": left, "right_foot": right})
    cohort = [
        indexed("r", label, each.facts) for label, each in zip("ab", (whole, halved), strict=True)
    ]
    a, b = (row["value"] for row in runner_values(cohort) if row["measure"] == "strike_angle_deg")
    assert a == pytest.approx(b, abs=1)


def test_walking_and_standing_are_left_out_of_the_bouts():
    view = cut({"left_foot": mixed_trial("left_foot")}, 100).views[""]
    np.testing.assert_allclose([view.start_s, view.end_s], [[6, 28], [18, 40]], atol=1.2)


def test_a_clipped_waveform_is_left_out_with_a_note():
    signal = trial().sensor("left_foot", 200)
    signal[:3] = signal[:3].clip(-19.6, 19.6)
    found = cut({"left_foot": signal})
    assert np.isnan(found.views[""].values[:, 0]).all()
    assert "it clips" in found.notes[0]
    assert "peak_acc_g@left_foot" not in found.facts


def test_a_recording_without_a_foot_is_cut_at_its_best_sensor_unless_another_is_named():
    for site in ("right_shank", "sacrum"):
        sensors = {site: trial().sensor(site, 200)}
        assert f"cadence_steps_min@{site}" in cut(sensors).facts
        with pytest.raises(Unusable, match="no left_shank sensor"):
            cut(sensors, stride_site="left_shank")
