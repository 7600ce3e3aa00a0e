"""Read a study's samples from its batches' files."""

import h5py
import numpy as np

from strideflow._core import hdf5
from strideflow._core.hdf5 import FEATURES_KIND, SAMPLES_KIND
from strideflow._core.samples import MAIN_VIEW, MEMORY_BYTES, Samples
from strideflow._core.types import Array
from strideflow._prepare.index import SampleIndex, sample_table

#: One long read beats many short ones, until this many times the wanted samples are read.
_WORTHWHILE_EXCESS = 4


def _read_rows(group: h5py.Group, view: str, dataset: str, rows: Array) -> Array:
    arrays = group[view] if view else group
    if dataset == "windows" and "first_sample" in arrays:
        # Slicing the signal is many times faster than reading through its virtual windows.
        first, length = arrays["first_sample"][()][rows], arrays["windows"].shape[-1]
        if np.ptp(first) > _WORTHWHILE_EXCESS * length * len(rows):
            return np.stack([group["signal"][:, at : at + length] for at in first])
        signal = group["signal"][:, first.min() : first.max() + length]
        return np.stack([signal[:, at : at + length] for at in first - first.min()])
    if dataset == "spectrograms":
        return np.stack([arrays[dataset][row] for row in rows])
    return arrays[dataset][()][rows]


def stored_samples(
    index: SampleIndex,
    paths: dict[str, str],
    view: str = MAIN_VIEW,
    dataset: str = "windows",
    memory_bytes: int = MEMORY_BYTES,
) -> Samples:
    """`paths` maps each batch to its file. Values stay on disk if they exceed `memory_bytes`."""
    table, channels = sample_table(index, view), index.channels
    kind = FEATURES_KIND if dataset == "features" else SAMPLES_KIND

    def read(rows: Array) -> Array:
        result = None
        batches, recordings = table.batch[rows], table.recording[rows]
        for batch in np.unique(batches):
            with hdf5.load(paths[batch], kind) as file:
                for name in np.unique(recordings[batches == batch]):
                    at, group = np.flatnonzero(recordings == name), file[hdf5.key(name)]
                    values = _read_rows(group, view, dataset, table.position[rows[at]])
                    if result is None:
                        shape = (len(rows), len(channels), *values.shape[2:])
                        result = np.full(shape, np.nan, "f4")
                    for stored_at, channel in enumerate(group.attrs["channels"]):
                        if channel in channels:
                            result[at, channels.index(channel)] = values[:, stored_at]
        assert result is not None
        return result

    count = len(table.recording)
    return Samples.read_by(read, count, channels, index.rate_hz, table, memory_bytes)
