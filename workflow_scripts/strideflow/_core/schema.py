"""Settings are TypedDicts whose keys carry a description and limits. The schema comes from them.

They stay plain dicts so that Snakemake can track them and HDF5 files can hold them. pydantic could
read the same annotations, but importing it would add 0.13 s to every job.
"""

import typing
from types import UnionType
from typing import Annotated, Any, Literal, NotRequired, Required, TypeVar, Union

from typing_extensions import is_typeddict

from strideflow._core.types import Json, Record

GroupT = TypeVar("GroupT")
_JSON_TYPES = {str: "string", int: "integer", float: "number", bool: "boolean", type(None): "null"}


class Limit:
    """JSON Schema keywords, for use inside `Annotated`."""

    def __init__(self, **keywords: object) -> None:
        self.keywords = keywords


MOST_ENTRIES = 10_000
Text = Annotated[str, Limit(minLength=1, maxLength=4096)]
Positive = Annotated[float, Limit(exclusiveMinimum=0, maximum=1_000_000_000)]
NotNegative = Annotated[float, Limit(minimum=0, maximum=1_000_000_000)]
Percent = Annotated[Positive, Limit(maximum=100)]
Count = Annotated[int, Limit(minimum=1, maximum=100_000)]
Several = Annotated[int, Limit(minimum=2, maximum=100_000)]
_Cell = str | float | bool
#: Sheet columns, each with the value or values that a recording must have.
_Cells = Annotated[list[_Cell], Limit(uniqueItems=False)]
Selector = Annotated[dict[str, _Cells | _Cell], Limit(minProperties=1)]


def _of_group(group: type) -> Json:
    """A preset fills in what a config leaves out, so only keys marked `Required` are demanded."""
    hints = typing.get_type_hints(group, include_extras=True)
    schema: Json = {"type": "object", "additionalProperties": False}
    if required := [key for key, hint in hints.items() if typing.get_origin(hint) is Required]:
        schema["required"] = required
    schema["properties"] = {key: schema_of(hint) for key, hint in hints.items()}
    return schema


def _of_union(options: tuple[object, ...]) -> Json:
    """One flat schema, as each keyword binds only its own type. `anyOf` gives vague messages."""
    schema: Json = {"type": []}
    for option in map(schema_of, options):
        if "enum" in option:
            option = {"type": "string", "pattern": f"^{'$|^'.join(option['enum'])}$"}
        schema["type"].append(option.pop("type"))
        schema |= option
    return schema


def schema_of(hint: Any) -> Json:
    """The JSON Schema of a type. A list must have entries, and no entry twice."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (Required, NotRequired):
        return schema_of(arguments[0])
    if origin is Annotated:
        schema = schema_of(arguments[0])
        for note in arguments[1:]:
            schema |= note.keywords if isinstance(note, Limit) else {"description": note}
        return schema
    if origin in (Union, UnionType):
        return _of_union(arguments)
    if origin is Literal:
        return {"enum": list(arguments)}
    if origin is list:
        items = schema_of(arguments[0])
        limits = {"minItems": 1, "maxItems": MOST_ENTRIES, "uniqueItems": True}
        return {"type": "array", **limits, "items": items}
    if origin is dict:
        entries = schema_of(arguments[1])
        return {"type": "object", "maxProperties": MOST_ENTRIES, "additionalProperties": entries}
    if is_typeddict(hint):
        return _of_group(hint)
    return {} if hint is object else {"type": _JSON_TYPES[hint]}


def subset(settings: Record, group: type[GroupT]) -> GroupT:
    """Only the keys that `group` declares, so that changing another one reruns nothing."""
    return group(**{key: settings.get(key) for key in group.__annotations__})
