"""The compare study from files to its page."""

import pandas as pd
import pytest
from scipy import stats

import strideflow
from browsing import assert_in_words, assert_nothing_clipped
from dealing import DEALS, false_findings
from strideflow._core.files import read_json
from strideflow._gait.measures.declared import MEASURES
from strideflow._simulate.files import write_sensors
from support import FEET, command, public_data, snakemake, table, trial, write_project

COLUMNS = (
    "measure group_a group_b design runners difference ci_low ci_high effect_size p p_adjusted"
)


@pytest.fixture(scope="module")
def rbds(tmp_path_factory):
    folder, data = tmp_path_factory.mktemp("rbds"), public_data("rbds")
    rows = pd.read_csv(data / "recordings.csv", dtype=str)
    rows = rows.assign(file=[str(data / file) for file in rows.file]).to_dict("records")
    studies = {
        "compare": {"label": "speed_m_s", "sites": list(FEET)},
        "agreement": {"reference": "force", "measures": ["contact_time_s"]},
    }
    snakemake(write_project(folder, rows, studies))
    return folder


def test_real_runners_have_shorter_contacts_at_higher_speed(rbds):
    found = table(rbds, "compare/measures.csv")
    assert list(found)[:11] == COLUMNS.split()
    assert set(found.design) == {"paired"}
    by_foot = (
        table(rbds, "strides/strides.csv").groupby(["recording", "side"]).contact_time_s.median()
    )
    recordings = table(rbds, "strides/recordings.csv").set_index("recording")
    assert dict(recordings.contact_time_s) == pytest.approx(
        dict(by_foot.groupby("recording").mean()), abs=1e-4
    )
    medians = recordings.pivot(index="runner", columns="speed_m_s")
    contacts = found[found.measure == "contact_time_s"]
    assert len(contacts) == 3
    for row in contacts.itertuples():
        slow, fast = (medians["contact_time_s", speed] for speed in (row.group_a, row.group_b))
        assert row.difference == pytest.approx((fast - slow).mean())
        assert row.p == pytest.approx(stats.ttest_rel(fast, slow).pvalue)
        assert (row.ci_high < 0, row.p_adjusted < 0.001, row.runners) == (True, True, 20)
    assert table(rbds, "compare/spm.csv").significant.any()
    assert "confounded with speed" not in (rbds / "results/report.html").read_text()


def test_the_finding_is_not_that_speed_rose_with_speed(rbds):
    sentence = read_json(rbds / "results/compare/work/section.json")["sentence"]
    assert "Clearest" in sentence
    assert "stride speed" not in sentence
    assert table(rbds, "compare/effects.csv").set_index("measure").significant["stride_speed_m_s"]


def test_foot_shank_and_sacrum_get_limits_against_the_real_plate(rbds):
    """The truth is the data set's own contacts, on each sensor's side."""
    found = table(rbds, "agreement/measures.csv").set_index("site")
    assert set(found.index) == {*FEET, "left_shank", "right_shank", "sacrum"}
    assert set(found.runners) == {20}
    contacts = pd.read_csv(public_data("rbds") / "contacts.csv").eval(
        "stance = toe_off_s - contact_s"
    )
    truth = contacts.groupby(["recording", "side"]).stance.median()
    own = table(rbds, "strides/sites.csv").query("measure == 'contact_time_s'")
    for site, row in found.iterrows():
        values = own[own.site == site].set_index(["recording", "side"]).value
        errors = (values - truth).dropna().groupby("recording").mean()
        assert row.bias == pytest.approx(errors.mean(), abs=0.002)
        assert (row.loa_high - row.loa_low) / 3.92 == pytest.approx(errors.std(), rel=0.15)
        assert errors.between(row.loa_low, row.loa_high).mean() >= 0.88


def test_the_stride_table_and_the_comparison_give_a_recording_the_same_value(rbds):
    """The feet of R01_35 land differently, so the median of all its strides is far off: 1.88°."""
    recordings = table(rbds, "strides/recordings.csv").set_index("recording")
    assert recordings.strike_angle_deg["R01_35"] == pytest.approx(4.38, abs=0.01)
    found = table(rbds, "compare/measures.csv")
    assert set(found.measure) >= {
        name for name, measure in MEASURES.items() if measure.is_of_a_foot
    }
    for row in found[found.measure.isin(MEASURES)].itertuples():
        values = recordings.pivot(index="runner", columns="speed_m_s", values=row.measure)
        assert row.difference == pytest.approx((values[row.group_b] - values[row.group_a]).mean())


@pytest.mark.parametrize("deal", DEALS)
def test_labels_dealt_at_random_to_real_runners_rarely_find_anything(rbds, deal):
    """`make validate` deals them 400 times."""
    assert false_findings(rbds, deal, 20) <= 3


def shoes(folder, cases):
    """Each case is a runner, a shoe, a speed and the sheet's further cells."""
    rows = []
    for at, (runner, shoe, speed, cells) in enumerate(cases):
        write_sensors(folder / f"{at}.csv", trial(runner, 8, speed_m_s=speed, visit=at), FEET, 100)
        rows.append({"recording": at, "runner": runner, "file": f"{at}.csv", "shoe": shoe, **cells})
    return write_project(folder, rows, {"compare": {"label": "shoe"}})


def test_a_mixed_design_with_faster_runs_in_one_shoe_and_names_in_japanese(tmp_path, open_page):
    old, new = "<i>旧</i>", "=新しい靴" + "W" * 60
    cases = [(f"走者{at}", old, 3, {"order": 1}) for at in range(6)]
    cases += [(f"走者{at}", new, 3.6, {"order": 2}) for at in range(1, 7)]
    output = command("run", shoes(tmp_path, cases), "--cores", "2")
    assert "In a mixed comparison of 7 runners" in output
    assert "confounded with speed" in output
    assert "confounded with `order`" in output
    found = table(tmp_path, "compare/measures.csv")
    assert (set(found.design), set(found.runners)) == ({"mixed"}, {7})
    assert found.group_b[0] == f"'{new}"
    assert "新しい靴" in (tmp_path / "results/compare/figures/each_runner.svg").read_text()
    page = open_page(tmp_path / "results/report.html")
    assert old in page.locator("#compare").inner_text()
    assert_nothing_clipped(page)
    with pytest.raises(strideflow.StrideflowError, match="fits no model"):
        strideflow.results(tmp_path).metrics("compare")
    assert "No rule makes" in snakemake(tmp_path, "results/compare/metrics.csv", ok=False)


def test_one_runner_is_described_and_nothing_is_claimed(tmp_path, open_page):
    output = command("run", shoes(tmp_path, [("a", "old", 3, {}), ("a", "new", 3, {})]))
    assert "of 1 runner by shoe, nothing could be tested" in output
    assert table(tmp_path, "compare/measures.csv").p.isna().all()
    assert_in_words(open_page(tmp_path / "results/report.html"))
