"""Work out a study's plan from the config and the sheets, or say why there can be none."""

from collections.abc import Collection

from strideflow._core.errors import StrideflowError, listed, nearest, refuse
from strideflow._prepare.settings import PlannedRecording
from strideflow._project.own_models import own_entry, own_settings
from strideflow._project.plan import Plan
from strideflow._project.selection import select
from strideflow._project.settings import ProjectSettings
from strideflow._readers.cohort import spelling_clashes
from strideflow._studies.entries import ProtocolEntry
from strideflow._studies.settings import StudySettings
from strideflow._studies.spec import AnySpec, Context


def _model_names(spec: AnySpec, settings: StudySettings, own_models: Collection[str]) -> list[str]:
    key, known = f"studies.{spec.name}", [*spec.models, *own_models]
    names = settings.get("models") or [
        name for name, entry in spec.models.items() if entry.runs != "named"
    ]
    refuse(
        f"Config: `{key}.models` has no model {name!r}. {nearest(name, known)}"
        for name in names
        if name not in known
    )
    refuse(spelling_clashes(set(names), "models", f"Config: `{key}`"))
    if "final_model" in settings and settings["final_model"] not in names:
        raise StrideflowError(
            f"Config: `{key}.final_model` is not among the study's models. "
            f"{nearest(settings['final_model'], names)}"
        )
    always = [name for name, entry in spec.models.items() if entry.runs == "always"]
    return list(dict.fromkeys([*names, *always]))


def _protocols(
    spec: AnySpec, settings: StudySettings, recordings: list[PlannedRecording], models: list[str]
) -> dict[str, ProtocolEntry]:
    names = settings.get("protocols") or spec.default_protocols(
        [
            protocol.name
            for protocol in spec.protocols
            if not protocol.only_when_named
            and not spec.obstacle(protocol.name, settings, recordings, models)
        ]
    )
    place, protocols, problems = f"Config: `studies.{spec.name}.protocols`", {}, []
    for name in names:
        if (protocol := spec.protocol(name)) is None:
            known = [protocol.name for protocol in spec.protocols]
            problems.append(f"{place} has no protocol {name!r}. {nearest(name, known)}")
        elif obstacle := spec.obstacle(name, settings, recordings, models):
            problems.append(f"{place}: {name} {obstacle}. Add that, or remove the protocol.")
        else:
            protocols[name] = protocol
    refuse(problems)
    return protocols


def _able(
    spec: AnySpec, settings: StudySettings, models: list[str], protocols: Collection[str]
) -> list[str]:
    """The models that can run some protocol. One that the config names must."""
    able = [model for model in models if any(spec.can_run(model, name) for name in protocols)]
    refuse(
        f"Config: {model} cannot run {listed(protocols)}, which is all that "
        f"`studies.{spec.name}.protocols` has. Use {listed(able)}, or add another protocol."
        for model in [*settings.get("models", []), *filter(None, [settings.get("final_model")])]
        if model not in able
    )
    return able


def make_plan(spec: AnySpec, config: ProjectSettings, context: Context) -> Plan:
    settings: StudySettings = spec.settled(config["studies"][spec.name], context)
    selection = select(spec, settings, context)
    names = _model_names(spec, settings, config["own_models"])
    protocols = _protocols(spec, settings, list(selection.recordings.values()), names)
    models, own_models = {}, {}
    for name in _able(spec, settings, names, protocols):
        if entry := config["own_models"].get(name):
            own_models[name] = own_settings(name, entry, spec, settings, context.folder)
            models[name] = own_entry(entry)
        else:
            models[name] = spec.models[name]
        spec.check_model(name, models[name], settings)
    return Plan(
        spec,
        settings,
        {name: name in context.overground for name in selection.cut},
        selection.recordings,
        selection.left_out,
        selection.label_column,
        models,
        own_models,
        protocols,
    )
