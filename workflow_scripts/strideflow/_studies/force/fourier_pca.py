"""Oliveira et al.'s model: the most likely force coefficients, given a step's other entries.

1. A step's row holds mass, speed, stance time, and the Fourier coefficients of signal and force.
2. Probabilistic PCA (Tipping and Bishop 1999) gives the rows a Gaussian distribution.
3. A new step's force coefficients are their conditional mean. Sizing the band is our own.
"""

import numpy as np
from typing_extensions import override

from strideflow._core.grouping import groups
from strideflow._core.samples import Samples
from strideflow._core.types import Array, State
from strideflow._evaluation.agreement import prediction_band
from strideflow._evaluation.splits import by_runner
from strideflow._models.scaling import fit_scaler, principal_components, scaled
from strideflow._studies.force.settings import FourierSettings
from strideflow._studies.force.step_inputs import ForceModel, at_phases, is_leading
from strideflow._studies.force.steps import STANCE_POINTS

_PHASES = np.linspace(0, 1, STANCE_POINTS)
_LEAST_NOISE = 1e-8
_INNER_FOLDS = 5


def fourier_basis(terms: int) -> Array:
    """(coefficient, point): the constant, then a cosine and a sine for each further term."""
    angles = 2 * np.pi * np.outer(np.arange(1, terms), _PHASES)
    return np.vstack([np.ones(STANCE_POINTS), np.cos(angles), np.sin(angles)])


def fit_gaussian(rows: Array, variance_percent: float) -> Array:
    """The covariance of probabilistic PCA: what the components leave is noise on every entry."""
    axes, variances = principal_components(rows, variance_percent)
    rest = rows.var(axis=0, ddof=1).sum() - variances.sum()
    noise = max(_LEAST_NOISE, rest / max(1, rows.shape[1] - len(variances)))
    return (axes * np.maximum(variances - noise, 0)) @ axes.T + noise * np.eye(rows.shape[1])


def conditional(covariance: Array, known: Array, wanted: Array) -> tuple[Array, Array]:
    """The matrix from known entries to the mean of the wanted ones, and their covariance."""
    between = covariance[np.ix_(known, wanted)]
    weights = np.linalg.solve(covariance[np.ix_(known, known)], between)
    return weights, covariance[np.ix_(wanted, wanted)] - between.T @ weights


def _fitted(rows: Array, variance_percent: float) -> State:
    scaler = fit_scaler(rows)
    return {**scaler, "covariance": fit_gaussian(scaled(rows, scaler), variance_percent)}


class FourierPca(ForceModel[FourierSettings]):
    @property
    def basis(self) -> Array:
        return fourier_basis(self.settings["fourier_terms"])

    def signal_terms(self, samples: Samples) -> Array:
        leading = [is_leading(channel) for channel in samples.channels]
        curves = at_phases(samples, samples.load()[:, leading], _PHASES)
        return (curves @ np.linalg.pinv(self.basis)).reshape(len(samples), -1)

    def _entries(self, samples: Samples) -> Array:
        table = samples.table
        stance = table.end_s - table.start_s
        return np.column_stack([table.mass_kg, table.speed_m_s, stance, self.signal_terms(samples)])

    def _curves(self, entries: Array, fitted: State) -> tuple[Array, Array]:
        """The mean curves and their SD. A missing entry, such as speed, is left unknown like force."""
        mean, scale = fitted["mean"], fitted["scale"]
        known = np.flatnonzero(np.isfinite(entries).all(axis=0))
        wanted = np.arange(entries.shape[1], len(mean))
        weights, covariance = conditional(fitted["covariance"], known, wanted)
        z = (entries[:, known] - mean[known]) / scale[known]
        to_curve = scale[wanted, None] * self.basis
        variance = np.sum(to_curve * (covariance @ to_curve), axis=0)
        curves = z @ weights @ to_curve + mean[wanted] @ self.basis
        return curves, np.sqrt(np.maximum(variance, 1e-12))

    @override
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        """Held-out training runners choose the number of components, and size the band."""
        entries = self._entries(train)
        used = np.flatnonzero(np.isfinite(entries).all(axis=0) & (np.ptp(entries, axis=0) > 0))
        entries = entries[:, used]
        rows = np.column_stack([entries, train.labels @ np.linalg.pinv(self.basis)])
        unlabelled = train.table.replacing(label=train.table.runner)
        folds = by_runner(unlabelled, _INNER_FOLDS, self.spec.seed)
        options = []
        for percent in self.settings["variance_percent"]:
            misses, spreads = np.empty((2, *train.labels.shape))
            for held in (folds == number for number in np.unique(folds)):
                curves, spreads[held] = self._curves(entries[held], _fitted(rows[~held], percent))
                misses[held] = curves - train.labels[held]
            reaches = prediction_band(misses / spreads, groups(train.table.runner))
            options.append((np.mean(misses**2), percent, float(np.sqrt(np.mean(reaches**2)))))
        _, percent, reach = min(options)
        self.state = _fitted(rows, percent) | {"used": used, "band_sds": reach}
        self.state["chosen"] = {"variance_percent": percent}

    @override
    def predict(self, samples: Samples) -> Array:
        return self._curves(self._entries(samples)[:, self.state["used"]], self.state)[0]

    @override
    def band(self, samples: Samples) -> Array:
        spread = self._curves(self._entries(samples)[:, self.state["used"]], self.state)[1]
        return self.state["band_sds"] * spread


class NoSensor(FourierPca):
    """Mass, speed and stance time only."""

    @override
    def signal_terms(self, samples: Samples) -> Array:
        return np.zeros((len(samples), 0))
