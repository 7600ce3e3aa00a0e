"""The compare study's finding, in words and in one small picture."""

import math
from dataclasses import dataclass
from functools import cached_property

from strideflow._core.grouping import group_by
from strideflow._core.words import counted, joined, words_of
from strideflow._report.finding import lead_of
from strideflow._report.section import Gauge, p_is, shown
from strideflow._report.waveforms import differing
from strideflow._studies.compare.paper import term_words
from strideflow._studies.compare.question import INDEPENDENT, MIXED, PAIRED, Question
from strideflow._studies.compare.rows import EffectRow, Outcome, PairRow
from strideflow._studies.compare.twins import twins_of
from strideflow._studies.measured import names
from strideflow._studies.measured.names import level_words
from strideflow._studies.measured.outcomes import in_words

_DESIGNS = {PAIRED: "a paired", INDEPENDENT: "an independent", MIXED: "a mixed"}
_MOST_NAMED = 4


def _clarity(row: EffectRow | PairRow) -> tuple[bool, bool, float, float]:
    """Peak force from a worn sensor only restates the duty factor, so it never leads."""
    return not row["significant"], row["measure"] == "peak_force_bw", row["p_adjusted"], row["p"]


def _pair_words(row: PairRow) -> tuple[str, str]:
    first, second = (level_words(row[side], row["factor"]) for side in ("group_a", "group_b"))
    return first, second


@dataclass
class Finding:
    question: Question
    outcome: Outcome

    @cached_property
    def twins(self) -> dict[str, set[str]]:
        """By factor."""
        question, values = self.question, self.outcome["values"]
        return {factor: twins_of(question, factor, values) for factor in question.factors}

    def _counts(self, row: EffectRow | PairRow, term: str) -> bool:
        """If there are primary outcomes, the finding is about those."""
        is_wanted = row["primary"] or not self.question.primary
        is_twin = row["measure"] in self.twins.get(term, ())
        return math.isfinite(row["p"]) and is_wanted and not is_twin

    @cached_property
    def _effects(self) -> dict[str, list[EffectRow]]:
        """By term, the clearest first."""
        counting = (row for row in self.outcome["effects"] if self._counts(row, row["term"]))
        by_term = group_by(counting, lambda row: row["term"])
        return {term: sorted(rows, key=_clarity) for term, rows in by_term.items()}

    @cached_property
    def _pairs(self) -> list[PairRow]:
        """Those of the first factor that has any: it is the study's question. The clearest first."""
        averaged = (row for row in self.outcome["pairs"] if not row["at_factor"])
        counting = (row for row in averaged if self._counts(row, row["factor"]))
        by_factor = group_by(counting, lambda row: row["factor"])
        first = next((factor for factor in self.question.factors if factor in by_factor), "")
        # A pair is a finding only where its factor is one.
        changed = {row["measure"] for row in self._effects.get(first, []) if row["significant"]}
        rows = by_factor.get(first, [])
        return sorted(
            (
                row | {"significant": row["significant"] and row["measure"] in changed}
                for row in rows
            ),
            key=_clarity,
        )

    @property
    def _noun(self) -> str:
        if self.question.primary:
            return "primary outcome"
        return "stride measure" if all(map(names.is_of_strides, self.question.named)) else "outcome"

    def _lead(self, simulated: bool) -> str:
        question, used = self.question, self.outcome["runners"]
        everybody = len({row["runner"] for row in self.outcome["values"]})
        runners = (f"{used} of " if 0 < used < everybody else "") + counted(everybody, "runner")
        designs = {row["design"] for row in self.outcome["pairs"]}
        design = _DESIGNS[designs.pop() if len(designs) == 1 else MIXED]
        factors = joined(map(words_of, question.factors))
        opening = (
            f"in {design if question.is_one_factor else 'a'} comparison of {runners} by {factors}"
        )
        adjusted = f", adjusted for {in_words(question.covariates)}" if question.covariates else ""
        return lead_of(opening + adjusted, simulated)

    def _of_term(self, term: str, is_first: bool) -> str:
        rows = self._effects[term]
        changed = [row["measure"] for row in rows if row["significant"]]
        total = counted(len(rows), self._noun) if is_first else str(len(rows))
        by = "" if self.question.is_one_factor else f" by {term_words(term, self.question)}"
        if len(rows) == 1:
            verb = "differs" if changed else "does not clearly differ"
            return f"{in_words([rows[0]['measure']])} {verb}{by}"
        if not changed:
            return f"none of {total} clearly differs{by}"
        verb = "differs" if len(changed) == 1 else "differ"
        which = f": {in_words(changed, _MOST_NAMED)}" if is_first else ""
        return f"{len(changed)} of {total} {verb}{by}{which}"

    def _interactions(self) -> list[str]:
        terms = [term for term in self._effects if term not in self.question.factors]
        found = []
        for term in terms:
            if changed := [row["measure"] for row in self._effects[term] if row["significant"]]:
                factors = term_words(term, self.question).replace(" × ", " and ")
                found.append(f"For {in_words(changed, _MOST_NAMED)}, {factors} interact.")
        return found or (["No interaction is clear."] if terms else [])

    def _clearest(self) -> list[str]:
        if not self._pairs or not (row := self._pairs[0])["significant"]:
            return []
        name, (first, second) = names.named(row["measure"]), _pair_words(row)
        amount = name.with_unit(shown(abs(row["difference"])))
        low, high = sorted(abs(row[bound]) for bound in ("ci_low", "ci_high"))
        return [
            f"Clearest: {name.words} is {amount} {'higher' if row['difference'] > 0 else 'lower'} "
            f"for {second} than for {first} (95\u00a0% interval {shown(low)} to {shown(high)}; adjusted "
            f"{p_is(row['p_adjusted'])})."
        ]

    def _is_the_same(self, rows: list[PairRow]) -> bool:
        """Of one measure's pairs. An average that hides an interaction does not count."""
        measure, factor = rows[0]["measure"], rows[0]["factor"]
        has_all = len(rows) == math.comb(len(self.question.levels[factor]), 2)
        interacts = any(
            row["significant"] and row["measure"] == measure and factor in row["term"].split(":")
            for row in self.outcome["effects"]
            if row["term"] != factor
        )
        return has_all and not interacts and all(row["equivalent"] for row in rows)

    def _sameness(self) -> list[str]:
        by_measure = group_by(self._pairs, lambda row: row["measure"])
        if same := [name for name, rows in by_measure.items() if self._is_the_same(rows)]:
            factor = self._pairs[0]["factor"]
            others = joined(words_of(each) for each in self.question.factors if each != factor)
            return [
                f"By {words_of(factor)}{others and f', averaged over {others}'}, any difference in "
                f"{in_words(same, _MOST_NAMED)} is under the smallest that matters."
            ]
        first = next(iter(self._effects.values()))
        if not any(row["significant"] for row in first):
            return ["A difference that is not clear may still exist."]
        return []

    def _waveforms(self) -> list[str]:
        factor = self.question.factors[0]
        tests = [each["test"] for each in self.outcome["waveforms"] if each["factor"] == factor]
        by = "" if self.question.is_one_factor else f" by {words_of(factor)}"
        found = 0 if self.question.primary else differing(tests)
        return [
            f"The mean waveforms differ{by} in {found} of {counted(len(tests), 'test')}."
        ] * bool(found)

    def sentence(self, simulated: bool) -> str:
        lead, terms = (
            self._lead(simulated),
            [each for each in self.question.factors if each in self._effects],
        )
        if not any(math.isfinite(row["p"]) for row in self.outcome["effects"]):
            if self.outcome["runners"]:
                return f"{lead}, nothing could be tested: the values do not vary enough."
            return f"{lead}, nothing could be tested: the runners are too few for any claim."
        if not terms:
            return f"{lead}, the outcomes could not be tested, or only restate the conditions."
        parts = "; ".join(self._of_term(term, term == terms[0]) for term in terms)
        further = [*self._interactions(), *self._clearest(), *self._sameness(), *self._waveforms()]
        return " ".join([f"{lead}, {parts}.", *further])

    def gauge(self) -> Gauge | None:
        """Of the clearest difference."""
        if not self._pairs:
            return None
        row = self._pairs[0]
        name, sign = names.named(row["measure"]), "+" if row["difference"] > 0 else ""
        reach = 1.1 * max(abs(row["ci_low"]), abs(row["ci_high"]))
        return Gauge(
            scale=(-reach, reach),
            value=row["difference"],
            value_text=f"{name.words} {name.with_unit(sign + shown(row['difference']))}",
            interval=(row["ci_low"], row["ci_high"]),
            rival=0,
            rival_text="no difference",
            is_clear=row["significant"],
        )
