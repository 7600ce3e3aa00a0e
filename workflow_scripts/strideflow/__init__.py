"""strideflow's public Python interface is the names in `__all__`. Its modules are private."""

import importlib
from typing import TYPE_CHECKING, Any

from strideflow._errors import StrideflowError

if TYPE_CHECKING:
    from strideflow._apply.prediction import predict
    from strideflow._apply.verification import verify
    from strideflow._readers.inspection import inspect_file

__version__ = "0.1.0"
__all__ = ["StrideflowError", "__version__", "inspect_file", "predict", "verify"]

# Loaded on first use, so that parsing the Snakefile imports nothing heavy.
_HOMES = {
    "inspect_file": "_readers.inspection",
    "predict": "_apply.prediction",
    "verify": "_apply.verification",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'strideflow' has no attribute {name!r}")
    return getattr(importlib.import_module(f"strideflow.{_HOMES[name]}"), name)
