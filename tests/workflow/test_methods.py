"""The report says what the jobs did: its methods, its departures, and what it will not rank."""

import numpy as np
import pytest

import strideflow
from strideflow._core.files import read_json
from support import SMALL, small_project, snakemake, table

BARELY = {"epochs": 1, "learning_rate": 1e-9}


def section_of(folder, study):
    section = read_json(folder / "results" / study / "work/section.json")
    blocks = {block.get("heading") or block.get("caption"): block for block in section["blocks"]}
    return section, blocks


def rows_of(blocks, caption):
    (block,) = (block for name, block in blocks.items() if name and name.startswith(caption))
    return block["rows"]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("methods")
    identification = SMALL | {
        "models": ["recommended", "resnet18"],
        "final_model": "resnet18",
        "validation": "test_runners",
        "network": BARELY,
    }
    style = SMALL | {
        "models": ["recommended", "cnn"],
        "sites": ["right_foot"],
        "protocols": ["unseen_runner"],
        "folds": 2,
        "window_s": 2,
        "hop_s": 1,
    }
    small_project(folder, {"identification": identification, "style": style})
    snakemake(folder)
    return folder


def test_the_methods_follow_the_jobs_and_not_the_config(project):
    methods = section_of(project, "identification")[1]["Methods"]["text"]
    assert "For known runners, validation used whole training recordings" in methods
    assert "ResNet18 (11," in methods
    assert "width" not in methods
    assert "test recordings" not in methods


def test_the_share_that_validation_leaves_is_the_true_one(project):
    splits = table(project, "style/splits.csv").query("fold == 1")
    offered = 2 * 11 * splits[splits.role == "train"].runner.nunique()
    left = f"left {100 * (splits.role == 'train').sum() / offered:.0f}\u00a0% of the training"
    assert left in section_of(project, "style")[1]["Methods"]["text"]


def test_an_undertrained_network_is_called_so_and_not_ranked(project):
    section, blocks = section_of(project, "identification")
    assert "undertrained" in section["sentence"]
    assert any("ResNet18 is undertrained" in warning for warning in section["warnings"])
    assert rows_of(blocks, "Each model against")[0][1:] == ["–", "–", "not ranked: undertrained"]
    marks = table(project, "identification/metrics.csv").groupby("model").undertrained.mean()
    assert marks.to_dict() == {"recommended": 0, "resnet18": 1}
    assert table(project, "identification/comparisons.csv").undertrained.all()
    answer = strideflow.predict(project, project / "data/0.csv")["studies"]["identification"]
    assert any("undertrained" in warning for warning in answer["warnings"])


def test_a_network_learns_by_default_and_its_curves_are_kept(project):
    section, blocks = section_of(project, "style")
    assert "undertrained" not in str(section["warnings"])
    assert (project / "results/style/figures/learning_curves.png").is_file()
    for _, curve in table(project, "style/learning_curves.csv").groupby("fold"):
        assert curve.loss.min() < 0.1 * curve.loss.iloc[0]
        (kept,) = curve[curve.kept].validation_accuracy
        assert kept == curve.validation_accuracy.max()
    (row,) = rows_of(blocks, "Published figures beside")
    assert row[:2] == ["CNN, unseen runners: accuracy, fused", "0.376\u00a0±\u00a00.083"]


def test_windows_without_a_stride_are_warned_of(project, tmp_path):
    def shuffle(path):
        header, *lines = path.read_text().splitlines()
        times, cells = zip(*(line.split(",", 1) for line in lines), strict=True)
        mixed = np.random.default_rng(len(path.read_text())).permutation(cells)
        path.write_text("\n".join([header, *map(",".join, zip(times, mixed, strict=True))]))

    small_project(tmp_path, {"style": SMALL | {"protocols": ["unseen_runner"], "folds": 2}})
    for name in ("0.csv", "3.csv"):
        shuffle(tmp_path / "data" / name)
    snakemake(tmp_path, "style")
    assert "17\u00a0% of the test windows do not repeat" in " ".join(
        section_of(tmp_path, "style")[0]["warnings"]
    )
    assert "do not repeat" not in str(section_of(project, "style")[0]["warnings"])
    answer = strideflow.predict(project, tmp_path / "data/1.csv")["studies"]["style"]
    assert "do not repeat" not in str(answer["warnings"])
    with pytest.raises(strideflow.StrideflowError, match="12 s other movement"):
        strideflow.predict(project, tmp_path / "data/0.csv")


def test_tuning_alone_still_reports_the_training_that_it_starts_from(tmp_path):
    style = {"models": ["cnn"], "protocols": ["fine_tuned_20"], "folds": 2, "sites": ["left_foot"]}
    small_project(tmp_path, {"style": SMALL | style | {"network": {"epochs": 2}}})
    snakemake(tmp_path, "style")
    methods = section_of(tmp_path, "style")[1]["Methods"]["text"]
    assert "was trained by Adam for 2 epochs" in methods
    assert "was tuned by Adam for 8 epochs" in methods
