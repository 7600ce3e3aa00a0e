"""Read one sensor file of any supported kind."""

from collections import Counter
from pathlib import Path

from strideflow._core.body import Quantity, Site
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.recording import SignalFile
from strideflow._core.types import Span
from strideflow._readers.columns.described import described
from strideflow._readers.columns.layout import NoSignals, recognised
from strideflow._readers.columns.names import words_of
from strideflow._readers.formats import sound
from strideflow._readers.formats.containers import open_tables
from strideflow._readers.formats.length import WHOLE, SpanTooLong
from strideflow._readers.formats.table import Table
from strideflow._readers.settings import FormatSettings
from strideflow._readers.table_reading import on_one_clock, read_table
from strideflow._readers.time.timing import Timed, TimingRules

DEFAULT_MAX_GAP_S = 0.03
_SAMPLED_MINUTES = 10


def read_file(
    path: Path,
    described_as: tuple[str, FormatSettings] | None = None,
    rate_hz: float | None = None,
    max_gap_s: float = DEFAULT_MAX_GAP_S,
    in_memory: Table | None = None,
    span_s: Span = WHOLE,
) -> SignalFile:
    """`described_as` is a `formats` entry with its name. Sites the file does not name are empty.

    At least `span_s` is read, and of most kinds of file all.
    """
    if path.suffix.lower() in sound.SUFFIXES:
        return sound.read_sound(path, span_s)
    tables, unread = [in_memory] if in_memory else open_tables(path, span_s), []
    files: dict[str, SignalFile] = {}
    for table in tables:
        try:
            layout = described(table, *described_as) if described_as else recognised(table)
        except NoSignals:
            if not files and table is tables[-1]:
                raise
            unread.append(f"the tab {table.name}")
            continue
        where = f"{path}, tab {table.name}" if len(tables) > 1 else str(path)
        files[table.name] = read_table(table, layout, TimingRules(where, rate_hz, max_gap_s))
    file = _joined_tabs(path, files)
    file.ignored += unread + [part for table in tables for part in table.ignored]
    return file


def sample_file(path: Path) -> SignalFile:
    """The whole of a file, or the start of one that is too long, to see what it holds."""
    try:
        return read_file(path)
    except SpanTooLong as error:
        file = read_file(path, span_s=(0, 60 * _SAMPLED_MINUTES))
        reason = str(error).removeprefix(f"{path}: ")
        file.warnings.append(f"Only its first {_SAMPLED_MINUTES} minutes were read, as {reason}")
        return file


def _joined_tabs(path: Path, tabs: dict[str, SignalFile]) -> SignalFile:
    """Tabs that hold the same kind of signal are told apart by their names."""
    first, *others = tabs.values()
    if not others:
        return first
    kinds = Counter((s.site, s.quantity) for tab in tabs.values() for s in tab.streams)
    if kinds[Site(), Quantity.FORCE] > 1:
        raise StrideflowError(f"{path}: several tabs hold force. Save each trial as its own file.")
    file = SignalFile(first.format, [])
    for name, tab in tabs.items():
        file.warnings += [f"Tab {name}: {warning}" for warning in tab.warnings]
        file.ignored += [f"{heading} in {name}" for heading in tab.ignored]
        for stream in tab.streams:
            if max(kinds.values()) > 1 and stream.quantity != Quantity.FORCE:
                stream.site = Site("_".join(filter(None, [*words_of(name), stream.site])))
    file.warnings.append(f"The tabs {listed(tabs)} were taken to be recorded together.")
    timed = [Timed(tab.streams, tab.origin_s) for tab in tabs.values()]
    file.streams, file.origin_s = on_one_clock(timed)
    return file
