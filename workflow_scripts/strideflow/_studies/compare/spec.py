"""The compare study, as the project plans it."""

from typing_extensions import override

from strideflow._core.errors import UnfitCohort
from strideflow._core.types import CohortRow
from strideflow._studies.compare.design import FEWEST_RUNNERS, memberships
from strideflow._studies.compare.facts import SEGMENT
from strideflow._studies.compare.settings import BoutSettings, CompareSettings, RiskSettings
from strideflow._studies.entries import AnalysisEntry, SampleEntry
from strideflow._studies.spec import StudySpec

#: More are rather an amount, such as each runner's own speed, than conditions.
_MOST_GROUPS = 8


class Spec(StudySpec[CompareSettings]):
    title = "Conditions compared"
    settings_type = CompareSettings
    samples = SampleEntry(".bouts:cut_bouts", BoutSettings, "strides", shared_facts=(SEGMENT,))
    analysis = AnalysisEntry(
        ".analysis:compare_conditions",
        {
            "measures": "measures.csv",
            "per_runner": "per_runner.csv",
            "spm": "spm.csv",
            "outcome": "work/outcome.json",
        },
        "windows",
        RiskSettings,
    )

    @override
    def checked_cohort(self, recordings: list[CohortRow], settings: CompareSettings) -> list[str]:
        groups = len({recording.label for recording in recordings})
        if groups > _MOST_GROUPS:
            raise UnfitCohort(
                f"compare: column `{settings['label']}` has {groups} different values, and at most "
                f"{_MOST_GROUPS} can be compared. Add a column that groups them, or choose some with "
                "`select`."
            )
        pairs = memberships(recordings)
        untested = [f"{a} against {b}" for a, b in pairs if not pairs[a, b].tested().size]
        if not untested:
            return []
        return [
            f"A test needs {FEWEST_RUNNERS} runners in both groups, or in each. So the differences are "
            f"only described for {'; '.join(untested)}."
        ]
