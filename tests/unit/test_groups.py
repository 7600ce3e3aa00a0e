"""Confounds, the participant table and SPM, against SciPy, spm1d and planted effects."""

import numpy as np
import pytest
import spm1d
from scipy import stats

from calibration.groups import BUMP, smooth_curves
from parts import PAPER
from strideflow._core.samples import Samples, SampleTable
from strideflow._evaluation.confounds import find_confounds
from strideflow._evaluation.spm import Contrast, compare_strides, spm_rows, spm_test
from strideflow._simulate.traits import BACK_PUSH_PHASE
from strideflow._studies.experience.analysis import participant_rows
from strideflow._studies.experience.stride_averages import cut_stride_averages
from support import as_recording, cut_request, indexed, trial

GROUPS = ["a"] * 10 + ["b"] * 10


def sheets(cells, labels=GROUPS):
    """One recording per runner, with one column."""
    recordings = {str(at): indexed(str(at), label) for at, label in enumerate(labels)}
    return recordings, {str(at): {"column": str(cell)} for at, cell in enumerate(cells)}


def confounds(cells, labels=GROUPS):
    return find_confounds(*sheets(cells, labels), "label", 0)


def test_a_confounds_strength_is_cramers_v_or_r():
    shoes = ["x"] * 9 + ["y"] * 8 + ["z"] * 3
    (warning,) = confounds(shoes).warnings
    expected = stats.contingency.association(stats.contingency.crosstab(GROUPS, shoes).count)
    assert f"`column` (association {expected:.2f}" in warning
    times, ages = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], 20).T
    (warning,) = confounds(ages, times.tolist()).warnings
    assert f"association {stats.pearsonr(times, ages).statistic:.2f}" in warning


#: In each, the first ten cells are below the last ten.
ORDERED_COLUMNS = {
    "iso dates": [f"2025-{3 + at // 10:02}-{1 + at % 10:02}" for at in range(20)],
    "with times": [f"2025-03-{1 + at:02} 09:{at:02}:00" for at in range(20)],
    "day first": [f"{11 + at % 10}.{3 + at // 10}.2025" for at in range(20)],
    "month first": [f"{3 + at // 10}/{11 + at % 10}/25" for at in range(20)],
    "day first, unsettled": [f"{1 + at % 10:02}/{3 + at // 10:02}/2025" for at in range(20)],
    "month first, unsettled": [f"{3 + at // 10:02}/{1 + at % 10:02}/2025" for at in range(20)],
    "month names": [f"{1 + at % 10} {('Mar', 'Jun')[at // 10]} 2025" for at in range(20)],
    "minutes and seconds": [f"{38 + at}:{at:02}" for at in range(20)],
    "times of day": [f"{6 + at // 2}:{30 * (at % 2):02}:00" for at in range(20)],
    "one question mark": ["?", *(60 + at for at in range(19))],
    "dates and a gap": ["n/a", *(f"2025-03-{1 + at:02}" for at in range(19))],
}


@pytest.mark.parametrize("kind", ORDERED_COLUMNS)
def test_a_confound_is_named_and_an_unrelated_column_is_not(kind):
    cells = ORDERED_COLUMNS[kind]
    assert len(confounds(cells).warnings) == 1
    assert confounds(cells, ["a", "b", "b", "a"] * 5).warnings == []


def test_test_days_confound_even_when_the_groups_took_turns():
    days = [f"2025-03-{day:02}" for day in [1, 4, 5, 8, 9] * 2 + [2, 3, 6, 7, 10] * 2]
    assert "association 1.00" in confounds(days).warnings[0]


def test_a_column_filled_for_one_group_is_a_confound():
    recordings, facts = sheets(["injured"] * 20)
    facts |= {str(at): {} for at in range(10)}
    assert len(find_confounds(recordings, facts, "label", 0).warnings) == 1


def test_a_perfect_confound_needs_no_p_value():
    assert confounds("xxxyyy", "aaabbb").warnings


def test_what_cannot_be_checked_is_listed():
    assert "free text" in confounds([f"felt {'very ' * at}fine" for at in range(20)]).unchecked[0]
    assert confounds(ORDERED_COLUMNS["one question mark"]).unchecked == [
        "1 cell of `column`, such as '?'"
    ]
    assert confounds(range(20)).unchecked == []


def test_participants_get_the_test_that_their_distribution_allows():
    normal, skewed = stats.norm.ppf(np.arange(1, 21) / 21), np.exp(np.arange(20.0))
    recordings = {str(i): indexed(str(i), "ab"[i % 2]) for i in range(20)}
    mass, months = participant_rows(
        recordings,
        {
            str(i): {"mass": str(normal[i]), "months": str(skewed[i]), "shoe": "x"}
            for i in range(20)
        },
    )
    assert (mass["test"], mass["p"]) == (
        "t-test",
        pytest.approx(stats.ttest_ind(normal[::2], normal[1::2], equal_var=False).pvalue),
    )
    assert months["test"] == "Mann-Whitney U"


def test_an_unreadable_cell_costs_the_participant_table_one_runner():
    (row,) = participant_rows(*sheets(ORDERED_COLUMNS["one question mark"]))
    assert (row["n_a"], row["mean_a"], row["n_b"]) == (9, 64, 10)


def test_runners_in_both_groups_are_not_tested_against_themselves():
    recordings, facts = sheets([60 + at % 10 for at in range(20)])
    for at, row in enumerate(recordings.values()):
        row.runner = str(at % 10)
    (row,) = participant_rows(recordings, facts)
    assert (row["n_a"], row["n_b"], "p" in row) == (10, 10, False)


def mean_strides(count, **facts):
    """(runner, channel, point) of the upper back."""
    curves = []
    for number in range(count):
        run = trial(f"{facts}{number}", 9, **facts)
        recording = as_recording(
            {site: run.sensor(site, 100) for site in ("upper_back", "right_foot")}, 100
        )
        settings = PAPER["experience"] | {"sites": ["upper_back"]}
        cut = cut_stride_averages(cut_request(recording, settings=settings), settings)
        curves.append(cut.views[""].values.mean(axis=0))
    return np.array(curves, float)


def test_spm_finds_the_planted_phase_and_keeps_its_error_rate():
    novices, experienced = (
        mean_strides(60, experience="novice"),
        mean_strides(10, experience="experienced"),
    )
    (cluster,) = spm_test(Contrast(novices[:10, 0], experienced[:, 0]), 0.05)["phases"]
    assert (
        100 * BACK_PUSH_PHASE - 9
        < cluster["from_percent"]
        < 100 * BACK_PUSH_PHASE
        < cluster["to_percent"]
        < 100 * BACK_PUSH_PHASE + 9
    )
    rng = np.random.default_rng(0)
    draws = (rng.permutation(novices)[:20, channel] for _ in range(60) for channel in range(6))
    share = np.mean(
        [bool(spm_test(Contrast(drawn[:10], drawn[10:]), 0.05)["phases"]) for drawn in draws]
    )
    print(f"SPM without an effect: {share:.1%} of 360 tests significant")
    assert 0.02 < share < 0.08


def test_spm_masks_nodes_without_variance():
    curves = np.random.default_rng(0).normal(size=(20, 100)).cumsum(axis=1)
    curves[:10, 60:] += 40
    curves[:, :10] = 1
    (cluster,) = spm_test(Contrast(curves[:10], curves[10:]), 0.05)["phases"]
    assert [cluster["from_percent"], cluster["to_percent"]] == pytest.approx([60, 100], abs=1.5)
    assert spm_test(Contrast(curves[:10] * 0, curves[10:] * 0), 0.05)["phases"] == []


def test_spm_phases_are_where_welchs_t_passes_the_threshold():
    curves = smooth_curves(20, np.random.default_rng(0))[:, 0]
    first, second = 2 * curves[:6] + 9 * BUMP, curves[6:]
    test = spm_test(Contrast(first, second), 0.05)
    above = np.flatnonzero(
        stats.ttest_ind(first, second, equal_var=False).statistic > test["critical_t"]
    )
    (cluster,) = test["phases"]
    assert [np.ceil(cluster["from_percent"]), np.floor(cluster["to_percent"])] == [
        above[0],
        above[-1],
    ]


def strides_of(runners, labels, curves):
    table = SampleTable(runner=np.array(runners), label=np.array(labels))
    table.condition = np.full(len(labels), "")
    return Samples.of(curves, [f"site{at}_acc_x" for at in range(curves.shape[1])], 0, table)


def test_the_same_runners_get_spm1ds_paired_test_adjusted_for_the_channels():
    rng = np.random.default_rng(0)
    curves = np.tile(9 * smooth_curves(10, rng), (2, 1, 1)) + smooth_curves(20, rng)
    curves[10:, 0] += 5 * BUMP
    first, *others = spm_rows(compare_strides(strides_of([*range(10)] * 2, GROUPS, curves), 0.05))
    field = spm1d.stats.ttest_paired(curves[:10, 0], curves[10:, 0])
    expected = field.inference(0.05)
    assert (first["design"], first["significant"]) == ("paired", True)
    assert first["critical_t"] == pytest.approx(expected.zstar, rel=1e-4)
    assert first["p"] == pytest.approx(expected.clusters[0].P)
    # At the adjusted p, shared among the 12 channels, the threshold just touches the peak.
    touching = field.inference(first["p_adjusted"] / 12).zstar
    assert touching == pytest.approx(np.abs(field.z).max(), rel=1e-3)
    assert not any(row["significant"] for row in others)


@pytest.mark.parametrize(
    ("shared", "design", "runners"), [(2, "independent", "8 and 8"), (7, "paired", "7 and 7")]
)
def test_a_partly_paired_cohort_gets_the_test_that_keeps_more(shared, design, runners):
    names = [*range(10), *range(10 - shared, 20 - shared)]
    curves = smooth_curves(20, np.random.default_rng(0))[:, :1]
    (test,) = compare_strides(strides_of(names, GROUPS, curves), 0.05)
    assert (test["design"], test["runners"]) == (design, runners)
