"""One outcome's values, with who gave each and in which condition.

A cell is one level of every factor. The model has a mean for each cell and a slope for each
covariate, so every term and every contrast is a set of weights on the cells. Cells count equally,
which makes the tests those of type III.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, product
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.linalg import helmert

from strideflow._core.cells import natural
from strideflow._core.grouping import group_by, groups
from strideflow._core.types import Array

#: The factors of a main effect or of an interaction.
Term: TypeAlias = tuple[str, ...]
#: Of the values' size. A smaller spread is rounding: the values do not vary.
NO_VARIATION = 1e-9


class Observation(NamedTuple):
    runner: str
    cell: tuple[str, ...]
    value: float
    covariates: tuple[float, ...] = ()


def terms_of(factors: Sequence[str]) -> list[Term]:
    """Main effects first."""
    sizes = range(1, len(factors) + 1)
    return [term for size in sizes for term in combinations(factors, size)]


def codes_of(keys: Iterable[object]) -> Array:
    """Equal keys get equal numbers, in order of first appearance."""
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def cell_means(observations: Sequence[Observation]) -> list[Observation]:
    """One for each runner in each cell."""
    means = []
    for (runner, cell), repeats in group_by(observations, lambda each: each[:2]).items():
        values = [each.value for each in repeats]
        # The mean of copies could be off in its last digit.
        value = float(np.mean(values)) if len(set(values)) > 1 else values[0]
        covariates = np.mean([each.covariates for each in repeats], axis=0)
        means.append(Observation(runner, cell, value, tuple(covariates.tolist())))
    return means


@dataclass
class Design:
    factors: Sequence[str]
    observations: Sequence[Observation]
    values: Array = field(init=False)
    #: Each observation's runner, as a number.
    runner: Array = field(init=False)

    def __post_init__(self) -> None:
        self.values = np.array([each.value for each in self.observations])
        self.runner = codes_of(each.runner for each in self.observations)

    @cached_property
    def levels(self) -> dict[str, list[str]]:
        columns = zip(*(each.cell for each in self.observations), strict=True)
        ordered = (sorted(set(column), key=natural) for column in columns)
        return dict(zip(self.factors, ordered, strict=True))

    @cached_property
    def cells(self) -> list[tuple[str, ...]]:
        return list(product(*self.levels.values()))

    @cached_property
    def cell(self) -> Array:
        """Each observation's place in `cells`."""
        places = {cell: place for place, cell in enumerate(self.cells)}
        return np.array([places[each.cell] for each in self.observations])

    @cached_property
    def rows_by_runner(self) -> list[Array]:
        return groups(self.runner)

    def codes(self, term: Term) -> Array:
        """Each observation's combination of the term's levels, in the order of `cells`."""
        shape = [len(levels) for levels in self.levels.values()]
        places = dict(zip(self.factors, np.unravel_index(self.cell, shape), strict=True))
        codes = np.zeros(len(self.cell), int)
        for factor in term:
            codes = codes * len(self.levels[factor]) + places[factor]
        return codes

    def count(self, term: Term) -> int:
        """The number of combinations of its levels."""
        return int(np.prod([len(self.levels[factor]) for factor in term]))

    def _varies_in_a_runner(self, column: Array) -> bool:
        return any(np.ptp(column[rows], axis=0).any() for rows in self.rows_by_runner)

    @cached_property
    def within(self) -> Term:
        """The factors of which some runner has several levels."""
        return tuple(each for each in self.factors if self._varies_in_a_runner(self.codes((each,))))

    @property
    def between(self) -> Term:
        return tuple(each for each in self.factors if each not in self.within)

    @cached_property
    def group(self) -> Array:
        """Each runner's combination of the levels between runners."""
        return self.codes(self.between)[[rows[0] for rows in self.rows_by_runner]]

    @cached_property
    def covariates(self) -> Array:
        """(observation, covariate), centred, so that the cells' means are those at their mean."""
        columns = np.array([each.covariates for each in self.observations], float)
        return columns - columns.mean(axis=0)

    @cached_property
    def matrix(self) -> Array:
        return np.hstack([np.eye(len(self.cells))[self.cell], self.covariates])

    @cached_property
    def repeats(self) -> Array:
        """(runner, combination of the levels within runners): the number of observations."""
        counts = np.zeros((len(self.rows_by_runner), self.count(self.within)), int)
        np.add.at(counts, (self.runner, self.codes(self.within)), 1)
        return counts

    @property
    def is_complete(self) -> bool:
        """Whether each runner ran every condition, and covariates differ only between runners."""
        return bool(self.repeats.all()) and not self._varies_in_a_runner(self.covariates)

    @property
    def is_balanced(self) -> bool:
        return self.is_complete and not np.ptp(self.repeats)

    def averaged(self) -> "Design":
        return Design(self.factors, cell_means(self.observations))

    def contrasts(self, term: Term, over: Term) -> Array:
        """Orthonormal rows on the combinations `over` these factors, which span the term."""
        rows: Array = np.ones((1, 1))
        for factor in over:
            with_mean = helmert(len(self.levels[factor]), full=True)
            rows = np.kron(rows, with_mean[1:] if factor in term else with_mean[:1])
        return rows

    def hypothesis(self, term: Term) -> Array:
        """The term's contrasts, on the columns of `matrix`."""
        rows = self.contrasts(term, tuple(self.factors))
        return np.pad(rows, ((0, 0), (0, self.covariates.shape[1])))

    def differences(self, term: Term) -> Array:
        """The same hypothesis, as each level less the first."""
        rows: Array = np.ones((1, 1))
        for factor, levels in self.levels.items():
            each = np.eye(len(levels))
            rows = np.kron(rows, each[1:] - each[0] if factor in term else each.mean(axis=0))
        return np.pad(rows, ((0, 0), (0, self.covariates.shape[1])))

    def mean_weights(self, levels: Mapping[str, str]) -> Array:
        """On the columns of `matrix`: the mean of the cells that have these levels."""
        named = (dict(zip(self.factors, cell, strict=True)) for cell in self.cells)
        is_taken = np.array([levels.items() <= cell.items() for cell in named])
        return np.pad(is_taken / is_taken.sum(), (0, self.covariates.shape[1]))

    def is_rounding(self, spread: float) -> bool:
        return not spread > NO_VARIATION * np.abs(self.values).max()
