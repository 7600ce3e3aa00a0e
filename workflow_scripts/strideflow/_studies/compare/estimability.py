"""Why the sheets do not allow a comparison, found before any job runs."""

import math
import statistics
from collections.abc import Hashable, Iterable, Iterator
from itertools import combinations

from strideflow._core.errors import listed
from strideflow._core.words import counted
from strideflow._evaluation.linear import FEWEST_RUNNERS
from strideflow._studies.compare.question import Question
from strideflow._studies.measured import names
from strideflow._studies.measured.spec import MOST_LEVELS

#: Two covariates that correlate this closely are one.
_SAME_AMOUNT = 0.9999


def _follows(pairs: Iterable[tuple[Hashable, Hashable]]) -> bool:
    """Whether each first value always has the same second."""
    distinct = set(pairs)
    return len(distinct) == len({first for first, _ in distinct})


def factor_problems(question: Question) -> Iterator[str]:
    for factor, levels in question.levels.items():
        if len(levels) > MOST_LEVELS:
            yield (
                f"compare: column `{factor}` has {len(levels)} different values, and at most "
                f"{MOST_LEVELS} can be compared. Add a column that groups them, choose some with "
                "`select`, or name it under `covariates`."
            )
    for first, second in combinations(question.factors, 2):
        pairs = [(cells[first], cells[second]) for cells in question.sheets.values()]
        if _follows(pairs) or _follows(pair[::-1] for pair in pairs):
            yield (
                f"compare: columns `{first}` and `{second}` coincide: one tells the other in every "
                "recording, so their effects cannot be told apart. Keep one of them under `label`."
            )


def thin_cells(question: Question) -> dict[tuple[str, ...], int]:
    """Those with too few runners, each with their number."""
    levels = {cell: dict(zip(question.factors, cell, strict=True)) for cell in question.cells}
    counts = {cell: len(question.runners_with(levels[cell])) for cell in question.cells}
    return {cell: count for cell, count in counts.items() if count < FEWEST_RUNNERS}


def cell_problems(question: Question, having: str = "") -> Iterator[str]:
    """`having` are the columns whose filled cells `question` is confined to."""
    if thin := thin_cells(question):
        columns = " and ".join(f"`{factor}`" for factor in question.factors)
        cases = (f"{' with '.join(cell)} has {counted(thin[cell], 'runner')}" for cell in thin)
        remedy = "Fill in more cells" if having else "Add runners"
        yield (
            f"compare: too few runners{having and f' have {having}'}. Each condition of {columns} needs "
            f"{FEWEST_RUNNERS}, but {listed(cases, 4)}. {remedy}, leave a level out with `select`, or "
            "name fewer columns under `label`."
        )


def _of_sheets(wanted: Iterable[str]) -> list[str]:
    return [name for name in wanted if not names.is_of_strides(name)]


def _gap_problems(question: Question, wanted: list[str]) -> Iterator[str]:
    """Among the recordings that have all the `wanted` columns. A level that has none is done without."""
    columns = list(map(names.column_of, wanted))
    filled = {key: cells for key, cells in question.sheets.items() if cells.keys() >= set(columns)}
    confined, having = (
        Question(question.settings, filled),
        " and ".join(f"`{each}`" for each in columns),
    )
    if lone := [factor for factor, levels in confined.levels.items() if len(levels) < 2]:
        yield (
            f"compare: fewer than two levels of `{lone[0]}` have {having}, so they cannot be compared. "
            "Fill in more cells, or take that column out of the study's keys."
        )
    elif not question.is_one_factor or len(confined.cells) - len(thin_cells(confined)) < 2:
        yield from cell_problems(confined, having)


def _is_the_runners(name: str, question: Question) -> bool:
    values = names.sheet_values(name, question.sheets)
    return _follows((question.sheets[key]["runner"], value) for key, value in values.items())


def _variation_problems(question: Question) -> Iterator[str]:
    factors = " and ".join(f"`{factor}`" for factor in question.factors)
    is_all_within = all(map(question.is_within, question.factors))
    for name in _of_sheets([*question.named, *question.covariates]):
        values = names.sheet_values(name, question.sheets)
        if _follows((question.cell_of(key), value) for key, value in values.items()):
            reason = f"coincides with {factors}: it has one value in each condition"
        elif name in question.named and is_all_within and _is_the_runners(name, question):
            reason = f"has one value for each runner, so it cannot differ by {factors}"
        else:
            continue
        key = "covariates" if name in question.covariates else "measures"
        yield f"compare: column `{names.column_of(name)}` {reason}. Take it out of `{key}`."


def _covariate_problems(question: Question) -> Iterator[str]:
    amounts = {
        name: names.sheet_values(name, question.sheets) for name in _of_sheets(question.covariates)
    }
    for first, second in combinations(amounts, 2):
        shared = sorted(amounts[first].keys() & amounts[second].keys())
        columns = [[amounts[name][each] for each in shared] for name in (first, second)]
        varies = all(len(set(column)) > 1 for column in columns)
        if not varies or abs(statistics.correlation(*columns)) > _SAME_AMOUNT:
            yield (
                f"compare: columns `{first}` and `{second}` coincide. Keep one of them under `covariates`."
            )
    own = [f"`{name}`" for name in amounts if _is_the_runners(name, question)]
    between = (factor for factor in question.factors if not question.is_within(factor))
    needed = math.prod(len(question.levels[factor]) for factor in between) + len(own) + 1
    if own and (runners := len(question.runners_with({}))) < needed:
        yield (
            f"compare: too few runners. To adjust for {listed(own)} takes {needed}, and the study has "
            f"{runners}. Name fewer columns under `covariates`."
        )


def amount_problems(question: Question) -> Iterator[str]:
    """Of the sheets' columns that are outcomes or covariates, once they are known to hold numbers."""
    covariates = _of_sheets(question.covariates)
    gaps = list(_gap_problems(question, covariates)) if covariates else []
    for name in () if gaps else _of_sheets(question.named):
        gaps += _gap_problems(question, [name, *covariates])
    yield from gaps or (*_variation_problems(question), *_covariate_problems(question))


def notices(question: Question) -> Iterator[str]:
    thin = set(thin_cells(question))
    if untested := [pair for pair in question.pairs() if {(pair.a,), (pair.b,)} & thin]:
        pairs = "; ".join(f"{pair.a} against {pair.b}" for pair in untested)
        yield (
            f"A test needs {FEWEST_RUNNERS} runners in each group. So the differences are only "
            f"described for {pairs}."
        )
    for factor in question.factors:
        if (
            not thin
            and not question.is_within(factor)
            and (few := question.runners_in_several(factor))
        ):
            yield (
                f"Only {listed(few)} had several values of `{factor}`. If that is a slip, mend the sheet. "
                "Else it is too few for a test within runners, so the tests use one value of each: that "
                "of the smaller group."
            )
