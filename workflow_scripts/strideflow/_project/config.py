"""Check a config against its schema, and fill it in from its preset."""

import copy
import datetime
import math
import re
import textwrap
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, cast

from strideflow._core.errors import nearest, refuse
from strideflow._core.paths import CONFIG
from strideflow._core.schema import schema_of
from strideflow._core.types import Json
from strideflow._core.yaml_files import packaged
from strideflow._project.registry import STUDIES
from strideflow._project.settings import ProjectSettings
from strideflow._studies.entries import ModelEntry
from strideflow._studies.settings import StudySettings
from strideflow._studies.spec import AnySpec

_EXPONENT = re.compile(r"\d+(\.\d*)?[eE][+-]?\d+")
_LONGEST_CAUSE = 300
_SIZE_LIMITS = {"maximum": "", "maxLength": " characters"}
_SIZE_LIMITS |= dict.fromkeys(("maxItems", "maxProperties"), " entries")
#: Their values are matched against the user's own text, and stay as written.
_TEXT_KEYS = ("train", "test", "select", "overground", "columns", "site_names")
#: Settings that spread the work or name a column, and leave the method alone. `steps` acts only
#: through `epochs: auto`, which is a departure itself.
_OF_THE_LAB = ("label", "label_type", "condition", "stride_site")
_NOT_METHOD = ("folds_per_job", "threads", "steps", *_OF_THE_LAB)


@cache
def config_schema() -> Json:
    schema = schema_of(ProjectSettings)
    studies = {name: schema_of(spec.settings_type) for name, spec in STUDIES.items()}
    schema["properties"]["studies"] |= {"additionalProperties": False, "properties": studies}
    return schema


def _dates_as_text(value: object) -> object:
    """Snakemake reads `2024-03-02` as a date, and a sheet holds it as text."""
    if isinstance(value, dict):
        return {key: _dates_as_text(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_dates_as_text(item) for item in value]
    return str(value) if isinstance(value, datetime.date) else value


def _argument(value: object) -> object:
    """A lab's class may tell 1.0 from 1, so only YAML's reading of `1e-3` as text is mended."""
    if isinstance(value, dict):
        return {key: _argument(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_argument(item) for item in value]
    is_exponent = isinstance(value, str) and _EXPONENT.fullmatch(value.removeprefix("-"))
    return float(str(value)) if is_exponent else value


def _normalised(value: object, place: tuple[str, ...] = ()) -> object:
    """YAML reads `1e-3` as text, an empty section as null, and a key like `1` as a number."""
    if place[:1] == ("own_models",):
        if place[2:] == ("settings",):
            return _argument({} if value is None else value)
    elif place and place[-1] in _TEXT_KEYS:
        return {str(key): item for key, item in value.items()} if isinstance(value, dict) else value
    if value is None and place[:1] in (("studies",), ("own_models",)) and len(place) <= 2:
        return {}
    if isinstance(value, dict):
        return {str(key): _normalised(item, (*place, str(key))) for key, item in value.items()}
    if isinstance(value, list):
        return [_normalised(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return float(value) if isinstance(value, str) and _EXPONENT.fullmatch(value) else value


def _messages(error: Any) -> Iterator[str]:
    path, schema = list(map(str, error.absolute_path)), error.schema
    place = ".".join(path)
    if error.validator == "additionalProperties":
        known, patterns = schema.get("properties", {}), schema.get("patternProperties", {})
        for key in error.instance:
            if key not in known and not any(re.search(pattern, key) for pattern in patterns):
                remedy = nearest(key, known) if known else f"{schema['description']}."
                yield f"Config: unknown key `{'.'.join([*path, key])}`. {remedy}"
    elif error.validator == "enum":
        yield f"Config: `{place}` is {error.instance!r}. {nearest(error.instance, schema['enum'])}"
    else:
        where = f" at `{place}`" if place else ""
        cause = textwrap.shorten(error.message, _LONGEST_CAUSE)
        if error.validator == "pattern":
            cause = f"the text {error.instance!r} is not among its values"
        if error.validator in _SIZE_LIMITS:
            unit = _SIZE_LIMITS[error.validator]
            cause = f"it is past the limit of {error.validator_value:,}{unit}"
        yield f"Config{where}: {cause}. Correct it; docs/keys.md lists the keys."


def merged(base: Json, changes: Json) -> Json:
    result = copy.deepcopy(base)
    for key, value in changes.items():
        nested = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = merged(base[key], value) if nested else value
    return result


def preset_of(spec: AnySpec, preset: str) -> Json:
    paper = spec.presets["paper"]
    return merged(paper, spec.presets.get("quick") or {}) if preset == "quick" else paper


def resolved(config: Json) -> ProjectSettings:
    """The user's keys over the preset's, over the defaults."""
    # Imported late, as `predict` needs it only for a lab's own model.
    from jsonschema import Draft202012Validator

    given = cast(Json, _normalised(_dates_as_text(config)))
    errors = Draft202012Validator(config_schema()).iter_errors(given)
    refuse(message for error in errors for message in _messages(error))
    result = merged(packaged(CONFIG / "defaults.yaml"), given)
    for study, changes in result["studies"].items():
        result["studies"][study] = merged(preset_of(STUDIES[study], result["preset"]), changes)
    return cast(ProjectSettings, result)


def _differences(paper: Json, used: Json, prefix: str) -> Iterator[tuple[str, str, str]]:
    for key, value in paper.items():
        if value and isinstance(value, dict):
            yield from _differences(value, used[key], f"{prefix}{key}.")
        elif value != used[key] and key not in _NOT_METHOD and not key.endswith("_column"):
            yield prefix + key, str(value), str(used[key])


def departures(
    spec: AnySpec, settings: StudySettings, models: Iterable[ModelEntry]
) -> list[tuple[str, str, str]]:
    """(key, published value, value in use) wherever the two differ, for the `models` that ran."""

    def keys_of(entries: Iterable[ModelEntry]) -> set[str]:
        return {key for entry in entries for key in entry.settings.__annotations__}

    unread = keys_of(spec.models.values()) - keys_of(models)
    paper = {key: value for key, value in spec.presets["paper"].items() if key not in unread}
    return list(_differences(paper, dict(settings), ""))
