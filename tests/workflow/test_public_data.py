"""The public projects as they stand, with their cheaper models. `make validate` runs them all."""

import yaml

from support import assert_sound_intervals, metric, public_data, snakemake, table


def run_only(tmp_path, name, studies, result="metrics.csv"):
    (tmp_path / "only.yaml").write_text(
        yaml.safe_dump({"studies": studies, "permutations": 0, "batches": 2})
    )
    snakemake(
        tmp_path,
        *(f"results/{study}/{result}" for study in studies),
        "--configfile",
        public_data(name) / "config.yaml",
        tmp_path / "only.yaml",
    )


def test_rbds(tmp_path):
    recommended = {"models": ["recommended"], "protocols": ["unseen_runner"]}
    studies = {
        "identification": recommended | {"protocols": ["holdout"]},
        "style": recommended,
        "force": {"models": ["fourier_pca", "no_sensor"], "protocols": ["unseen_runner"]},
    }
    run_only(tmp_path, "rbds", studies)
    assert metric(tmp_path, "identification", metric="balanced_accuracy") >= 0.99
    assert (
        metric(tmp_path, "style", sensors="left_foot+right_foot", metric="balanced_accuracy") >= 0.9
    )
    sacrum, both, none = (
        metric(tmp_path, "force", sensors=sensors, metric="rmse_bw")
        for sensors in ("sacrum", "sacrum+right_shank", "none")
    )
    assert sacrum <= 0.14
    assert max(sacrum, both) < none
    assert set(table(tmp_path, "quality.csv").status) == {"ok"}
    for study in studies:
        assert_sound_intervals(tmp_path, study)


def test_rbds_force_with_steps_cut_by_the_sensors(tmp_path):
    run_only(tmp_path, "rbds", {"force": {"models": ["recommended"]}})
    where = {"sensors": "sacrum+right_shank", "protocol": "unseen_runner_wearable_cut"}
    assert metric(tmp_path, "force", metric="rmse_bw_with_false_steps", **where) <= 0.12


def test_a_label_at_chance_is_called_so_in_the_first_sentence(tmp_path, open_page):
    """Without a permutation test, so that the interval alone must say it."""
    changes = {"experience": {"models": ["recommended"], "sites": ["right_foot"]}}
    run_only(tmp_path, "rbds", changes, "report.html")
    page = open_page(tmp_path / "results/experience/report.html")
    assert page.locator("#findings li").inner_text().count("not clearly better than chance") == 1


def test_motionsense(tmp_path):
    run_only(
        tmp_path,
        "motionsense",
        {"identification": {"models": ["recommended"], "protocols": ["holdout"]}},
    )
    assert metric(tmp_path, "identification", metric="balanced_accuracy") >= 0.96


def test_walkers_on_another_day(tmp_path):
    run_only(tmp_path, "twodays", {"identification": {"models": ["recommended"]}})
    for name in ("balanced_accuracy", "balanced_accuracy_per_recording"):
        assert metric(tmp_path, "identification", protocol="holdout", metric=name) >= 0.9
    assert metric(tmp_path, "identification", metric="eer") <= 0.08
