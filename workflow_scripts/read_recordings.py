"""Read one batch of runners' files into HDF5."""

from strideflow._core.job import Job, run_job
from strideflow._prepare.read_batch import read_batch
from strideflow._project.jobs.job_types import ReadParams


def main(job: Job[object, ReadParams, str]) -> None:
    params = job.params
    read_batch(params["files"], params["reading"], params["align_plate"], job.output)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
