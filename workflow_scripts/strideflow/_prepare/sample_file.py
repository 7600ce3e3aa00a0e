"""Write a batch's samples to HDF5, laid out for plain h5py (docs/results.md)."""

from collections.abc import Iterable
from pathlib import Path

import h5py
import numpy as np

from strideflow import _hdf5
from strideflow._prepare.cut import Cut, Cutter, Unusable, View
from strideflow._prepare.spectrograms import spectrograms
from strideflow._readers.signals import Recording
from strideflow._types import Array, Row, Settings

KIND = "samples"
_WINDOWS_AT_ONCE = 32


def write_samples(
    recordings: Iterable[Recording],
    overground: dict[str, bool],
    cutter: Cutter,
    settings: Settings,
    output: str | Path,
) -> None:
    index: dict[str, Row] = {}
    with _hdf5.create(output, KIND, settings) as file:
        for recording in recordings:
            try:
                cut = cutter(recording, settings, overground[recording.name])
            except Unusable as reason:
                index[recording.name] = {"reason": str(reason), "bad": reason.bad}
                continue
            recording.streams.clear()
            _write_cut(file.create_group(_hdf5.key(recording.name)), cut, settings)
            index[recording.name] = {
                "channels": cut.channels,
                "rate_hz": cut.rate_hz,
                "notes": cut.notes,
                "facts": cut.facts,
                "views": {n: np.round([v.start_s, v.end_s], 6) for n, v in cut.views.items()},
            }
        _hdf5.set_json(file, "index", index)


def _write_cut(group: h5py.Group, cut: Cut, settings: Settings) -> None:
    group.attrs.update(channels=cut.channels, rate_hz=cut.rate_hz)
    parts = [part.values for part in cut.signal]
    signal = parts[0] if len(parts) == 1 else np.concatenate(parts or [np.zeros((0, 0))], axis=1)
    if parts:
        _hdf5.store(group, "signal", signal)
        group["signal"].attrs["spans_s"] = [(part.start_s, part.end_s) for part in cut.signal]
    for name, view in cut.views.items():
        own = group.create_group(name) if name else group
        own["start_s"], own["end_s"] = view.start_s, view.end_s
        for key, values in view.arrays.items():
            _hdf5.store(own, key, values)
        if view.values is not None:
            _hdf5.store(own, "windows", view.values)
        elif view.first is not None:
            own["first_sample"] = view.first
            _write_virtual(own, group["signal"], view.first, view.length)
    if "segment_s" in settings:
        _write_spectrograms(group, signal, cut.views[""], cut.rate_hz, settings["segment_s"])


def _write_virtual(group: h5py.Group, signal: h5py.Dataset, first: Array, length: int) -> None:
    """Windows as views of the signal, so that their overlap is stored once."""
    shape = (len(first), len(signal), length)
    target, source = h5py.h5s.create_simple(shape), h5py.h5s.create_simple(signal.shape)
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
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
    dataset = group.create_dataset(
        "spectrograms", shape, "f4", chunks=(1, *shape[1:]), fletcher32=True
    )
    dataset.attrs.update(units="dB", frequency_hz=np.fft.rfftfreq(size, 1 / rate_hz))
    for at in range(0, len(view.first), _WINDOWS_AT_ONCE):
        first = view.first[at : at + _WINDOWS_AT_ONCE]
        dataset[at : at + len(first)] = spectrograms(signal, first, view.length, rate_hz, segment_s)
