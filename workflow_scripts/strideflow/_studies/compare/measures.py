"""Test one outcome: each term of the design, and each pair of conditions."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from strideflow._core.grouping import group_by
from strideflow._evaluation.linear.decisions import equivalence_p, runners_needed
from strideflow._evaluation.linear.design import Observation, Term, cell_means, terms_of
from strideflow._evaluation.linear.effect_sizes import partial_eta_squared
from strideflow._evaluation.linear.model import Difference, Effect, Model, estimable_design
from strideflow._studies.compare.question import Pair, Question
from strideflow._studies.compare.rows import EffectRow, PairRow, RunnerValue, SlopeRow

RowT = TypeVar("RowT")
CLASSICAL, MIXED_MODEL = "anova", "mixed"
_DECIMALS = 12


class Tested(NamedTuple, Generic[RowT]):
    """A row whose p is yet to be adjusted."""

    row: RowT
    #: The one to adjust.
    tail_p: float


def _rounded(value: float) -> float:
    return round(float(value), _DECIMALS)


def _as_effect(difference: Difference) -> Effect:
    """With only two conditions there is one question, and it gets one answer."""
    estimate = difference.estimate
    size = partial_eta_squared(estimate.t**2, 1, estimate.freedom)
    return Effect(
        estimate.t**2, 1, estimate.freedom, 1, estimate.p, estimate.p, estimate.tail_p, size
    )


@dataclass
class Comparison:
    question: Question
    measure: str
    observations: list[Observation]

    def __post_init__(self) -> None:
        design = estimable_design(self.question.factors, self.observations)
        self.model = Model(design) if design else None
        self._means = cell_means(self.observations)
        self._is_primary = self.measure in self.question.primary

    @property
    def tested_runners(self) -> set[str]:
        return {each.runner for each in self.model.design.observations} if self.model else set()

    def runner_values(self) -> Iterator[RunnerValue]:
        repeats = group_by(self.observations, lambda each: each[:2])
        for mean in self._means:
            yield {
                "measure": self.measure,
                "runner": mean.runner,
                "cell": list(mean.cell),
                "value": _rounded(mean.value),
                "recordings": len(repeats[mean[:2]]),
            }

    def _effect(self, term: Term) -> Effect | None:
        if self.model and self.question.is_one_pair:
            difference = self.model.difference(*next(self.question.pairs()).sides)
            return difference and _as_effect(difference)
        return self.model.effect(term) if self.model else None

    def effects(self) -> Iterator[Tested[EffectRow]]:
        for term in terms_of(self.question.factors):
            found = self._effect(term) or Effect.untested(self.question.levels, term)
            is_classical = self.model and self.model.design.is_balanced
            row: EffectRow = {
                "measure": self.measure,
                "term": ":".join(term),
                "f": found.f,
                "df": found.freedom,
                "df_error": round(found.error_freedom, 6),
                "p": found.p,
                "p_adjusted": math.nan,
                "effect_size": found.size.value,
                "effect_size_low": found.size.low,
                "effect_size_high": found.size.high,
                "significant": False,
                "runners": len(self.tested_runners or {each.runner for each in self._means}),
                "epsilon": round(found.epsilon, 6),
                "p_uncorrected": found.p_uncorrected,
                "model": (CLASSICAL if is_classical else MIXED_MODEL) if self.model else "",
                "primary": self._is_primary,
            }
            yield Tested(row, found.tail_p)

    def _by_runner(self, levels: dict[str, str]) -> dict[str, float]:
        places = {self.question.factors.index(factor): level for factor, level in levels.items()}
        having = (each for each in self._means if all(each.cell[at] == places[at] for at in places))
        by_runner = group_by(having, lambda each: each.runner)
        return {who: float(np.mean([each.value for each in own])) for who, own in by_runner.items()}

    def _described(self, pair: Pair) -> Difference | None:
        """Without a test: the change within runners, if any were in both conditions."""
        a, b = map(self._by_runner, pair.sides)
        if both := a.keys() & b.keys():
            a, b = ({runner: side[runner] for runner in sorted(both)} for side in (a, b))
        if not a or not b:
            return None
        means = float(np.mean(list(a.values()))), float(np.mean(list(b.values())))
        return Difference.untested(len(a | b), means)

    def _needed(self, found: Difference, is_cautious: bool) -> int | None:
        smallest, alpha = self.question.smallest.get(self.measure), self.question.settings["alpha"]
        if not smallest or math.isnan(found.estimate.error):
            return None
        return runners_needed(
            found.estimate, found.runners, found.groups, smallest, alpha, is_cautious
        )

    def _pair_row(self, pair: Pair, found: Difference) -> PairRow:
        estimate, smallest = found.estimate, self.question.smallest.get(self.measure)
        return {
            "measure": self.measure,
            "group_a": pair.a,
            "group_b": pair.b,
            "design": self.question.design_of(pair),
            "runners": found.runners,
            "difference": _rounded(estimate.value),
            "ci_low": _rounded(estimate.value - estimate.reach),
            "ci_high": _rounded(estimate.value + estimate.reach),
            "effect_size": _rounded(found.size.value),
            "p": estimate.p,
            "p_adjusted": math.nan,
            "significant": False,
            "mean_a": _rounded(found.means[0]),
            "mean_b": _rounded(found.means[1]),
            "factor": pair.factor,
            "at_factor": pair.at_factor,
            "at_level": pair.at_level,
            "t": estimate.t,
            "df": round(estimate.freedom, 6),
            "effect_size_low": found.size.low,
            "effect_size_high": found.size.high,
            "primary": self._is_primary,
            "smallest_difference": smallest,
            "p_equivalence": equivalence_p(estimate, smallest) if smallest else math.nan,
            "p_equivalence_adjusted": math.nan,
            "equivalent": None,
            "runners_needed": self._needed(found, is_cautious=False),
            "runners_needed_cautious": self._needed(found, is_cautious=True),
        }

    def pairs(self) -> Iterator[Tested[PairRow]]:
        for pair in self.question.pairs():
            found = self.model.difference(*pair.sides) if self.model else None
            # A plain mean over several conditions would mostly show which of them are missing.
            is_one_cell = len(pair.sides[0]) == len(self.question.factors)
            if found := found or (self._described(pair) if is_one_cell else None):
                yield Tested(self._pair_row(pair, found), found.estimate.tail_p)

    def slopes(self) -> Iterator[SlopeRow]:
        slopes = self.model.slopes() if self.model else []
        for covariate, slope in zip(self.question.covariates, slopes, strict=False):
            if slope:
                yield {
                    "measure": self.measure,
                    "covariate": covariate,
                    "slope": slope.value,
                    "ci_low": slope.value - slope.reach,
                    "ci_high": slope.value + slope.reach,
                    "t": slope.t,
                    "df": round(slope.freedom, 6),
                    "p": slope.p,
                }
