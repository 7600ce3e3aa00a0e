"""Samples as models see them: a table of facts, and values in memory or streamed from HDF5."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from strideflow import _hdf5
from strideflow._readers.signals import quantity_of, site_of
from strideflow._types import Array

#: One array per column: `runner`, `recording`, `start_s`, `end_s`, `label` and a study's own.
Table = dict[str, Array]
MEMORY_BYTES = 2**29
_REMEMBERED = 6
T = TypeVar("T")


@dataclass
class Source:
    """`read(rows)` gives (row, channel, ...); a channel that a recording lacks is NaN."""

    read: Callable[[Array], Array]
    channels: list[str]
    memory: OrderedDict[Hashable, Any] = field(default_factory=OrderedDict)


@dataclass
class Samples:
    table: Table
    source: Source
    rows: Array
    channels: list[str]
    rate_hz: float

    @classmethod
    def of(cls, values: Array, channels: list[str], rate_hz: float, table: Table) -> "Samples":
        return cls(
            table, Source(values.__getitem__, channels), np.arange(len(values)), channels, rate_hz
        )

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def labels(self) -> Array:
        return self.table["label"]

    @property
    def sites(self) -> list[str]:
        return list(dict.fromkeys(map(site_of, self.channels)))

    def take(self, index: Any) -> "Samples":
        return replace(
            self, table={k: v[index] for k, v in self.table.items()}, rows=self.rows[index]
        )

    def __add__(self, other: "Samples") -> "Samples":
        assert other.source is self.source
        table = {key: np.concatenate([own, other.table[key]]) for key, own in self.table.items()}
        return replace(self, table=table, rows=np.concatenate([self.rows, other.rows]))

    def labelled(self, labels: Array) -> "Samples":
        return replace(self, table=self.table | {"label": labels})

    def at_sites(self, sites: list[str]) -> "Samples":
        return replace(self, channels=[c for c in self.channels if site_of(c) in sites])

    def accelerations(self) -> "Samples":
        """Only the accelerometers' channels, if there are any."""
        return replace(
            self, channels=[c for c in self.channels if quantity_of(c) == "acc"] or self.channels
        )

    def load(self, index: Any = slice(None)) -> Array:
        values = self.source.read(self.rows[index])
        if self.channels == self.source.channels:
            return values
        return values[:, [self.source.channels.index(channel) for channel in self.channels]]

    def chunks(self, size: int = 256) -> Iterator[Array]:
        return (self.load(slice(at, at + size)) for at in range(0, len(self), size))

    def remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Reuse label-free work on these very samples, as a permutation test repeats it."""
        memory, full = self.source.memory, (key, tuple(self.channels), self.rows.tobytes())
        if full not in memory:
            memory[full] = compute()
            if len(memory) > _REMEMBERED:
                memory.popitem(last=False)
        memory.move_to_end(full)
        return memory[full]


def _read_rows(group: Any, view: str, dataset: str, rows: Array) -> Array:
    own = group[view] if view else group
    if dataset == "windows" and "first_sample" in own:
        # Slicing the signal is many times faster than reading through its virtual windows.
        first, length = own["first_sample"][()][rows], own["windows"].shape[-1]
        if np.ptp(first) > 4 * length * len(rows):
            return np.stack([group["signal"][:, at : at + length] for at in first])
        signal = group["signal"][:, first.min() : first.max() + length]
        return np.stack([signal[:, at : at + length] for at in first - first.min()])
    if dataset == "spectrograms":
        return np.stack([own[dataset][row] for row in rows])
    return own[dataset][()][rows]


def stored_samples(
    table: Table,
    paths: dict[str, str],
    view: str,
    dataset: str,
    channels: list[str],
    rate_hz: float,
    memory_bytes: int = MEMORY_BYTES,
) -> Samples:
    """`paths` maps each batch to its file. Values stay on disk if they exceed `memory_bytes`."""
    kind = "features" if dataset == "features" else "samples"

    def read(rows: Array) -> Array:
        result = None
        for batch in np.unique(table["batch"][rows]):
            with _hdf5.load(paths[batch], kind) as file:
                for name in np.unique(table["recording"][rows][table["batch"][rows] == batch]):
                    at = np.flatnonzero(table["recording"][rows] == name)
                    group = file[_hdf5.key(name)]
                    values = _read_rows(group, view, dataset, table["position"][rows[at]])
                    if result is None:
                        result = np.full(
                            (len(rows), len(channels), *values.shape[2:]), np.nan, "f4"
                        )
                    for own, channel in enumerate(group.attrs["channels"]):
                        if channel in channels:
                            result[at, channels.index(channel)] = values[:, own]
        assert result is not None
        return result

    rows = np.arange(len(table["recording"]))
    if read(rows[:1]).nbytes * len(rows) <= memory_bytes:
        return Samples.of(read(rows), channels, rate_hz, table)
    return Samples(table, Source(read, channels), rows, channels, rate_hz)
