"""The force study's signal processing, measures and model."""

import numpy as np
import pytest

from parts import PAPER, model_of, stored_model
from strideflow._core.body import Quantity, Site
from strideflow._core.recording import Piece, Stream
from strideflow._core.samples import Samples, SampleTable
from strideflow._gait.plate.force_measures import force_measures, strike_from_angle
from strideflow._gait.plate.stances import flight_threshold, stances
from strideflow._models.storage import save_model
from strideflow._signal.faults import microphone_fault
from strideflow._signal.resample import Stretch
from strideflow._studies.force import steps
from strideflow._studies.force.fourier_pca import conditional, fit_gaussian, fourier_basis
from support import trial


def microphone(sound, rate_hz=44_100):
    return Stream(Site("mic"), Quantity.SOUND, rate_hz, [Piece(0.0, np.float32(sound)[None])])


def test_the_envelope_of_a_tone_is_its_rectified_mean():
    time = np.arange(2 * 44_100) / 44_100
    loudness = 0.5 + 0.3 * np.sin(2 * np.pi * 3 * time)
    (piece,) = steps.envelope(
        microphone(0.1 + loudness * np.sin(2 * np.pi * 1234 * time)), PAPER["force"]
    ).pieces
    np.testing.assert_allclose(
        piece.values[0, 200:800],
        np.interp(np.arange(200, 800) / 500, time, loudness) * 2 / np.pi,
        atol=0.005,
    )


def test_dead_and_hissing_microphones_are_told_from_a_working_one():
    working, hissing = trial(faulty_microphone=2).sound(8000, 2)
    faults = [
        microphone_fault(microphone(sound, 8000)) for sound in (working, hissing, 0 * working)
    ]
    assert (faults[0], "noise" in faults[1], "dead" in faults[2]) == (None, True, True)


def test_the_automatic_threshold_copes_with_a_noisy_treadmill():
    run = trial()
    force = run.force_n(1000) + 10 + np.random.default_rng(0).normal(0, 11, 12_000)
    found = stances(Stretch(0, 1000, force[None]), flight_threshold(force))
    true = np.sort(np.concatenate([run.events("left"), run.events("right")]), axis=0)
    np.testing.assert_allclose(found, true, atol=0.012)


def test_measures_of_a_curve_with_known_corners():
    time = np.linspace(0, 0.25, 101)
    measures = force_measures(
        np.interp(time, [0, 0.03, 0.05, 0.1, 0.25], [0, 1.5, 1.2, 2.5, 0]), 0.25
    )
    assert list(measures.values()) == pytest.approx(
        [1.5, 0.03, 2.5, 0.1, 50, 50, 24, 0.3295, 1], rel=1e-3
    )
    bent = force_measures(np.interp(time, [0, 0.035, 0.12, 0.25], [0, 1.6, 2.4, 0]), 0.25)
    assert (bent["has_impact_peak"], bent["impact_time_s"]) == (0, 0.035)
    assert [strike_from_angle(angle) for angle in (8, 0, -1.6)] == [
        "rearfoot",
        "midfoot",
        "forefoot",
    ]


def test_the_noise_term_recovers_a_planted_low_rank_gaussian():
    rng = np.random.default_rng(0)
    loadings = rng.normal(size=(3, 20))
    rows = rng.normal(size=(20_000, 3)) @ loadings + rng.normal(0, 0.1, (20_000, 20))
    weights, _ = conditional(
        fit_gaussian(rows - rows.mean(axis=0), 95), np.arange(15), np.arange(15, 20)
    )
    known = loadings[:, :15]
    np.testing.assert_allclose(
        weights,
        known.T @ np.linalg.inv(known @ known.T + 0.01 * np.eye(3)) @ loadings[:, 15:],
        atol=0.003,
    )


def test_the_model_is_the_gaussian_conditional_mean_and_its_band_covers(tmp_path):
    rng, count, basis = np.random.default_rng(0), 3000, fourier_basis(15)
    known = np.column_stack(
        [rng.normal(70, 8, count), rng.normal(3, 0.3, count), rng.normal(size=(count, 29))]
    )
    curves = (known @ rng.normal(0, 0.02, (31, 29)) + rng.normal(0, 0.01, (count, 29))) @ basis
    # A stance of 0.2 s puts its 101 points on the samples 250 to 350 around mid-stance.
    values = np.pad(known[:, 2:] @ basis, ((0, 0), (250, 250)))[:, None]
    table = SampleTable(
        mass_kg=known[:, 0],
        speed_m_s=known[:, 1],
        start_s=np.zeros(count),
        end_s=np.full(count, 0.2),
        label=curves,
        runner=(np.arange(count) // 100).astype(str),
        recording=(np.arange(count) // 100).astype(str),
    )
    samples = Samples.of(values, ["mic_sound"], 500, table)
    model = model_of("force", "fourier_pca", {"fourier_terms": 15, "variance_percent": [100]}, None)
    model.fit(samples.take(slice(2000)))
    save_model(model, tmp_path / "model.h5", {"channels": samples.channels})
    predicted = stored_model(tmp_path / "model.h5").predict(samples.take(slice(2000, None)))
    covariance = np.cov(known[:2000], curves[:2000], rowvar=False)
    closed_form = curves[:2000].mean(axis=0) + (
        known[2000:] - known[:2000].mean(axis=0)
    ) @ np.linalg.solve(covariance[:31, :31], covariance[:31, 31:])
    np.testing.assert_allclose(predicted, closed_form, atol=1e-5)
    assert np.mean(np.abs(predicted - curves[2000:]) < model.band(samples)) == pytest.approx(
        0.95, abs=0.015
    )
