"""Find one batch's contacts and toe-offs, measure its strides, and sketch its recordings."""

from strideflow._core.files import write_json
from strideflow._core.job import Job, run_job
from strideflow._gait.columns import RecordingStrides
from strideflow._gait.glance import IN_BRIEF, Glance, glance
from strideflow._gait.measures import stride_rows, stride_sites
from strideflow._gait.summary import summary_row
from strideflow._prepare.store import stored_recordings
from strideflow._project.jobs.job_types import StrideOutput, StrideParams


def main(job: Job[str, StrideParams, StrideOutput]) -> None:
    found: dict[str, RecordingStrides] = {}
    glances: dict[str, Glance] = {}
    for recording in stored_recordings(job.input):
        rows, summary = stride_rows(recording, job.params["stride_site"]), None
        if stride_sites(recording, job.params["stride_site"]):
            summary = summary_row(rows)
            found[recording.name] = {"strides": rows, "summary": summary}
        glances[recording.name] = glance(recording, rows, summary, IN_BRIEF)
    write_json(job.output["strides"], found)
    write_json(job.output["glances"], glances)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
