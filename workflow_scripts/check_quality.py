"""Check all recordings, alone and against each other."""

from strideflow._core.files import write_csv, write_json
from strideflow._core.job import Job, run_job
from strideflow._prepare.quality import QUALITY_COLUMNS, check_cohort, note_idling, quality_rows
from strideflow._project.jobs.job_types import QualityInput, QualityOutput, QualityParams


def main(job: Job[QualityInput, QualityParams, QualityOutput]) -> None:
    quality = check_cohort(job.input["batches"], job.params["runners"], job.params["stop"])
    note_idling(quality, job.params["overground"])
    write_csv(job.output["table"], quality_rows(quality), QUALITY_COLUMNS)
    write_json(job.output["summary"], quality)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
