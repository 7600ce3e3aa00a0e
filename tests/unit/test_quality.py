"""Planted faults are found, and only they."""

import numpy as np
import pandas as pd
import pytest

from strideflow import StrideflowError
from strideflow._prepare.quality import check_cohort, quality_rows, refuse_bad
from strideflow._prepare.read_batch import read_batch
from support import trial

SITES = ("left_foot", "right_foot", "sacrum")
COLUMNS = [
    f"{site}_{quantity}_{axis}" for site in SITES for quantity in ("acc", "gyr") for axis in "xyz"
]
FAULTS = {
    "clipped": lambda v: np.vstack([v[:3].clip(-39.2, 39.2), v[3:]]),
    "dead": lambda v: v * (np.arange(18) != 16)[:, None],
    "weightless": lambda v: (
        v - np.isin(np.arange(18), [12, 13, 14])[:, None] * v.mean(axis=1, keepdims=True)
    ),
    "flipped": lambda v: v * np.where(np.isin(np.arange(18), [13, 14, 16, 17]), -1, 1)[:, None],
    "swapped": lambda v: np.vstack([v[6:12], v[:6], v[12:]]),
    "in_g": lambda v: np.vstack([v[:12], v[12:15] / 9.81, v[15:]]),
    "in_radians": lambda v: np.vstack([v[:3], np.radians(v[3:6]), v[6:]]),
}


def cohort(folder, files, stop=True):
    read_batch(
        files, {"formats": {}, "site_names": {}, "max_gap_s": 0.03}, False, folder / "batch.h5"
    )
    return check_cohort([folder / "batch.h5"], {name: name for name in files}, stop)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, result = tmp_path_factory.mktemp("quality"), {}
    for name in [*FAULTS, *(f"clean{number}" for number in range(8))]:
        run = trial(name, 20)
        values = FAULTS.get(name, np.array)(np.vstack([run.sensor(site, 200) for site in SITES]))
        pd.DataFrame(values.T, pd.Index(run.times(200), name="time_s"), COLUMNS).round(3).to_csv(
            folder / f"{name}.csv"
        )
        result[name] = [{"file": str(folder / f"{name}.csv")}]
    return result


def test_each_fault_is_reported_on_its_recording(files, tmp_path):
    rows = {row["recording"]: row for row in quality_rows(cohort(tmp_path, files))}
    assert [name for name, row in rows.items() if row["status"] == "ok"] == [
        n for n in files if n not in FAULTS
    ]
    assert (rows["clean0"]["rate_hz"], rows["clean0"]["usable_s"]) == (200, 20)
    assert rows["clipped"]["clipped_percent"] > 5
    assert rows["dead"]["dead_channels"] == "sacrum_gyr_y"
    assert rows["weightless"]["missing_gravity"] == "sacrum"
    assert rows["flipped"]["flipped"] == "sacrum"
    assert rows["swapped"]["swapped"] == "left_foot and right_foot"
    assert rows["in_g"]["status"] == rows["in_radians"]["status"] == "bad"


def test_all_problems_are_listed_in_one_go_unless_bad_recordings_are_excluded(files, tmp_path):
    more = files | {"lost": [{"file": str(tmp_path / "lost.csv")}]}
    with pytest.raises(
        StrideflowError, match=r"(?s)3 problems.*in_g.csv.*in_radians.csv.*lost.csv: no such file"
    ):
        refuse_bad(cohort(tmp_path, more))
    assert cohort(tmp_path, more, stop=False)["problems"] == []


@pytest.mark.parametrize(("start_s", "shared"), [(0.5, True), (9, True), (10, False)])
def test_shared_signal_is_refused_even_if_only_part_is_shared(files, tmp_path, start_s, shared):
    (row,) = files["clean0"]
    problems = cohort(
        tmp_path, {"a": [row | {"end_s": 10}], "b": [row | {"start_s": start_s}]}, stop=False
    )["problems"]
    assert ["hold the same signal" in problem for problem in problems] == [True] * shared
