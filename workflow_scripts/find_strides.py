"""Find one batch's contacts and toe-offs, and measure its strides."""

from strideflow._core.files import write_json
from strideflow._core.job import Job, run_job
from strideflow._gait.columns import RecordingStrides
from strideflow._gait.measures import stride_rows, stride_sites
from strideflow._gait.summary import summary_row
from strideflow._prepare.store import stored_recordings
from strideflow._project.jobs.job_types import StrideParams


def main(job: Job[str, StrideParams, str]) -> None:
    found: dict[str, RecordingStrides] = {}
    for recording in stored_recordings(job.input):
        if stride_sites(recording, job.params["stride_site"]):
            rows = stride_rows(recording, job.params["stride_site"])
            found[recording.name] = {"strides": rows, "summary": summary_row(rows)}
    write_json(job.output, found)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
