"""Turn a sheet column into what a study predicts."""

from strideflow._errors import StrideflowError, refuse
from strideflow._project.cells import number, number_or_duration
from strideflow._project.cohort import Cohort, spelling_clashes
from strideflow._types import Settings


def fpi6_class(score: float) -> str:
    return "supinated" if score < 0 else "neutral" if score < 6 else "pronated"


def _as_fpi6(cells: dict[str, str], column: str, kind: str) -> dict[str, str]:
    scores = {name: score for name, cell in cells.items() if (score := number(cell)) is not None}
    if kind == "auto" and (not scores or set(cells.values()) <= {"-1", "0", "1"}):
        return cells
    for name, cell in cells.items():
        if abs(scores.get(name, 99)) > 12:
            raise StrideflowError(
                f"pronation: column `{column}` of recording {name!r} is {cell!r}, not an FPI-6 "
                "score from -12 to 12. Correct it, or set `label_type: class` if these are classes."
            )
    return {name: fpi6_class(score) for name, score in scores.items()}


def labels_of(
    study: str, settings: Settings, cohort: Cohort, names: list[str]
) -> dict[str, object]:
    """The label of each recording that has one."""
    if "label" not in settings:
        return {name: cohort.entries[name].runner for name in names}
    column = cohort.column(settings["label"], f"studies.{study}.label")
    cells = {n: cohort.entries[n].facts[column] for n in names if column in cohort.entries[n].facts}
    labels: dict[str, object] = {}
    hint = ""
    if study == "performance":
        problems = []
        for name, cell in cells.items():
            try:
                labels[name] = number_or_duration(cell)
            except ValueError as error:
                runner = cohort.entries[name].runner
                problems.append(
                    f"performance: `{column}` of runner {runner!r} is {cell!r}: {error}."
                )
        refuse(problems)
        clocks = sorted((number_or_duration(cell), cell) for cell in cells.values() if ":" in cell)
        if clocks and clocks[-1][0] > 10 * clocks[0][0]:
            raise StrideflowError(
                f"performance: `{column}` runs from {clocks[0][1]} to {clocks[-1][1]}. Two parts mean "
                "minutes and seconds; write times with hours in three, as 1:02:00."
            )
    elif study == "pronation" and settings["label_type"] != "class":
        labels.update(_as_fpi6(cells, column, settings["label_type"]))
        hint = " Numbers are read as FPI-6 scores unless `label_type` is `class`."
    else:
        labels.update(cells)
    refuse(spelling_clashes(set(cells.values()), column, study))
    found = set(labels.values())
    if len(found) < 2 or (study == "experience" and len(found) > 2):
        needed = "exactly" if study == "experience" else "at least"
        raise StrideflowError(
            f"{study}: column `{column}` has {len(found)} different value(s) in the study's "
            f"recordings, and needs {needed} two. Fill it in, or change `label` or `select`.{hint}"
        )
    return labels
