"""Types shared by all layers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from typing_extensions import TypedDict

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array: TypeAlias = NDArray[Any]
else:
    Array = Any  # Keeps NumPy out of Snakefile parsing.

#: The name of the model that a person can read.
STRIDE_MEASURES = "stride_measures"
#: A start and an end, or a lower and an upper bound.
Span: TypeAlias = tuple[float, float]
#: A class, or an amount.
Label: TypeAlias = str | float
#: Any typed row or group of settings, for code that only stores or prints it.
Record: TypeAlias = Mapping[str, object]
#: What the sheets say about one recording, by column. Empty cells are absent.
SheetCells: TypeAlias = dict[str, str]
#: What a model has learned: arrays, plain values and dicts of those.
State: TypeAlias = dict[str, Any]
#: One recording's strides, by site and then by column: `contact_s`, and each measure.
MeasureColumns: TypeAlias = dict[str, dict[str, list[float]]]
#: What a command prints with `--json`.
Json: TypeAlias = dict[str, Any]


class StudyColumns(TypedDict, total=False):
    """Facts of a recording that only some studies ask for, so that the others rerun without them."""

    #: Samples of different conditions are compared apart.
    condition: str
    visit: str
    #: Each is left out in turn by `unseen_group`.
    group: str
    mass_kg: float | None
    speed_m_s: float | None


@dataclass
class CohortRow:
    """What the sheets tell a study about one of its recordings."""

    runner: str
    label: Label
    #: `train`, `test` or empty, for the holdout protocol.
    role: str
    columns: StudyColumns


def runner_count(recordings: Iterable[CohortRow]) -> int:
    return len({recording.runner for recording in recordings})
