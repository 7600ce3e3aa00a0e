"""How much of a file can be read at a time."""

import math
from pathlib import Path

from strideflow._core.memory import TooLong, check_room
from strideflow._core.types import Span

WHOLE: Span = (0, math.inf)
#: Reading a table and measuring its strides takes about so many bytes, at its peak.
_PER_ROW, _PER_VALUE = 120, 20
_PER_SOUND_SAMPLE = 16
#: Of a logger that may have run for a week.
_LONGEST_SPAN_H = 12
_SPLIT = "Split it into {} files or more, each with the header"
_CUT = "Give the run's `start_s` and `end_s` in a project's sheet, and only that span is read"


class SpanTooLong(TooLong):
    """Of a kind of file from which a shorter span can be read."""


def check_table(path: Path, rows: float, columns: int) -> None:
    needed_bytes = rows * (_PER_ROW + _PER_VALUE * columns)
    check_room(path, f"{rows / 1e6:.1f} million rows", needed_bytes, _SPLIT)


def _check_span(path: Path, seconds: float, needed_bytes: float) -> None:
    try:
        check_room(path, f"{seconds / 3600:.1f} hours", needed_bytes, _CUT)
    except TooLong as error:
        raise SpanTooLong(str(error)) from None


def check_sound(path: Path, seconds: float, samples: int) -> None:
    _check_span(path, seconds, samples * _PER_SOUND_SAMPLE)


def check_logged(path: Path, seconds: float, rate_hz: float, columns: int) -> None:
    if seconds > 3600 * _LONGEST_SPAN_H:
        raise SpanTooLong(
            f"{path}: {seconds / 3600:.0f} hours of it are past the limit of {_LONGEST_SPAN_H} at a "
            f"time. {_CUT}."
        )
    _check_span(path, seconds, seconds * rate_hz * (_PER_ROW + _PER_VALUE * columns))
