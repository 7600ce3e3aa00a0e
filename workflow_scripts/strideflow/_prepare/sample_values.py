"""Read the values of a study's samples from their files."""

from collections.abc import Iterator
from typing import NamedTuple

import h5py
import numpy as np

from strideflow._core import hdf5
from strideflow._core.body import Channel
from strideflow._core.grouping import group_by, groups
from strideflow._core.hdf5 import FEATURES_KIND, SAMPLES_KIND
from strideflow._core.samples import MAIN_VIEW, MEMORY_BYTES, Samples
from strideflow._core.types import Array
from strideflow._prepare.index import SampleIndex, sample_table

#: One long read beats many short ones, until this many times the wanted samples are read.
_WORTHWHILE_EXCESS = 4


class _Signal(NamedTuple):
    """Slicing it is many times faster than reading through its virtual windows."""

    values: Array | h5py.Dataset
    #: Of each window.
    first: Array
    length: int

    @classmethod
    def of(cls, group: h5py.Group, view: str, dataset: str) -> "_Signal | None":
        """None unless the samples are windows of one."""
        arrays = group[view] if view else group
        if dataset != "windows" or "first_sample" not in arrays:
            return None
        return cls(group["signal"], arrays["first_sample"][()], arrays["windows"].shape[-1])

    def windows(self, rows: Array) -> Array:
        first, values = self.first[rows], self.values
        if np.ptp(first) <= _WORTHWHILE_EXCESS * self.length * len(rows):
            first, values = first - first.min(), values[:, first.min() : first.max() + self.length]
        return np.stack([values[:, at : at + self.length] for at in first])


def read_rows(group: h5py.Group, view: str, dataset: str, rows: Array) -> Array:
    if signal := _Signal.of(group, view, dataset):
        return signal.windows(rows)
    arrays = group[view] if view else group
    if dataset == "spectrograms":
        return np.stack([arrays[dataset][row] for row in rows])
    return arrays[dataset][()][rows]


class _Files:
    """Overlapping windows may be too many to hold while their signals are not. It holds those."""

    def __init__(
        self, index: SampleIndex, paths: dict[str, str], view: str, dataset: str, room_bytes: int
    ) -> None:
        self._index, self._paths, self._view, self._dataset = index, paths, view, dataset
        self.table, self._room_bytes = sample_table(index, view), room_bytes
        self._signals: dict[str, _Signal] = {}
        self._channels: dict[str, list[Channel]] = {}

    def _from_file(self, file: h5py.File, name: str, positions: Array) -> Array:
        group = file[hdf5.key(name)]
        self._channels[name] = list(group.attrs["channels"])
        signal = _Signal.of(group, self._view, self._dataset)
        if signal is None:
            return read_rows(group, self._view, self._dataset, positions)
        if signal.values.nbytes <= self._room_bytes:
            self._room_bytes -= signal.values.nbytes
            signal = self._signals[name] = signal._replace(values=signal.values[()])
        return signal.windows(positions)

    def _by_recording(self, rows: Array) -> Iterator[tuple[str, Array, Array]]:
        """Each recording's name, its places among the rows, and its values."""
        names, positions = self.table.recording[rows], self.table.position[rows]
        places = {names.item(at[0]): at for at in groups(names)}
        for name in places.keys() & self._signals.keys():
            at = places.pop(name)
            yield name, at, self._signals[name].windows(positions[at])
        kind = FEATURES_KIND if self._dataset == "features" else SAMPLES_KIND
        for batch, members in group_by(
            places, lambda name: self._index.recordings[name].batch
        ).items():
            with hdf5.load(self._paths[batch], kind) as file:
                for name in members:
                    yield name, places[name], self._from_file(file, name, positions[places[name]])

    def read(self, rows: Array) -> Array:
        result, channels = None, self._index.channels
        for name, at, values in self._by_recording(rows):
            if result is None:
                result = np.full((len(rows), len(channels), *values.shape[2:]), np.nan, "f4")
            for stored_at, channel in enumerate(self._channels[name]):
                if channel in channels:
                    result[at, channels.index(channel)] = values[:, stored_at]
        assert result is not None
        return result


def stored_samples(
    index: SampleIndex,
    paths: dict[str, str],
    view: str = MAIN_VIEW,
    dataset: str = "windows",
    memory_bytes: int = MEMORY_BYTES,
) -> Samples:
    """`paths` maps each batch to its file. Values stay on disk if they exceed `memory_bytes`."""
    files = _Files(index, paths, view, dataset, memory_bytes)
    count = len(files.table.recording)
    return Samples.read_by(
        files.read, count, index.channels, index.rate_hz, files.table, memory_bytes
    )
