"""One outcome's model: the test of each term, and the difference between any two conditions."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from math import nan
from typing import NamedTuple

import numpy as np
from scipy import special

from strideflow._core.grouping import group_by
from strideflow._core.types import Array
from strideflow._evaluation.linear import FEWEST_RUNNERS
from strideflow._evaluation.linear.classical import FTest, box_epsilon, classical_test
from strideflow._evaluation.linear.design import Design, Observation, Term, cell_means
from strideflow._evaluation.linear.effect_sizes import EffectSize, cohens_d, partial_eta_squared
from strideflow._evaluation.linear.mixed import MixedModel, within_runner_sd
from strideflow._evaluation.linear.robust import Estimate, RobustFit, are_unequal

_NO_SIZE = EffectSize(nan, nan, nan)


class Effect(NamedTuple):
    f: float
    freedom: int
    error_freedom: float
    epsilon: float
    #: Corrected by `epsilon`.
    p: float
    p_uncorrected: float
    #: The one to adjust. For groups of unequal size, it also allows for unequal variances.
    tail_p: float
    size: EffectSize

    @classmethod
    def untested(cls, levels: Mapping[str, Sequence[str]], term: Term) -> "Effect":
        freedom = math.prod(len(levels[factor]) - 1 for factor in term)
        return cls(nan, freedom, nan, nan, nan, nan, nan, _NO_SIZE)


class Difference(NamedTuple):
    """The second condition less the first."""

    runners: int
    #: Of those runners, by the factors between them.
    groups: int
    means: tuple[float, float]
    estimate: Estimate
    size: EffectSize

    @classmethod
    def untested(cls, runners: int, means: tuple[float, float]) -> "Difference":
        return cls(runners, 1, means, Estimate(means[1] - means[0], nan, nan, nan), _NO_SIZE)


def _without_copies(observations: Sequence[Observation]) -> Sequence[Observation]:
    """A value of a runner's condition may stand beside each of its recordings, but is one value."""
    means = cell_means(observations)
    return means if len({each[:3] for each in observations}) == len(means) else observations


def _of_the_runners(design: Design) -> Design:
    """An outcome that is each runner's own, such as their mass, can differ only between runners."""
    own = {(each.runner, each.value) for each in design.observations}
    if len(own) > len(design.rows_by_runner) or not design.between or not design.within:
        return design
    places = [design.factors.index(factor) for factor in design.between]
    cells = ((each, tuple(each.cell[at] for at in places)) for each in design.observations)
    return Design(design.between, cell_means([each._replace(cell=cell) for each, cell in cells]))


def _without_few_pairs(observations: Sequence[Observation], at: int) -> Sequence[Observation]:
    """One or two runners cannot show how much runners change, nor count as several.

    So if no more have several levels of the factor `at`, each is kept in their rarest level.
    """
    by_runner = group_by(observations, lambda each: each.runner)
    levels = {runner: {each.cell[at] for each in own} for runner, own in by_runner.items()}
    in_several = sorted(runner for runner in levels if len(levels[runner]) > 1)
    if len(in_several) >= FEWEST_RUNNERS:
        return observations
    for runner in in_several:
        alone = [own for own in levels.values() if len(own) == 1]
        levels[runner] = {min(sorted(levels[runner]), key=lambda level: alone.count({level}))}
    return [each for each in observations if each.cell[at] in levels[each.runner]]


def _runners_by_cell(observations: Sequence[Observation]) -> dict[tuple[str, ...], int]:
    by_cell = group_by(observations, lambda each: each.cell)
    return {cell: len({each.runner for each in own}) for cell, own in by_cell.items()}


def estimable_design(factors: Sequence[str], observations: Sequence[Observation]) -> Design | None:
    """None if a cell has too few runners. A lone factor only loses the levels that have."""
    observations = _without_copies(observations)
    if len(factors) == 1:
        runners = _runners_by_cell(observations)
        observations = [each for each in observations if runners[each.cell] >= FEWEST_RUNNERS]
    for at in range(len(factors)):
        observations = _without_few_pairs(observations, at)
    if not observations:
        return None
    design = _of_the_runners(Design(factors, observations))
    runners = _runners_by_cell(design.observations)
    has_runners = all(runners.get(cell, 0) >= FEWEST_RUNNERS for cell in design.cells)
    has_levels = all(len(levels) > 1 for levels in design.levels.values())
    is_determined = np.linalg.matrix_rank(design.matrix) == design.matrix.shape[1]
    return design if has_runners and has_levels and is_determined else None


class Model:
    def __init__(self, design: Design) -> None:
        self.design, self._averaged = design, design.averaged()

    @cached_property
    def _mixed(self) -> MixedModel | None:
        """None if nothing varies within runners but what the conditions explain."""
        is_nil = self.design.is_rounding(within_runner_sd(self.design))
        return None if is_nil else MixedModel(self.design)

    @cached_property
    def _robust(self) -> RobustFit | None:
        """With no cell missing, each runner counts equally, however many recordings they have."""
        design, covariances = self._averaged, None
        if not self.design.is_complete:
            if self._mixed is None:
                return None
            design, covariances = self.design, self._mixed.covariances
        rows = design.rows_by_runner
        return RobustFit(design.matrix, design.values, rows, design.group, covariances)

    def _f_test(self, term: Term) -> FTest | None:
        if self.design.is_balanced:
            return classical_test(self._averaged, term)
        if self._mixed is None or self._robust is None:
            return None
        within = tuple(factor for factor in term if factor in self.design.within)
        ratio = self._robust.covariance_ratio(self.design.hypothesis(within))
        # Satterthwaite's freedom depends a little on the contrasts' coding. This is lmerTest's.
        return FTest(*self._mixed.f_test(self.design.differences(term)), box_epsilon(ratio))

    def _p_with_unequal_variances(self, term: Term, test: FTest) -> float:
        """After the ANOVA-type statistic of Brunner et al. 1997, with the smallest group's freedom."""
        assert self._robust is not None
        hypothesis = self.design.hypothesis(term)
        ratio = self._robust.covariance_ratio(hypothesis)
        values = hypothesis @ self._robust.coefficients
        estimates = [self._robust.estimate(row) for row in hypothesis]
        f = values @ values / sum(each.error**2 for each in estimates)
        of_runners = min(each.tail_freedom for each in estimates)
        error_freedom = of_runners * len(self.design.contrasts(term, self.design.within))
        freedom = len(hypothesis) * box_epsilon(ratio)
        return float(special.fdtrc(freedom, error_freedom * test.epsilon, f))

    def effect(self, term: Term) -> Effect | None:
        if not set(term) <= set(self.design.factors) or (test := self._f_test(term)) is None:
            return None
        f, error_freedom, epsilon = test
        freedom = len(self.design.hypothesis(term))
        p_uncorrected = float(special.fdtrc(freedom, error_freedom, f))
        tail_p = p = float(special.fdtrc(epsilon * freedom, epsilon * error_freedom, f))
        if are_unequal(np.bincount(self.design.group)):
            tail_p = max(p, self._p_with_unequal_variances(term, test))
        size = partial_eta_squared(f, freedom, error_freedom, epsilon)
        return Effect(f, freedom, error_freedom, epsilon, p, p_uncorrected, tail_p, size)

    def _estimate(self, weights: Array) -> Estimate | None:
        estimate = self._robust.estimate(weights) if self._robust else None
        return None if estimate is None or self.design.is_rounding(estimate.error) else estimate

    def difference(self, first: Mapping[str, str], second: Mapping[str, str]) -> Difference | None:
        """Each is a level of some factors, averaged over the others. None if it cannot be tested."""
        named = [*first.items(), *second.items()]
        if any(level not in self.design.levels.get(factor, ()) for factor, level in named):
            return None
        sides = [self.design.mean_weights(levels) for levels in (first, second)]
        if self._robust is None or (estimate := self._estimate(sides[1] - sides[0])) is None:
            return None
        means = self._averaged
        table = np.full((len(means.rows_by_runner), len(means.cells)), np.nan)
        table[means.runner, means.cell] = means.values
        table = table[:, np.flatnonzero(sides[0] + sides[1])]
        groups = means.group[np.isfinite(table).any(axis=1)]
        low, high = (float(side @ self._robust.coefficients) for side in sides)
        return Difference(
            len(groups), len(set(groups)), (low, high), estimate, cohens_d(estimate, table)
        )

    def slopes(self) -> list[Estimate | None]:
        """Of each covariate."""
        columns = np.eye(self.design.matrix.shape[1])[len(self.design.cells) :]
        return list(map(self._estimate, columns))
