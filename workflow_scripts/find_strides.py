"""Find one batch's contacts and toe-offs, measure its strides, and sketch its recordings."""

from strideflow._core.files import write_json
from strideflow._core.job import Job, run_job
from strideflow._gait.measures.columns import RecordingStrides
from strideflow._gait.measures.preview import IN_BRIEF, Preview, preview
from strideflow._gait.measures.strides import stride_rows, stride_sites
from strideflow._gait.measures.summary import summary_row
from strideflow._prepare.store import stored_recordings
from strideflow._project.jobs.job_types import StrideOutput, StrideParams


def main(job: Job[str, StrideParams, StrideOutput]) -> None:
    found: dict[str, RecordingStrides] = {}
    previews: dict[str, Preview] = {}
    for recording in stored_recordings(job.input):
        rows, summary = stride_rows(recording, job.params["stride_site"]), None
        if stride_sites(recording, job.params["stride_site"]):
            summary = summary_row(rows)
            found[recording.name] = {"strides": rows, "summary": summary}
        previews[recording.name] = preview(recording, rows, summary, IN_BRIEF)
    write_json(job.output["strides"], found)
    write_json(job.output["previews"], previews)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
