"""Read one batch of runners' files into HDF5."""

from typing import Any

from strideflow._job import run
from strideflow._prepare.read_batch import read_batch


def main(job: Any) -> None:
    read_batch(job.params.files, job.params.reading, job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
