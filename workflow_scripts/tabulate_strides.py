"""Write the tables of events, strides and recordings."""

from strideflow._core.files import read_json
from strideflow._core.job import Job, run_job
from strideflow._gait.measures.columns import RecordingStrides
from strideflow._prepare.quality import read_quality, refuse_bad
from strideflow._prepare.stride_tables import StrideTables, write_stride_tables
from strideflow._project.jobs.job_types import BatchesInput, StrideTableParams


def main(job: Job[BatchesInput, StrideTableParams, StrideTables]) -> None:
    quality = read_quality(job.input["quality"])
    refuse_bad(quality)
    found: dict[str, RecordingStrides] = {}
    for path in job.input["batches"]:
        found |= read_json(path)
    write_stride_tables(found, quality, job.params["facts"], job.params["simulated"], job.output)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
