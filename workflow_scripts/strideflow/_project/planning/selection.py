"""Which recordings a study uses, with their labels and their roles."""

from collections.abc import Mapping

from strideflow._core.errors import StrideflowError, listed, refuse
from strideflow._core.schema import subset
from strideflow._core.types import CohortRow, Label, Record, StudyColumns
from strideflow._project.planning.plan import Plan
from strideflow._readers.sheets.cohort import Cohort, spelling_clashes
from strideflow._studies.settings import HoldoutSettings, StudySettings
from strideflow._studies.spec import AnySpec, Context


def _label_columns(spec: AnySpec, settings: Record, cohort: Cohort) -> dict[str, str]:
    """The sheets' spelling of each, by the config's."""
    given = settings.get(spec.label_key) or []
    names = given if isinstance(given, list) else [str(given)]
    return {name: cohort.column(name, f"studies.{spec.name}.{spec.label_key}") for name in names}


def _labels(
    spec: AnySpec, settings: StudySettings, context: Context, names: list[str], columns: list[str]
) -> Mapping[str, Label]:
    """Several columns give one label together, and none gives the runner's name."""
    recordings = [context.cohort.recordings[name] for name in names]
    if not columns:
        return {recording.name: recording.runner for recording in recordings}
    parts = []
    for column in columns:
        cells = {each.name: each.facts[column] for each in recordings}
        parts.append(spec.labels(cells, column, settings, context))
        refuse(spelling_clashes(set(cells.values()), column, spec.name))
    if len(parts) == 1:
        return parts[0]
    return {name: ", ".join(str(part[name]) for part in parts) for name in names}


def _roles(
    spec: AnySpec, settings: StudySettings, context: Context, names: list[str]
) -> dict[str, str]:
    """`train` or `test` for the holdout protocol. Either defaults to what the other leaves."""
    selectors, train, test = subset(settings, HoldoutSettings), None, None
    if selectors["train"]:
        train = context.cohort.selected(selectors["train"], f"studies.{spec.name}.train", names)
    if selectors["test"]:
        test = context.cohort.selected(selectors["test"], f"studies.{spec.name}.test", names)
    if train is None and test is None and (test := spec.default_test(names, context)) is None:
        return {}
    roles = dict.fromkeys(train or [], "train")
    if both := [name for name in test or [] if name in roles]:
        raise StrideflowError(
            f"{spec.name}: `train` and `test` both select {listed(both)}. Make them exclusive."
        )
    roles |= dict.fromkeys(test or [], "test")
    if train is None or test is None:
        roles = dict.fromkeys(names, "train" if train is None else "test") | roles
    if len(set(roles.values())) < 2:
        raise StrideflowError(
            f"{spec.name}: `{'test' if train is None else 'train'}` selects every recording and "
            "leaves none for the other role. Narrow it."
        )
    return roles


def _groups(
    study: str, settings: StudySettings, cohort: Cohort, names: list[str]
) -> dict[str, StudyColumns]:
    """Each recording's cell of the column that `group` names."""
    if "group" not in settings:
        return {}
    key = f"studies.{study}.group"
    column = cohort.column(settings["group"], key)
    recordings = [cohort.recordings[name] for name in names]
    refuse(
        f"{recording.place}: `{column}`, which `{key}` names, is empty. Fill it in, or leave the "
        "recording out with `select`."
        for recording in recordings
        if column not in recording.facts
    )
    values = {recording.facts[column] for recording in recordings}
    refuse(spelling_clashes(values, column, study))
    if len(values) < 2:
        raise StrideflowError(
            f"Config: `{key}`: all of the study's recordings have the same `{column}`, so none can be "
            "left out. Name another column, or remove the key."
        )
    return {recording.name: {"group": recording.facts[column]} for recording in recordings}


def _refuse_untrained(study: str, roles: dict[str, str], cohort: Cohort) -> None:
    runners = {name: cohort.recordings[name].runner for name in roles}
    trained = {runners[name] for name, role in roles.items() if role == "train"}
    if absent := sorted(set(runners.values()) - trained):
        raise StrideflowError(
            f"{study}: test runner(s) {listed(absent)} have no training recording, so they cannot "
            "be identified. Widen `train`, or leave them out with `select`."
        )


def selected_plan(spec: AnySpec, settings: StudySettings, context: Context) -> Plan:
    """As yet without models. Recordings without a label are cut too, so filling one in cuts nothing."""
    cohort, key = context.cohort, f"studies.{spec.name}"
    names = cohort.selected(settings.get("select", {}), f"{key}.select")
    reason = spec.samples.not_overground
    left_out = {name: reason for name in names if reason and name in context.overground}
    names = [name for name in names if name not in left_out]
    columns = _label_columns(spec, settings, cohort)
    for given, column in reversed(columns.items()):
        lacking = (name for name in names if column not in cohort.recordings[name].facts)
        left_out |= dict.fromkeys(lacking, f"Its `{given}` cell is empty.")
    labelled = [name for name in names if name not in left_out]
    labels = _labels(spec, settings, context, labelled, list(columns.values()))
    roles = _roles(spec, settings, context, list(labels))
    if spec.tests_known_runners and roles:
        _refuse_untrained(spec.name, roles, cohort)
        unselected = (name for name in labels if name not in roles)
        left_out |= dict.fromkeys(unselected, "Neither `train` nor `test` selects it.")
    groups = _groups(spec.name, settings, cohort, [name for name in labels if name not in left_out])
    recordings = {
        name: CohortRow(
            cohort.recordings[name].runner,
            label,
            roles.get(name, ""),
            spec.columns(cohort.recordings[name], settings, context) | groups.get(name, {}),
        )
        for name, label in labels.items()
        if name not in left_out
    }
    overground = {name: name in context.overground for name in names}
    return Plan(
        spec, settings, overground, recordings, left_out, next(iter(columns.values()), None)
    )
