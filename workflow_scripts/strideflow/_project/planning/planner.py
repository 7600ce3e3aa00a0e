"""Work out a study's plan from the config and the sheets, or say why there can be none."""

from collections.abc import Collection

from strideflow._core.errors import StrideflowError, UnfitCohort, listed, nearest, refuse
from strideflow._core.types import Json
from strideflow._project.planning.own_models import own_entry, own_settings
from strideflow._project.planning.plan import Plan
from strideflow._project.planning.protocols import ProtocolChooser
from strideflow._project.planning.selection import selected_plan
from strideflow._project.settings import ProjectSettings
from strideflow._readers.sheets.cohort import spelling_clashes
from strideflow._studies.entries import ProtocolEntry
from strideflow._studies.settings import StudySettings
from strideflow._studies.spec import AnySpec, Context


def _model_names(spec: AnySpec, settings: StudySettings, own_models: Collection[str]) -> list[str]:
    key, known = f"studies.{spec.name}", [*spec.models, *own_models]
    unasked = [name for name, entry in spec.models.items() if entry.runs != "named"]
    names = settings.get("models") or unasked
    unknown = (name for name in names if name not in known)
    refuse(
        f"Config: `{key}.models` has no model {name!r}. {nearest(name, known)}" for name in unknown
    )
    refuse(spelling_clashes(set(names), "models", f"Config: `{key}`"))
    if "final_model" in settings and settings["final_model"] not in names:
        hint = nearest(settings["final_model"], names)
        raise StrideflowError(
            f"Config: `{key}.final_model` is not among the study's models. {hint}"
        )
    always = [name for name, entry in spec.models.items() if entry.runs == "always"]
    return list(dict.fromkeys([*names, *always]))


def _able(
    spec: AnySpec, settings: StudySettings, models: list[str], protocols: dict[str, ProtocolEntry]
) -> list[str]:
    """The models that can run some protocol. One that the config names must."""
    able = [model for model in models if any(each.suits(model) for each in protocols.values())]
    refuse(
        f"Config: {model} cannot run {listed(protocols)}, which is all that "
        f"`studies.{spec.name}.protocols` has. Use {listed(able)}, or add another protocol."
        for model in [*settings.get("models", []), *filter(None, [settings.get("final_model")])]
        if model not in able
    )
    return able


def _plan_models(
    plan: Plan, config: ProjectSettings, context: Context, given: Collection[str]
) -> None:
    spec, settings = plan.spec, plan.settings
    names = _model_names(spec, settings, config["own_models"])
    chooser = ProtocolChooser(spec, settings, list(plan.recordings.values()), names)
    plan.protocols = chooser.protocols()
    if folds := chooser.fewer_folds(plan.protocols, "folds" in given):
        plan.change({"folds": folds})
    plan.notices += chooser.notices
    for name in _able(spec, settings, names, plan.protocols):
        if entry := config["own_models"].get(name):
            plan.own_models[name] = own_settings(name, entry, spec, dict(settings), context.folder)
            plan.models[name] = own_entry(entry)
        else:
            plan.models[name] = spec.models[name]
        spec.check_model(name, plan.models[name], settings)


def make_plan(
    spec: AnySpec, config: ProjectSettings, context: Context, given: Collection[str]
) -> Plan:
    """`given` are the study's keys that the user set."""
    stated: Json = dict(config["studies"][spec.name])
    if "stride_site" in stated:
        stated["stride_site"] = stated["stride_site"] or config["stride_site"]
    settings: StudySettings = spec.settled(stated, context)
    plan = selected_plan(spec, settings, context)
    try:
        if spec.models:
            _plan_models(plan, config, context, given)
        sheets = {name: context.cohort.recordings[name].facts for name in plan.recordings}
        plan.notices += spec.checked_cohort(list(plan.recordings.values()), sheets, settings)
    except UnfitCohort as error:
        plan.refusal = str(error)
    return plan
