"""The compare study's table for a journal, and its wide table."""

from collections.abc import Iterator

from strideflow._core.grouping import group_by
from strideflow._core.types import Record
from strideflow._core.words import capitalised, words_of
from strideflow._evaluation.linear.design import cell_means
from strideflow._studies.analysis import Analysis
from strideflow._studies.compare.methods import methods
from strideflow._studies.compare.question import Question
from strideflow._studies.compare.rows import EffectRow, Outcome, PairRow, RunnerValue
from strideflow._studies.compare.settings import AnalysisSettings
from strideflow._studies.measured import journal, names
from strideflow._studies.measured.journal import INTERVAL, Paper
from strideflow._studies.measured.outcomes import Outcomes

_P_HEADER = ("Statistic", "p", "Adjusted p")
PAIR_HEADER = (f"Difference ({INTERVAL})", *_P_HEADER, f"Cohen's d ({INTERVAL})")
EFFECT_HEADER = ("Effect", *_P_HEADER, f"Partial η² ({INTERVAL})")
_SIZE_DECIMALS = 2


def term_words(term: str, question: Question) -> str:
    """A factor's own name may hold a colon."""
    factors = [term] if term in question.factors else term.split(":")
    return " × ".join(map(words_of, factors))


def measure_heading(row: EffectRow | PairRow) -> str:
    return names.named(row["measure"]).heading + (", primary" if row["primary"] else "")


def _p_and_size(row: EffectRow | PairRow) -> list[str]:
    size = row["effect_size"], row["effect_size_low"], row["effect_size_high"]
    cells = [journal.p_cell(row["p"]), journal.p_cell(row["p_adjusted"])]
    return [*cells, journal.with_bounds(*size, _SIZE_DECIMALS)]


def pair_cells(row: PairRow) -> list[str]:
    difference = journal.with_bounds(row["difference"], row["ci_low"], row["ci_high"])
    return [difference, journal.statistic("t", row["t"], row["df"]), *_p_and_size(row)]


def _effect_cells(row: EffectRow, question: Question) -> list[str]:
    """The degrees of freedom are those of its p, and so corrected for sphericity."""
    freedoms = row["epsilon"] * row["df"], row["epsilon"] * row["df_error"]
    statistic = journal.statistic("F", row["f"], *freedoms) or "not tested"
    return [capitalised(term_words(row["term"], question)), statistic, *_p_and_size(row)]


def _description(values: list[RunnerValue], question: Question) -> list[str]:
    by_cell = group_by(values, lambda row: tuple(row["cell"]))
    columns = [[row["value"] for row in by_cell.get(cell, [])] for cell in question.cells]
    return journal.description(columns, len({row["runner"] for row in values}))


def _rows(question: Question, outcome: Outcome) -> Iterator[list[str]]:
    values = group_by(outcome["values"], lambda row: row["measure"])
    pairs = {row["measure"]: row for row in outcome["pairs"]}
    for measure, effects in group_by(outcome["effects"], lambda row: row["measure"]).items():
        described = [measure_heading(effects[0]), *_description(values[measure], question)]
        if question.is_one_pair:
            tested = pair_cells(pairs[measure]) if measure in pairs else [""] * len(PAIR_HEADER)
            yield [*described, *tested]
            continue
        for at, effect in enumerate(effects):
            yield [*([""] * len(described) if at else described), *_effect_cells(effect, question)]


def paper(
    question: Question, outcome: Outcome, outcomes: Outcomes, analysis: Analysis[AnalysisSettings]
) -> Paper:
    conditions = map(journal.mean_heading, map(question.cell_words, question.cells))
    tests = EFFECT_HEADER
    if question.is_one_pair:
        first, second = map(question.cell_words, question.cells)
        tests = (f"Difference, {second} minus {first} ({INTERVAL})", *PAIR_HEADER[1:])
    return {
        "header": ["Measure", "n", *conditions, *tests],
        "naming": 2,
        "rows": list(_rows(question, outcome)),
        "methods": methods(question, outcome, outcomes, analysis),
    }


def wide_table(question: Question, outcome: Outcome, outcomes: Outcomes) -> list[Record]:
    """A factor between runners is a column. Each outcome has one for each condition within them."""
    by_runner = group_by(question.sheets.values(), lambda cells: cells["runner"])
    between = [
        factor
        for factor in question.factors
        if all(len({cells[factor] for cells in own}) == 1 for own in by_runner.values())
    ]
    table: dict[tuple[str, tuple[str, ...]], object] = {
        (runner, (factor,)): own[0][factor]
        for factor in between
        for runner, own in by_runner.items()
    }
    values = [
        (row["measure"], row["runner"], row["cell"], row["value"]) for row in outcome["values"]
    ]
    for name in question.covariates:
        means = cell_means(outcomes.observations(name, question.factors))
        values += [(name, mean.runner, list(mean.cell), mean.value) for mean in means]
    for name, own_values in group_by(values, lambda value: value[0]).items():
        in_order = sorted(own_values, key=lambda value: question.cells.index(tuple(value[2])))
        for _, runner, cell, value in in_order:
            levels = zip(question.factors, cell, strict=True)
            within = (level for factor, level in levels if factor not in between)
            table[runner, (name, *within)] = value
    return journal.wide_rows(table)
