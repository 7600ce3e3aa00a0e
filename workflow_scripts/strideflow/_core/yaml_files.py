"""Read a project's config, and the YAML files that ship with strideflow."""

from functools import cache
from pathlib import Path

import yaml

from strideflow._core.errors import StrideflowError
from strideflow._core.types import Json


@cache
def packaged(path: Path) -> Json:
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def read_config(path: Path) -> Json:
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
