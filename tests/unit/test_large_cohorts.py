"""What keeps hundreds of runners affordable gives the same results as the plain way."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_curve

from strideflow._core import by_class, fingerprints, layout
from strideflow._core.by_class import ByClass
from strideflow._core.files import marked, write_csv
from strideflow._core.predictions import Predictions, ResultKey
from strideflow._core.samples import SampleTable
from strideflow._evaluation import claims
from strideflow._evaluation.prediction_table import write_predictions
from strideflow._evaluation.scorers import scorer_for
from strideflow._project import batches
from strideflow._readers.sheets.cohort import Cohort, SheetRecording

THRESHOLD = 0.4


def predictions_of(runners, prefix, apart=1.0, decimals=9, folds=2):
    """Each fold has its own runners, of whom the first is only ever a reference."""
    rng, found = np.random.default_rng(0), Predictions()
    for fold in range(folds):
        names = np.array([f"={fold},{at:03}" for at in range(runners)])
        truth = np.repeat(names[1:], rng.integers(2, 6, runners - 1))
        values = rng.normal(0, 0.3, (len(truth), runners)) + apart * (truth[:, None] == names)
        values = np.exp(9 * values) if prefix == "p_" else values.clip(-2, 2).round(decimals)
        values /= values.sum(axis=1, keepdims=True) if prefix == "p_" else 1
        times = np.arange(len(truth), dtype=float)
        table = SampleTable(runner=truth, recording=truth, start_s=times, end_s=times + 4)
        columns = {"truth": truth, "prediction": names[values.argmax(axis=1)]}
        columns["by_class"] = ByClass.of(prefix, names.tolist(), values)
        columns["threshold"] = np.full(len(truth), THRESHOLD)
        found.add(ResultKey("model", "foot", "unseen_runner"), fold, table, columns)
    return found


def flat(row):
    cells = {}
    for name, cell in row.items():
        is_packed = name == "by_class"
        cells |= (
            dict(zip(cell.names, cell.values.tolist(), strict=True)) if is_packed else {name: cell}
        )
    return cells


def every_claim(rows, weight_of):
    """Whether each is true, its score and its weight."""
    found = []
    for row in rows:
        for name, score in zip(row["by_class"].classes, row["by_class"].values, strict=True):
            is_true = name == row["runner"]
            found.append(
                (is_true, score, weight_of[row["runner"]] * (is_true or weight_of.get(name, 1)))
            )
    return map(np.array, zip(*found, strict=True))


@pytest.mark.parametrize(("apart", "decimals"), [(0, 6), (0.6, 6), (0.6, 1), (1.9, 6), (-1.9, 6)])
def test_weighted_error_rates_are_scikit_learns(apart, decimals):
    rows = predictions_of(9, "score_", apart, decimals).rows
    runners = sorted({row["runner"] for row in rows})
    weights = np.random.default_rng(1).exponential(size=(12, len(runners)))
    weights[0], weights[1, 3] = 1, 0
    found = scorer_for(rows)(weights)
    for at, own in enumerate(weights):
        is_true, scores, weight = every_claim(rows, dict(zip(runners, own, strict=True)))
        false, true, _ = roc_curve(is_true, scores, sample_weight=weight, drop_intermediate=False)
        assert found["eer"][at] == pytest.approx(np.interp(0, false + true - 1, false))
        accepted = np.average(scores >= THRESHOLD, weights=weight * ~is_true)
        assert found["false_accept_rate"][at] == pytest.approx(accepted)
        rejected = np.average(scores < THRESHOLD, weights=weight * is_true)
        assert found["false_reject_rate"][at] == pytest.approx(rejected)


def test_the_corners_of_the_curve_enclose_its_whole_area():
    rows = predictions_of(9, "score_", 0.4, 1).rows
    is_true, scores, _ = every_claim(rows, {row["runner"]: 1 for row in rows})
    false, true, _ = roc_curve(is_true, scores)
    assert np.trapezoid(*claims.corners(rows)[::-1]) == pytest.approx(np.trapezoid(true, false))


@pytest.mark.parametrize("prefix", ["p_", "score_"])
def test_a_part_file_and_the_table_keep_every_column_and_digit(prefix, tmp_path):
    found = predictions_of(5, prefix)
    plain = list(map(flat, found.rows))
    found.write(tmp_path / "part.h5", {})
    rows = Predictions.read([tmp_path / "part.h5"]).rows
    assert [list(flat(row).items()) for row in rows] == [list(row.items()) for row in plain]
    np.testing.assert_equal(by_class.of_rows(rows), by_class.of_rows(plain))
    write_csv(tmp_path / "expected.csv", marked(plain, True))
    for given in (rows, plain):
        write_predictions(tmp_path / "found.csv", given, True)
        assert (tmp_path / "found.csv").read_text() == (tmp_path / "expected.csv").read_text()


@pytest.mark.parametrize("odd", [np.nan, 75.0, -3.0])
def test_a_part_file_keeps_a_value_that_is_no_probability(odd, tmp_path):
    found = predictions_of(3, "p_")
    found.rows[0]["by_class"].values[1] = odd
    found.write(tmp_path / "part.h5", {})
    np.testing.assert_equal(Predictions.read([tmp_path / "part.h5"]).rows[0]["by_class"][1][1], odd)


def test_hundreds_of_classes_keep_their_columns_in_a_small_table(tmp_path):
    rows = predictions_of(150, "p_", apart=1.9, folds=1).rows
    write_predictions(tmp_path / "table.csv", rows, False)
    names, shares = by_class.of_rows(rows)
    np.testing.assert_allclose(pd.read_csv(tmp_path / "table.csv")[list(names)], shares, atol=6e-6)
    assert (tmp_path / "table.csv").stat().st_size < 4 * shares.size


def cohort_of(folder, runners, megabytes=0):
    recordings = {}
    for name in (f"r{at}" for at in range(runners)):
        with open(folder / name, "wb") as file:
            file.truncate(megabytes * 2**20)
        recordings[name] = SheetRecording(name, name, "", [{"file": str(folder / name)}])
    return Cohort(recordings, [], [])


def test_batches_follow_the_runners_and_the_bytes(tmp_path):
    assert list(batches.batches_of(cohort_of(tmp_path, 20), "auto", tmp_path)) == [
        "batch_00",
        "batch_10",
    ]
    assert len(batches.batches_of(cohort_of(tmp_path, 20), 4, tmp_path)) == 4
    many = batches.batches_of(cohort_of(tmp_path, 300), "auto", tmp_path).values()
    assert 20 < max(map(len, many)) <= 40
    assert sum(map(len, many)) == 300
    large = batches.batches_of(cohort_of(tmp_path, 20, megabytes=150), "auto", tmp_path)
    assert max(map(len, large.values())) == 2
    huge = batches.batches_of(cohort_of(tmp_path, 3, megabytes=500), "auto", tmp_path)
    assert len(huge) == 3


def test_a_new_runner_changes_only_the_batch_that_they_join(tmp_path):
    before = batches.batches_of(cohort_of(tmp_path, 60), "auto", tmp_path)
    for runners in range(61, 130):
        after = batches.batches_of(cohort_of(tmp_path, runners), "auto", tmp_path)
        assert sum(after.get(name) != members for name, members in before.items()) == 1
        before = after


@pytest.mark.parametrize(("fewest", "megabytes"), [(4, 0), ("auto", 150), ("auto", 0)])
def test_stored_batches_stay_when_their_files_are_not_at_hand(fewest, megabytes, tmp_path):
    cohort = cohort_of(tmp_path, 20, megabytes)
    stored = batches.batches_of(cohort, fewest, tmp_path)
    (tmp_path / "results/recordings").mkdir(parents=True)
    for batch in stored:
        (tmp_path / layout.RECORDINGS.format(batch=batch)).touch()
    for name in cohort.recordings:
        (tmp_path / name).unlink()
    assert batches.batches_of(cohort, "auto", tmp_path) == stored


@pytest.mark.parametrize("damage", [None, "", "[1]", '{"a": 1}', '{"a": [1]}'])
def test_remembered_fingerprints_follow_the_bytes_and_survive_damage(damage, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    file, first = tmp_path / "module.py", fingerprints._Memory()
    expected = first.parsed(file, b"from .a import b")
    assert expected.imports == [(1, "a.b")]
    first._keep()
    if damage is not None:
        (tmp_path / "strideflow/fingerprints.json").write_text(damage)
    second = fingerprints._Memory()
    assert second.parsed(file, b"from .a import b") == expected
    assert second._has_news == (damage is not None)
    assert second.parsed(file, b"from .a import c").fingerprint != expected.fingerprint
