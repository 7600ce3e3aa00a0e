"""The compare study, as the project plans it."""

from typing_extensions import override

from strideflow._core.errors import refuse
from strideflow._core.types import CohortRow, Json, SheetCells
from strideflow._studies.compare import estimability
from strideflow._studies.compare.question import Question
from strideflow._studies.compare.settings import MOST_FACTORS, AnalysisSettings, CompareSettings
from strideflow._studies.entries import AnalysisEntry, SampleEntry
from strideflow._studies.measured.settings import MedianSettings
from strideflow._studies.measured.spec import (
    PAPER_FILES,
    MeasuredSpec,
    is_a_repeat,
    refuse_design,
    varying_columns,
)
from strideflow._studies.spec import Context

_TABLES = ("effects", "measures", "covariates", "per_runner", "spm", "spm_stance")


class Spec(MeasuredSpec[CompareSettings]):
    title = "Conditions compared"
    asks = "do the measures differ between conditions?"
    settings_type = CompareSettings
    samples = SampleEntry(".bouts:cut_bouts", MedianSettings, "strides", reads_every_site=True)
    analysis = AnalysisEntry(
        ".analysis:compare_conditions",
        {name: f"{name}.csv" for name in _TABLES} | PAPER_FILES,
        "windows",
        AnalysisSettings,
    )

    @override
    def settled(self, settings: CompareSettings, context: Context) -> CompareSettings:
        cohort, settled = context.cohort, settings.copy()
        settled["label"] = self.columns_named(settings["label"], "label", cohort)
        for key in ("measures", "covariates", "primary"):
            if key in settings:
                settled[key] = self.outcomes_named(settings[key], key, cohort)
        settled["smallest_difference"] = {
            self.outcome_named(name, "smallest_difference", cohort): amount
            for name, amount in settings.get("smallest_difference", {}).items()
        }
        question = Question(settled, {})
        roles = [*question.factors, *question.covariates, *question.named]
        refuse(
            f"Config: `studies.compare` names `{name}` in two roles. A column is a factor under "
            "`label`, a covariate or an outcome. Keep it in one."
            for name in roles
            if roles.count(name) > 1
        )
        return settled

    @override
    def suggestion(self, sheets: dict[str, SheetCells], has_plate: bool) -> Json | None:
        """As many columns as can be estimated together, with those within runners first."""

        def asked(factors: list[str]) -> Question:
            return Question({"label": factors, "alpha": 1, "waveforms": []}, sheets)

        factors: list[str] = []
        columns = (column for column in varying_columns(sheets) if not is_a_repeat(column, sheets))
        for column in sorted(columns, key=lambda column: not asked([column]).is_within(column)):
            is_estimable = not factors or not estimability.thin_cells(asked([*factors, column]))
            if is_estimable and len(factors) < MOST_FACTORS:
                factors.append(column)
        return {"label": factors} if factors else None

    @override
    def checked_cohort(
        self, recordings: list[CohortRow], sheets: dict[str, SheetCells], settings: CompareSettings
    ) -> list[str]:
        question = Question(settings, sheets)
        amounts = [*question.named, *question.covariates]
        refuse_design(
            [*estimability.factor_problems(question), *self.number_problems(amounts, sheets)]
        )
        if not question.is_a_survey:
            refuse_design(estimability.cell_problems(question))
        refuse_design(estimability.amount_problems(question))
        return [*self.name_notices(amounts, sheets), *estimability.notices(question)]
