"""Cut one batch into a study's samples."""

from strideflow._core.job import Job, run_job
from strideflow._core.loading import loaded
from strideflow._prepare.cut import CutRequest
from strideflow._prepare.sample_file import write_samples
from strideflow._prepare.store import stored_recordings
from strideflow._project.jobs.job_types import CutInput, CutParams


def main(job: Job[CutInput, CutParams, str]) -> None:
    overground, columns = job.params["overground"], job.params["columns"]
    recordings = stored_recordings(job.input["recordings"], overground.__contains__)
    requests = (
        CutRequest(recording, overground[recording.name], columns=columns.get(recording.name, {}))
        for recording in recordings
    )
    write_samples(requests, loaded(job.params["cutter"]), job.params["settings"], job.output)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
