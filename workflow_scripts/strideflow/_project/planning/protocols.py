"""Choose a study's protocols and folds. Defaults give way to a small cohort; the user's keys do not."""

from dataclasses import dataclass, field, replace

from strideflow._core.errors import UnfitCohort, listed, nearest, refuse
from strideflow._core.grouping import group_by
from strideflow._core.types import CohortRow, runner_count
from strideflow._core.words import counted, words_of
from strideflow._studies.entries import UNSEEN_GROUPS, ProtocolEntry
from strideflow._studies.settings import StudySettings
from strideflow._studies.spec import AnySpec, lone_classes


def _unasked(protocols: list[ProtocolEntry]) -> list[str]:
    names = [protocol.name for protocol in protocols]
    return [protocol.name for protocol in protocols if protocol.gives_way_to not in names]


@dataclass
class ProtocolChooser:
    spec: AnySpec
    settings: StudySettings
    recordings: list[CohortRow]
    models: list[str]
    #: How the defaults were fitted to the cohort.
    notices: list[str] = field(default_factory=list)

    def _unmet_need(self, protocol: ProtocolEntry) -> str | None:
        if protocol.name == UNSEEN_GROUPS.name:
            return None if "group" in self.settings else "needs the key `group`, naming a column"
        return self.spec.unmet_need(protocol.name, self.settings, self.recordings, self.models)

    def _shortfall(self, protocol: ProtocolEntry) -> str | None:
        return self.spec.shortfall(protocol, self.settings, self.recordings)

    def _for_these_groups(self, protocol: ProtocolEntry) -> ProtocolEntry:
        """Runners who stay within one lab are unseen too. Those who wear every shoe are not."""
        column = words_of(self.settings["group"])
        places = {(recording.runner, recording.columns["group"]) for recording in self.recordings}
        shares_runners = len(places) > runner_count(self.recordings)
        is_lenient = shares_runners and not self.spec.tests_known_runners
        if self.spec.tests_known_runners and not shares_runners:
            raise UnfitCohort(
                f"{self.spec.name}: no runner has more than one `{self.settings['group']}`, so leaving "
                "one out leaves nobody to recognise. Name a column such as the day in `group`."
            )
        known = ", and runners known from training" if is_lenient else ""
        by_group = group_by(self.recordings, lambda recording: recording.columns["group"]).values()
        pure = [each for each in by_group if len({recording.label for recording in each}) == 1]
        are_pure = 2 * sum(map(len, pure)) > len(self.recordings)
        if are_pure:
            self.notices.append(
                f"Most values of `{self.settings['group']}` go with a single label, so a model could be "
                "reading that column. Labels cannot be shuffled within them, and a claim about classes "
                f"takes six such groups or more. There are {len(by_group)}."
            )
        return replace(
            protocol,
            permutable=not are_pure,
            title=protocol.title.format(column) + known,
            opening=protocol.opening.format(column) + known,
            method=protocol.method.format(column),
            sees_test_runners=is_lenient,
            outranks_all=not shares_runners,
        )

    def _defaults(self) -> list[str]:
        spec = self.spec
        applicable = [protocol for protocol in spec.protocols if not self._unmet_need(protocol)]
        usual = [protocol for protocol in applicable if not protocol.only_when_named]
        too_big = [protocol for protocol in usual if self._shortfall(protocol)]
        if not too_big:
            return _unasked(usual)
        reason = f"a test on {too_big[0].title} {self._shortfall(too_big[0])}"
        # The next most demanding protocol stands in, even if it would not run unasked.
        possible = [protocol for protocol in applicable if not self._shortfall(protocol)]
        if not possible:
            raise UnfitCohort(
                f"{spec.name}: {reason}. Add runners, or take the study out of the config."
            )
        self.notices.append(
            f"The cohort is small: {reason}, and is left out. No figure here tells what to expect "
            "for a new runner."
        )
        return _unasked(possible)

    def _refuse_lone_classes(self) -> None:
        if lone := lone_classes(self.recordings):
            raise UnfitCohort(
                f"{self.spec.name}: only one runner has the class {listed(lone)}, so a test on unseen "
                "runners has no training sample of it. Add runners, or leave the class out with `select`."
            )

    def protocols(self) -> dict[str, ProtocolEntry]:
        place = f"Config: `studies.{self.spec.name}.protocols`"
        protocols, problems = {}, []
        for name in self.settings.get("protocols") or self._defaults():
            if (protocol := self.spec.protocol(name)) is None:
                known = [protocol.name for protocol in self.spec.protocols]
                problems.append(f"{place} has no protocol {name!r}. {nearest(name, known)}")
            elif need := self._unmet_need(protocol):
                problems.append(f"{place}: {name} {need}. Add that, or remove the protocol.")
            else:
                protocols[name] = protocol
        refuse(problems)
        if by_group := protocols.get(UNSEEN_GROUPS.name):
            protocols[by_group.name] = self._for_these_groups(by_group)
        for name, protocol in protocols.items():
            if need := self._shortfall(protocol):
                raise UnfitCohort(f"{place}: {name} {need}. Add runners, or remove the protocol.")
        if any(protocol.fewest_runners for protocol in protocols.values()):
            self._refuse_lone_classes()
        return protocols

    def fewer_folds(self, protocols: dict[str, ProtocolEntry], are_given: bool) -> int | None:
        """One per runner, if the study's folds are more than that."""
        runners, folds = runner_count(self.recordings), self.settings.get("folds")
        by_runner = any(one.fewest_runners and not one.limits_folds for one in protocols.values())
        if not by_runner or not isinstance(folds, int) or folds <= runners:
            return None
        if are_given:
            raise UnfitCohort(
                f"Config: `studies.{self.spec.name}.folds`: {folds} folds of unseen runners need "
                f"{folds} runners, and the study has {runners}. Lower `folds`, or remove the key."
            )
        self.notices.append(
            f"With {counted(runners, 'runner')}, there are {runners} folds in place of the usual {folds}."
        )
        return runners
