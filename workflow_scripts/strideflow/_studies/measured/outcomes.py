"""Each recording's value of an outcome, from its sensors or from the sheets."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from strideflow._core.body import Site
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.grouping import group_by
from strideflow._core.types import SheetCells
from strideflow._core.words import capitalised, joined
from strideflow._evaluation.linear.design import Observation
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.summary import recording_value
from strideflow._prepare.index import IndexedRecording
from strideflow._studies.measured import facts, names


def in_words(outcomes: Iterable[str], most: int = 30) -> str:
    return joined((names.named(name).words for name in outcomes), most)


@dataclass
class Outcomes:
    #: Those that gave strides.
    recordings: Mapping[str, IndexedRecording]
    #: Of all the study's recordings. A cell counts even if its recording's sensors failed.
    sheets: Mapping[str, SheetCells]

    def runner(self, recording: str) -> str:
        return self.sheets[recording]["runner"]

    def medians(self, name: str) -> dict[str, dict[str, float]]:
        """Of a stride measure, by recording and site. Only its commonest segment counts.

        Two segments give one measure with different errors, so none are mixed.
        """
        measure, site = names.parts_of(name)
        kind = facts.ANY if site else facts.BEST
        found = {
            key: facts.by_site(measure, each.facts, kind) for key, each in self.recordings.items()
        }
        sites = [Site(each) for own in found.values() for each in own]
        if site:
            sites = names.sites_meant(site, sites)
        segments = Counter(each.segment for each in sites).most_common(1)
        counted = {each for each in sites if each.segment == segments[0][0]}
        found = {key: {at: own[at] for at in own if at in counted} for key, own in found.items()}
        return {key: own for key, own in found.items() if own}

    def _shared_sites(self, medians: dict[str, dict[str, float]]) -> dict[str, set[str]]:
        """By runner: those that all of their recordings have."""
        by_runner = group_by(medians, self.runner).items()
        return {
            who: set.intersection(*(set(medians[key]) for key in own)) for who, own in by_runner
        }

    def values(self, name: str) -> dict[str, float]:
        """By recording. A measure is taken from the feet that all of the runner's recordings have.

        Else a foot that is withheld in one recording would turn an asymmetry into a change.
        """
        if not names.is_of_strides(name):
            return names.sheet_values(name, self.sheets)
        medians = self.medians(name)
        shared = self._shared_sites(medians)
        return {
            key: recording_value(own[site] for site in sorted(shared[self.runner(key)] or own))
            for key, own in medians.items()
        }

    def observations(
        self, name: str, factors: Sequence[str], covariates: Sequence[str] = ()
    ) -> list[Observation]:
        """One for each recording that has the outcome and every covariate."""
        beside = list(map(self.values, covariates))
        return [
            Observation(
                self.runner(key),
                tuple(self.sheets[key][factor] for factor in factors),
                value,
                tuple(each[key] for each in beside),
            )
            for key, value in self.values(name).items()
            if all(key in each for each in beside)
        ]

    def _why_absent(self, name: str) -> str:
        measure, site = names.parts_of(name)
        noted = (facts.by_site(measure, each.facts, facts.ANY) for each in self.recordings.values())
        if site and (others := sorted({each for own in noted for each in own})):
            return (
                f"No recording has `{name}`. The sites that give that measure are {listed(others)}."
            )
        return f"No recording has `{name}`. strides/sites.csv says where it is withheld, and why."

    def require(self, wanted: Sequence[str], study: str) -> None:
        """At least one of them."""
        if not any(map(self.values, wanted)):
            raise StrideflowError(
                f"{study}: {self._why_absent(wanted[0])} Change the study's keys."
            )

    def runners_on_other_feet(self, wanted: Sequence[str]) -> list[str]:
        """Those whose recordings have no sensor in common, for some measure."""
        cases = (
            self._shared_sites(self.medians(name)) for name in filter(names.is_of_strides, wanted)
        )
        return sorted({runner for case in cases for runner, sites in case.items() if not sites})

    def _from_other_segments(self, wanted: Sequence[str]) -> list[str]:
        """The recordings that have some measure, but not from the segment that counts."""
        kept = {name: self.medians(name) for name in wanted if name in MEASURES}
        return [
            key
            for key, each in self.recordings.items()
            if any(facts.by_site(name, each.facts) and key not in kept[name] for name in kept)
        ]

    def warnings(self, named: Sequence[str], are_all_taken: bool) -> Iterator[str]:
        """About what is missing, of the outcomes that the config names and perhaps of all measures."""
        wanted = list(dict.fromkeys([*named, *(MEASURES if are_all_taken else ())]))
        if runners := self.runners_on_other_feet(wanted):
            yield (
                f"The recordings of {listed(runners)} have no sensor in common for some measures. A "
                "difference may be one between the feet, or between the sensors' places."
            )
        if others := self._from_other_segments(wanted):
            yield (
                f"Some measures of {listed(others)} come from another part of the body than in most "
                "recordings. Those do not compare, and are left out. To keep them, set `stride_site` to "
                "a sensor that all have."
            )
        counts = {name: len(self.values(name)) for name in wanted}
        yield from (self._why_absent(name) for name in named if not counts[name])
        of_strides = list(filter(names.is_of_strides, wanted))
        if partly := [name for name in of_strides if 0 < counts[name] < len(self.recordings)]:
            yield (
                f"{capitalised(in_words(partly))}: withheld in some recordings, so fewer may count. "
                "The hardest strides are the likeliest to be withheld, which can hide a difference."
            )
        of_sheets = (name for name in wanted if name not in of_strides)
        if partly := [name for name in of_sheets if counts[name] < len(self.sheets)]:
            columns = listed(f"`{names.column_of(name)}`" for name in partly)
            yield f"Some cells of {columns} are empty, so fewer recordings count."
