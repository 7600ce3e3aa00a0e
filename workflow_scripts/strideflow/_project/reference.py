"""Write the schema, the key reference and the table of measures from the code: `make reference`."""

import json
import re
from collections.abc import Iterable, Iterator

import yaml

from strideflow._core.body import PLATE, Site
from strideflow._core.files import write_text
from strideflow._core.paths import CONFIG, WORKFLOW
from strideflow._core.types import Json
from strideflow._core.yaml_files import packaged
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.measure import Measure, Need
from strideflow._project.config import config_schema, preset_of
from strideflow._project.registry import STUDIES

SCHEMA_FILE = CONFIG / "schemas" / "config.schema.yaml"
KEYS_PAGE = WORKFLOW / "docs" / "keys.md"
STRIDES_PAGE = WORKFLOW / "docs" / "strides.md"
_MEASURES_HEADER = ["Column", "Definition", "From", "Needs", "Left minus right", "Source"]
_INTRODUCTION = """# Keys

Every key of `config.yaml`. [Configuration](configuration.md) explains selectors, presets and protocols.
Lengths are in seconds. A list or a mapping holds at most 10,000 entries. `make reference` writes this page
and the [schema](../config/schemas/config.schema.yaml) from the settings in the code.
"""
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_KINDS = {"string": "text", "integer": "whole number"}
_KINDS |= {"boolean": "true or false", "object": "mapping"}
_ABSENT = object()


def _bounds(schema: Json) -> str:
    """An exclusive maximum replaces the wider one of the key's type."""
    keys = [key for key in _BOUNDS if key in schema]
    if "exclusiveMaximum" in keys and "maximum" in keys:
        keys.remove("maximum")
    return ", ".join(f"{_BOUNDS[key]} {schema[key]:,}" for key in keys)


def _takes(schema: Json) -> str:
    if "enum" in schema:
        return " or ".join(f"`{option}`" for option in schema["enum"])
    if schema["type"] == "array":
        return f"list: {_takes(schema['items'])}"
    bounds = _bounds(schema)
    options = []
    for kind in [schema["type"]] if isinstance(schema["type"], str) else schema["type"]:
        words = _KINDS.get(kind, kind)
        if kind == "string" and "pattern" in schema:
            words = ", ".join(f"`{word.strip('^$')}`" for word in schema["pattern"].split("|"))
        options.append(f"{words} {bounds}".strip() if kind in ("number", "integer") else words)
    return ", or ".join(options)


def _shown(value: object) -> str:
    if value is _ABSENT or value == {}:
        return ""
    return f"`{json.dumps(value).replace(chr(34), '')}`"


def _rows(schema: Json, presets: list[Json], prefix: str = "") -> Iterator[list[str]]:
    for key, about in schema["properties"].items():
        values = [preset.get(key, _ABSENT) for preset in presets]
        entry = about.get("additionalProperties")
        if key != "studies" and "properties" in about:
            yield [f"`{prefix}{key}`", "section", *("" for _ in presets), about["description"]]
            nested = [value if isinstance(value, dict) else {} for value in values]
            yield from _rows(about, nested, f"{prefix}{key}.")
            continue
        yield [f"`{prefix}{key}`", _takes(about), *map(_shown, values), about["description"]]
        entry = entry or next(iter(about.get("patternProperties", {}).values()), None)
        if entry and "properties" in entry:
            yield from _rows(entry, [{} for _ in presets], f"{prefix}{key}.<name>.")


def _markdown(header: list[str], body: Iterable[list[str]]) -> str:
    rows = [header, ["---"] * len(header), *body]
    escaped = ([cell if "`" in cell else cell.replace("<", "&lt;") for cell in row] for row in rows)
    return "".join(f"| {' | '.join(cells)} |\n" for cells in escaped)


def _table(title: str, schema: Json, presets: dict[str, Json]) -> str:
    header = ["Key", "Takes", *presets, "Meaning"]
    return f"\n## {title}\n\n" + _markdown(header, _rows(schema, list(presets.values())))


def _measure_row(measure: Measure) -> list[str]:
    sites = (Site(each) for each in ("foot", "shank", "trunk", "thigh", "pocket", "wrist", PLATE))
    shown = [site.replace(PLATE, "plate") for site in sites if measure.is_shown_at(site)]
    where = "any" if "wrist" in shown else ", ".join(shown)
    of_signal = measure.needs & ~(Need.SHANK | Need.TRUNK | Need.PLATE)
    needs = ", ".join(str(need.name).lower() for need in of_signal)
    needs = needs.replace("_", " ").replace("imu", "IMU")
    unit = {"percent": "%", "difference": measure.name.unit, None: ""}[measure.asymmetry]
    return [f"`{measure.column}`", measure.definition, where, needs, unit, measure.source]


def strides_page() -> str:
    """The page as it is, with its table of measures renewed."""
    page = STRIDES_PAGE.read_text(encoding="utf-8")
    table = _markdown(_MEASURES_HEADER, map(_measure_row, MEASURES.values()))
    return re.sub(r"\| Column \| Definition .*\n(\|.*\n)*", lambda _: table, page)


def keys_page() -> str:
    schema = config_schema()
    tables = [_table("Project", schema, {"Default": packaged(CONFIG / "defaults.yaml")})]
    for name, spec in STUDIES.items():
        presets = {f"`{preset}`": preset_of(spec, preset) for preset in ("paper", "quick")}
        of_study = schema["properties"]["studies"]["properties"][name]
        tables.append(_table(f"studies.{name}", of_study, presets))
    return _INTRODUCTION + "".join(tables)


def schema_text() -> str:
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **config_schema()}
    plain = json.loads(json.dumps(schema))  # Without shared parts, which YAML would give anchors.
    text = yaml.safe_dump(plain, sort_keys=False, default_flow_style=None, width=110)
    return f"# For editors. `make reference` writes it from the settings in the code.\n{text}"


if __name__ == "__main__":
    write_text(SCHEMA_FILE, schema_text())
    write_text(KEYS_PAGE, keys_page())
    write_text(STRIDES_PAGE, strides_page())
