"""Test the outcomes and the mean waveforms, and write their tables."""

from collections.abc import Iterable, Iterator, Mapping

from strideflow._core.errors import StrideflowError, listed
from strideflow._core.samples import Samples
from strideflow._core.types import Record
from strideflow._evaluation import spm
from strideflow._gait.measures.declared import MEASURES
from strideflow._prepare.index import by_batch
from strideflow._studies.analysis import Analysis
from strideflow._studies.compare import families, paper
from strideflow._studies.compare.curves import stored_bouts, waveform_contrasts
from strideflow._studies.compare.measures import Comparison
from strideflow._studies.compare.question import Question
from strideflow._studies.compare.rows import (
    EffectRow,
    Outcome,
    PairRow,
    RunnerValue,
    SlopeRow,
    WaveformTest,
)
from strideflow._studies.compare.settings import AnalysisSettings, WaveformKind
from strideflow._studies.measured import names
from strideflow._studies.measured.journal import write_paper
from strideflow._studies.measured.outcomes import Outcomes

_SPM_COLUMNS = (
    "group_a",
    "group_b",
    *(name for name in spm.SPM_COLUMNS if name != "condition"),
    "factor",
)
_VALUE_COLUMNS = ("measure", "runner", "group", "value", "recordings")


def _wanted(question: Question) -> list[str]:
    """A measure that is adjusted for is no outcome."""
    others = (name for name in MEASURES if question.takes_all and name not in question.covariates)
    return list(dict.fromkeys([*question.primary, *others, *question.named]))


def compare(
    question: Question, outcomes: Outcomes, bouts: Mapping[WaveformKind, Samples]
) -> Outcome:
    """`bouts` has the mean waveforms, by their kind."""
    comparisons = [
        Comparison(question, name, observations)
        for name in _wanted(question)
        if (observations := outcomes.observations(name, question.factors, question.covariates))
    ]
    contrasts = [
        found
        for kind, samples in bouts.items()
        for found in waveform_contrasts(question, outcomes.recordings, kind, samples)
    ]
    effects = [tested for each in comparisons for tested in each.effects()]
    pairs = [tested for each in comparisons for tested in each.pairs()]
    family = families.adjust(question, effects, pairs, len(contrasts))
    alpha = question.settings["alpha"]
    return {
        "values": [row for each in comparisons for row in each.runner_values()],
        "effects": [tested.row for tested in effects],
        "pairs": [tested.row for tested in pairs],
        "slopes": [row for each in comparisons for row in each.slopes()],
        "waveforms": [
            {"kind": kind, "factor": factor, "test": spm.channel_test(contrast, alpha, family)}
            for kind, factor, contrast in contrasts
        ],
        "waveform_family": family,
        "runners": len({runner for each in comparisons for runner in each.tested_runners}),
    }


def _spm_rows(waveforms: Iterable[WaveformTest]) -> Iterator[Record]:
    for each in waveforms:
        place = dict(zip(("group_a", "group_b"), each["test"]["groups"], strict=True))
        place["factor"] = each["factor"]
        for row in spm.spm_rows([each["test"]]):
            yield place | {name: cell for name, cell in row.items() if name in _SPM_COLUMNS}


def _value_row(row: RunnerValue) -> Record:
    cells: Record = {**row, "group": ", ".join(row["cell"])}
    return {name: cells[name] for name in _VALUE_COLUMNS}


def _refuse_lost_groups(question: Question, analysis: Analysis[AnalysisSettings]) -> None:
    index = analysis.index
    needs_strides = question.takes_all or all(map(names.is_of_strides, question.named))
    if needs_strides and len(set(map(question.cell_of, index.recordings))) < 2:
        reasons = listed((f"{name!r}: {reason}" for name, reason in index.left_out.items()), 3)
        raise StrideflowError(f"compare: only one group has usable recordings. Left out: {reasons}")


def compare_conditions(analysis: Analysis[AnalysisSettings]) -> None:
    question = Question(analysis.settings, analysis.facts)
    outcomes = Outcomes(analysis.index.recordings, analysis.facts)
    _refuse_lost_groups(question, analysis)
    for wanted in (_wanted(question), *([name] for name in question.covariates)):
        outcomes.require(wanted, "compare")
    kinds, paths = analysis.settings["waveforms"], by_batch(analysis.inputs)
    bouts = {kind: found for kind in kinds if (found := stored_bouts(analysis.index, paths, kind))}
    outcome = compare(question, outcomes, bouts)
    analysis.write_table("effects", outcome["effects"], list(EffectRow.__annotations__))
    analysis.write_table("measures", outcome["pairs"], list(PairRow.__annotations__))
    analysis.write_table("covariates", outcome["slopes"], list(SlopeRow.__annotations__))
    analysis.write_table("per_runner", map(_value_row, outcome["values"]), _VALUE_COLUMNS)
    # Their percentages are of different things, so they do not share a table.
    for table, is_of_stance in (("spm", False), ("spm_stance", True)):
        tests = (
            each for each in outcome["waveforms"] if (each["kind"] == "stance_axes") == is_of_stance
        )
        analysis.write_table(table, _spm_rows(tests), _SPM_COLUMNS)
    written = paper.paper(question, outcome, outcomes, analysis)
    write_paper(analysis, written, paper.wide_table(question, outcome, outcomes), outcome)
