"""The compare study's methods paragraph. It names only what was done."""

from collections.abc import Iterator

from strideflow._core.grouping import group_by
from strideflow._core.words import counted, joined, words_of
from strideflow._evaluation.linear.decisions import POWER, SD_CONFIDENCE
from strideflow._studies.analysis import Analysis
from strideflow._studies.compare.measures import CLASSICAL, MIXED_MODEL
from strideflow._studies.compare.question import INDEPENDENT, MIXED, PAIRED, Question
from strideflow._studies.compare.rows import Outcome
from strideflow._studies.compare.settings import AnalysisSettings
from strideflow._studies.measured import journal, names
from strideflow._studies.measured.outcomes import Outcomes, in_words

_WAVEFORMS = {
    "stride_size": "each sensor's resultant over the stride",
    "stance_axes": "its components along the segment's axes over stance",
    "stride_axes": "its components along the segment's axes over the stride",
}
_MIXED_MODEL = (
    "a linear mixed model, fitted by REML with random effects for the runner and for the runner "
    "with each term within runners"
)


def _design(question: Question) -> Iterator[str]:
    factors = []
    for factor, levels in question.levels.items():
        kind = "within" if question.is_within(factor) else "between"
        factors.append(f"{words_of(factor)} ({len(levels)} levels, {kind} runners)")
    yield f"The {'factor was' if question.is_one_factor else 'factors were'} {joined(factors)}."
    if question.covariates:
        yield (
            f"Tests and differences were adjusted for {in_words(question.covariates)}; the means and "
            "SDs are as observed."
        )


def _effects(question: Question, outcome: Outcome) -> Iterator[str]:
    by_model = group_by(outcome["effects"], lambda row: row["model"])
    if CLASSICAL in by_model:
        scope = "Outcomes with a balanced design" if MIXED_MODEL in by_model else "Each outcome"
        verb = "were" if MIXED_MODEL in by_model else "was"
        yield f"{scope} {verb} tested by a type III analysis of variance, with runners as the unit."
    if MIXED_MODEL in by_model:
        measures = dict.fromkeys(row["measure"] for row in by_model[MIXED_MODEL])
        scope = (
            f"The others ({in_words(measures)}) were"
            if CLASSICAL in by_model
            else "Each outcome was"
        )
        yield (
            f"{scope} tested by {_MIXED_MODEL}, with type III tests on Satterthwaite's degrees of "
            "freedom (Kuznetsova et al. 2017)."
        )
    if any(row["epsilon"] < 1 for row in outcome["effects"]):
        of_mixed = ", which for a mixed model was estimated from the runners' residuals"
        yield (
            "For sphericity, degrees of freedom were multiplied by ε (Greenhouse and Geisser 1959)"
            f"{of_mixed if MIXED_MODEL in by_model else ''}."
        )
    yield "The effect size is partial η², with an interval from the noncentral F (Steiger 2004)."


def _pairs(question: Question, outcome: Outcome) -> Iterator[str]:
    designs = {row["design"] for row in outcome["pairs"]}
    is_mixed = any(row["model"] == MIXED_MODEL for row in outcome["effects"])
    has_groups = INDEPENDENT in designs and not question.is_one_factor
    if is_mixed or has_groups or question.covariates or MIXED in designs:
        model = f" Where cells were missing, those came from {_MIXED_MODEL}."
        yield (
            "Pairs of conditions were compared by their estimated means, in which conditions count "
            "equally, with standard errors that are robust over runners (Bell and McCaffrey 2002)."
        ) + (model if is_mixed and question.is_one_pair else "")
    else:
        tests = {PAIRED: "paired t-tests", INDEPENDENT: "Welch's t-tests (Welch 1947)"}
        used = " or ".join(words for design, words in tests.items() if design in designs)
        yield f"Pairs of conditions were compared by {used or 'their means'}."
    yield "Cohen's d is the difference over the root of the conditions' mean variance (Bonett 2008)."
    if question.smallest:
        bounds = (names.named(name) for name in question.smallest)
        amounts = zip(bounds, question.smallest.values(), strict=True)
        stated = ", ".join(
            f"{name.words} ±{name.with_unit(journal.plain(size))}" for name, size in amounts
        )
        yield (
            f"Equivalence was tested by two one-sided tests (Schuirmann 1987) against {stated}. The size "
            f"of a follow-up is for a power of {100 * POWER:g} %, from the observed SD and from its upper "
            f"{100 * SD_CONFIDENCE:g} % limit (Browne 1995)."
        )


def _waveforms(outcome: Outcome) -> Iterator[str]:
    if kinds := dict.fromkeys(each["kind"] for each in outcome["waveforms"]):
        curves = "; ".join(_WAVEFORMS[kind] for kind in kinds)
        yield (
            f"Mean waveforms ({curves}) were normalised to 101 points and compared by two-tailed SPM "
            "t-tests (Pataky 2010), without covariates, and with Bonferroni's adjustment for "
            f"{counted(outcome['waveform_family'], 'test')}."
        )


def _risk(question: Question, outcome: Outcome) -> Iterator[str]:
    family = "outcomes and pairs" if question.is_one_factor else "outcomes and terms"
    if question.is_a_survey and outcome["waveforms"]:
        family = "outcomes, pairs and waveforms"
    yield (
        f"A risk of {100 * question.settings['alpha']:g} % was shared among the {family} by Holm's "
        "method (Holm 1979)."
    )
    if question.primary:
        yield f"The primary outcomes ({in_words(question.primary)}) were adjusted apart from the rest."
    if not question.is_one_factor:
        yield "Follow-up pairs were adjusted within their term, and counted only where it differed."
    if any(row["design"] == INDEPENDENT for row in outcome["pairs"]):
        yield (
            "Where groups differed in size, the adjusted p allowed for unequal variances, with the "
            "smaller group's degrees of freedom."
        )
    yield "Intervals are not adjusted. Models were fitted with statsmodels (Seabold and Perktold 2010)."


def methods(
    question: Question, outcome: Outcome, outcomes: Outcomes, analysis: Analysis[AnalysisSettings]
) -> str:
    measures = list(dict.fromkeys(row["measure"] for row in outcome["values"]))
    sentences = [
        *journal.preparation(
            outcomes, measures, analysis.settings["trim_s"], analysis.simulated, question.covariates
        ),
        *_design(question),
        *(() if question.is_one_pair else _effects(question, outcome)),
        *_pairs(question, outcome),
        *_waveforms(outcome),
        *_risk(question, outcome),
    ]
    return " ".join(sentences)
