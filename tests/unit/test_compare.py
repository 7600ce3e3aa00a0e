"""The compare study: its values, its warning about speed, and its waveforms."""

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.transform import Rotation

from strideflow._core.samples import Samples, SampleTable
from strideflow._evaluation.spm import Contrast, spm_test
from strideflow._prepare.cut import Unusable
from strideflow._project.config import preset_of
from strideflow._project.registry import STUDIES
from strideflow._studies.compare.analysis import compare
from strideflow._studies.compare.bouts import cut_bouts
from strideflow._studies.compare.channels import timed_by
from strideflow._studies.compare.curves import waveform_contrasts
from strideflow._studies.compare.figures import each_runner
from strideflow._studies.compare.speed import speed_warnings
from support import FEET, as_recording, asked, cut_request, indexed, mixed_trial, trial

SETTINGS = preset_of(STUDIES["compare"], "quick")
A, B = np.random.default_rng(0).normal([[10], [11]], [[1], [2]], (2, 12))
MEASURE = "contact_time_s"


def recording(runner, label, **medians):
    facts = {f"{MEASURE}@{site}": value for site, value in medians.items()}
    return indexed(runner, label, facts)


def of_cohort(cohort):
    return asked({str(at): each for at, each in enumerate(cohort)})


def test_groups_come_in_their_natural_order():
    question, _ = of_cohort([recording("r", label, left=1) for label in ("10", "2.5", "9")])
    assert [pair[1:3] for pair in question.pairs()] == [("2.5", "9"), ("2.5", "10"), ("9", "10")]


def test_a_foot_that_is_withheld_in_one_condition_does_not_fake_a_change():
    cohort = [recording("r", "a", left=0.22, right=0.26), recording("r", "b", left=0.22)]
    _, outcomes = of_cohort(cohort)
    assert list(outcomes.values(MEASURE).values()) == [0.22, 0.22]
    assert outcomes.runners_on_other_feet([MEASURE]) == []
    _, outcomes = of_cohort([recording("r", "a", right=0.26), cohort[1]])
    assert outcomes.runners_on_other_feet([MEASURE]) == ["r"]


def test_one_measure_is_never_taken_from_two_segments():
    cohort = [recording("r", "a", left_foot=1), recording("s", "a", right_foot=2)]
    _, outcomes = of_cohort([*cohort, recording("t", "a", sacrum=3)])
    assert outcomes.values(MEASURE) == {"0": 1, "1": 2}
    assert "of 2 come from another part of the body" in next(outcomes.warnings([], True))


def test_repeating_recordings_adds_no_evidence():
    cohort = [
        recording(f"r{at}", label, left=values[at])
        for at in range(12)
        for label, values in (("a", A), ("b", B))
    ]
    once, tenfold = (compare(*of_cohort(each), {}) for each in (cohort, 10 * cohort))
    assert (once["pairs"][0]["p"], once["pairs"][0]["df"]) == (tenfold["pairs"][0]["p"], 11)
    expected = stats.ttest_rel(A, B)
    (effect,) = once["effects"]
    assert (effect["f"], effect["p"]) == pytest.approx((expected.statistic**2, expected.pvalue))
    assert effect["p_adjusted"] == once["pairs"][0]["p_adjusted"]


def warnings_of_speed(recordings, cells, **keys):
    question, outcomes = asked(recordings, cells, **keys)
    return list(speed_warnings(question, "group", outcomes))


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
    warnings = warnings_of_speed(recordings, cells)
    assert [said in warning for warning in warnings] == ([True] if said else [])


def test_runners_in_both_groups_do_not_hide_the_others_speeds():
    cases = [(f"both{at}", label, 3) for at in range(3) for label in "ab"]
    cases += [
        (f"{label}{at}", label, speed) for at in range(8) for label, speed in (("a", 3), ("b", 4))
    ]
    recordings = {runner + label: indexed(runner, label) for runner, label, _ in cases}
    cells = {runner + label: {"speed_m_s": str(speed)} for runner, label, speed in cases}
    assert "33\u00a0% faster" in warnings_of_speed(recordings, cells)[0]


def missing_fast_trials():
    """Half of eight runners did not run fast in b."""
    cases = [(runner, label, speed) for runner in range(8) for label in "ab" for speed in (2, 4)]
    cases = [case for case in cases if case[1:] != ("b", 4) or case[0] < 4]
    facts = {timed_by("foot"): "foot"}
    recordings = {str(case): indexed(str(case[0]), case[1], facts) for case in cases}
    return recordings, {str(case): {"speed_m_s": str(case[2])} for case in cases}


def test_missing_fast_trials_do_not_make_a_shoe_slow():
    assert warnings_of_speed(*missing_fast_trials())
    assert warnings_of_speed(*missing_fast_trials(), label=["group", "speed_m_s"]) == []


def test_nor_do_they_change_its_waveform():
    recordings, cells = missing_fast_trials()
    question, _ = asked(recordings, cells, label=["group", "speed_m_s"])
    runners, ones = np.array([each.runner for each in recordings.values()]), np.ones(len(cells))
    table = SampleTable(
        runner=runners, recording=np.array(list(cells)), start_s=0 * ones, end_s=ones
    )
    curves = np.array([np.full((1, 101), float(each["speed_m_s"])) for each in cells.values()])
    bouts = Samples.of(curves, ["foot_acc_r"], 0, table)
    of_group, of_speed = (
        each.contrast.contrast for each in waveform_contrasts(question, recordings, "", bouts)
    )
    np.testing.assert_allclose(of_group.second, of_group.first)
    np.testing.assert_allclose(of_speed.second - of_speed.first, 2)


def test_the_t_curve_is_that_of_scipy_and_passes_its_threshold_where_a_phase_counts():
    first, second = np.random.default_rng(0).normal(size=(2, 10, 101))
    second[:, 40:60] += 5
    found = spm_test(Contrast(first, second, paired=True), 0.05, tests=12)
    assert found["t"] == pytest.approx(stats.ttest_rel(second, first).statistic, abs=1e-3)
    assert found["critical_t"] < found["critical_t_adjusted"] < max(found["t"])
    for phase in found["phases"]:
        peak = np.abs(
            found["t"][round(phase["from_percent"]) : round(phase["to_percent"]) + 1]
        ).max()
        assert phase["significant"] == (peak > found["critical_t_adjusted"])


def test_a_mixed_design_is_drawn_without_means_that_could_point_the_other_way():
    cohort = [recording(runner, label, left=1) for runner in "pq" for label in "ab"]
    for recordings, mean in ((cohort, 1), (cohort[1:], None)):
        question, outcomes = of_cohort(recordings)
        plot = each_runner(question, compare(question, outcomes, {})["values"], set())
        assert {row["group_mean"] for row in plot.rows} == {mean}


def cut(sensors, rate_hz=200, **changes):
    settings = SETTINGS | changes
    return cut_bouts(cut_request(as_recording(sensors, rate_hz), False, settings), settings)


@pytest.mark.parametrize("site", ["left_foot", "right_shank", "sacrum"])
def test_a_sensor_that_is_mounted_anew_gives_the_same_waveforms(site):
    signal = trial().sensor(site, 200)
    turn = Rotation.from_rotvec([1, 2, 0.5]).as_matrix()
    turned = (turn @ signal.reshape(2, 3, -1)).reshape(6, -1)
    first, second = (cut({site: values}).views[""] for values in (signal, turned))
    np.testing.assert_allclose(first.values, second.values, atol=0.05)
    for kind, curves in first.arrays.items():
        assert np.isfinite(curves).all()
        np.testing.assert_allclose(curves, second.arrays[kind], atol=0.2)


@pytest.mark.parametrize("site", FEET)
def test_a_foots_axes_are_forward_left_and_up(site):
    """A heel striker brakes, slaps the toes down, stands on them, and lifts the heel."""
    view = cut({site: trial(style="heel_strike").sensor(site, 200)}).views[""]
    (forward, _, up), (roll, pitch, _) = view.arrays["stance_axes"][0]
    assert forward[0] < -10
    assert up[45] == pytest.approx(9.8, abs=1)
    assert min(pitch[8], pitch[95]) > 100 > abs(pitch[45])
    # Each rolls inwards.
    assert roll[:30].mean() * (1 if site == "left_foot" else -1) > 20


def test_a_shank_without_a_gyroscope_gives_only_its_long_axis():
    view = cut({"left_shank": trial().sensor("left_shank", 200)[:3]}).views[""]
    assert np.isfinite(view.arrays["stance_axes"][0, 0]).all(axis=1).tolist() == [
        False,
        False,
        True,
    ]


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
    a, b = of_cohort(cohort)[1].values("strike_angle_deg").values()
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


def test_each_measure_comes_from_the_best_sensor_that_gives_it_or_from_the_one_named():
    run = trial()
    sensors = {site: run.sensor(site, 200) for site in ("left_foot", "left_shank", "sacrum")}
    _, outcomes = of_cohort([indexed("r", "a", cut(sensors).facts)])
    sites = {
        MEASURE: "left_foot",
        "vertical_oscillation_m": "sacrum",
        f"{MEASURE}@sacrum": "sacrum",
        f"{MEASURE}@shank": "left_shank",
    }
    assert {name: " ".join(outcomes.medians(name)["0"]) for name in sites} == sites
    assert "vertical_oscillation_m@sacrum" not in cut(sensors, sites=["left_foot"]).facts


def test_a_study_of_the_sheets_alone_does_without_strides():
    standing = {"left_foot": mixed_trial("left_foot", 200, (10, 1, 1, 1))[:, :2000]}
    assert "Only its cells" in cut(standing, measures=["vo2"]).notes[0]
    with pytest.raises(Unusable, match="fewer than 5"):
        cut(standing, measures=["vo2", MEASURE])
