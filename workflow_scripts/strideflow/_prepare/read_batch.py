"""Read a batch's files into HDF5. A bad recording is noted, so that all can be listed together."""

from pathlib import Path

from strideflow._core import hdf5
from strideflow._core.errors import StrideflowError
from strideflow._core.hdf5 import RECORDINGS_KIND
from strideflow._core.memory import TooLong
from strideflow._core.recording import Recording
from strideflow._prepare import store
from strideflow._prepare.store import RecordingSummary
from strideflow._prepare.summary import fingerprints, summarise
from strideflow._readers.recording import read_recording
from strideflow._readers.settings import FileRow, ReadingSettings


def _check_plate(recording: Recording, summary: RecordingSummary, align: bool) -> None:
    # Imported late: it needs scipy.signal, which takes longer than reading most batches.
    from strideflow._prepare.synchrony import synchronise

    found = synchronise(recording, align)
    summary["plate_lag_s"] = found.lag_s
    summary["plate_lag_ambiguous"] = None if found.lag_s is None else found.is_ambiguous
    summary["out_of_step"] = found.out_of_step
    summary["warnings"] += found.notes


def read_batch(
    files: dict[str, list[FileRow]], reading: ReadingSettings, align_plate: bool, output: str | Path
) -> None:
    summaries: dict[str, RecordingSummary] = {}
    with hdf5.create(output, RECORDINGS_KIND, reading) as file:
        for name, rows in files.items():
            try:
                recording = read_recording(name, rows, reading)
            except TooLong:
                # As a result, it would outlast the move to a larger machine, or a cluster's retry.
                raise
            except StrideflowError as error:
                summaries[name] = {"problems": [str(error)], "warnings": []}
                continue
            summary = summaries[name] = summarise(recording)
            paths = ", ".join(dict.fromkeys(row["file"] for row in rows))
            summary["problems"] = [f"{paths}: {problem}" for problem in summary["problems"]]
            if not summary["problems"]:
                if recording.plate:
                    _check_plate(recording, summary, align_plate)
                store.write_recording(file, recording)
                file[hdf5.key(name)]["fingerprints"] = fingerprints(recording)
        hdf5.set_json(file, "summaries", summaries)
