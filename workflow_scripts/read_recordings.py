"""Read one batch of runners' files into HDF5."""

from strideflow._core.job import Job, run_job
from strideflow._prepare.read_batch import read_batch
from strideflow._project.jobs.job_types import ReadParams


def main(job: Job[object, ReadParams, str]) -> None:
    read_batch(job.params["files"], job.params["reading"], job.output)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
