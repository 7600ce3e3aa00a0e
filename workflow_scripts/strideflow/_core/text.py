"""Open text files however they were saved, within stated limits. Serves sheets and signals."""

import codecs
import gzip
import io
import os
import re
import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path

from strideflow._core.errors import StrideflowError

MAX_FILE_BYTES = 32 * 2**30
MAX_UNPACKED_BYTES = 32 * 2**30
MAX_PACKING_RATIO = 250
MAX_LINE_CHARACTERS = 2**18
MAX_COLUMNS = 4096
MAX_SMALL_FILE_BYTES = 2**20
_BLOCK = 2**23
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FALLBACK = "strideflow-windows-1252"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_FALLBACK, _as_windows_1252)


def tidy(cell: str) -> str:
    """A cell without invisible padding, with accents in one spelling."""
    return unicodedata.normalize("NFC", cell).strip(" \t\r\n\u00a0\u202f\u200b\ufeff")


def column_key(name: str) -> str:
    """`Speed m s`, `speed_m_s` and ` SPEED_M_S ` name the same column."""
    return re.sub(r"[\s_-]+", "_", tidy(name).lower())


def check_file(path: Path) -> None:
    if not os.path.isfile(path):
        raise StrideflowError(f"{path}: no such file. Correct the path, or put the file there.")
    if path.stat().st_size > MAX_FILE_BYTES:
        raise StrideflowError(
            f"{path}: the file is larger than the limit of {MAX_FILE_BYTES >> 30} GiB. "
            "Split it into shorter recordings."
        )


def _encoding(path: Path, start: bytes) -> str:
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    if 0 in start[:512] or start.startswith(b"PK\x03\x04"):
        raise StrideflowError(f"{path}: this is not a text file. Export the data as CSV.")
    return "utf-8"


def legacy_notice(path: Path) -> str | None:
    """For a small file in a code page that it does not name."""
    data = path.read_bytes()
    if data.startswith(b"\x1f\x8b") or _encoding(path, data[:4096]) != "utf-8":
        return None
    if data.decode("utf-8", "ignore").encode() == data:
        return None
    remedy = "If accents look wrong, save it as UTF-8."
    return f"{path.name} is not UTF-8 and was read as Windows-1252. {remedy}"


def blocks(path: Path, size: int | None = None) -> Iterator[str]:
    """The file's text in blocks of whole lines that end in `\\n`; the last may not."""
    check_file(path)
    try:
        with path.open("rb") as raw:
            packed = raw.read(2) == b"\x1f\x8b"
            raw.seek(0)
            binary = gzip.GzipFile(fileobj=raw) if packed else raw
            encoding = _encoding(path, binary.read(4096))
            binary.seek(0)
            text = io.TextIOWrapper(binary, encoding, _FALLBACK)
            while block := text.read(size or _BLOCK):
                block += text.readline(MAX_LINE_CHARACTERS + 1)
                if packed:
                    _check_unpacked(path, binary.tell(), raw.tell())
                _check_lines(path, block)
                yield block
    except (OSError, EOFError, zlib.error, UnicodeError) as error:
        remedy = "Copy or export it again."
        raise StrideflowError(f"{path}: the file cannot be read ({error}). {remedy}") from None


def text_bytes(path: Path) -> int:
    """About how long a file's text is. A gzip ends with that, but for multiples of 4 GiB."""
    size = path.stat().st_size
    with path.open("rb") as file:
        if file.read(2) != b"\x1f\x8b":
            return size
        file.seek(-4, os.SEEK_END)
        unpacked = int.from_bytes(file.read(), "little")
    while unpacked < size / 2 - _BLOCK:
        unpacked += 2**32
    return unpacked


def decoded(data: bytes) -> str:
    """As UTF-8, and as Windows-1252 where it is not that."""
    return data.decode("utf-8", _FALLBACK)


def small_text(path: Path) -> str:
    """The whole of a config or a sidecar."""
    text = ""
    for block in blocks(path, MAX_SMALL_FILE_BYTES + 1):
        text += block
        if len(text) > MAX_SMALL_FILE_BYTES:
            raise StrideflowError(
                f"{path}: larger than the {MAX_SMALL_FILE_BYTES >> 20} MiB limit of such a file. "
                "Check that it is the right one."
            )
    return text


def _check_unpacked(path: Path, unpacked: int, packed: int) -> None:
    if unpacked > MAX_UNPACKED_BYTES or unpacked > max(_BLOCK // 2, MAX_PACKING_RATIO * packed):
        raise StrideflowError(
            f"{path}: the gzip unpacks past the limit ({MAX_UNPACKED_BYTES >> 30} GiB, or "
            f"{MAX_PACKING_RATIO} times its size). Unpack it yourself if it is a real recording."
        )


def _check_lines(path: Path, block: str) -> None:
    start = 0
    while len(block) - start > MAX_LINE_CHARACTERS:
        start = block.rfind("\n", start, start + MAX_LINE_CHARACTERS + 1) + 1
        if start == 0:
            raise StrideflowError(
                f"{path}: a line is longer than the limit of {MAX_LINE_CHARACTERS:,} characters. "
                "Export the data with one sample per line."
            )
