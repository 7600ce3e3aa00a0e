"""Why the sheets do not allow a comparison, found before any job runs."""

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


def cell_problems(question: Question) -> Iterator[str]:
    if thin := thin_cells(question):
        columns = " and ".join(f"`{factor}`" for factor in question.factors)
        cases = (f"{' with '.join(cell)} has {counted(thin[cell], 'runner')}" for cell in thin)
        yield (
            f"compare: too few runners. Each condition of {columns} needs {FEWEST_RUNNERS}, but "
            f"{listed(cases, 4)}. Add runners, leave a level out with `select`, or name fewer "
            "columns under `label`."
        )


def amount_problems(question: Question) -> Iterator[str]:
    """Of the sheets' columns that are outcomes or covariates, once they are known to hold numbers."""
    wanted = [
        name for name in (*question.named, *question.covariates) if not names.is_of_strides(name)
    ]
    amounts = {name: names.sheet_values(name, question.sheets) for name in wanted}
    factors = " and ".join(f"`{factor}`" for factor in question.factors)
    for name, values in amounts.items():
        key = "covariates" if name in question.covariates else "measures"
        runners = {question.sheets[each]["runner"] for each in values}
        by_runner = [(question.sheets[each]["runner"], value) for each, value in values.items()]
        cells = [(question.sheets[each]["runner"], question.cell_of(each)) for each in values]
        is_within = all(
            not _follows((runner, cell[at]) for runner, cell in cells)
            for at in range(len(question.factors))
        )
        if len(runners) < FEWEST_RUNNERS:
            reason = f"is filled for only {counted(len(runners), 'runner')}, which is too few"
        elif _follows((question.cell_of(each), value) for each, value in values.items()):
            reason = f"coincides with {factors}: it has one value in each condition"
        elif name in question.named and is_within and _follows(by_runner):
            reason = f"has one value for each runner, so it cannot differ by {factors}"
        else:
            continue
        yield f"compare: column `{names.column_of(name)}` {reason}. Take it out of `{key}`."
    for first, second in combinations([name for name in question.covariates if name in amounts], 2):
        shared = sorted(amounts[first].keys() & amounts[second].keys())
        columns = [[amounts[name][each] for each in shared] for name in (first, second)]
        varies = all(len(set(column)) > 1 for column in columns)
        if not varies or abs(statistics.correlation(*columns)) > _SAME_AMOUNT:
            yield (
                f"compare: columns `{first}` and `{second}` coincide, or are filled for different "
                "recordings. Keep one of them under `covariates`."
            )
