"""Write a batch's samples to HDF5, laid out for plain h5py (docs/results.md)."""

from collections.abc import Iterable
from pathlib import Path

import h5py
import numpy as np
from typing_extensions import TypedDict

from strideflow._core import hdf5
from strideflow._core.body import Channel
from strideflow._core.hdf5 import SAMPLES_KIND
from strideflow._core.samples import MAIN_VIEW
from strideflow._core.types import Array, Record
from strideflow._prepare.cut import Cut, CutRequest, Cutter, Faulty, Unusable, View
from strideflow._signal.spectrograms import spectrograms

_WINDOWS_AT_ONCE = 32


class CutRecord(TypedDict):
    """What the file's `index` attribute says of a recording that gave samples."""

    channels: list[Channel]
    rate_hz: float
    notes: list[str]
    facts: dict[str, str | float]
    #: Per view: its samples' starts, then their ends.
    views: dict[str, list[list[float]]]


class Refusal(TypedDict):
    """What it says of one that gave none."""

    reason: str
    bad: bool


def _record_of(cut: Cut) -> CutRecord:
    times = {name: np.round([view.start_s, view.end_s], 6) for name, view in cut.views.items()}
    return {
        "channels": cut.channels,
        "rate_hz": cut.rate_hz,
        "notes": cut.notes,
        "facts": cut.facts,
        "views": {name: seconds.tolist() for name, seconds in times.items()},
    }


def write_samples(
    requests: Iterable[CutRequest], cutter: Cutter, settings: Record, output: str | Path
) -> None:
    index: dict[str, CutRecord | Refusal] = {}
    with hdf5.create(output, SAMPLES_KIND, settings) as file:
        for request in requests:
            name = request.recording.name
            try:
                cut = cutter(request, settings)
            except Unusable as reason:
                index[name] = Refusal(reason=str(reason), bad=isinstance(reason, Faulty))
                continue
            request.recording.streams.clear()
            _write_cut(file.create_group(hdf5.key(name)), cut)
            index[name] = _record_of(cut)
        hdf5.set_json(file, "index", index)


def read_records(path: str | Path) -> tuple[dict[str, CutRecord], dict[str, Refusal]]:
    with hdf5.load(path, SAMPLES_KIND) as file:
        index = hdf5.get_json(file, "index")
    records = {name: entry for name, entry in index.items() if "views" in entry}
    return records, {name: entry for name, entry in index.items() if name not in records}


def _write_cut(group: h5py.Group, cut: Cut) -> None:
    hdf5.set_channels(group, cut.channels)
    group.attrs["rate_hz"] = cut.rate_hz
    parts = [part.values for part in cut.signal]
    signal = parts[0] if len(parts) == 1 else np.concatenate(parts or [np.zeros((0, 0))], axis=1)
    if parts:
        hdf5.store(group, "signal", signal)
        group["signal"].attrs["spans_s"] = [(part.start_s, part.end_s) for part in cut.signal]
    for key, values in cut.arrays.items():
        group[key] = values
    for name, view in cut.views.items():
        arrays = group.create_group(name) if name else group
        arrays["start_s"], arrays["end_s"] = view.start_s, view.end_s
        for key, values in view.arrays.items():
            hdf5.store(arrays, key, values)
        if view.values is not None:
            hdf5.store(arrays, "windows", view.values)
        elif view.first is not None:
            arrays["first_sample"] = view.first
            _write_virtual(arrays, group["signal"], view.first, view.length)
    if cut.segment_s:
        _write_spectrograms(group, signal, cut.views[MAIN_VIEW], cut.rate_hz, cut.segment_s)


def _write_virtual(group: h5py.Group, signal: h5py.Dataset, first: Array, length: int) -> None:
    """Windows as views of the signal, so that their overlap is stored once."""
    shape = (len(first), len(signal), length)
    target, source = h5py.h5s.create_simple(shape), h5py.h5s.create_simple(signal.shape)
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    # The same values must give the same bytes, or all that reads them would run again.
    properties.set_obj_track_times(False)
    # "." is this file, wherever it moves; HDF5 reads % in a source name as a placeholder.
    name = signal.name.replace("%", "%%").encode()
    for window, start in enumerate(first.tolist()):
        target.select_hyperslab((window, 0, 0), (1, 1, 1), block=(1, *shape[1:]))
        source.select_hyperslab((0, start), (1, 1), block=shape[1:])
        properties.set_virtual(target, b".", name, source)
    target.select_all()
    h5py.h5d.create(group.id, b"windows", signal.id.get_type(), target, dcpl=properties)


def _write_spectrograms(
    group: h5py.Group, signal: Array, view: View, rate_hz: float, segment_s: float
) -> None:
    assert view.first is not None
    size = round(segment_s * rate_hz)
    shape = (len(view.first), len(signal), size // 2 + 1, view.length // size)
    one = (1, *shape[1:])
    dataset = group.create_dataset("spectrograms", shape, "f4", chunks=one, fletcher32=True)
    dataset.attrs.update(units="dB", frequency_hz=np.fft.rfftfreq(size, 1 / rate_hz))
    for at in range(0, len(view.first), _WINDOWS_AT_ONCE):
        first = view.first[at : at + _WINDOWS_AT_ONCE]
        dataset[at : at + len(first)] = spectrograms(signal, first, view.length, rate_hz, segment_s)
