"""Check a config against its schema, and fill it in from its preset."""

import copy
import difflib
import math
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from strideflow._errors import StrideflowError, listed, refuse
from strideflow._project.paths import CONFIG
from strideflow._types import Settings

_EXPONENT = re.compile(r"\d+(\.\d*)?[eE][+-]?\d+")
_TEXT_KEYS = ("train", "test", "select", "overground", "columns", "site_names")
#: Settings that spread the work and leave the method alone.
_NOT_METHOD = ("folds_per_job", "threads", "label", "label_type", "condition", "stride_site")


@cache
def packaged(name: str) -> Settings:
    return yaml.safe_load((CONFIG / name).read_text(encoding="utf-8"))


def read_config(path: Path) -> Settings:
    try:
        config = yaml.safe_load(path.read_bytes())
    except OSError:
        raise StrideflowError(f"{path}: no such file. `strideflow init` writes one.") from None
    except yaml.YAMLError as error:
        raise StrideflowError(
            f"{path}: not valid YAML. Check the indentation and quotes.\n{error}"
        ) from None
    if not isinstance(config, dict):
        raise StrideflowError(f"{path}: expected `key: value` lines, starting with `recordings:`.")
    return config


def nearest(word: object, choices: Iterable[str]) -> str:
    """The closing words of a message about an unknown name."""
    options = list(choices)
    close = difflib.get_close_matches(str(word), options, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"Use one of: {listed(options, 30)}."


def _normalised(value: Any, key: str = "") -> Any:
    """YAML reads `1e-3` as text, an empty section as null, and a key like `1` as a number."""
    if key in _TEXT_KEYS:
        return {str(k): v for k, v in value.items()} if isinstance(value, dict) else value
    if isinstance(value, dict):
        return {
            str(k): {} if v is None and "studies" in (key, k) else _normalised(v, str(k))
            for k, v in value.items()
        }
    if isinstance(value, list):
        return [_normalised(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return float(value) if isinstance(value, str) and _EXPONENT.fullmatch(value) else value


def _messages(error: Any) -> Iterator[str]:
    place = ".".join(map(str, error.absolute_path))
    schema = error.schema
    if error.validator == "additionalProperties":
        known, patterns = schema.get("properties", {}), schema.get("patternProperties", {})
        for key in error.instance:
            if key not in known and not any(re.search(p, key) for p in patterns):
                remedy = nearest(key, known) if known else f"{schema['description']}."
                yield f"Config: unknown key `{place + '.' * bool(place)}{key}`. {remedy}"
    elif error.validator == "enum":
        yield f"Config: `{place}` is {error.instance!r}. {nearest(error.instance, schema['enum'])}"
    else:
        place = f" at `{place}`" if place else ""
        yield f"Config{place}: {error.message}. Correct it; docs/configuration.md lists the keys."


def merged(base: Settings, changes: Settings) -> Settings:
    result = copy.deepcopy(base)
    for key, value in changes.items():
        nested = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = merged(base[key], value) if nested else value
    return result


def resolved(config: Settings) -> Settings:
    """The user's keys over the preset's, over the defaults."""
    # Imported late, as `predict` reads a config without checking it.
    from jsonschema import Draft202012Validator

    given = _normalised(config)
    validator = Draft202012Validator(packaged("schemas/config.schema.yaml"))
    refuse(message for error in validator.iter_errors(given) for message in _messages(error))
    result = merged(packaged("defaults.yaml"), given)
    for study, own in result["studies"].items():
        preset = packaged("presets/paper.yaml")[study]
        if result["preset"] == "quick":
            preset = merged(preset, packaged("presets/quick.yaml")[study])
        result["studies"][study] = merged(preset, own)
    return result


def departures(study: str, settings: Settings) -> list[tuple[str, Any, Any]]:
    """(key, published value, value in use) wherever the two differ."""

    def differences(paper: Settings, used: Settings, prefix: str) -> Iterator[tuple[str, Any, Any]]:
        for key, value in paper.items():
            if value and isinstance(value, dict):
                yield from differences(value, used[key], f"{prefix}{key}.")
            elif value != used[key] and key not in _NOT_METHOD and not key.endswith("_column"):
                yield prefix + key, value, used[key]

    return list(differences(packaged("presets/paper.yaml")[study], settings, ""))
