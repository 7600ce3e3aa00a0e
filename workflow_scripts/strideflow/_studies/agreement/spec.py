"""The agreement study, as the project plans it."""

from typing_extensions import override

from strideflow._core.body import PLATE, Gives
from strideflow._core.errors import StrideflowError, UnfitCohort
from strideflow._core.types import CohortRow, Json, SheetCells, runner_count
from strideflow._core.words import counted
from strideflow._evaluation.linear import FEWEST_RUNNERS
from strideflow._studies.agreement.settings import (
    AgreementSettings,
    AnalysisSettings,
    PairingSettings,
)
from strideflow._studies.entries import AnalysisEntry, SampleEntry
from strideflow._studies.measured import names
from strideflow._studies.measured.spec import PAPER_FILES, MeasuredSpec
from strideflow._studies.spec import Context


class Spec(MeasuredSpec[AgreementSettings]):
    title = "Agreement"
    asks = "do the sensors agree with the force plate?"
    settings_type = AgreementSettings
    samples = SampleEntry(".pairing:cut_pairs", PairingSettings, None, reads_every_site=True)
    analysis = AnalysisEntry(
        ".analysis:assess_agreement",
        {"measures": "measures.csv", "pairs": "pairs.csv"} | PAPER_FILES,
        "windows",
        AnalysisSettings,
    )

    @override
    def settled(self, settings: AgreementSettings, context: Context) -> AgreementSettings:
        reference = settings["reference"]
        if not names.as_site(reference).gives(Gives.CADENCE):
            raise StrideflowError(
                f"Config: `studies.agreement.reference` is {reference!r}, which names no part of the body. "
                "Use `force` for the plate, a site such as `left_foot`, or a segment such as `foot`."
            )
        for name in self.outcomes_named(settings.get("measures", []), "measures", context.cohort):
            measure = names.parts_of(name)[0]
            if not names.is_of_strides(name) or not names.is_shown_at(measure, reference):
                raise StrideflowError(
                    f"Config: `studies.agreement.measures` has {name!r}, which the reference, {reference!r}, "
                    "does not measure. Take it out; docs/strides.md lists where each measure comes from."
                )
        return settings

    @override
    def suggestion(self, sheets: dict[str, SheetCells], has_plate: bool) -> Json | None:
        return {"reference": str(PLATE)} if has_plate else None

    @override
    def checked_cohort(
        self,
        recordings: list[CohortRow],
        sheets: dict[str, SheetCells],
        settings: AgreementSettings,
    ) -> list[str]:
        if (runners := runner_count(recordings)) < FEWEST_RUNNERS:
            raise UnfitCohort(
                f"agreement: too few runners. Column `runner` has {counted(runners, 'runner')}, and limits "
                f"of agreement need {FEWEST_RUNNERS}. Add runners, or loosen `select`. For one run, "
                "strides/sites.csv has each sensor's figure."
            )
        return []
