"""Read one table into streams, and account for each of its columns."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from strideflow._core.body import Quantity, Site
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.grouping import group_by
from strideflow._core.recording import SignalFile, Stream
from strideflow._readers.columns.conversion import Unreadable, motion_signal
from strideflow._readers.columns.filler import without_runs_of_zeros
from strideflow._readers.columns.force import force_signals
from strideflow._readers.columns.groups import DESCRIBE, Account, Layout, Signal
from strideflow._readers.columns.long_tables import Part, parts_of
from strideflow._readers.columns.names import looks_like_a_signal
from strideflow._readers.columns.polling import drop_repeats
from strideflow._readers.columns.row_labels import label_candidates
from strideflow._readers.formats.apple import reversal_note
from strideflow._readers.formats.table import Table, Wanted
from strideflow._readers.formats.vendors import header_text
from strideflow._readers.time.sums import summed
from strideflow._readers.time.timing import Timed, TimingRules, clock_key, timed

_UNSYNCHRONISED = re.compile(
    r"\b(un-?|not )sync(ed|hroni[sz]ed)|\bsync\w*( status)?[:=| ]+(false|no|off)\b"
)


def _wanted(table: Table, layout: Layout) -> Wanted:
    groups = layout.column_groups
    clocks = {clock.column for group in groups for clock in group.clocks}
    signals = {column for group in groups for column in group.all_columns} - clocks
    labels = label_candidates(table, layout) - signals - clocks
    return Wanted(signals, clocks, labels, layout.vendor.ragged)


@contextmanager
def _noted(faults: list[Unreadable], is_optional: bool) -> Iterator[None]:
    try:
        yield
    except Unreadable as fault:
        if not is_optional:
            raise
        faults.append(fault)


def _signals(table: Table, layout: Layout, parts: list[Part], account: Account) -> list[Signal]:
    """A lab system's odd channel, or a force beside worn sensors, is left out if it cannot be read."""
    members = [(group, part.columns) for part in parts for group in part.groups]
    plates = [member for member in members if member[0].quantity == Quantity.FORCE]
    worn = [member for member in members if member[0].quantity != Quantity.FORCE]
    found: list[Signal] = []
    faults: list[Unreadable] = []
    for group, columns in sorted(worn, key=lambda member: member[0].quantity == Quantity.GYR):
        by_kind = {(signal.group.site, signal.group.quantity): signal for signal in found}
        acc = by_kind.get((group.site, Quantity.ACC))
        with _noted(faults, layout.vendor.is_lab_system):
            found.append(motion_signal(table.path, group, columns, acc, account))
    if plates:
        with _noted(faults, not layout.is_described):
            found += force_signals(table.path, layout, plates, account)
    if not found:
        raise faults[0]
    account.warnings += [f"Not used: {fault.cause}" for fault in faults]
    return found


def _reverse_apples(table: Table, layout: Layout, signals: list[Signal], account: Account) -> None:
    kinds = (Quantity.ACC, Quantity.GRAVITY)
    accelerations = [signal for signal in signals if signal.group.quantity in kinds]
    if accelerations and (note := reversal_note(table.path, layout.vendor)):
        account.warnings.append(note)
        for signal in accelerations:
            signal.values *= -1
            signal.sign_was_reversed = True


def on_one_clock(found: list[Timed]) -> Timed:
    """Pieces count from the earliest origin. Those without a clock start there."""
    origin_s = min((each.origin_s for each in found if each.origin_s is not None), default=None)
    for streams, own_s in found:
        for piece in (piece for stream in streams for piece in stream.pieces):
            piece.start_s += 0 if own_s is None or origin_s is None else own_s - origin_s
    return Timed([stream for each in found for stream in each.streams], origin_s)


def _with_one_force(table: Table, streams: list[Stream], account: Account) -> list[Stream]:
    forces = [stream for stream in streams if stream.quantity == Quantity.FORCE]
    if not forces:
        return streams
    total = summed(forces)
    if total is None:
        raise StrideflowError(
            f"{table.path}: its force columns never have values at the same time, and so have no "
            "sum. Write 0 where a plate bears no load."
        )
    total.site = Site()
    return [*(stream for stream in streams if stream.quantity != Quantity.FORCE), total]


def _unused(table: Table, layout: Layout, account: Account) -> list[str]:
    """Lists the columns that were not read, and warns of those that look as if they should be."""
    unread = (at for at in range(max(table.width, len(layout.headings))) if at not in account.used)
    columns = [at for at in unread if any(layout.headings[at : at + 1]) or table.cells(at)]
    unknown = (at for at in columns if at not in layout.understood and at < len(layout.reworded))
    doubtful = [layout.heading(at) for at in unknown if looks_like_a_signal(layout.reworded[at])]
    if doubtful:
        account.warnings.append(
            f"These columns look like a sensor's or a force, but were not understood: "
            f"{listed(doubtful, 12)}. If you need them, {DESCRIBE}."
        )
    return [layout.heading(column) for column in columns]


def read_table(table: Table, layout: Layout, rules: TimingRules) -> SignalFile:
    wanted = _wanted(table, layout)
    columns = table.read(wanted)
    for at in wanted.signals if table.zero_is_missing else ():
        columns.values[at] = without_runs_of_zeros(columns.values[at])
    account = Account(warnings=[*table.warnings, *columns.warnings])
    parts = parts_of(table, layout, columns, account)
    signals = _signals(table, layout, parts, account)
    # The signals hold copies, and a long recording has no memory to spare.
    for each in (columns, *(part.columns for part in parts)):
        each.values = {at: each.values[at] for at in wanted.clocks}
    _reverse_apples(table, layout, signals, account)
    for signal in signals:
        drop_repeats(signal)
    together = group_by(signals, clock_key).values()
    streams, origin_s = on_one_clock([timed(each, rules, account) for each in together])
    order = [(group.site, group.quantity) for part in parts for group in part.groups]
    streams.sort(key=lambda stream: order.index((stream.site, stream.quantity)))
    file = SignalFile(layout.name, _with_one_force(table, streams, account))
    file.ignored = [*_unused(table, layout, account), *account.ignored]
    file.warnings = list(dict.fromkeys(account.warnings))
    file.origin_s = origin_s if table.origin_s is None else table.origin_s + (origin_s or 0)
    file.counts_frames = table.counts_frames
    if table.skipped_s and file.origin_s is not None:
        file.origin_s -= table.skipped_s
        for piece in (piece for stream in file.streams for piece in stream.pieces):
            piece.start_s += table.skipped_s
    file.is_unsynchronised = bool(_UNSYNCHRONISED.search(header_text(table.header)))
    return file
