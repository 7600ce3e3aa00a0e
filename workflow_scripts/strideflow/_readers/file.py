"""Read one sensor file of any supported kind."""

from collections.abc import Hashable
from pathlib import Path

import numpy as np

from strideflow._core.errors import StrideflowError
from strideflow._core.recording import GRAVITY, Piece, SignalFile, Stream
from strideflow._core.text import check_file
from strideflow._core.types import Array
from strideflow._readers import clock
from strideflow._readers.delimited import Columns, read_columns, sniff
from strideflow._readers.high_g import mend_clipping
from strideflow._readers.layout import DESCRIBE, ColumnGroup, described, recognised
from strideflow._readers.settings import FormatSettings
from strideflow._readers.units import UNITS, evident_acc_unit, evident_gyr_unit, mean_length

DEFAULT_MAX_GAP_S = 0.03
NO_RATE = "The file holds no sampling rate. Add `rate_hz` to its row in the recordings sheet."
_LARGEST_VALUE = 1e9
#: In samples.
_LONGEST_SPIKE = 4


def read_file(
    path: Path,
    described_as: tuple[str, FormatSettings] | None = None,
    rate_hz: float | None = None,
    max_gap_s: float = DEFAULT_MAX_GAP_S,
) -> SignalFile:
    """`described_as` is a `formats` entry with its name. Sites the file does not name are empty."""
    if path.suffix.lower() in (".wav", ".flac"):
        return _read_sound(path)
    table = sniff(path)
    layout = described(table, *described_as) if described_as else recognised(table)
    wanted = {
        column
        for group in layout.column_groups
        for column in (*group.columns, *group.gravity_columns, *group.high_g_columns)
    }
    clocks = {c.column for group in layout.column_groups for c in group.clocks}
    columns = read_columns(table, wanted, clocks, layout.ragged)
    result = SignalFile(layout.name, [], columns.warnings)
    origins: list[float | None] = []
    acc: dict[str, Array] = {}
    timed: dict[Hashable, list[tuple[ColumnGroup, Array]]] = {}
    for group in sorted(layout.column_groups, key=lambda group: group.quantity == "gyr"):
        values = _converted(path, group, columns, acc, result.warnings)
        timed.setdefault(_clock_key(group, values), []).append((group, values))
    for column in wanted - clocks:
        del columns.values[column]
    acc.clear()
    for members in timed.values():
        streams, origin = _timed(path, members, columns, rate_hz, max_gap_s, result.warnings)
        result.streams += streams
        origins += [origin] * len(streams)
    result.origin_s = min((origin for origin in origins if origin is not None), default=None)
    for stream, origin in zip(result.streams, origins, strict=True):
        for piece in stream.pieces:
            piece.start_s += 0 if origin is None else origin - (result.origin_s or 0)
    order = [(group.site, group.quantity) for group in layout.column_groups]
    result.streams.sort(key=lambda stream: order.index((stream.site, stream.quantity)))
    result.warnings = list(dict.fromkeys(result.warnings))
    return result


def _clock_key(group: ColumnGroup, values: Array) -> Hashable:
    """Streams with the same clock and the same empty rows are timed together."""
    present = np.packbits(np.isfinite(values).all(axis=0)).tobytes()
    return tuple(group.clocks), group.rate_hz, present


def _converted(
    path: Path, group: ColumnGroup, columns: Columns, acc: dict[str, Array], warnings: list[str]
) -> Array:
    """A column group's values in the project's units. Settles `group.quantity` if it was open."""
    values = np.stack([columns.values[c] for c in group.columns]).astype(np.float32, copy=False)
    wild = (np.abs(values) > _LARGEST_VALUE).any(axis=0)
    if wild.any():
        raise StrideflowError(
            f"{path}, line {columns.lines[np.argmax(wild)]}: a value is infinite or beyond any "
            "sensor's range. Mend or delete that line."
        )
    if group.gravity_columns:
        values += np.stack([columns.values[c] for c in group.gravity_columns])
    values *= group.scale
    present = np.isfinite(values).all(axis=0)
    label = f"{group.site or 'the sensor'} {group.quantity or 'x, y, z'}"
    if not present.any():
        raise StrideflowError(
            f"{path}: {label} has no complete row of values. Export it again, or {DESCRIBE}."
        )
    known = values if present.all() else values[:, present]
    unit = group.unit
    if unit is None:
        unit = _evident_unit(group, known, acc.get(group.site))
        if unit is not None and group.quantity != "force":
            warnings.append(f"No unit is stated for {label}; assumed {unit}, from its magnitude.")
    if unit is None or unit == "?":
        raise StrideflowError(
            f"{path}: the unit of {label} is {'not known' if unit else 'not stated'}, and its "
            f"magnitude does not settle it. To set formats.<name>.channels."
            f"{group.site or '<site>'}_{group.quantity or 'acc'}.unit, {DESCRIBE}."
        )
    group.quantity, factor, _ = UNITS[unit]
    values *= factor
    if group.quantity == "force" and _is_negative_under_load(known[0]):
        warnings.append("Vertical force is negative under load; its sign was reversed.")
        values *= -1
    if group.high_g_columns:
        high_g = np.stack([columns.values[column] for column in group.high_g_columns])
        if note := mend_clipping(values, high_g, label):
            warnings.append(note)
    if group.quantity == "acc":
        acc[group.site] = values if present.all() else values[:, present]
    return values


def _is_negative_under_load(force: Array) -> bool:
    """By the furthest reading, spikes aside. The mean would follow the plate's offset."""
    if len(force) >= _LONGEST_SPIKE * 2 + 1:
        windows = np.lib.stride_tricks.sliding_window_view(force, _LONGEST_SPIKE * 2 + 1)
        force = np.median(windows[::_LONGEST_SPIKE], axis=1)
    return bool(-force.min() > force.max())


def _evident_unit(group: ColumnGroup, values: Array, acc: Array | None) -> str | None:
    if group.quantity == "force":
        return "N" if 300 < np.abs(values).max() < 20_000 else None
    if group.quantity == "gyr":
        return evident_gyr_unit(values, acc)
    unit = None if group.gravity_free else evident_acc_unit(values)
    if group.quantity is None and unit is not None:
        # Unnamed columns count as acceleration only if they average close to 1 g.
        return unit if 0.8 < mean_length(values) * UNITS[unit][1] / GRAVITY < 1.7 else None
    return unit


def _timed(
    path: Path,
    members: list[tuple[ColumnGroup, Array]],
    columns: Columns,
    given_hz: float | None,
    max_gap_s: float,
    warnings: list[str],
) -> tuple[list[Stream], float | None]:
    column_groups = [group for group, _ in members]
    values = np.concatenate([part for _, part in members])
    members.clear()
    present = np.isfinite(values).all(axis=0)
    is_filled = present.copy()
    rows, rate = int(present.sum()), given_hz or column_groups[0].rate_hz
    live = np.flatnonzero(present & values.any(axis=0))
    end = int(np.flatnonzero(present)[-1]) + 1
    if len(live) and any(group.quantity != "force" for group in column_groups):
        # No working motion sensor reads exactly zero on every axis: that is padding.
        present[: live[0]] = present[live[-1] + 1 :] = False
        end = live[-1] + 1
        if present.sum() < rows:
            warnings.append(f"{rows - present.sum()} rows of zeros at the edges were left out.")
    raw = {c.column: columns.values[c.column][:end] for c in column_groups[0].clocks}
    found = clock.best_clock(column_groups[0].clocks, raw, rate, str(path))
    times, measured, notes = found or (np.arange(end) / (rate or 1), False, [])
    warnings += notes
    first = float(times[np.isfinite(times)][0])
    keep = present[:end] & np.isfinite(times)
    kept = slice(0, end) if keep.all() else np.flatnonzero(keep)
    origin = None
    if empty := int(np.sum(~is_filled[:end] | ~np.isfinite(times))):
        warnings.append(f"{empty} rows with empty cells were treated as lost samples.")
    if not keep.any():
        raise StrideflowError(f"{path}: no row has both a time and values. Export it again.")
    if keep.sum() < 2 or not (measured or rate):
        pieces = [Piece(0.0, values[:, kept])]
    else:
        timing = clock.regularised(
            times[kept], values[:, kept], columns.lines[kept], max_gap_s, str(path)
        )
        warnings += timing.warnings
        if measured and given_hz and abs(timing.rate_hz / given_hz - 1) > 0.03:
            raise StrideflowError(
                f"{path}: `rate_hz` says {given_hz:g} Hz, but the file's own times give "
                f"{timing.rate_hz:.5g} Hz. Correct `rate_hz` or leave it empty."
            )
        if measured and rate and abs(timing.rate_hz / rate - 1) > 0.03:
            warnings.append(f"{rate:g} Hz is stated, but the times give {timing.rate_hz:.5g} Hz.")
        first = min(first, timing.origin_s)
        rate, origin = (timing.rate_hz, first) if measured else (rate, None)
        pieces = [Piece(p.start_s + timing.origin_s - first, p.values) for p in timing.pieces]
    if rate is None:
        warnings.append(NO_RATE)
    streams, at = [], 0
    for group in column_groups:
        stream_pieces = [Piece(p.start_s, p.values[at : at + len(group.columns)]) for p in pieces]
        streams.append(
            Stream(group.site, str(group.quantity), rate, stream_pieces, rows, group.gravity_free)
        )
        at += len(group.columns)
    return streams, origin


def _read_sound(path: Path) -> SignalFile:
    import soundfile

    check_file(path)
    try:
        sound, rate = soundfile.read(path, dtype="float32", always_2d=True)
    except (soundfile.SoundFileError, ValueError) as error:
        raise StrideflowError(
            f"{path}: not a readable sound file ({error}). Save it as WAV."
        ) from None
    if not sound.size or not np.isfinite(sound).all():
        raise StrideflowError(f"{path}: the sound is empty or damaged. Export it again.")
    streams = [
        Stream("", "sound", rate, [Piece(0.0, track[None])], len(track)) for track in sound.T
    ]
    return SignalFile("sound", streams)
