"""Defaults give way to a small cohort, and what cannot work is said while planning."""

import numpy as np
import pytest

from parts import study_of
from strideflow import StrideflowError
from strideflow._core.files import write_csv
from strideflow._core.samples import SampleTable
from strideflow._project.project import Project


def plan(folder, study, labels, **keys):
    """`labels` has one string per runner, with a letter per recording."""
    rows = [
        {
            "recording": f"{at}{label}",
            "runner": f"r{at}",
            "file": f"{at}{label}.csv",
            "kind": label,
            "time": 100 + at,
            "lab": f"lab {at % 2}",
            "town": "one",
        }
        for at, own in enumerate(labels)
        for label in own
    ]
    write_csv(folder / "recordings.csv", rows)
    if study not in ("identification", "force"):
        keys["label"] = "time" if study == "performance" else "kind"
    config = {
        "recordings": "recordings.csv",
        "on_bad_recording": "exclude",
        "studies": {study: keys},
    }
    return Project(config, folder).plans[study]


@pytest.mark.parametrize("study", ["style", "pronation", "performance"])
def test_default_folds_shrink_to_the_runners(tmp_path, study):
    found = plan(tmp_path, study, ["ab"] * 4)
    assert (found.settings["folds"], found.headline_protocol) == (4, "unseen_runner")
    assert "With 4 runners, there are 4 folds" in found.notices[0]
    assert plan(tmp_path, study, ["ab"] * 5).notices == []


@pytest.mark.parametrize("study", ["style", "pronation"])
@pytest.mark.parametrize("labels", [["ab"], ["a", "b"], ["a", "a", "b"]])
def test_known_runners_stand_in_where_none_can_be_left_out(tmp_path, study, labels):
    found = plan(tmp_path, study, labels)
    assert found.headline_protocol == "known_runner"
    assert "unseen runners needs" in found.notices[0]


@pytest.mark.parametrize(
    ("study", "labels", "keys", "said"),
    [
        ("style", ["ab"] * 3, {"folds": 5}, "need 5 runners, and the study has 3"),
        ("style", ["ab"], {"protocols": ["unseen_runner"]}, "unseen_runner needs 2 runners"),
        ("style", ["ab", "ab", "abc"], {}, "only one runner has the class c"),
        ("performance", ["a"] * 3, {}, "needs 4 runners"),
        ("experience", ["a", "a", "b"], {}, "two runners in each class"),
        ("identification", ["ab"], {}, "two runners to tell apart"),
        ("force", ["a"] * 4, {}, "no recording has a `mass_kg`"),
        ("compare", ["abcdefghi"] * 3, {}, "9 different values"),
    ],
)
def test_what_cannot_work_is_known_from_the_sheets(tmp_path, study, labels, keys, said):
    assert said in plan(tmp_path, study, labels, **keys).refusal


@pytest.mark.parametrize("runners", range(4, 9))
def test_fast_versus_slow_always_has_both_to_train_on(runners):
    names = np.arange(runners).astype(str)
    table = SampleTable(runner=names, recording=names, label=100.0 + np.arange(runners))
    settings = {"folds": min(5, runners), "scored_folds": 5}
    for seed in range(20):
        folds = study_of("performance", settings, seed).checked_folds(
            table, ["unseen_runner_fast_slow"]
        )
        assert len(folds) == settings["folds"]


def test_experience_may_still_be_given_more_folds_than_runners(tmp_path):
    assert plan(tmp_path, "experience", "aabb", folds=10).notices == []


def test_compare_says_beforehand_what_it_cannot_test(tmp_path):
    assert "only described for a against b" in plan(tmp_path, "compare", ["ab"] * 2).notices[0]


@pytest.mark.parametrize("study", ["style", "pronation", "performance", "experience"])
def test_groups_are_quoted_only_if_their_runners_are_unseen_too(tmp_path, study):
    by_lab, by_kind = (plan(tmp_path, study, ["ab"] * 6, group=each) for each in ("lab", "kind"))
    assert (by_lab.headline_protocol, by_lab.new_run_protocol) == ("unseen_group", "unseen_group")
    assert by_kind.headline_protocol == "unseen_runner"
    assert by_kind.protocols["unseen_group"].title.endswith("runners known from training")
    assert "unseen_group" not in plan(tmp_path, study, ["ab"] * 6).protocols


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"protocols": ["unseen_group"]}, "needs the key `group`"),
        ({"group": "labb"}, "lab"),
        ({"group": "town"}, "have the same `town`"),
    ],
)
def test_groups_that_cannot_be_left_out_are_refused(tmp_path, keys, said):
    with pytest.raises(StrideflowError, match=said):
        plan(tmp_path, "style", ["ab"] * 6, **keys)


def test_runners_cannot_be_recognised_in_a_lab_that_they_never_left(tmp_path):
    assert (
        "nobody to recognise" in plan(tmp_path, "identification", ["ab"] * 4, group="lab").refusal
    )


def test_groups_of_one_class_are_not_permuted_and_a_notice_says_what_a_claim_takes(tmp_path):
    found = plan(tmp_path, "style", ["a", "b"] * 4, group="lab")
    assert not found.is_permutable
    assert "takes six such groups or more. There are 2." in found.notices[0]
