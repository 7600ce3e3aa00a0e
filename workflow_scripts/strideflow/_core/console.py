"""Let any terminal show any message."""

import codecs
import io
import sys

_PLAINER = {"\u00a0": " ", "–": "-", "−": "-", "…": "...", "·": "*", "×": "x"}
_PLAINER |= {"±": "+/-", "°": " deg", "²": "2", "µ": "u"}
#: The exit codes that a shell reports for a command that Ctrl-C ended, or whose reader left.
INTERRUPTED, UNREAD = 130, 141
_HANDLER = "strideflow"


def _plainly(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    characters = error.object[error.start : error.end]
    plain = (_PLAINER.get(each) or each.encode("unicode_escape").decode() for each in characters)
    return "".join(plain), error.end


def survive_any_encoding() -> None:
    """Characters that the output cannot hold are spelt out."""
    codecs.register_error(_HANDLER, _plainly)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def say(notice: str) -> None:
    print(f"strideflow: {notice}", file=sys.stderr, flush=True)
