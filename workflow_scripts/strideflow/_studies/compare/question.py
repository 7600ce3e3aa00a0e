"""What a config asks of the compare study. The plan needs this too."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple

from strideflow._core.cells import natural
from strideflow._core.types import SheetCells
from strideflow._evaluation.linear import FEWEST_RUNNERS
from strideflow._studies.compare.settings import QuestionSettings
from strideflow._studies.measured.names import level_words

PAIRED, INDEPENDENT, MIXED = "paired", "independent", "mixed"


class Pair(NamedTuple):
    """Two levels of a factor: averaged over the other factors, or at one level of another."""

    factor: str
    a: str
    b: str
    at_factor: str = ""
    at_level: str = ""

    @property
    def sides(self) -> list[dict[str, str]]:
        at = {self.at_factor: self.at_level} if self.at_factor else {}
        return [{self.factor: level, **at} for level in (self.a, self.b)]


@dataclass
class Question:
    settings: QuestionSettings
    #: The cells of the recordings that it is asked of.
    sheets: Mapping[str, SheetCells]

    def __post_init__(self) -> None:
        label = self.settings["label"]
        self.factors = [label] if isinstance(label, str) else label
        self.covariates = self.settings.get("covariates") or []
        self.primary = self.settings.get("primary") or []
        self.smallest = self.settings.get("smallest_difference") or {}
        measures = self.settings.get("measures") or []
        self.takes_all = not measures
        #: The outcomes that the config names.
        self.named = list(dict.fromkeys([*self.primary, *measures, *self.smallest]))
        self.levels = {
            factor: sorted({cells[factor] for cells in self.sheets.values()}, key=natural)
            for factor in self.factors
        }
        self.cells = list(product(*self.levels.values()))

    @property
    def is_one_factor(self) -> bool:
        return len(self.factors) == 1

    @property
    def is_one_pair(self) -> bool:
        return len(self.cells) == 2

    @property
    def is_a_survey(self) -> bool:
        """Whether it asks only if anything differs by one factor."""
        return self.is_one_factor and self.takes_all and not self.covariates

    def cell_of(self, recording: str) -> tuple[str, ...]:
        return tuple(self.sheets[recording][factor] for factor in self.factors)

    def cell_words(self, cell: tuple[str, ...]) -> str:
        return ", ".join(map(level_words, cell, self.factors))

    def runners_with(self, levels: Mapping[str, str]) -> set[str]:
        having = (cells for cells in self.sheets.values() if levels.items() <= cells.items())
        return {cells["runner"] for cells in having}

    def runners_in_several(self, factor: str) -> list[str]:
        """Those who ran more than one of its levels."""
        cases = {(cells["runner"], cells[factor]) for cells in self.sheets.values()}
        levels = Counter(runner for runner, _ in cases)
        return sorted((runner for runner in levels if levels[runner] > 1), key=natural)

    def is_within(self, factor: str) -> bool:
        return len(self.runners_in_several(factor)) >= FEWEST_RUNNERS

    def pairs(self) -> Iterator[Pair]:
        """Those that are averaged come first."""
        for factor, levels in self.levels.items():
            yield from (Pair(factor, a, b) for a, b in combinations(levels, 2))
        for factor, other in product(self.factors, repeat=2):
            places = product(self.levels[other], combinations(self.levels[factor], 2))
            if other != factor:
                yield from (Pair(factor, a, b, other, level) for level, (a, b) in places)

    def design_of(self, pair: Pair) -> str:
        in_a, in_b = map(self.runners_with, pair.sides)
        if in_a == in_b:
            return PAIRED
        return MIXED if in_a & in_b else INDEPENDENT
