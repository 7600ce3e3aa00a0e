"""Share the risk of a false finding among the tests. docs/studies/compare.md has the families.

Primary outcomes are always adjusted apart from the others. The method is Holm's (1979).
"""

import math
from collections.abc import Callable, Hashable, Sequence

import numpy as np

from strideflow._core.grouping import group_by
from strideflow._evaluation.linear.decisions import holm
from strideflow._studies.compare.measures import Tested
from strideflow._studies.compare.question import Question
from strideflow._studies.compare.rows import EffectRow, PairRow


def _adjust(family: Sequence[Tested[EffectRow] | Tested[PairRow]], further_tests: int = 0) -> None:
    adjusted = holm(np.array([tested.tail_p for tested in family]), further_tests)
    for tested, p in zip(family, adjusted.tolist(), strict=True):
        tested.row["p_adjusted"] = p


def _families(
    pairs: list[Tested[PairRow]], key: Callable[[PairRow], Hashable]
) -> list[list[Tested[PairRow]]]:
    return list(group_by(pairs, lambda tested: key(tested.row)).values())


def _follow_up(question: Question, pairs: list[Tested[PairRow]], effects: list[EffectRow]) -> None:
    """A pair is adjusted among those of its measure and term, and needs that term to differ.

    At one level of another factor, either the factor or their interaction will do.
    """
    of_terms = {(row["measure"], row["term"]): row["p_adjusted"] for row in effects}
    for family in _families(pairs, lambda row: (row["measure"], row["factor"], row["at_factor"])):
        _adjust(family)
        first = family[0].row
        both = [each for each in question.factors if each in (first["factor"], first["at_factor"])]
        gates = [of_terms[first["measure"], term] for term in (first["factor"], ":".join(both))]
        gate = min(filter(math.isfinite, gates), default=1)
        for tested in family:
            tested.row["p_adjusted"] = float(np.maximum(tested.row["p_adjusted"], gate))


def _adjust_equivalence(pairs: list[Tested[PairRow]], alpha: float) -> None:
    for family in _families(pairs, lambda row: (row["primary"], row["factor"], row["at_factor"])):
        adjusted = holm(np.array([tested.row["p_equivalence"] for tested in family]))
        for (row, _), p in zip(family, adjusted.tolist(), strict=True):
            row["p_equivalence_adjusted"] = p
            row["equivalent"] = p <= alpha if math.isfinite(p) else None


def adjust(
    question: Question,
    effects: list[Tested[EffectRow]],
    pairs: list[Tested[PairRow]],
    waveforms: int,
) -> int:
    """Fills in the rows, and gives the number of tests that each of the `waveforms` is one of."""
    for family in group_by(effects, lambda tested: tested.row["primary"]).values():
        _adjust(family)
    beside = waveforms if question.is_a_survey else 0
    if question.is_one_factor:
        for of_pairs in _families(pairs, lambda row: row["primary"]):
            _adjust(of_pairs, 0 if of_pairs[0].row["primary"] else beside)
    else:
        _follow_up(question, pairs, [tested.row for tested in effects])
    if question.is_one_pair:
        of_measures = {row["measure"]: row["p_adjusted"] for row, _ in pairs}
        for effect, _ in effects:
            effect["p_adjusted"] = of_measures.get(effect["measure"], math.nan)
    alpha = question.settings["alpha"]
    for rows in (effects, pairs):
        for tested in rows:
            tested.row["significant"] = tested.row["p_adjusted"] <= alpha
    _adjust_equivalence(pairs, alpha)
    others = sum(math.isfinite(row["p"]) and not row["primary"] for row, _ in pairs)
    return waveforms + (others if question.is_a_survey else 0)
