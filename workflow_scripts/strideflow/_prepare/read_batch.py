"""Read a batch's files into HDF5. A bad recording is noted, so that all can be listed together."""

from pathlib import Path

from strideflow import _hdf5
from strideflow._errors import StrideflowError
from strideflow._prepare import store
from strideflow._prepare.summary import fingerprints, summarise
from strideflow._readers.recording import read_recording
from strideflow._types import Row, Settings


def read_batch(files: dict[str, list[Row]], reading: Settings, output: str | Path) -> None:
    summaries: dict[str, Row] = {}
    with _hdf5.create(output, store.KIND, reading) as file:
        for name, rows in files.items():
            try:
                recording = read_recording(name, rows, reading)
            except StrideflowError as error:
                summaries[name] = {"problems": [str(error)], "warnings": []}
                continue
            summary = summaries[name] = summarise(recording)
            paths = ", ".join(dict.fromkeys(row["file"] for row in rows))
            summary["problems"] = [f"{paths}: {problem}" for problem in summary["problems"]]
            if not summary["problems"]:
                store.write_recording(file, recording)
                file[_hdf5.key(name)]["fingerprints"] = fingerprints(recording)
        _hdf5.set_json(file, "summaries", summaries)
