"""Samples as models see them: a table of facts, values in memory or on disk, and folds of them."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias, TypeVar

import numpy as np

from strideflow._core.body import Channel, Quantity, Site
from strideflow._core.recording import sites_of
from strideflow._core.types import Array, MeasureColumns

#: Values beyond this stay on disk, or are computed when they are needed.
MEMORY_BYTES = 2**29
#: The name of the samples that most of a study's models read.
MAIN_VIEW = ""
_REMEMBERED = 6
_AT_ONCE = 64
ResultT = TypeVar("ResultT")
#: The protocol that leaves out each value of the column `group`.
UNSEEN_GROUP = "unseen_group"
ROLES = ("train", "validation", "tune", "test")


class SampleTable:
    """Columns with one entry per sample. It has only those that it was given."""

    runner: Array
    recording: Array
    start_s: Array
    end_s: Array
    #: Classes, amounts or curves.
    label: Array
    #: `train`, `test` or empty, for the holdout protocol.
    role: Array
    #: The sample's place among those of its recording.
    position: Array
    #: The study's channels that the recording does not have, one per line.
    lacking: Array
    #: Those of `StudyColumns`.
    condition: Array
    visit: Array
    group: Array
    mass_kg: Array
    speed_m_s: Array
    #: For a model of stride measures: the `MeasureColumns` of the sample's whole recording.
    measures: Array

    def __init__(self, **columns: Array) -> None:
        vars(self).update(columns)

    def __contains__(self, column: str) -> bool:
        return column in vars(self)

    def take(self, index: Array | slice) -> "SampleTable":
        return SampleTable(**{name: values[index] for name, values in vars(self).items()})

    def replacing(self, **columns: Array) -> "SampleTable":
        return SampleTable(**vars(self) | columns)


#: Some rows, and a result for each.
RowResults: TypeAlias = tuple[Array, Array]


class _RowWork:
    """What one kind of work has given so far, for each of `count` rows."""

    def __init__(self, count: int, stored: Iterable[RowResults]) -> None:
        self.is_done = np.zeros(count, bool)
        self.results = np.zeros(0)
        for rows, results in stored:
            self.add(rows, results)

    def add(self, rows: Array, results: Array) -> None:
        if not len(self.results):
            self.results = np.zeros((len(self.is_done), *results.shape[1:]), results.dtype)
        self.results[rows], self.is_done[rows] = results, True


def _nothing_stored(name: str) -> Iterable[RowResults]:
    return ()


@dataclass
class SampleSource:
    """`read(rows)` gives (row, channel, ...); a channel that a recording lacks is NaN."""

    read: Callable[[Array], Array]
    count: int
    channels: list[Channel]
    memory: OrderedDict[Hashable, Any] = field(default_factory=OrderedDict)
    #: The work of `Samples.each`, under a name that holds its kind and its channels.
    by_row: dict[str, _RowWork] = field(default_factory=dict)
    #: Gives such work by its name, as far as earlier jobs have done it.
    stored: Callable[[str], Iterable[RowResults]] = _nothing_stored


@dataclass
class Samples:
    table: SampleTable
    source: SampleSource
    rows: Array
    channels: list[Channel]
    rate_hz: float

    @classmethod
    def of(
        cls, values: Array, channels: Sequence[str], rate_hz: float, table: SampleTable
    ) -> "Samples":
        source = SampleSource(values.__getitem__, len(values), list(map(Channel, channels)))
        return cls(table, source, np.arange(len(values)), source.channels, rate_hz)

    @classmethod
    def read_by(
        cls,
        read: Callable[[Array], Array],
        count: int,
        channels: list[Channel],
        rate_hz: float,
        table: SampleTable,
        memory_bytes: int = MEMORY_BYTES,
    ) -> "Samples":
        """Read all `count` samples at once if they fit in memory, and else as they are needed."""
        rows = np.arange(count)
        if read(rows[:1]).nbytes * count <= memory_bytes:
            return cls.of(read(rows), channels, rate_hz, table)
        return cls(table, SampleSource(read, count, channels), rows, channels, rate_hz)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def labels(self) -> Array:
        return self.table.label

    @property
    def sites(self) -> list[Site]:
        return sites_of(self.channels)

    def take(self, index: Array | slice) -> "Samples":
        return replace(self, table=self.table.take(index), rows=self.rows[index])

    def __add__(self, other: "Samples") -> "Samples":
        assert other.source is self.source
        ours, theirs = vars(self.table), vars(other.table)
        table = SampleTable(**{name: np.concatenate([ours[name], theirs[name]]) for name in ours})
        return replace(self, table=table, rows=np.concatenate([self.rows, other.rows]))

    def measured(self, by_recording: Mapping[str, MeasureColumns]) -> "Samples":
        """With the stride measures of their recordings."""
        as_arrays = {
            recording: {
                site: {name: np.asarray(values, float) for name, values in columns.items()}
                for site, columns in by_recording[recording].items()
            }
            for recording in np.unique(self.table.recording).tolist()
        }
        measures = np.array([as_arrays[recording] for recording in self.table.recording], object)
        return replace(self, table=self.table.replacing(measures=measures))

    def labelled(self, labels: Array) -> "Samples":
        return replace(self, table=self.table.replacing(label=labels))

    def at_sites(self, sites: Sequence[str]) -> "Samples":
        return replace(self, channels=[c for c in self.channels if c.site in sites])

    def accelerations(self) -> "Samples":
        """Only the accelerometers' channels, if there are any."""
        channels = [channel for channel in self.channels if channel.quantity == Quantity.ACC]
        return replace(self, channels=channels or self.channels)

    def complete(self, index: Array) -> "Samples":
        """The samples at `index` whose recordings have every one of the channels."""
        lacking, wanted = self.table.lacking[index], set(self.channels)
        if (lacking == "").all():
            return self.take(index)
        harmless = [names for names in np.unique(lacking) if not wanted & set(names.split("\n"))]
        return self.take(index[np.isin(lacking, harmless)])

    def load(self, index: Array | slice = slice(None)) -> Array:
        values = self.source.read(self.rows[index])
        if self.channels == self.source.channels:
            return values
        return values[:, [self.source.channels.index(channel) for channel in self.channels]]

    def parts(self, size: int) -> Iterator["Samples"]:
        return (self.take(slice(at, at + size)) for at in range(0, len(self), size))

    def chunks(self, size: int = 256) -> Iterator[Array]:
        return (part.load() for part in self.parts(size))

    def each(self, kind: str, compute: Callable[["Samples"], Array]) -> Array:
        """Work that reads one sample at a time and no label, done once for all folds.

        `compute` takes some of the samples, and gives a small result for each.
        """
        source, name = self.source, f"{kind} of {' '.join(self.channels)}"
        if name not in source.by_row:
            source.by_row[name] = _RowWork(source.count, source.stored(name))
        work = source.by_row[name]
        if not work.is_done[self.rows].all():
            for some in self.take(~work.is_done[self.rows]).parts(_AT_ONCE):
                work.add(some.rows, compute(some))
        return work.results[self.rows]

    def remembered(self, key: Hashable, compute: Callable[[], ResultT]) -> ResultT:
        """Reuse label-free work on these very samples, as a permutation test repeats it."""
        memory, full_key = self.source.memory, (key, tuple(self.channels), self.rows.tobytes())
        if full_key not in memory:
            memory[full_key] = compute()
            if len(memory) > _REMEMBERED:
                memory.popitem(last=False)
        memory.move_to_end(full_key)
        return memory[full_key]


def no_samples() -> Array:
    return np.zeros(0, int)


@dataclass
class Fold:
    """Each role holds positions in the sample table."""

    #: As the results name it.
    protocol: str
    number: int
    train: Array
    test: Array
    validation: Array = field(default_factory=no_samples)
    #: A new runner's samples that a model may see: for fine-tuning, or as references.
    tune: Array = field(default_factory=no_samples)
    #: Whether models with no use for validation samples may train on them.
    may_train_on_validation: bool = True
    #: Where the validation samples are from, in words, and how many training samples they cost.
    validation_from: str = ""
    set_aside: int = 0
    #: Of the training samples of the class that lost most, the share that is left.
    least_left: float = 1
    #: As the config names it. One such protocol can give several in the results.
    requested_as: str = ""
