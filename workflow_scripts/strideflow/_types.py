"""Type aliases shared by all layers."""

from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array: TypeAlias = NDArray[Any]
else:
    Array = Any  # Keeps NumPy out of Snakefile parsing.

Settings: TypeAlias = dict[str, Any]
Row: TypeAlias = dict[str, Any]
Span: TypeAlias = tuple[float, float]
