"""The demo from raw files to the report, and its trained models on new runs."""

import json
import re
import shutil

import h5py
import numpy as np
import pandas as pd
import pytest
from sklearn import metrics as reference

import strideflow
from browsing import assert_in_words, assert_nothing_clipped, clipped, unfold
from released import interface
from strideflow._cli.commands import main
from strideflow._project.registry import STUDIES
from strideflow._simulate.files import SITES, write_insoles, write_sensors
from strideflow._simulate.traits import STYLES
from strideflow._simulate.trial import Trial
from strideflow._studies.force.statistics import repeated_measures_anova
from support import (
    FEET,
    assert_sound_intervals,
    command,
    metric,
    planned,
    released_names,
    snakemake,
    table,
)

KEY = ["model", "sensors", "protocol"]
WITH_MODELS = [name for name, spec in STUDIES.items() if spec.models]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    (folder / "printed.txt").write_text(command("demo", folder, "--cores", 2))
    return folder


def test_it_prints_one_screen_and_all_that_it_made_is_current(demo):
    lines = (demo / "printed.txt").read_text().splitlines()
    # `make demo` adds up to four of its own.
    assert len(STUDIES) < len(lines) <= 56
    assert lines[-1] == f"Report: {demo / 'results/report.html'}"
    assert strideflow.results(demo).status().state.tolist() == ["current"] * (len(STUDIES) + 2)


def test_it_does_not_replace_a_projects_results(tmp_path):
    (tmp_path / "config.yaml").write_text("recordings: recordings.csv")
    assert "holds a project" in command("demo", tmp_path, ok=False)


def test_a_second_run_does_nothing_and_snakemakes_own_report_builds(demo):
    assert planned(demo) == []
    snakemake(demo, "--report", demo / "snakemake.html")
    assert "grad_cam" in (demo / "snakemake.html").read_text()


def test_every_released_table_keeps_its_columns(demo):
    assert released_names("column") - interface.columns(demo / "results") == set()


def test_no_sensor_is_doubted(demo):
    flags = ["misnamed", "remounted", "still", "flipped", "swapped"]
    assert table(demo, "quality.csv")[flags].isna().all(axis=None)


def decided(rows, unit):
    units = rows.groupby(["fold", unit])
    means = units[[name for name in rows if name.startswith(("p_", "score_"))]].mean()
    said = means.idxmax(axis=1).str.partition("_")[2]
    return pd.DataFrame({"truth": units.truth.first(), "prediction": said})


def recomputed(rows, name):
    """A metric from predictions.csv, by scikit-learn or from its definition in the docs."""
    name, _, condition = name.partition("@")
    rows = rows[rows.condition == condition] if condition else rows
    name, _, unit = name.partition("_per_")
    rows = decided(rows, unit) if unit else rows
    truth, said = rows.truth, rows.prediction
    if name == "false_step_share":
        return rows.false_steps.sum() / (len(rows) + rows.false_steps.sum())
    if name == "rmse_bw_with_false_steps":
        errors = np.concatenate(
            [rows.rmse_bw, np.repeat(rows.false_rmse_bw, rows.false_steps.astype(int))]
        )
        return np.sqrt(np.mean(errors**2))
    if "rmse_bw" in rows:
        means = {
            "rmse_bw_step_mean": rows.rmse_bw,
            "strike_accuracy": rows.has_impact_peak_true == rows.has_impact_peak_predicted,
        }
        return (
            np.sqrt((rows.rmse_bw**2).mean())
            if name == "rmse_bw"
            else (
                means[name]
                if name in means
                else rows[name].abs()
                if name.endswith("_ms")
                else rows[name]
            ).mean()
        )
    if name in ("rmse", "mae"):
        errors = said.astype(float) - truth.astype(float)
        return np.sqrt((errors**2).mean()) if name == "rmse" else errors.abs().mean()
    if name.startswith(("eer", "false_", "rank_")):
        return recomputed_verification(rows, name)
    if name == "auc":
        return np.mean(
            [
                reference.roc_auc_score(truth == label, rows[f"p_{label}"])
                for label in truth.unique()
            ]
        )
    whole = {
        "accuracy": reference.accuracy_score,
        "balanced_accuracy": reference.balanced_accuracy_score,
        "mcc": reference.matthews_corrcoef,
    }
    if name in whole:
        return whole[name](truth, said)
    kind, _, label = name.partition("_")
    return getattr(reference, f"{kind}_score")(
        truth, said, labels=[label] if label else truth.unique(), average="macro", zero_division=0
    )


def recomputed_verification(rows, name):
    trials = rows.melt(
        ["truth", "threshold"], [c for c in rows if c.startswith("score_")], ignore_index=False
    ).dropna()
    genuine = trials.variable == "score_" + trials.truth
    if name == "eer":
        false, true, _ = reference.roc_curve(genuine, trials.value, drop_intermediate=False)
        return np.interp(0, false + true - 1, false)
    if name.startswith("rank_"):
        return (
            trials.value.groupby(level=0).rank(method="max", ascending=False)[genuine.to_numpy()]
            <= int(name[5:])
        ).mean()
    accepted = trials.value >= trials.threshold
    return accepted[~genuine].mean() if name == "false_accept_rate" else (~accepted[genuine]).mean()


@pytest.mark.parametrize("study", WITH_MODELS)
def test_every_metric_follows_from_the_predictions(demo, study):
    predictions, metrics = (
        table(demo, f"{study}/predictions.csv").groupby(KEY),
        table(demo, f"{study}/metrics.csv"),
    )
    assert metrics.simulated.all()
    assert not metrics.duplicated([*KEY, "metric"]).any()
    # Style has thousands of per-class figures; a fixed draw of them keeps this quick.
    for row in metrics.sample(min(len(metrics), 300), random_state=0).itertuples():
        assert row.value == pytest.approx(
            recomputed(predictions.get_group((row.model, row.sensors, row.protocol)), row.metric),
            abs=1e-6,
        ), row


@pytest.mark.parametrize("study", WITH_MODELS)
def test_every_interval_holds_its_value_and_has_width(demo, study):
    assert_sound_intervals(demo, study)


@pytest.mark.parametrize("study", WITH_MODELS)
def test_each_model_is_compared_with_the_final_one(demo, study):
    values = table(demo, f"{study}/metrics.csv").set_index([*KEY, "metric"])
    comparisons = table(demo, f"{study}/comparisons.csv")
    assert set(comparisons.model) == set(values.reset_index().model) - {"recommended"}
    for row in comparisons[comparisons.sensors != "none"].itertuples():
        model, final = (
            values.loc[name, row.sensors, row.protocol, row.metric]
            for name in (row.model, "recommended")
        )
        assert row.difference == pytest.approx(model.value - final.value, abs=1e-9)
        assert (row.verdict in ("better", "worse")) == (row.p <= 0.05)


@pytest.mark.parametrize("study", WITH_MODELS)
def test_no_test_sample_is_in_training(demo, study):
    splits, fold = table(demo, f"{study}/splits.csv"), ["protocol", "fold"]
    tested, seen = (
        splits[splits.role == "test"],
        splits[(splits.role != "test") & (splits.protocol != "random_window")],
    )
    pairs = tested.merge(seen, on=[*fold, "recording", "samples"])
    assert not (
        (pairs.start_s_x < pairs.end_s_y - 1e-4) & (pairs.end_s_x > pairs.start_s_y + 1e-4)
    ).any()
    trained = seen[seen.protocol.str.match("unseen|fine") & (seen.role != "tune")]
    assert tested.merge(trained.drop_duplicates([*fold, "runner"]), on=[*fold, "runner"]).empty
    where = [*fold, "recording", "start_s", "end_s"]
    predicted = table(demo, f"{study}/predictions.csv")[where].drop_duplicates()
    assert len(predicted.merge(tested[where].drop_duplicates())) == len(predicted) > 0


def test_planted_effects_are_found_and_absent_ones_are_not(demo):
    def score(study, model, name="balanced_accuracy", protocol="unseen_runner", **where):
        return metric(demo, study, model=model, protocol=protocol, metric=name, **where)

    assert score("identification", "resnet50v2", protocol="holdout") > 0.6
    assert score("identification", "recommended", protocol="holdout") > 0.95
    for model in ("resnet50v2", "recommended"):
        assert score("performance", model, "rmse") > 0.9 * score(
            "performance", "training_mean", "rmse"
        )
    assert score("style", "recommended", sensors="+".join(SITES["style"])) > 0.5
    fused = {"sensors": "+".join(SITES["style"])}
    assert score("style", "cnn_lstm", protocol="random_window", **fused) > 0.85
    tuned = score("style", "cnn_lstm", protocol="fine_tuned_10", **fused)
    assert tuned > score("style", "cnn_lstm", **fused) > 0.5
    assert score("pronation", "recommended", sensors="right_foot") > 0.8
    assert (
        min(
            score("experience", "pca_svm", sensors=site)
            for site in ("right_upper_arm", "right_wrist")
        )
        > 0.85
    )
    assert (
        max(
            score("experience", "pca_svm", sensors=site)
            for site in ("right_foot", "right_shank", "sacrum")
        )
        < 0.8
    )
    spm = table(demo, "experience/spm.csv").query("channel == 'upper_back_acc_x'")
    assert ((spm.from_percent < 35) & (spm.to_percent > 35)).sum() == 2
    significant = table(demo, "experience/spm.csv").query("significant").channel
    assert len(significant)
    assert significant.str.match("right_wrist|right_upper_arm|upper_back_acc_x").all()


def test_the_sound_path_runs_with_nine_combinations_less_a_faulty_microphone(demo):
    rows = table(demo, "force/predictions.csv")
    with h5py.File(demo / "results/force/curves.h5") as curves:
        np.testing.assert_allclose(
            np.sqrt(np.mean((curves["true_bw"][()] - curves["predicted_bw"][()]) ** 2, axis=1)),
            rows.rmse_bw,
            atol=1e-4,
        )
    runners = rows[rows.sensors.str.startswith("mic")].groupby("sensors").runner.nunique()
    assert len(runners) == 9
    assert all(count == 8 - ("mic3" in name) for name, count in runners.items())
    errors = table(demo, "force/metrics.csv").query("metric == 'rmse_bw'").set_index(KEY).value
    without_sound = errors["no_sensor", "none", "unseen_runner"]
    for microphone in ("mic1", "mic2", "mic4"):
        assert errors["fourier_pca", microphone, "unseen_runner"] < 0.8 * without_sound
    assert "Microphone mic3 was left out" in (demo / "results/report.html").read_text()


def test_force_has_the_papers_tables_over_runners_and_its_anova_over_microphones(demo):
    rows = table(demo, "force/predictions.csv").query(
        "model == 'fourier_pca' and protocol == 'unseen_runner' and sensors.str.startswith('mic')"
    )
    errors = rows.pivot_table("rmse_bw", "runner", "sensors").dropna().to_numpy()
    anova = table(demo, "force/statistics.csv").query(
        "test == 'repeated_measures_anova' and model == 'fourier_pca' and measure == 'rmse_bw'"
    )
    found = anova[anova.protocol == "unseen_runner"].set_index("sensors").statistic
    assert set(found.index) == {"microphone sets", "worn sets"}
    assert found["microphone sets"] == pytest.approx(repeated_measures_anova(errors)[0])
    steps = rows[rows.sensors == "mic1+mic2+mic3+mic4"]
    percents = 100 * steps.active_time_s_true / (steps.end_s - steps.start_s)
    by_runner = percents.groupby(steps.runner).mean()
    blocks = json.loads((demo / "results/force/work/section.json").read_text())["blocks"]
    (second,) = (b for b in blocks if b.get("caption", "").startswith("Like the paper's Table 2"))
    assert second["rows"][3][:2] == [
        "Time to active peak (% of stance)",
        f"{by_runner.mean():.3g}\u00a0±\u00a0{by_runner.std():.3g}",
    ]


def test_compare_finds_the_planted_eversion_and_nothing_else(demo):
    changed = table(demo, "compare/measures.csv").query("significant").set_index("measure")
    assert set(changed.index) == {"eversion_range_deg", "peak_eversion_velocity_deg_s"}
    assert changed.difference["eversion_range_deg"] == pytest.approx(8, abs=2)


def test_the_report_opens_with_one_screen_and_keeps_its_navigation(demo, open_page):
    page = open_page(demo / "results/report.html")
    findings = page.locator("#findings li").all_inner_texts()
    assert len(findings) == page.locator("#findings .gauge").count() == len(STUDIES)
    assert all("In simulation" in finding for finding in findings)
    assert "not clearly better" in findings[1]
    assert "checked on simulated data only" in findings[5]
    box = page.locator("#findings").bounding_box()
    assert box["y"] + box["height"] <= 900
    assert page.evaluate("document.documentElement.scrollHeight") < 1400 * len(STUDIES)
    page.locator("nav a", has_text="Cohort").click()
    assert page.locator("nav").bounding_box()["y"] == 0
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 1000})
    assert page.locator("#style p", has_text="We analysed").evaluate("p => p.checkVisibility()")
    assert clipped(page) == []


def test_the_reports_detail_is_whole_and_in_words(demo, open_page):
    page = open_page(demo / "results/report.html")
    assert_nothing_clipped(page)
    assert page.locator("#style table").evaluate_all(
        "all => all.every(each => each.tHead.checkVisibility())"
    )
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 100)")
    captions = page.locator("figcaption, .table > summary").all_text_contents()
    assert all("simulated data" in text for text in captions)
    for study in ("style", "pronation"):
        header = page.locator(f"#{study} thead", has_text="quote this").inner_text()
        assert "Random windows (optimistic)" in header
        assert "Chance" in header
    assert "Always guessing the commoner type" in page.locator("#force").inner_text()
    assert "fatigue" in page.locator("#pronation").inner_text()
    assert "resampled to 50 Hz" in page.locator("#style").inner_text()
    for caption in ("Published figures", "against recommended", "What the models saw"):
        assert page.locator("summary, figcaption", has_text=caption).count() == len(WITH_MODELS)
    assert_in_words(page, [*STYLES, *FEET, *table(demo, "quality.csv").recording])


def test_the_quality_table_leads_to_each_recordings_view(demo, open_page):
    page = open_page(demo / "results/report.html")
    unfold(page)
    links, names = page.locator("#cohort a"), table(demo, "quality.csv").recording.tolist()
    assert links.all_inner_texts() == names
    for at in (0, len(names) - 1):
        links.nth(at).click()
        view = page.locator(".view:visible")
        assert f"Recording {names[at]}," in view.locator("h2").inner_text()
        assert view.locator(".line").count() >= 3
        assert not page.locator("main").is_visible()
        assert_nothing_clipped(page)
        view.get_by_text("Back to all recordings").click()


def test_each_figure_comes_as_vector_art_with_its_data(demo):
    pictures = list(demo.glob("results/**/figures/*.png"))
    assert len(pictures) > 35
    for picture in pictures:
        width_pt = re.search(
            r'<svg [^>]*width="([\d.]+)pt"', picture.with_suffix(".svg").read_text()
        )[1]
        assert round(float(width_pt) * 25.4 / 72) in (85, 175)
        assert len(pd.read_csv(picture.with_suffix(".csv"))) > 1
    drawn = table(demo, "style/figures/per_runner.csv").query("model == 'recommended'")
    true = table(demo, "style/per_runner.csv").query(
        "model == 'recommended' and protocol == 'unseen_runner'"
    )
    true = true[true.sensors == "+".join(SITES["style"])]
    assert drawn[["runner", "value"]].values.tolist() == true[["runner", "value"]].values.tolist()


def new_trial(runner, **facts):
    return Trial.of(
        {"runner": runner, "recording": f"new {facts}", "visit": "9", **facts}, 30, seed=0
    )


def test_predict_names_a_known_runner_and_not_a_stranger(demo, tmp_path, capsys):
    for runner in ("sim02", "stranger"):
        write_insoles(tmp_path / f"{runner}.csv", new_trial(runner))
    assert main(["predict", str(demo), str(tmp_path / "sim02.csv"), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    identity = result["studies"]["identification"]
    assert (identity["prediction"], identity["validated"]["beats_chance"]) == ("sim02", True)
    assert 0.5 < identity["confidence"] < 1
    for rate in ("false_unknown_rate", "false_known_rate"):
        low, high = identity[f"{rate}_interval"]
        assert low <= identity[rate] < high
    assert "no better than chance" in " ".join(result["studies"]["performance"]["warnings"])
    assert "sacrum" in result["skipped"]["force"]
    assert result["strides"]["cadence_steps_min"] == pytest.approx(
        120 * new_trial("sim02").gait.stride_hz, rel=0.01
    )
    assert (
        strideflow.predict(demo, tmp_path / "stranger.csv")["studies"]["identification"][
            "prediction"
        ]
        == "unknown"
    )


def test_predict_answers_every_study_and_warns_of_an_unlike_run(demo, tmp_path, capsys):
    run, sites = (
        new_trial("stranger", experience="experienced", pronation="pronated"),
        tuple({*SITES["style"], *SITES["experience"]}),
    )
    write_sensors(tmp_path / "run.csv", run, sites)
    studies = strideflow.predict(demo, tmp_path / "run.csv")["studies"]
    assert set(studies) == set(WITH_MODELS)
    assert (studies["experience"]["prediction"], studies["pronation"]["prediction"]) == (
        "experienced",
        "pronated",
    )
    assert studies["force"]["measures"]["impulse_bw_s"] == pytest.approx(
        0.5 / run.gait.stride_hz, rel=0.08
    )
    assert studies["force"]["steps"] == pytest.approx(60 * run.gait.stride_hz, abs=3)
    assert "unlike" not in " ".join(studies["identification"]["warnings"])
    for study, answer in studies.items():
        alone = shutil.copy(demo / "results" / study / "model.h5", tmp_path)
        assert strideflow.predict(alone, tmp_path / "run.csv")["studies"] == {study: answer}
        assert main(["inspect", str(alone)]) == 0
    write_sensors(tmp_path / "sprint.csv", new_trial("stranger", speed_m_s=6), FEET)
    assert main(["predict", str(demo), str(tmp_path / "sprint.csv")]) == 0
    assert "unlike the training data" in capsys.readouterr().out


def test_verify_works_for_runners_outside_the_project(demo, tmp_path, capsys):
    for name, run in {
        "reference": new_trial("x", speed_m_s=2.6),
        "same": new_trial("x", speed_m_s=3.2, visit="10"),
        "other": new_trial("y"),
    }.items():
        write_insoles(tmp_path / f"{name}.csv", run)
    same, other = (
        strideflow.verify(demo, tmp_path / "reference.csv", tmp_path / f"{name}.csv")
        for name in ("same", "other")
    )
    assert (same["same_runner"], other["same_runner"]) == (True, False)
    alone = shutil.copy(demo / "results/identification/model.h5", tmp_path)
    assert strideflow.verify(alone, tmp_path / "reference.csv", tmp_path / "same.csv") == same
    assert same["false_accept_rate"] == pytest.approx(
        metric(demo, "identification", metric="false_accept_rate"), abs=1e-4
    )
    shutil.copy(tmp_path / "reference.csv", tmp_path / "copy.csv")
    assert (
        main(
            [
                "verify",
                str(demo),
                "--reference",
                str(tmp_path / "reference.csv"),
                "--claim",
                str(tmp_path / "copy.csv"),
            ]
        )
        == 0
    )
    assert "proves nothing" in capsys.readouterr().out


def test_every_hdf5_file_says_what_it_is(demo):
    paths = list(demo.glob("results/**/*.h5"))
    assert {"recordings", "windows", "features", *WITH_MODELS} <= {
        path.parent.name for path in paths
    }
    for path in paths:
        with h5py.File(path) as file:
            assert {"format", "format_version", "units", "settings"} <= set(file.attrs), path
    assert set(pd.unique(table(demo, "strides/events.csv").side)) == {"left", "right"}


def test_stride_averages_come_with_their_condition_and_without_a_rate(demo):
    windows = strideflow.results(demo).windows("experience")
    assert windows.condition.notna().all()
    assert windows.attrs["rate_hz"] is None
