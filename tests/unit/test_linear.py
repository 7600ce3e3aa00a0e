"""Linear models against R, statsmodels, SciPy and closed forms.

tests/against_r holds a simulated cohort, what R finds in it, and the script that wrote both.
"""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.anova import AnovaRM
from statsmodels.stats.weightstats import ttost_paired

from strideflow._core.grouping import groups
from strideflow._evaluation.linear.decisions import equivalence_p, holm, runners_needed
from strideflow._evaluation.linear.design import Observation, terms_of
from strideflow._evaluation.linear.effect_sizes import partial_eta_squared
from strideflow._evaluation.linear.model import Model, estimable_design
from strideflow._evaluation.linear.robust import Estimate, RobustFit
from support import ROOT

VALUES, FIGURES, ESTIMATES = (
    pd.read_csv(ROOT / f"tests/against_r/{name}.csv") for name in ("values", "figures", "estimates")
)
GAPS = "trial == 1 and cell_kept == 1"
#: Each with its rows, factors and covariates.
CLASSICAL = {
    "within": ("trial == 1", ["shoe", "pace"], []),
    "split plot": ("trial == 1", ["sex", "shoe", "pace"], []),
}
MIXED = {
    "runner's covariate": ("trial == 1 and shoe == 'a'", ["sex", "pace"], ["mass"]),
    "missing cells": (GAPS, ["shoe", "pace"], []),
    "split plot with gaps": (f"{GAPS} and shoe == 'a'", ["sex", "pace"], []),
    "recording's covariate": ("trial == 1", ["shoe", "pace"], ["speed"]),
    "unequal repeats": ("trial_kept == 1 and cell_kept == 1", ["shoe", "pace"], []),
}
A, B = np.random.default_rng(0).normal([[10], [11]], [[1], [2]], (2, 12))


def model_of(frame, factors, covariates=()):
    observations = [
        Observation(row.runner, tuple(row[factors]), row.y, tuple(row[list(covariates)]))
        for _, row in frame.iterrows()
    ]
    design = estimable_design(factors, observations)
    return design and Model(design)


def effects_beside_r(case):
    rows, factors, covariates = (CLASSICAL | MIXED)[case]
    model = model_of(VALUES.query(rows), factors, covariates)
    assert len(model.design.rows_by_runner) == VALUES.query(rows).runner.nunique()
    expected = FIGURES[FIGURES.case == case].set_index("term")
    return [(model.effect(term), expected.loc[":".join(term)]) for term in terms_of(factors)]


@pytest.mark.parametrize("case", CLASSICAL)
def test_a_balanced_design_gives_the_f_and_the_corrected_p_of_afex(case):
    for found, expected in effects_beside_r(case):
        assert (found.freedom, found.error_freedom) == (expected.df, expected.df_error)
        assert (found.f, found.p) == pytest.approx((expected.f, expected.p), rel=1e-8)


@pytest.mark.parametrize("case", MIXED)
def test_any_other_design_gives_the_f_and_the_freedom_of_lmertest(case):
    for found, expected in effects_beside_r(case):
        assert found.f == pytest.approx(expected.f, rel=1e-3)
        assert found.error_freedom == pytest.approx(expected.df_error, rel=1e-3)
        assert np.log(found.p_uncorrected) == pytest.approx(np.log(expected.p), rel=1e-3)


def test_equal_repeats_are_averaged_as_statsmodels_does():
    expected = AnovaRM(VALUES, "y", "runner", ["shoe", "pace"], aggregate_func="mean").fit()
    model = model_of(VALUES, ["shoe", "pace"])
    found = [model.effect(term).f for term in terms_of(["shoe", "pace"])]
    assert found == pytest.approx(list(expected.anova_table["F Value"]))


def test_means_with_missing_cells_are_those_of_emmeans():
    found = model_of(VALUES.query(GAPS), ["shoe", "pace"]).difference({"shoe": "a"}, {"shoe": "b"})
    assert found.means == pytest.approx((ESTIMATES.mean_a[0], ESTIMATES.mean_b[0]), abs=1e-3)
    assert found.runners == 13


def test_a_robust_slope_is_that_of_clubsandwich():
    rows = VALUES.query(GAPS)
    matrix = np.column_stack([np.ones(len(rows)), rows.speed])
    fit = RobustFit(matrix, rows.y.to_numpy(), groups(rows.runner.to_numpy(str)), np.zeros(13))
    expected = ESTIMATES.slope[0], ESTIMATES.slope_error[0], ESTIMATES.slope_df[0]
    assert fit.estimate(np.array([0, 1]))[:3] == pytest.approx(expected)


@pytest.mark.parametrize(("scale", "shift"), [(1e-6, 0), (1e6, 0), (1, 1e5)])
def test_the_unit_does_not_matter_to_a_mixed_model(scale, shift):
    rows = VALUES.query(GAPS)
    moved = rows.assign(y=scale * rows.y + shift, speed=rows.speed / scale + shift)
    first, second = (model_of(each, ["shoe", "pace"], ["speed"]) for each in (rows, moved))
    assert second.effect(("shoe",))[:5] == pytest.approx(first.effect(("shoe",))[:5], rel=5e-3)


def named(values, prefix="r"):
    return {f"{prefix}{at}": value for at, value in enumerate(values)}


def two_groups(a, b):
    cases = [
        (who, group, value) for group in "ab" for who, value in {"a": a, "b": b}[group].items()
    ]
    return model_of(pd.DataFrame(cases, columns=["runner", "group", "y"]), ["group"])


def difference(a, b):
    model = two_groups(a, b)
    return model and model.difference({"group": "a"}, {"group": "b"})


def assert_like(found, expected):
    estimate = found.estimate
    assert estimate.p == pytest.approx(expected.pvalue)
    bounds = estimate.value - estimate.reach, estimate.value + estimate.reach
    assert bounds == pytest.approx(tuple(expected.confidence_interval()))


def test_the_same_runners_get_a_paired_test():
    found = difference(named(A), named(B))
    assert_like(found, stats.ttest_rel(B, A))
    assert found.runners == 12
    pooled_sd = np.sqrt((A.var(ddof=1) + B.var(ddof=1)) / 2)
    assert found.size.value == pytest.approx((B - A).mean() / pooled_sd)


def test_other_runners_get_welchs_test_and_for_the_tail_the_smaller_groups_freedom():
    found = difference(named(A[:5]), named(B, "s"))
    assert_like(found, stats.ttest_ind(B, A[:5], equal_var=False))
    assert (found.runners, found.estimate.tail_freedom) == (17, pytest.approx(4))


def test_a_pair_within_a_larger_design_has_its_own_error():
    rows = VALUES.query("trial == 1")
    found = model_of(rows, ["shoe", "pace"]).difference({"pace": "p1"}, {"pace": "p3"})
    means = rows.groupby(["pace", "runner"]).y.mean()
    assert_like(found, stats.ttest_rel(means["p3"], means["p1"]))


def test_one_unusual_runner_in_one_group_hardly_moves_a_paired_result():
    found = difference(named(A) | {"walker": 1000}, named(B))
    assert found.estimate.value == pytest.approx((B - A).mean(), abs=0.02)
    assert found.runners == 13


def test_too_few_pairs_count_once_each_in_the_smaller_group():
    both = {"p": 1.0, "q": 2.5}
    found = difference(named(A[:5]) | both, named(B[:2], "s") | both)
    assert_like(found, stats.ttest_ind([*B[:2], 1, 2.5], A[:5], equal_var=False))


@pytest.mark.parametrize(
    ("a", "b"), [([1, 2], [2, 4]), ([1, 2, 3], [1.1, 2.1, 3.1]), ([1, 2, 3, 4], [1, 2, 3])]
)
def test_too_few_or_unvarying_changes_are_not_tested(a, b):
    assert difference(named(a), named(b)) is None
    model = two_groups(named(a), named(b))
    assert model is None or model.effect(("group",)) is None


def test_a_runners_own_value_beside_each_recording_counts_once():
    rows = VALUES.query("trial_kept == 1").assign(y=VALUES.mass)
    expected = stats.f_oneway(*(own.groupby("runner").y.mean() for _, own in rows.groupby("sex")))
    assert model_of(rows, ["sex"]).effect(("sex",))[:5:4] == pytest.approx(tuple(expected))


def test_a_covariate_that_restates_a_factor_cannot_be_estimated():
    rows = VALUES.assign(speed=VALUES.pace.map({"p1": 2.5, "p2": 3, "p3": 4}))
    assert model_of(rows, ["shoe", "pace"], ["speed"]) is None


@pytest.mark.parametrize("f", [0.01, 3, 40, 3e4, 1e9])
def test_the_interval_of_eta_squared_inverts_the_noncentral_f(f):
    size = partial_eta_squared(f, 2, 22)
    assert size.value == pytest.approx(2 * f / (2 * f + 22))
    assert 0 <= size.low <= size.value <= size.high <= 1
    if 5 < f < 1e5:
        shares = [stats.ncf.cdf(f, 2, 22, 22 * bound / (1 - bound)) for bound in size[1:]]
        assert shares == pytest.approx([0.975, 0.025])


def test_equivalence_is_two_one_sided_tests():
    estimate = difference(named(A), named(B)).estimate
    for smallest in (0.5, 3):
        expected = ttost_paired(B, A, -smallest, smallest)[0]
        assert equivalence_p(estimate, smallest) == pytest.approx(expected)


@pytest.mark.parametrize(("groups", "expected"), [(1, 34), (2, 128)])
def test_half_an_sd_needs_cohens_number_of_runners(groups, expected):
    """The SD is 1: of the changes of 16 runners, or within two groups of eight."""
    estimate = Estimate(0, groups / 4, 16 - groups, 16 - groups)
    assert runners_needed(estimate, 16, groups, 0.5, 0.05, False) == expected
    assert runners_needed(estimate, 16, groups, 0.5, 0.05, True) > 1.3 * expected
    assert runners_needed(estimate, 16, groups, 1e-4, 0.05, False) is None
    assert runners_needed(estimate, 16, groups, 100, 0.05, False) == 3 * groups


def test_holm_counts_further_tests_and_skips_the_untested():
    adjusted = holm(np.array([0.03, np.nan, 0.01, 0.011, 0.6]), further_tests=2)
    np.testing.assert_allclose(adjusted, [0.12, np.nan, 0.06, 0.06, 1])


def test_a_conditions_value_beside_each_recording_takes_their_mean_covariate():
    copied = VALUES.assign(y=VALUES.groupby(["runner", "shoe", "pace"]).y.transform("first"))
    once = copied.groupby(["runner", "shoe", "pace"], as_index=False)[["y", "speed"]].mean()
    first, second = (model_of(each, ["shoe", "pace"], ["speed"]) for each in (copied, once))
    assert first.slopes()[0] == pytest.approx(second.slopes()[0], rel=1e-3)


def test_a_runners_own_value_is_tested_between_runners_whatever_cells_are_missing():
    model = model_of(VALUES.query(GAPS).assign(y=VALUES.mass), ["shoe", "sex"])
    expected = stats.f_oneway(
        *(own.groupby("runner").mass.mean() for _, own in VALUES.groupby("sex"))
    )
    assert model.effect(("sex",)).f == pytest.approx(expected.statistic)
    assert model.effect(("shoe",)) is model.difference({"shoe": "a"}, {"shoe": "b"}) is None
