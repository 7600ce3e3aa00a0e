"""strideflow's public Python interface is the names in `__all__`. Its modules are private."""

import importlib
from typing import TYPE_CHECKING

from strideflow._core.errors import StrideflowError

__version__ = "0.1.0"
__all__ = [
    "Results",
    "Run",
    "StrideflowError",
    "__version__",
    "compare_models",
    "from_frame",
    "inspect_file",
    "predict",
    "read",
    "results",
    "score",
    "strides",
    "verify",
]

if TYPE_CHECKING:
    from strideflow._api.inspection import inspect_file
    from strideflow._api.project_results import Results, results
    from strideflow._api.runs import Run, from_frame, read, strides
    from strideflow._api.scoring import compare_models, score
    from strideflow._apply.prediction import predict
    from strideflow._apply.verification import verify
else:
    # Loaded on first use, so that parsing the Snakefile imports nothing heavy.
    _HOMES = {
        "Results": "_api.project_results",
        "Run": "_api.runs",
        "compare_models": "_api.scoring",
        "from_frame": "_api.runs",
        "inspect_file": "_api.inspection",
        "predict": "_apply.prediction",
        "read": "_api.runs",
        "results": "_api.project_results",
        "score": "_api.scoring",
        "strides": "_api.runs",
        "verify": "_apply.verification",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'strideflow' has no attribute {name!r}")
        return getattr(importlib.import_module(f"strideflow.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
