"""`stride_measures`: a linear model of a few stride measures, which a person can read.

1. Take each sensor's median of each measure over the strides of a sample. One that is withheld
   counts as the training mean.
2. Choose measures one at a time, for as long as each lowers the squared error on left-out training
   runners. Telling many runners apart takes all measures.
3. Fit Fisher's linear discriminant to classes, or a ridge regression to amounts and curves.

The rule for choosing, and the constants, are our own.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import softmax
from typing_extensions import override

from strideflow._core.parts import Part, PartKind, swapped
from strideflow._core.predictions import UNMEASURED
from strideflow._core.samples import Samples
from strideflow._core.types import Array, State
from strideflow._models import ridge
from strideflow._models.base import Model
from strideflow._models.settings import NoSettings

#: A shorter sample, such as one step, takes the strides of this much time around it.
_SHORTEST_SPAN_S = 2
#: A measure is offered if at least this share of the training samples has it.
_LEAST_MEASURED = 0.5
_MOST_MEASURES = 4
#: A further measure must leave less than this share of the error.
_WORTHWHILE = 0.9
#: Per sample, on standardised measures.
_PENALTY = 0.02
#: A site, and a column of the stride tables.
SiteMeasure = tuple[str, str]


def _offered(samples: Samples) -> list[SiteMeasure]:
    recordings = {id(found): found for found in samples.table.measures}.values()
    names = (
        (str(site), name)
        for site in samples.sites
        for found in recordings
        for name in found.get(site, {})
    )
    return [pair for pair in dict.fromkeys(names) if pair[1] != "contact_s"]


def _medians(samples: Samples, measures: list[SiteMeasure]) -> Array:
    """(sample, measure), with NaN where no stride has it."""

    def compute(some: Samples) -> Array:
        table = some.table
        middle_s = (table.start_s + table.end_s) / 2
        reach_s = np.maximum(table.end_s - table.start_s, _SHORTEST_SPAN_S) / 2
        medians = np.full((len(some), len(measures)), np.nan)
        for row, found in enumerate(table.measures):
            for at, (site, name) in enumerate(measures):
                if name in (columns := found.get(site, {})):
                    values = columns[name][
                        np.abs(columns["contact_s"] - middle_s[row]) <= reach_s[row]
                    ]
                    values = values[np.isfinite(values)]
                    medians[row, at] = np.median(values) if len(values) else np.nan
        return medians

    return samples.each(f"medians {measures}", compute)


def _choose(z: Array, targets: Array, weight: Array, parts: list[Array], most: int) -> list[int]:
    """Forward selection by weighted least squares. Each part's sums give the fit without it."""
    design = np.column_stack([z, np.ones(len(z))])
    weighted = design * (weight / weight.sum())[:, None]
    grams = np.array([weighted[rows].T @ design[rows] for rows in parts])
    crosses = np.array([weighted[rows].T @ targets[rows] for rows in parts])
    squares = weight @ np.sum(targets**2, axis=1) / weight.sum()

    def held_out_error(columns: list[int]) -> float:
        columns = [*columns, -1]
        gram, cross = grams[:, columns][:, :, columns], crosses[:, columns]
        penalty = np.diag([_PENALTY] * (len(columns) - 1) + [1e-9])
        fits = np.linalg.solve(gram.sum(axis=0) - gram + penalty, cross.sum(axis=0) - cross)
        return float(squares + np.sum(fits * (gram @ fits - 2 * cross)))

    chosen: list[int] = []
    error = np.inf
    while len(chosen) < min(most, z.shape[1]):
        unused = (at for at in range(z.shape[1]) if at not in chosen)
        lower, best = min((held_out_error([*chosen, at]), at) for at in unused)
        if lower >= _WORTHWHILE * error:
            break
        chosen, error = [*chosen, best], lower
    return chosen


def _discriminant(z: Array, labels: Array, classes: int) -> Array:
    """(measure, class) with a last row of intercepts. All classes are taken to be equally likely."""
    known, owner, counts = np.unique(labels, return_inverse=True, return_counts=True)
    means = np.array([z[labels == label].mean(axis=0) for label in known])
    within = z - means[owner]
    covariance = (within / (len(known) * counts[owner, None])).T @ within
    slopes = np.linalg.solve(covariance + _PENALTY * np.eye(z.shape[1]), means.T)
    weights = np.zeros((z.shape[1] + 1, classes))
    weights[-1] = -np.inf
    weights[:, known] = np.vstack([slopes, -np.sum(means.T * slopes, axis=0) / 2])
    return weights


class StrideMeasures(Model[NoSettings]):
    @property
    def _measures(self) -> list[SiteMeasure]:
        return [(site, name) for site, name in self.state["measures"]]

    def _standardised(self, medians: Array) -> Array:
        return np.nan_to_num((medians - self.state["mean"]) / self.state["scale"])

    def _read(self, samples: Samples) -> Array:
        return self._standardised(_medians(samples, self._measures))

    def _keep(self, measures: list[SiteMeasure], medians: Array, columns: list[int]) -> None:
        mean, spread = (each(medians[:, columns], axis=0) for each in (np.nanmean, np.nanstd))
        self.state = {"measures": [measures[at] for at in columns], "mean": mean, "scale": spread}

    def _chosen_columns(self, z: Array, train: Samples) -> list[int]:
        labels, parts = train.labels, ridge.held_out_groups(train.table)
        if self.spec.classes is None:
            amounts = labels.reshape(len(labels), -1)
            return _choose(
                z, amounts - amounts.mean(axis=0), np.ones(len(z)), parts, _MOST_MEASURES
            )
        if np.array_equal(np.array(self.spec.classes)[labels], train.table.runner):
            return list(range(z.shape[1]))
        targets, weight = np.eye(self.class_count)[labels], 1 / np.bincount(labels)[labels]
        return _choose(z, targets, weight, parts, max(_MOST_MEASURES, self.class_count))

    def regress(self, z: Array, train: Samples) -> tuple[State, Array]:
        """The fit, and what a fit without each runner would predict for them."""
        penalty = _PENALTY / max(1, z.shape[1])
        regression = ridge.Ridge.of(z, penalty, ridge.held_out_groups(train.table))
        return regression.solve(train.labels.reshape(len(z), -1))

    def _effects(self) -> Array:
        """Per SD of each measure: on an amount, or on the log odds of the second of two classes.

        Among more classes, it is the SD of their weights.
        """
        slopes = self.state["fit"]["weights"][:-1]
        if self.spec.classes is None:
            return slopes.mean(axis=1)
        return slopes[:, 1] - slopes[:, 0] if self.class_count == 2 else slopes.std(axis=1)

    @override
    def fit(self, train: Samples, validation: Samples | None = None) -> None:
        offered = _offered(train)
        medians = _medians(train, offered)
        is_usable = [
            np.isfinite(values).mean() >= _LEAST_MEASURED and np.nanstd(values) > 1e-9
            for values in medians.T
        ]
        usable = np.flatnonzero(is_usable).tolist()
        self._keep(offered, medians, usable)
        chosen = self._chosen_columns(self._standardised(medians[:, usable]), train)
        columns = [usable[at] for at in chosen]
        self._keep(offered, medians, columns)
        z = self._standardised(medians[:, columns])
        if self.spec.classes is None:
            self.state["fit"] = self.regress(z, train)[0]
        else:
            self.state["fit"] = {"weights": _discriminant(z, train.labels, self.class_count)}
        self.state["is_curve"] = train.labels.ndim > 1
        names = (f"{site}.{name}" for site, name in self._measures)
        self.state["chosen"] = dict(zip(names, self._effects().round(4).tolist(), strict=True))
        is_unmeasured = np.isnan(medians[:, columns]).any(axis=1) if columns else 1
        self.state["chosen"][UNMEASURED] = round(float(np.mean(is_unmeasured)), 3)

    def _output(self, z: Array) -> Array:
        if self.spec.classes is None:
            amounts = ridge.apply(z, self.state["fit"])
            return amounts if self.state["is_curve"] else amounts[:, 0]
        weights = self.state["fit"]["weights"]
        return softmax(z @ weights[:-1] + weights[-1], axis=1)

    @override
    def predict(self, samples: Samples) -> Array:
        return self._output(self._read(samples))

    @override
    def lacking(self, samples: Samples) -> list[SiteMeasure]:
        by_measure = zip(self._measures, _medians(samples, self._measures).T, strict=True)
        return [pair for pair, medians in by_measure if np.isnan(medians).all()]

    @override
    def without_each_part(self, samples: Samples, donors: Samples) -> Iterator[tuple[Part, Array]]:
        own, donated = self._read(samples), self._read(donors)
        kinds: tuple[PartKind, ...] = ("site", "measure")
        for side, kind in enumerate(kinds):
            for name in dict.fromkeys(pair[side] for pair in (*_offered(samples), *self._measures)):
                positions = [at for at, pair in enumerate(self._measures) if pair[side] == name]
                yield Part(kind, name), self._output(swapped(own, donated, positions))
