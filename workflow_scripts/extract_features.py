"""Extract one batch's TSFEL features."""

from strideflow._core.job import Job, run_job
from strideflow._prepare.features import write_features
from strideflow._project.jobs.job_types import Params


def main(job: Job[str, Params, str]) -> None:
    write_features(job.input, job.output)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
