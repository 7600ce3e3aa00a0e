"""Strides and force plates of the public recordings, foot by foot and recording by recording."""

import re

import numpy as np
import pandas as pd
import pytest

import gait_truth as truth
from gait_truth import ASYMMETRY
from parts import PAPER
from strideflow._core.yaml_files import read_config
from strideflow._gait.findings import idle_spans
from strideflow._gait.measures.strides import stride_rows
from strideflow._gait.measures.summary import summary_row
from strideflow._gait.understanding import understand
from strideflow._prepare.synchrony import synchronise
from strideflow._project.project import Project
from strideflow._readers.recording import read_recording
from strideflow._signal.resample import duration
from strideflow._studies.force.steps import cut_steps
from support import FEET, as_recording, cut_request, public_data, snakemake, table

PLATE_HZ = 300


@pytest.mark.parametrize(
    "change", [truth.intact, truth.disturbed((1, 10), (0.5, 3))], ids=["as recorded", "disturbed"]
)
def test_each_foot_agrees_with_the_plate_and_the_belt(change):
    feet, recordings = truth.rbds_feet(change)
    assert feet.found.min() >= 0.97
    assert feet["false"].max() == 0
    assert (feet.contact_time_ms.abs() <= 20).mean() >= 0.95
    assert (recordings.asymmetry_points.abs() <= 5).mean() >= 0.95
    assert recordings.speed_percent.abs().median() <= 2
    assert set(recordings.withheld) == {""}
    low, high = (recordings[f"{ASYMMETRY}_ci_{end}"] for end in ("low", "high"))
    assert recordings.true_asymmetry.between(low, high).mean() >= 0.9


@pytest.mark.parametrize("change", [truth.intact, truth.only_accelerometer])
def test_shank_contacts(change):
    legs = truth.rbds_contacts("shank", change)
    assert (legs.contact_size_ms <= 15).mean() >= 0.95
    assert abs(legs.contact_ms.mean()) <= 5


def test_clipped_at_2_g_cadence_stays_and_peak_and_eversion_go():
    for name in truth.rbds_sheet().index:
        rows = truth.rbds_strides(name, truth.clipping(2))
        stride_s = np.median(np.diff(truth.rbds_steps(name, "left")[:, 0]))
        assert summary_row(rows)["cadence_steps_min"] == pytest.approx(120 / stride_s, rel=0.015)
        assert pd.DataFrame(rows)[["peak_acc_g", "eversion_range_deg"]].isna().all(axis=None)


def test_fast_running_at_60_hz_is_not_taken_for_noise():
    for name in truth.rbds_sheet().query("speed_m_s > 4").index:
        assert "noisy" not in summary_row(truth.rbds_strides(name, truth.slowed(60)))["withheld"]


def test_slow_insoles_give_cadence_and_nothing_else(tmp_path):
    folder = public_data("insoles")
    snakemake(tmp_path, config=folder / "config.yaml")
    found, sheet = table(tmp_path, "strides/recordings.csv"), pd.read_csv(folder / "recordings.csv")
    np.testing.assert_allclose(found.true_cadence, sheet.true_cadence)
    np.testing.assert_allclose(found.cadence_steps_min, sheet.true_cadence, rtol=0.05)
    given = set(found.select_dtypes("number").dropna(axis=1, how="all")) - set(sheet)
    given = {column.removesuffix("_left").removesuffix("_right") for column in given}
    assert given == {"contacts", "running_s", "cadence_steps_min", "stride_time_s"}
    assert found.withheld.str.contains("under 60 Hz").all()
    assert table(tmp_path, "strides/events.csv").toe_off_s.isna().all()
    assert set(table(tmp_path, "quality.csv").status) == {"warning"}
    assert "Withheld measures" in (tmp_path / "results/report.html").read_text()


def with_force(name, sites, force, start_s=0.0):
    sensors = {site: truth.rbds_sensor(name, site) for site in sites}
    return truth.with_plate(as_recording(sensors, truth.RBDS_HZ), force, PLATE_HZ, start_s)


def mean_impulse(name, force):
    request = cut_request(with_force(name, ["sacrum"], force), overground=False)
    view = cut_steps(request, PAPER["force"] | {"threshold_n": "auto"}).views[""]
    return np.mean(view.arrays["force_n"].mean(axis=1) * (view.end_s - view.start_s))


def test_a_drifting_baseline_changes_no_impulse():
    for name in truth.rbds_sheet().index:
        force = truth.rbds_force(name)
        drifting = force + np.linspace(-40, 140, len(force))
        assert mean_impulse(name, drifting) == pytest.approx(mean_impulse(name, force), rel=0.01)


@pytest.mark.parametrize("sites", [FEET, ("right_shank",), ("sacrum",)], ids=str)
def test_a_plate_is_flagged_if_and_only_if_it_is_shifted(sites):
    for number, name in enumerate(truth.rbds_sheet().index):
        force = truth.rbds_force(name)
        assert not synchronise(with_force(name, sites, force), False).notes
        shift_s = (0.15, -0.15, 0.5)[number % 3]
        (note,) = synchronise(with_force(name, sites, force, shift_s), False).notes
        if "ambiguous" not in note:
            assert abs(float(re.search(r"`offset_s` to (\S+)", note)[1])) < 0.03


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [("twodays", 0.98, 1), ("motionsense", 0, 0.05), ("strikewatch", 0, 0.05), ("dsads", 0, 0.01)],
)
def test_the_share_of_time_that_is_not_running(name, least, most):
    project = Project(read_config(public_data(name) / "config.yaml"), public_data(name))
    shares = []
    for each in project.cohort.recordings.values():
        recording = read_recording("run", each.files, project.reading)
        idle_s = duration(idle_spans(understand(recording)["activity"]))
        shares.append(idle_s / duration(recording.streams[0].spans))
    assert least <= np.mean(shares) <= most + 1e-3


def test_a_walkers_leg_gives_next_to_no_running_strides():
    project = Project(read_config(public_data("twodays") / "config.yaml"), public_data("twodays"))
    counts = []
    for each in project.cohort.recordings.values():
        recording = read_recording("run", each.files, project.reading)
        counts.append(len(stride_rows(recording, recording.streams[0].site)))
    assert np.mean(np.array(counts) > 0) < 0.03
