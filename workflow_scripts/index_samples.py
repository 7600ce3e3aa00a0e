"""List a study's samples with their labels, and stop at bad recordings."""

from strideflow._core.files import write_json
from strideflow._core.job import Job, run_job
from strideflow._prepare.index import by_batch
from strideflow._prepare.indexing import build_index
from strideflow._prepare.quality import read_quality
from strideflow._project.jobs.job_types import BatchesInput, IndexParams


def main(job: Job[BatchesInput, IndexParams, str]) -> None:
    paths, quality = by_batch(job.input["batches"]), read_quality(job.input["quality"])
    write_json(job.output, build_index(job.params["settings"], paths, quality))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
