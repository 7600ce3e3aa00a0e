"""Who ran in which of two groups, and which tests that allows. The plan needs this too."""

from collections.abc import Collection, Iterable
from itertools import combinations
from typing import NamedTuple

from strideflow._core.cells import natural
from strideflow._core.types import CohortRow

PAIRED, INDEPENDENT, MIXED = "paired", "independent", "mixed"
#: In both groups, or in each.
FEWEST_RUNNERS = 3


class Membership(NamedTuple):
    both: list[str]
    only_a: list[str]
    only_b: list[str]

    @classmethod
    def of(cls, in_a: Collection[str], in_b: Collection[str]) -> "Membership":
        a, b = set(in_a), set(in_b)
        return cls(sorted(a & b), sorted(a - b), sorted(b - a))

    @property
    def design(self) -> str:
        if not self.both:
            return INDEPENDENT
        return MIXED if self.only_a or self.only_b else PAIRED

    def tested(self) -> "Membership":
        """The runners that a test uses; none, if they are too few.

        No test may take one runner's two values for those of two runners. So where the pairs are
        too few for a test of their own, each counts once, in the smaller group.
        """
        both, only_a, only_b = self
        if len(both) < FEWEST_RUNNERS:
            only_a, only_b = list(only_a), list(only_b)
            for runner in both:
                min(only_a, only_b, key=len).append(runner)
            both = []
        if min(len(only_a), len(only_b)) < FEWEST_RUNNERS:
            return Membership(both, [], [])
        return Membership(both, only_a, only_b)

    @property
    def size(self) -> int:
        return sum(map(len, self))


def memberships(recordings: Iterable[CohortRow]) -> dict[tuple[str, str], Membership]:
    """For each two groups, in their natural order."""
    runners: dict[str, set[str]] = {}
    for recording in recordings:
        runners.setdefault(str(recording.label), set()).add(recording.runner)
    pairs = combinations(sorted(runners, key=natural), 2)
    return {(a, b): Membership.of(runners[a], runners[b]) for a, b in pairs}
