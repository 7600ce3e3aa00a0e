"""The libraries that only some models need, and what to do when one cannot be loaded."""

import importlib
from collections.abc import Iterable

from strideflow._core.errors import StrideflowError

_REMEDIES = {
    "torch": "Install it",
    "torchvision": "Install the version that goes with your torch",
    "xgboost": "It needs OpenMP, which `brew install libomp` provides on macOS. Install that",
}
_LONGEST_CAUSE = 200


def require(libraries: Iterable[str], model: str) -> None:
    for library in libraries:
        try:
            importlib.import_module(library)
        # A library whose compiled part is missing raises an error of its own.
        except Exception as error:
            cause = " ".join(str(error).split())[:_LONGEST_CAUSE]
            raise StrideflowError(
                f"The model `{model}` needs {library}, which cannot be loaded ({cause}). "
                f"{_REMEDIES[library]} (docs/installing.md), or leave that model out of `models`."
            ) from None
