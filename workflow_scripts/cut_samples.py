"""Cut one batch into a study's samples."""

import importlib
from typing import Any

from strideflow._job import run
from strideflow._prepare.sample_file import write_samples
from strideflow._prepare.store import stored_recordings


def main(job: Any) -> None:
    overground, cutter = job.params.overground, importlib.import_module(job.params.cutter).cut
    recordings = stored_recordings(job.input[0], overground.__contains__)
    write_samples(recordings, overground, cutter, job.params.settings, job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
