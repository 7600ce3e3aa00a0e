"""The compare study, as the project plans it."""

from typing_extensions import override

from strideflow._core.errors import refuse
from strideflow._core.types import CohortRow, Json, SheetCells
from strideflow._evaluation.linear import FEWEST_RUNNERS
from strideflow._studies.compare import estimability
from strideflow._studies.compare.question import Question
from strideflow._studies.compare.settings import MOST_FACTORS, AnalysisSettings, CompareSettings
from strideflow._studies.entries import AnalysisEntry, SampleEntry
from strideflow._studies.measured.settings import MedianSettings
from strideflow._studies.measured.spec import (
    PAPER_FILES,
    REPEAT_COLUMNS,
    MeasuredSpec,
    refuse_design,
    varying_columns,
)
from strideflow._studies.spec import Context

_TABLES = ("effects", "measures", "covariates", "per_runner", "spm")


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
        """As many columns as can be estimated together."""
        factors: list[str] = []
        for column in varying_columns(sheets):
            question = Question({"label": [*factors, column], "alpha": 1, "waveforms": []}, sheets)
            is_estimable = not factors or not estimability.thin_cells(question)
            if column not in REPEAT_COLUMNS and is_estimable and len(factors) < MOST_FACTORS:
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
        notices, thin = list(self.name_notices(amounts, sheets)), estimability.thin_cells(question)
        untested = [pair for pair in question.pairs() if {(pair.a,), (pair.b,)} & set(thin)]
        if untested:
            pairs = "; ".join(f"{pair.a} against {pair.b}" for pair in untested)
            notices.append(
                f"A test needs {FEWEST_RUNNERS} runners in each group. So the differences are only "
                f"described for {pairs}."
            )
        return notices
