"""What a model computes from each window alone, stored once for all its folds and its final fit.

The samples that it is computed from have no labels, and each recording is described by itself.
"""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from strideflow._core import hdf5
from strideflow._core.body import Channel
from strideflow._core.grouping import groups
from strideflow._core.samples import RowResults, Samples, SampleTable
from strideflow._core.types import Array
from strideflow._prepare.sample_file import read_records
from strideflow._prepare.sample_values import read_rows

_KIND = "descriptions"


def _recordings(path: str | Path, view: str) -> Iterator[tuple[str, Samples]]:
    records, _ = read_records(path)
    with hdf5.load(path, hdf5.SAMPLES_KIND) as file:
        for name, record in records.items():
            starts_s, _ = record["views"][view]
            read = partial(read_rows, file[hdf5.key(name)], view, "windows")
            channels = list(map(Channel, record["channels"]))
            yield (
                name,
                Samples.read_by(read, len(starts_s), channels, record["rate_hz"], SampleTable()),
            )


def write_descriptions(
    windows: str | Path, view: str, describe: Callable[[Samples], None], output: str | Path
) -> None:
    """`describe` does its work through `Samples.each`."""
    parts: dict[str, dict[str, Array]] = {}
    for recording, samples in _recordings(windows, view):
        describe(samples)
        for kind, work in samples.source.by_row.items():
            assert work.is_done.all()
            parts.setdefault(kind, {})[recording] = work.results
    with hdf5.create(output, _KIND, {"view": view}) as file:
        for kind, by_recording in parts.items():
            results = np.concatenate(list(by_recording.values()))
            dataset = hdf5.store(file, hdf5.key(kind), results)
            hdf5.set_json(dataset, "windows", {name: len(of) for name, of in by_recording.items()})


def stored_descriptions(paths: list[str], table: SampleTable, kind: str) -> Iterator[RowResults]:
    """For the table's rows, as far as the files have that kind of work."""
    rows_of = {table.recording.item(rows[0]): rows for rows in groups(table.recording)}
    for path in paths:
        with hdf5.load(path, _KIND) as file:
            if (dataset := file.get(hdf5.key(kind))) is None:
                continue
            results, counts = dataset[()], hdf5.get_json(dataset, "windows")
        parts = np.split(results, np.cumsum(list(counts.values()))[:-1])
        for recording, part in zip(counts, parts, strict=True):
            if recording in rows_of:
                yield rows_of[recording], part[table.position[rows_of[recording]]]
