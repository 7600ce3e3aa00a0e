"""Read a project's config, and the YAML files that ship with strideflow."""

import os
import re
from functools import cache
from pathlib import Path

import yaml

from strideflow._core.errors import StrideflowError
from strideflow._core.text import small_text
from strideflow._core.types import Json

#: With every alias written out.
MAX_VALUES = 100_000
MAX_DEPTH = 30
_TAG = "tag:yaml.org,2002:"
#: YAML reads `010` as 8, and `46:12` as 2772.
_ODD_NUMBER = re.compile(r"[+-]?(0+[1-7][0-7]+|[\d_]+(:[\d.]+)+)")


@cache
def packaged(path: Path) -> Json:
    return yaml.safe_load(path.read_text(encoding="utf-8"))


class _Loader(yaml.SafeLoader):
    """Leaves dates as they are written, which is how sheets hold them."""


_Loader.add_constructor(f"{_TAG}timestamp", lambda _, node: node.value)


class _Checker:
    """Walks a document before it is built, as building some would never end."""

    def __init__(self, path: Path) -> None:
        self._path, self._values = path, 0

    def _fault(self, node: yaml.Node, keys: tuple[str, ...], text: str) -> StrideflowError:
        key = f"`{'.'.join(keys[:4])}` " if keys else "the config "
        return StrideflowError(f"{self._path}, line {node.start_mark.line + 1}: {key}{text}")

    def _check_scalar(self, node: yaml.ScalarNode, keys: tuple[str, ...]) -> None:
        shown = node.value[:40]
        if node.tag in (f"{_TAG}int", f"{_TAG}float") and _ODD_NUMBER.fullmatch(node.value):
            text = (
                f"has {shown}, which YAML reads as another number. Put it in quotes if it is text."
            )
            raise self._fault(node, keys, text)
        if node.tag == f"{_TAG}timestamp":
            try:
                yaml.SafeLoader("").construct_yaml_timestamp(node)
            except (ValueError, AttributeError):
                text = f"has {shown}, which is no date. Write year-month-day, or put it in quotes."
                raise self._fault(node, keys, text) from None

    def _check_mapping(self, node: yaml.MappingNode, keys: tuple[str, ...], depth: int) -> None:
        lines: dict[str, int] = {}
        for key, value in node.value:
            name = key.value if isinstance(key, yaml.ScalarNode) else "?"
            if name in lines and name != "<<":
                text = (
                    f"is also set on line {lines[name]}, and only one would count. Merge the two."
                )
                raise self._fault(key, (*keys, name), text)
            lines[name] = key.start_mark.line + 1
            self.check(key, keys, depth + 1)
            self.check(value, (*keys, name), depth + 1)

    def check(self, node: yaml.Node, keys: tuple[str, ...] = (), depth: int = 0) -> None:
        self._values += 1
        if self._values > MAX_VALUES:
            text = f"takes the config past its limit of {MAX_VALUES:,} values. Use fewer aliases."
            raise self._fault(node, keys, text)
        if depth > MAX_DEPTH:
            text = f"holds itself, or is nested past the limit of {MAX_DEPTH} levels. Write it out."
            raise self._fault(node, keys, text)
        if isinstance(node, yaml.ScalarNode):
            self._check_scalar(node, keys)
        elif isinstance(node, yaml.MappingNode):
            self._check_mapping(node, keys, depth)
        else:
            for item in node.value:
                self.check(item, keys, depth + 1)


def read_config(path: Path) -> Json:
    if not os.path.isfile(path):
        raise StrideflowError(f"{path}: no such file. `strideflow init` writes one.")
    try:
        loader = _Loader(small_text(path))
        if document := loader.get_single_node():
            _Checker(path).check(document)
        config = document and loader.construct_document(document)
    except RecursionError:
        raise StrideflowError(
            f"{path}: nested past the limit of {MAX_DEPTH} levels. Check its brackets."
        ) from None
    # A tag such as `!!int` passes on what Python raises at a value that does not fit it.
    except (yaml.YAMLError, ValueError, LookupError, OverflowError) as error:
        raise StrideflowError(
            f"{path}: not valid YAML. Check the indentation and quotes.\n{str(error)[:600]}"
        ) from None
    if not isinstance(config, dict):
        raise StrideflowError(f"{path}: expected `key: value` lines, starting with `recordings:`.")
    return config
